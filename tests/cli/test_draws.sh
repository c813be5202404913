#!/bin/bash
# Every generator and sampler gives the draws that it gave when it was released, on every instruction set.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

pinned=$ROOT/tests/fixtures/draws
for path in portable avx2 avx512; do
    if [ "$path" != portable ] && ! BUFFON_SIMD=$path buffon eval 1 >/dev/null 2>&1; then continue; fi
    for name in draws procedures; do
        BUFFON_SIMD=$path buffon eval - --seed 1 <"$pinned/$name.R" >"$name-$path.txt"
        same_files "$name-$path.txt" "$pinned/$name.txt"
    done
done

buffon eval - --seed 2 <"$pinned/draws.R" >other.txt
equal "$(grep -F '[1]' other.txt | grep -cFxf "$pinned/draws.txt")" 0
