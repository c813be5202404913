#!/usr/bin/env bash
# Stored values depend on the study alone: not on threads, width, instruction set, order or neighbours.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

# study NAME FACTORS METHODS
study() {
    cat >"$1.json" <<END
{ "seed": 7, "replicates": 333, "constants": {"theta": 0.5}, "factors": {$2},
  "population": "shift <- rnorm(1) / n",
  "generate": "x <- theta + shift + dist(n); if (x[1] > 3) stop('far out at ', round(x[1], 1))",
  "truth": "theta + shift", "methods": {$3},
  "measures": ["bias", "coverage", "failure_rate", "middle = median(estimate)"] }
END
}
normal='"normal": "rnorm"' skewed='"skewed": "function(n) rexp(n) - 1"'
test='"t": "t.test(x)"'
ragged='"ragged": "y <- x[x > 0]; if (length(y) > 3) list(estimate = mean(y), kept = length(y)) else y[1] + 0 / 1"'
noisy='"noisy": "s <- 0; while (runif(1) < 0.7) s <- s + rgamma(1, 0.5); list(estimate = mean(x) + s, se = sqrt(x[1]))"'
study base "\"n\": [4, 9], \"dist\": {$normal, $skewed}" "$test, $ragged, $noisy"

# outcome NAME ARGUMENTS...: leaves the replicates in NAME.csv, and the measures in NAME.results.
outcome() {
    local name=$1
    shift
    exits 0 buffon run "$@" --no-report --out "$name"
    buffon export "$name"/* >"$name.csv"
    buffon results "$name"/* --format csv >"$name.results"
}
same_as_one() {
    same_files one.csv "$1.csv"
    same_files one.results "$1.results"
}

outcome one base.json --threads 1
equal "$(wc -l <one.csv)" $((4 * 3 * 333 + 1))
contains one.csv 'generate: far out'
contains one.csv 'the estimate is missing'
for threads in 2 7; do
    outcome "threads$threads" base.json --threads $threads
    same_as_one "threads$threads"
done
for width in 1 5 24; do
    BUFFON_WIDTH=$width outcome "width$width" base.json
    same_as_one "width$width"
done
for path in portable avx2 avx512; do
    [ $path = portable ] || BUFFON_SIMD=$path buffon --version >/dev/null 2>&1 || continue
    BUFFON_SIMD=$path outcome $path base.json
    same_as_one $path
done
BUFFON_SIMD=mmx exits 2 buffon run base.json
contains err BUFFON_SIMD
BUFFON_WIDTH=0 exits 2 buffon run base.json
contains err BUFFON_WIDTH

# holds_all_of_one NAME: it has every replicate of the first run, in the same columns.
holds_all_of_one() {
    equal "$(head -1 "$1.csv")" "$(head -1 one.csv)"
    equal "$(comm -23 <(sort one.csv) <(sort "$1.csv") | head -3)" ""
}
study wider "\"n\": [2, 9, 6, 4], \"dist\": {\"flat\": \"runif\", $skewed, $normal}" \
    "$noisy, \"first\": \"rnorm(1)\", $ragged, $test"
outcome wider wider.json --replicates 400
holds_all_of_one wider

study swapped "\"dist\": {$normal, $skewed}, \"n\": \"c(4, 9)\"" "$test, $ragged, $noisy"
outcome swapped swapped.json
sed -i -E 's/^([^,]*),([^,]*)/\2,\1/' swapped.csv
holds_all_of_one swapped

# A factor that no stage reads changes no draw, though it is named like a function that is called.
study idle "\"round\": [1, 2], \"n\": [4, 9], \"dist\": {$normal, $skewed}" "$test, $ragged, $noisy"
outcome idle idle.json --where round=2
sed -i -E 's/^[^,]*,//' idle.csv
same_files one.csv idle.csv
exits 0 buffon plan idle.json --no-pilot
equal "$(grep 'same data' out | cut -d: -f1)" "  round"

# No two seeds, cells, stages or replicates share a draw.
cat >draws.json <<'END'
{ "seed": 0, "replicates": 500, "factors": {"k": [1, 2]}, "generate": "u <- runif(k)[1]",
  "methods": {"data": "u", "a": "runif(k)[1]", "b": "runif(k)[1]", "generate": "runif(k)[1]"} }
END
for seed in 0 1 2 3; do
    outcome "seed$seed" draws.json --seed $seed
    tail -n +2 "seed$seed.csv" | cut -d, -f5
done >draws
equal "$(sort -u draws | wc -l)" $((4 * 2 * 4 * 500))

# These draws pin how streams are keyed: a change here would change every user's results.
equal "$(head -1 draws) $(tail -1 draws)" "0.33614488577688217 0.19246301185848724"

# Batches that outgrow their memory are run again with fewer lanes.
cat >large.json <<'END'
{ "seed": 1, "replicates": 40, "generate": "x <- runif(3)",
  "methods": {"small": "sum(x)", "large": "mean(runif(if (x[1] < 0.5) 600000 else 5))"} }
END
outcome large large.json --threads 1
BUFFON_WIDTH=1 outcome narrow large.json
same_files large.csv narrow.csv
