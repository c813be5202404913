#!/usr/bin/env bash
# C plugins: their values, streams, cache, hashes, mistakes and crashes.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

cp "$ROOT/tests/fixtures/outside/probe.c" .
printf '#!/bin/sh\necho >>"%s/compiled"\nexec cc "$@"\n' "$SCRATCH" >counting-cc
chmod +x counting-cc
export CC=$SCRATCH/counting-cc
compilations() { wc -l <compiled; }
# study PLUGINS METHODS [MORE]
study() {
    echo "{\"seed\": 1, \"replicates\": 100, \"plugins\": $1, \"factors\": {\"n\": [4, 9]}, ${3:-}
           \"generate\": \"x <- rnorm(n)\", \"methods\": {$2}}" >s.json
}
run() { buffon run s.json --trust --no-report "$@"; }

study '["probe.c"]' '"c": "summarise(x)", "picky": "summarise(most = 1, x = x)",
    "code": "if (x[1] > 1) stop(\"summarise: above 1\") else 0",
    "checks": ["m <- matrix(rnorm(6), 2); d <- draw(); se <- summarise(x)[[2]]",
               "stopifnot(identical(transpose(m), t(m)), d[3] %in% 0:2, abs(se - sd(x) / sqrt(n)) < 1e-14)", "d[1]"]'
for command in run plan; do
    exits 2 buffon "$command" s.json
    contains err 'add --trust'
done
if [ -e compiled ] || [ -e results ]; then fail "something happened without --trust"; fi
exits 0 run --threads 2
contains out '--trust'
equal "$(field_of results/s checks error | sort -u)" ''
same_files <(field_of results/s picky error) <(field_of results/s code error)
contains <(field_of results/s picky error) 'summarise: above 1'
BUFFON_WIDTH=1 exits 0 run --threads 1 --out narrow
same_files <(buffon export results/s) <(buffon export narrow/s)
equal "$(compilations)" 1

# A plugin draws what the language would.
for pair in 'plugin draw()[1:2]' 'language c(runif(1), rnorm(1))'; do
    study '"probe.c"' "\"m\": \"${pair#* }\""
    exits 0 run --out "${pair%% *}"
done
same_files <(buffon export plugin/s) <(buffon export language/s)

# The database suffices, but only with --trust.
mv probe.c away.c
rm -r "$XDG_CACHE_HOME"
for command in verify 'replay --where n=4'; do
    # shellcheck disable=SC2086
    exits 2 buffon $command results/s
    contains err 'add --trust'
done
for command in results export report; do exits 0 buffon "$command" results/s; done
exits 0 buffon diff results/s narrow/s --exact
equal "$(compilations)" 1
exits 0 buffon verify results/s --trust --all
equal "$(compilations)" 2
mv away.c probe.c

# An edit, also of an included file, and a new version recompute what uses the plugin and nothing else.
mkdir -p 'a b/inc'
printf '\xEF\xBB\xBF#include "../inc/amount.h"\r\n' >'a b/inc/first.h'
printf '#pragma once\n#include "../inc/amount.h"\n#define AMOUNT 1\n' >'a b/inc/amount.h'
echo 'double step(void) { return SCALE; }' >step.c
cat >'a b/shift.c' <<'END'
#include "inc/first.h"
#include <buffon_plugin.h>
double step(void);
static void shift(BuffonCall *call, const BuffonArray *x) { buffon_number(call, NULL, x->values[0] + AMOUNT * step()); }
static const BuffonFunction functions[] = {{"shift", "x", shift}};
BUFFON_PLUGIN(functions);
END
shifted() {
    study "{\"file\": \"a b/shift.c\", \"files\": \"step.c\", \"flags\": \"-DSCALE=2\", \"version\": \"$1\"}" \
        '"plain": "mean(x)", "shifted": "f(mean(x))"' '"truth": 0, "constants": {"f": "function(v) shift(v)"},'
    exits 0 run --out edits
}
shifted 1
shifted 1
contains out 'computed 0 '
shifted 2
contains out 'computed 200 '
exits 0 buffon diff edits/s --exact
sed -i 's/AMOUNT 1/AMOUNT 2/' 'a b/inc/amount.h'
shifted 2
contains out 'computed 200 '
exits 1 buffon diff edits/s
contains out shifted

# A shared object is loaded as it is, also from the database.
cc -shared -fPIC -I "$ROOT/harness/outside/kit" probe.c -o probe.so -lm
study '"probe.so"' '"c": "summarise(x)"'
CC=false exits 0 run --out object
same_files <(field_of object/s c se) <(field_of results/s c se)
rm probe.so
CC=false exits 0 buffon verify object/s --trust

fails_with() {
    study '"probe.c"' "\"m\": \"$1\""
    exits 3 run --out failing
    contains out "$2"
}
fails_with 'misbehave(5)' 'neither a field nor a failure'
fails_with 'misbehave(6)' "the field 'estimate' is given twice"
fails_with 'misbehave(7)' 'there is no room for'
fails_with 'summarise(list(x))' 'summarise: x must be numeric, not a list'
fails_with "sapply(0, 'misbehave')" 'write misbehave without quotes'

refused() {
    echo "$1" >bad.c
    study '"bad.c"' '"m": "1"'
    exits 2 run
    contains err "$2"
}
start='#include <buffon_plugin.h>
static void f(BuffonCall *call, const BuffonArray *x) {}'
refused 'int broken(' 'bad.c:1:'
refused 'int nothing;' 'lacks BUFFON_PLUGIN'
refused "$start const BuffonPlugin buffon_plugin = {2};" 'version 2'
refused "$start BuffonFunction t[] = {{\"mean\", \"x\", f}}; BUFFON_PLUGIN(t);" "already a function named 'mean'"
refused "$start BuffonFunction t[] = {{\"f\", \"x, n = length(x)\", f}}; BUFFON_PLUGIN(t);" "the parameters of 'f'"
CC=no-such-compiler refused 'int other;' 'needs a compiler'
study '"probe.c"' '"m": "summarise(x, least = 1)"'
exits 2 run
contains err least

# A crash names its place, and what was stored stays.
study '"probe.c"' '"plain": "x[1]"'
exits 0 run --out crashes
replicate=$(field_of crashes/s plain estimate | awk 'NR > 100 && $1 > 1 { print NR - 100; exit }' || true)
for pair in '1 crashed (segmentation fault)' '2 crashed (aborted)' '3 called exit()' '4 crashed (segmentation fault)'; do
    study '"probe.c"' "\"plain\": \"x[1]\", \"bad\": \"misbehave(if (n == 9 && x[1] > 1) ${pair%% *} else 0)\""
    exits 3 run --out crashes --threads 1
    contains err "probe.c ${pair#* } in misbehave(), for the method 'bad', in the cell n=9, replicate $replicate."
done
exits 3 buffon replay crashes/s --trust --where n=9 --replicate "$replicate"
contains err "replicate $replicate."
study '"probe.c"' '"plain": "x[1]"'
exits 0 run --out crashes
contains out 'computed 0 '
