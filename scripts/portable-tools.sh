# shellcheck shell=bash
# Puts compilers for other systems in reach. The script that includes this has set `python`, and
# `folder`, which takes the downloads and the builds.

macos=aarch64-apple-darwin
windows=x86_64-pc-windows-gnu
arm=aarch64-unknown-linux-gnu
export CARGO_TARGET_DIR=${folder:?} CARGO_INCREMENTAL=0

has_standard_library() {
    compgen -G "$(rustc --print target-libdir --target "$1")/libstd-*.rlib" >/dev/null
}

# Takes the Rust on PATH if it knows every target, else one from conda-forge, else asks rustup.
provide_rust() {
    local rust=$folder/rust
    if has_standard_library $macos && has_standard_library $windows && has_standard_library $arm; then
        return
    elif [[ -e $rust/complete ]] || command -v micromamba >/dev/null; then
        if [[ ! -e $rust/complete ]]; then
            echo "Installing Rust for other systems in $rust (2 GB)" >&2
            micromamba create --quiet --yes --prefix "$rust" --override-channels --channel conda-forge \
                rust=1.94 rust-src "rust-std-$macos" "rust-std-$arm"
            touch "$rust/complete"
        fi
        # It has no standard library for MinGW, and only a nightly compiler builds one unasked.
        export PATH=$rust/bin:$PATH RUSTC_BOOTSTRAP=1
    elif ! { command -v rustup >/dev/null && rustup target add $macos $windows $arm; }; then
        echo "Rust's standard library is needed for $macos, $windows and $arm." \
            "Install micromamba, or rustup and then these targets, and try again." >&2
        exit 1
    fi
}

# Zig compiles C and links for macOS without Apple's SDK.
provide_zig() {
    [[ -x $folder/zig/ziglang/zig ]] ||
        "${python:?}" -m pip install --quiet --disable-pip-version-check --upgrade \
            --target "$folder/zig" ziglang==0.15.2
    export PATH=$folder/zig/ziglang:$PATH
}

# build_for TARGET COMMAND...: runs a command that builds with Cargo.
build_for() {
    local settings=(CARGO_BUILD_TARGET="$1")
    has_standard_library "$1" || settings+=("CARGO_UNSTABLE_BUILD_STD=std,panic_unwind")
    env "${settings[@]}" "${@:2}"
}

# Starts a Windows of its own, which ends with the script.
provide_wine() {
    # The overrides keep Wine from offering downloads or a debugger, and from adding to menus.
    export WINEPREFIX=$folder/wine WINEDEBUG=-all,err+module
    export WINEDLLOVERRIDES="mscoree,mshtml,winemenubuilder.exe,winedbg.exe="
    trap 'wineserver --kill || true' EXIT
    [[ -e $WINEPREFIX/system.reg ]] || wine wineboot --init
    local random=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
    [[ -e $random ]] || x86_64-w64-mingw32-gcc -shared -o "$random" tests/portable/process_prng.c
}

# CPython for Windows, with the packages that tests/package imports.
provide_windows_python() {
    local home=$folder/windows-python
    cmp -s scripts/requirements.txt "$home/requirements.txt" && return
    if ! command -v micromamba >/dev/null; then
        echo "Python for Windows comes from conda-forge: install micromamba, and try again." >&2
        exit 1
    fi
    rm -rf "$home"
    micromamba create --quiet --yes --prefix "$home" --override-channels --channel conda-forge \
        --platform win-64 python=3.11
    # Pip adds what Windows alone needs, such as colorama, only when it runs there.
    "${python:?}" -m pip install --quiet --disable-pip-version-check --no-compile --upgrade \
        --platform win_amd64 --python-version 3.11 --only-binary :all: \
        --target "$home/Lib/site-packages" --constraint scripts/requirements.txt \
        colorama igraph matplotlib networkx numpy pandas PyMaxflow pytest scipy tzdata
    cp scripts/requirements.txt "$home"
}
