#!/usr/bin/env bash
# With 600 MB of address space, limits are still refused and a failed allocation ends with status 3.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

study() { echo "{\"seed\": 1, \"replicates\": 1000000, \"methods\": {\"m\": \"$1\"}}" >s.json; }
ulimit -v 600000

for runaway in 'f <- function() f(); f()' 'mean(rnorm(1e12))' 'mean(rnorm(1e9))'; do
    study "$runaway"
    exits 3 buffon run s.json --no-report --threads 2
    contains err 'passes a limit'
done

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
