#!/usr/bin/env bash
# An installation works from wherever it is put: the program, its completion and the C library.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

exits 0 cmake --install "$(dirname "$BUFFON")" --prefix "$PWD/prefix"
mv prefix moved
BUFFON=$PWD/moved/bin/buffon
for file in share/buffon/{study.schema.json,buffon.R,buffon.py} include/buffon_plugin.h share/doc/buffon/docs/tutorial.md; do
    [ -s "moved/$file" ] || fail "$file is not installed"
done
exits 0 buffon plan moved/share/buffon/studies/populations/stratified-frame.json --no-pilot
contains moved/share/man/man1/buffon.1 '\-\-replicates N'

# shellcheck source=harness/install/completion.bash
source moved/share/bash-completion/completions/buffon
completes() {
    COMP_WORDS=("$BUFFON" "${@:2}")
    COMP_CWORD=$(($# - 1))
    _buffon "$BUFFON" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
    equal "${COMPREPLY[*]}" "$1"
}
completes verify ve
completes --threads run x.json --th
completes latex results x --format l
completes inference/t-test-size new x --from inference/t-test-s
completes bootstrap_ci help bootstrap_

# Each header stands on its own, and the manual's program finds the median of Exp(1): log 2, with sd 0.01.
PKG_CONFIG_PATH=$(dirname "$(find "$PWD/moved" -name buffon-estimators.pc)")
export PKG_CONFIG_PATH
read -ra flags < <(pkg-config --cflags buffon-estimators)
read -ra libraries < <(pkg-config --libs buffon-estimators)
find moved/include -name '*.h' -exec cc -fsyntax-only "${flags[@]}" {} +
awk '/^```/ { inside = $2 == "median.c"; next } inside' "$ROOT/docs/installing.md" >median.c
cc median.c "${flags[@]}" "${libraries[@]}"
./a.out | awk '{ exit !(($1 - log(2))^2 < 0.04^2) }' || fail "the median is $(./a.out)"
