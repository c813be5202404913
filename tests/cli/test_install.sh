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

# The headers stand alone and together, in C and C++, and the library shows the names in its own and no others.
PKG_CONFIG_PATH=$(dirname "$(find "$PWD/moved" -name buffon.pc)")
export PKG_CONFIG_PATH
read -ra flags < <(pkg-config --cflags --libs buffon)
equal "$(cd moved/include && echo *)" "buffon.h buffon_plugin.h"
cat moved/include/*.h >both.h
cc -std=c99 -Wall -Wextra -Wpedantic -Werror -fsyntax-only moved/include/*.h both.h
if command -v c++ >/dev/null; then c++ -Wall -Wextra -Wpedantic -Werror -fsyntax-only -x c++ moved/include/*.h both.h; fi
nm --extern-only --defined-only "$PKG_CONFIG_PATH/../libbuffon.a" | awk 'NF == 3 { print $3 }' | sort >shown
grep -o 'buffon_[a-z_]*(' moved/include/buffon.h | tr -d '(' | sort >declared
same_files shown declared

# The manual's program gives what the language does, though its user has taken names of Rmath's and of the estimators'.
awk '/^```/ { inside = $2 == "interval.c"; next } inside' "$ROOT/docs/installing.md" >interval.c
echo 'double qnorm5 = 0, order_select_point = 0;' >clash.c
cc interval.c clash.c "${flags[@]}"
# shellcheck disable=SC2016
code='r <- bootstrap_ci(bootstrap(rexp(30), mean), "bca"); sprintf("%.3f to %.3f", r$lower, r$upper)'
equal "[\"$(./a.out)\"]" "$(buffon eval --seed 1 --format json "$code")"

printf '#include <buffon.h>\n#include <stdio.h>\nint main(void) { puts(buffon_version()); }\n' >version.c
cc version.c "${flags[@]}"
equal "$(./a.out)" "$(pkg-config --modversion buffon)"
