#!/usr/bin/env bash
# With 600 MB of address space and 10 s of processor time, limits are still refused and a failed allocation ends with status 3.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

study() { echo "{\"seed\": 1, \"replicates\": 1000000, \"methods\": {\"m\": \"$1\"}}" >s.json; }
ulimit -v 600000 -t 10

for runaway in 'repeat {}' 'i <- 1; while (i < 9) x <- rnorm(1000)' 'f <- function() f(); f()' 'mean(rnorm(1e12))' \
    'mean(rnorm(1e9))' 'x <- rnorm(1); for (i in 1:60) x <- list(x, x); sum(unlist(x))'; do
    study "$runaway"
    exits 3 buffon run s.json --no-report --threads 2
    contains err 'passes a limit'
done

study "$(printf '%0100000d' 0 | tr 0 '(')"
exits 2 buffon run s.json
contains err 'more than 500 deep'
echo '{"seed": 1, "replicates": 2, "factors": {"a": "1:1e4", "b": "1:1e4", "c": "1:1e4"}, "methods": {"m": "1"}}' >s.json
exits 2 buffon run s.json
contains err '1e+12 cells'

study 'mean(rnorm(1e8))'
exits 3 buffon run s.json --no-report --threads 2
contains err 'out of memory'
exits 3 buffon eval 'numeric(1e8)'
contains err 'out of memory'
truncate --size 900M large.csv
exits 3 buffon import large.csv --estimate x --truth 0
contains err 'out of memory'

study 'runif(1)'
exits 0 buffon run s.json --no-report --threads 2 --replicates 10
