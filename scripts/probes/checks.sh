# shellcheck shell=bash
# Whether the tools of the build work. Each check looks where the build will look, and then uses
# what it finds. The caller sets `root` and an empty folder `scratch`.
# shellcheck disable=SC2154

probes=$root/scripts/probes
read -ra cc <<<"${CC:-cc}"

# with_package NAME SOURCE COMPILER...: builds a probe with the flags that pkg-config gives.
with_package() {
    local text flags
    text=$("${PKG_CONFIG:-pkg-config}" --cflags --libs "$1") || return
    # shellcheck disable=SC2162 # pkg-config escapes the spaces in paths
    read -a flags <<<"$text"
    "${@:3}" "$probes/$2" -o "$scratch/probe" "${flags[@]}"
}

has_compiler() {
    "${cc[@]}" "$probes/compiler.c" -o "$scratch/probe"
}

has_pkg_config() {
    "${PKG_CONFIG:-pkg-config}" --version
}

has_mpi() {
    if [[ -n ${MPI_PKG_CONFIG:-} ]]; then
        with_package "$MPI_PKG_CONFIG" mpi.c "${cc[@]}"
    elif [[ -f ${CRAY_MPICH_DIR:-/nowhere}/lib/pkgconfig/mpich.pc ]]; then
        with_package "$CRAY_MPICH_DIR/lib/pkgconfig/mpich.pc" mpi.c "${cc[@]}"
    else
        "${MPICC:-mpicc}" "$probes/mpi.c" -o "$scratch/probe"
    fi
}

# A launcher may refuse to start anything outside a job, so it need only load.
has_launcher() {
    local launcher=${MPIRUN:-mpirun} status=0
    "${launcher%% *}" --version </dev/null || status=$?
    ((status != 126 && status != 127))
}

has_hdf5() {
    [[ ${FEATURES-hdf5} == *hdf5* ]] || return 0
    # The headers of a parallel HDF5 include mpi.h.
    builds_with_hdf5 "${cc[@]}" || builds_with_hdf5 "${MPICC:-mpicc}"
}

builds_with_hdf5() {
    if [[ -n ${HDF5_DIR:-} ]]; then
        # The compiler would fall back on the system's headers, which the build does not.
        ls "$HDF5_DIR"/include/H5pubconf*.h &&
            "$@" "$probes/hdf5.c" -o "$scratch/probe" -I"$HDF5_DIR/include" \
                -L"$HDF5_DIR/lib" -L"$HDF5_DIR/lib64" -lhdf5
    else
        with_package hdf5 hdf5.c "$@" || "$@" "$probes/hdf5.c" -o "$scratch/probe" -lhdf5
    fi
}

# Prints the library that bindgen will load: of all that it finds, the first of the newest.
find_libclang() (
    shopt -s nullglob
    if [[ -f ${LIBCLANG_PATH:-} ]]; then
        echo "$LIBCLANG_PATH"
        return
    elif [[ -n ${LIBCLANG_PATH+set} ]]; then
        folders=("$LIBCLANG_PATH")
    else
        IFS=: read -ra folders <<<"${LD_LIBRARY_PATH:-}:${LIBRARY_PATH:-}"
        if prefix=$("${LLVM_CONFIG_PATH:-llvm-config}" --prefix 2>/dev/null); then
            folders=("$prefix"/{bin,lib,lib64} "${folders[@]}")
        fi
        folders+=(/usr/local/llvm*/lib* /usr{/local,}/lib*{/*/*/,/*/,/})
    fi
    for folder in "${folders[@]}"; do
        for file in "$folder"/libclang{,-[0-9]*}.so{,.*}; do
            [[ -f $file && ${file##*/} =~ ^libclang(\.so\.|-)?([0-9]*) ]] || continue
            printf '%s\t%s\n' "${BASH_REMATCH[2]:-0}" "$file"
        done
    done | sort -s -k 1,1nr | sed -n '1s/^[0-9]*\t//p'
)

has_libclang() {
    local library arguments headers
    library=$(find_libclang)
    if [[ -z $library ]]; then
        echo "no libclang was found${LIBCLANG_PATH:+ in LIBCLANG_PATH=$LIBCLANG_PATH}"
        return 1
    fi
    read -ra arguments <<<"${BINDGEN_EXTRA_CLANG_ARGS:-}"
    # Bindgen asks a clang for its headers, if there is one.
    if headers=$("${CLANG_PATH:-clang}" -print-resource-dir 2>/dev/null); then
        arguments+=(-isystem "$headers/include")
    fi
    "${cc[@]}" "$probes/libclang.c" -o "$scratch/probe" -ldl &&
        "$scratch/probe" "$library" "$probes/libclang.c" "${arguments[@]}"
}

has_rust() (
    cd "$root" || return
    wanted=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
    for tool in cargo "${RUSTC:-rustc}"; do
        found=$("$tool" --version) || return
        printf '%s\n' "$wanted" "$(cut -d ' ' -f 2 <<<"$found")" | sort -C -V || return
    done
    "${RUSTC:-rustc}" --emit=metadata --out-dir "$scratch" - <<<'fn main() {}'
)
