#!/usr/bin/env bash
# Runs targets of the Makefile in bare Debian roots, where only the installer can supply a tool.
# Usage: fresh.sh TARGET...
#
# The first root has nothing but `make`. The second also has `llvm` and `openmpi-bin`: an
# llvm-config without libclang, and a launcher without headers. Both borrow this machine's Rust, its
# downloaded crates and its certificates. The second reuses the crates that the first has compiled,
# except those that look for a system library. SUITE and MIRROR go to mmdebstrap,
# and CARGO_PROFILE_* to Cargo.
# shellcheck source=tests/cluster/common.sh
source "$(dirname "$0")/common.sh"
((EUID == 0)) || fail "making a Debian root takes root"
PATH=$PATH:/usr/sbin:/sbin
work=$(mktemp -d)
trap 'rm -rf --one-file-system "$work"' EXIT
root=$work/root
mkdir "$work/target"
sysroot=$(cd "$repository" && rustc --print sysroot)
registry=${CARGO_HOME:-$HOME/.cargo}/registry

settings=(HOME=/root LANG=C.UTF-8 PATH=/opt/rust/bin:/usr/sbin:/usr/bin CARGO_NET_OFFLINE=true
    CARGO_INCREMENTAL=0 PIP_CERT=/opt/certificates.pem)
for name in {http,https,no}_proxy PIP_INDEX_URL CARGO_BUILD_JOBS "${!CARGO_PROFILE_@}"; do
    [[ -z ${!name-} ]] || settings+=("$name=${!name}")
done

# inside COMMAND...: runs it in the root's checkout. Its mounts and processes end with it.
inside() {
    # shellcheck disable=SC2016 # for the inner shell
    unshare --mount --pid --fork --kill-child sh -ec '
        root=$1
        mount --bind "$root" "$root"
        mount --bind -o ro "$2" "$root/opt/rust"
        mount --bind "$3" "$root/root/.cargo/registry"
        mount --bind "$4" "$root/tsdpa/target"
        mount --rbind /dev "$root/dev"
        mount --rbind /sys "$root/sys"
        mount -t proc proc "$root/proc"
        shift 4
        chroot "$root" env -i -C /tsdpa "$@"' \
        sh "$root" "$sysroot" "$registry" "$work/target" "${settings[@]}" "$@" </dev/null
}

# make_root PACKAGES
make_root() {
    rm -rf --one-file-system "$root"
    mmdebstrap --quiet --variant=apt --dpkgopt=force-unsafe-io --include="$1" \
        "${SUITE:-bookworm}" "$root" ${MIRROR:+"$MIRROR"}
    mkdir -p "$root"/{opt/rust,root/.cargo/registry,tsdpa/target}
    cp /etc/hosts "$root/etc/"
    cp "${SSL_CERT_FILE:-/etc/ssl/certs/ca-certificates.crt}" "$root/opt/certificates.pem"
    tar -C "$root/tsdpa" -xf "$work/files.tar"
}

working_files >"$work/files.tar"
for packages in make make,llvm,openmpi-bin; do
    make_root $packages
    if [[ -e $work/target/mpi-library ]]; then
        for profile in dev release; do
            inside cargo clean --quiet --profile $profile -p mpi-sys -p hdf5-metno-sys -p liblzma-sys
        done
    fi
    for target in "$@"; do
        inside make "$target" | tee "$work/output"
        case $target in
        run)
            expect "$work/output" '^c tsdpa on 2 ranks'
            expect "$work/output" '^solve +[0-9.]+ +[0-9.]+$'
            [[ $(grep '^s ' "$work/output" | uniq -c) =~ ^\ *2\ s\ [0-9]+$ ]] || fail "the values differ"
            ;;
        install)
            inside /root/.local/bin/tsdpa inputs/pipeline.max >"$work/output"
            expect "$work/output" '^s 23\.5$'
            ;;
        esac
        pass "make $target, starting from $packages"
    done
done
