#!/usr/bin/env bash
# `buffon new` needs nothing but the program, and overwrites nothing.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

mkdir alone
cp "$BUFFON" alone/buffon
BUFFON=$PWD/alone/buffon

exits 0 buffon new first
exits 0 buffon run first.json
contains results/first/report.html "Mean or median?"

echo mine >first.json
exits 2 buffon new first.json
contains first.json mine
exits 2 buffon new
exits 2 buffon new .hidden
exits 2 buffon new other --from t-test-sise
contains err "did you mean 't-test-size'"

# Each example comes with the files that it needs, and takes the new name.
buffon new --list >examples
equal "$(wc -l <examples)" "$(find "$ROOT/studies" -name '*.json' | wc -l)"
while read -r example; do
    exits 0 buffon new "my copies/$example/copy" --from "$example"
    case $example in extending/*) continue ;; esac
    exits 0 buffon plan "my copies/$example/copy.json" --no-pilot
done <examples
exits 0 buffon run "my copies/inference/t-test-size/copy.json" --replicates 100 --where n=4 --no-report
[ -f results/copy/results.db ] || fail "the copy kept the example's name"

echo other >california-schools.csv
exits 2 buffon new frame --from stratified-frame
contains california-schools.csv other
[ ! -e frame.json ] || fail "half an example was written"
