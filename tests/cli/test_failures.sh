#!/usr/bin/env bash
# Failures are results, and belong to one method. Code that never ends stops the run.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

declare -A code=(
    [never]='x[1] <- 0; mean(x) + rnorm(1)'
    [some]="x <- x + 1; if (runif(1) < 0.2) stop('unlucky'); mean(x)"
    [always]="x <<- 0; stop('hopeless')")

# run STATUS METHOD...: leaves the replicates and the measures in sorted order.
run() {
    local status=$1 methods=""
    shift
    for name in "$@"; do methods+="\"$name\": \"${code[$name]}\","; done
    echo "{\"seed\": 3, \"replicates\": 1000, \"generate\": \"x <- rnorm(5)\", \"truth\": 0, \"methods\": {$methods},
           \"measures\": [\"bias\", \"empirical_se\", \"failure_rate\"] ${EXTRA-}}" >s.json
    rm -rf results
    exits "$status" buffon run s.json --no-report
    buffon export results/s | tail -n +2 | sort >replicates
    buffon results results/s --format csv | tail -n +2 | sort >measures
}

run 0 never
mv replicates never.replicates
run 0 some
contains out 'some failed in'
contains out 'buffon replay results/s --replicate'
failed=$(grep -c unlucky replicates)
# 200 give or take four standard deviations.
((failed > 149 && failed < 251)) || fail "$failed failures"
sort never.replicates replicates >alone

for order in "never some always" "always some never" "some always never"; do
    # shellcheck disable=SC2086
    run 3 $order
    contains err "'always' failed in every replicate: hopeless"
    same_files alone <(grep -v '^always' replicates)
    equal "$(grep -c '^always.*hopeless' replicates)" 1000
    grep -Eq '^always,,bias,(NA)?,(NA)?,0,1000$' measures || fail "bias should be missing: $(cat measures)"
    contains measures 'always,,failure_rate,1,'
    grep -q "^some,,bias,.*,$((1000 - failed)),$failed\$" measures || fail "wrong counts: $(cat measures)"
done

EXTRA=', "expect": [{"method": "always", "measure": "failure_rate", "value": 1}]' run 0 never always
EXTRA=', "expect": [{"method": "never", "measure": "bias", "value": 0.5}]' run 1 never
contains out '1 of 1 check failed'

limited() {
    echo "{\"seed\": 1, \"replicates\": $1, \"limits\": {\"steps\": 10000, \"memory\": 1e7}, \"generate\": \"$2\",
           \"methods\": {\"fine\": \"1\", \"m\": \"$3\"}}" >limited.json
}
for runaway in 'repeat if (x < 0) break' 'f <- function() f(); f()' 'mean(rnorm(1e12))'; do
    limited 1000000000 'x <- 1' "$runaway"
    exits 3 buffon run limited.json --no-report
    contains err "'m' passes a limit in each of its first replicates"
done
limited 1000000000 'repeat {}' 1
exits 3 buffon run limited.json --no-report
contains err 'generate: '

# A limit that only some replicates pass is a failure like any other, at any width.
limited 200 'u <- runif(1)' 'while (u < 0.1) if (u < 0) break; while (u > 0.9) {}; u'
exits 0 buffon run limited.json --no-report --out wide
contains out 'm failed in'
contains <(buffon export wide/limited) 'loop turns and calls'
contains <(buffon export wide/limited) 'does not change the condition u > 0.9'
BUFFON_WIDTH=1 exits 0 buffon run limited.json --no-report --out narrow
same_files <(buffon export wide/limited) <(buffon export narrow/limited)
