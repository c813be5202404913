#!/bin/bash
# diff tells a changed estimator from a rewritten one and from another seed.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

# run LABEL CODE [OPTION...]: the study with this code for its one method, at the levels in $LEVELS.
LEVELS=100
run() {
    cat >mean.json <<END
{"seed": 1, "replicates": 2000, "factors": {"n": [$LEVELS]}, "generate": "x <- rnorm(n)", "truth": 0,
 "methods": {"a<b": "$2"}}
END
    buffon run mean.json --no-report --label "$1" "${@:3}" >/dev/null 2>&1
}
compare() { buffon diff results/mean@base "results/mean@$1" --no-plot "${@:2}"; }
usual='list(estimate = mean(x), se = sd(x) / sqrt(n))'

run base "$usual"
exits 2 buffon diff results/mean
contains err "no finished run before run 1"

run again "$usual" --replicates 2500
exits 0 buffon diff results/mean --exact
contains out "1 result: 1 identical."
contains out "replicates that both runs have"

run reordered 's <- 0; for (v in rev(x)) s <- s + v; list(estimate = s / n, se = sd(x) / sqrt(n))'
exits 0 compare reordered
contains out "1 equal to rounding"
exits 1 compare reordered --exact

# A shift of half a percent, which the same two methods on different data cannot show in coverage.
run biased 'list(estimate = mean(x), se = sqrt(sum((x - mean(x))^2) / n) / sqrt(n))'
exits 1 compare biased
contains out "changed: a<b at n=100"
contains out "model_se fell"
contains out "moved most: se"
contains out "+ list(estimate = mean(x), se = sqrt(sum("
lacks out "bias "
exits 0 compare biased --tolerance 0.005
exits 1 compare biased --format csv
contains out "100,a<b,,changed,paired,model_se,"
exits 1 compare biased --format junit
contains out 'name="a&lt;b at n=100"><failure type="changed"'
exits 1 buffon diff results/mean --out plot
contains plot/differences.svg "model_se"

run seed "$usual" --seed 2
exits 0 compare seed
contains out "1 compatible with Monte Carlo error"
contains out "compared as independent"
exits 1 compare seed --exact
run shifted 'list(estimate = mean(x) + 0.03, se = sd(x) / sqrt(n))' --seed 2
exits 1 compare shifted
contains out "bias rose"

run failing "if (x[1] > 2.5) stop('too big'); $usual"
exits 1 compare failing --tolerance 1
contains out "failure_rate rose"
contains out "now fails: too big"
exits 0 buffon diff results/mean@failing results/mean@base --no-plot

run bare 'mean(x)'
exits 1 compare bare
contains out "mean(is.na(se)) rose from 0 to 1"

run infinite 'if (x[1] > 2) Inf else mean(x)'
run infinite_shifted 'if (x[1] > 2) Inf else mean(x) + 0.001'
exits 1 buffon diff results/mean --no-plot

LEVELS="10, 100"
run wider "$usual"
exits 0 compare wider --exact
contains out "added: a<b at n=10"
exits 1 buffon diff results/mean@wider results/mean@base
contains out "removed: a<b at n=10"

# Only the estimand that moved is reported; and a measure whose own code was edited.
vector() {
    cat >vector.json <<END
{"seed": 1, "replicates": 200, "generate": "x <- rnorm(9)", "truth": "c(mu = 0, sigma = 1)",
 "methods": {"m": "c(mu = mean(x), sigma = $1)"}, "measures": ["bias", "middle = $2(estimate)"]}
END
    buffon run vector.json --no-report >/dev/null 2>&1
}
vector 'sd(x)' median
vector '1.001 * sd(x)' median
exits 1 buffon diff results/vector --no-plot
contains out "changed: m for sigma"
contains out "2 results: 1 identical, 1 changed."
vector '1.001 * sd(x)' mean
exits 1 buffon diff results/vector --no-plot
contains out "on the same replicates"

sqlite3 results/vector/results.db "UPDATE runs SET status = 'running' WHERE run = 3"
exits 2 buffon diff results/vector
contains err "run 3 is unfinished (interrupted)"
