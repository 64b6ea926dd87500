#!/usr/bin/env bash
# Fuzzes the named readers, or all of them, for FUZZ_SECONDS each (default 300).
#
#   fuzz.sh [TARGET...]
#
# Inputs that reach new code stay in fuzz/corpus/, and those that fail in fuzz/artifacts/.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

targets=("$@")
((${#targets[@]})) || mapfile -t targets < <(cargo fuzz list)
failed=()
for target in "${targets[@]}"; do
    mkdir -p "fuzz/corpus/$target"
    seeds=(tests/formats fuzz/seeds)
    # HDF5 from other programs has no checksums, so it would only find the crashes of that library.
    [[ $target == hdf5 ]] || seeds+=(tests/cases/saved)
    # A sanitizer would need a nightly compiler.
    cargo fuzz run --release --sanitizer none --codegen-units 16 "$target" \
        "fuzz/corpus/$target" "${seeds[@]}" -- \
        -max_total_time="${FUZZ_SECONDS:-300}" -timeout=30 -dict=fuzz/words.dict ||
        failed+=("$target")
done
if ((${#failed[@]})); then
    echo "fuzz: failed: ${failed[*]}" >&2
    exit 1
fi
