#!/usr/bin/env bash
# usage: tests/fuzz/run.sh TARGET [SECONDS [LIBFUZZER-OPTION...]]
# Builds a target (csv, language, study or worker) with clang and fuzzes it. It goes on after a fault, and leaves
# the input in build-fuzz/faults/TARGET/. `build-fuzz/fuzz_TARGET FILE` shows that fault again.
set -euo pipefail
cd "$(dirname "$0")/../.."
target=${1:?name a target}
seconds=${2:-600}
corpus=build-fuzz/corpus/$target
faults=build-fuzz/faults/$target

# seed_lines: each line of standard input becomes a seed.
seed_lines() { split --lines=1 --suffix-length=4 - "$corpus/line-"; }

# The language's mutator starts from the example of every function by itself.
seed() {
    case $target in
    language) cat tests/fixtures/conformance/*.{txt,code} | grep -v '^\(#\|$\)' | seed_lines ;;
    study) find studies tests/fixtures -name '*.json' -exec cp -t "$corpus" --backup=numbered {} + ;;
    csv) find studies tests/fixtures -name '*.csv' -exec head -qn 5 {} + | split --lines=5 - "$corpus/head-" ;;
    esac
}

[ -d build-fuzz ] || CC=clang cmake -S . -B build-fuzz -DBUFFON_FUZZ=ON
cmake --build build-fuzz --parallel "$(nproc)" --target "fuzz_$target"
if [ ! -d "$corpus" ]; then
    mkdir -p "$corpus" "$faults"
    seed
fi
G_SLICE=always-malloc "build-fuzz/fuzz_$target" "$corpus" "tests/fuzz/inputs/$target" -artifact_prefix="$faults/" \
    -max_total_time="$seconds" -max_len=4096 -timeout=5 -entropic=0 -detect_leaks=0 -fork=1 -ignore_crashes=1 "${@:3}" || true
if compgen -G "$faults/*"; then exit 1; fi
