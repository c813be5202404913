#!/usr/bin/env bash
# Input that is far too large or too deep gets a message, never a crash.
# shellcheck disable=SC2016
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

repeated() { printf "%0$2d" 0 | sed "s/0/$1/g"; }

for opening in '(' '{' 'x[' 'c(' '-' '1+' '2^' 'x<-' 'if (1) ' 'function() ' 'x$'; do
    repeated "$opening" 100000 | sed 's/$/x/' >code
    exits 2 buffon eval - <code
    contains err 'more than 500 deep'
    (($(wc -c <err) < 1000)) || fail "a long message for $opening"
done

for growth in 'x <- list(x)' 'x$a <- x' 'x$a$b <- x' 'x <- (function(...) list(...))(x)' 'x <- lapply(1, \(i) x)'; do
    exits 2 buffon eval "x <- list(); for (i in 1:1e6) $growth; x"
    contains err '1000 lists inside each other'
done
exits 0 buffon eval 'x <- y <- 1; for (i in 1:999) { x <- list(x); y <- list(y) }; identical(x, y) && unlist(x) == 1'
contains out TRUE

exits 2 buffon eval 'x <- 1; for (i in 1:60) x <- list(x, x); unlist(x)'
contains err 'bytes of memory'

exits 2 buffon eval 'd <- data.frame(a = 1); for (i in 1:1e6) d$a <- list(d); d'
contains err '1000 lists inside each other'

# Lists that grow in only some replicates of a batch.
echo '{"seed": 1, "replicates": 20, "methods": {"m":
    "x <- 1; u <- runif(1); for (i in 1:2000) x <- if (u < 0.3) list(x) else 1; u"}}' >s.json
exits 0 buffon run s.json --no-report
contains out 'lists inside each other'

# A chain of closures may be of any length, even on the small stack that a cap on memory leaves.
exits 0 buffon eval 'f <- sum; link <- function(g) { g; function() g }; for (i in 1:2e5) f <- link(f); f <- 1'

truncate --size 5M huge.json
exits 2 buffon run huge.json
contains err 'larger than the limit of 4 MB'
exits 2 buffon eval - </dev/zero
contains err 'at most 4 MB'
truncate --size 20G huge.csv
exits 2 buffon import huge.csv --estimate x --truth 0
contains err 'larger than the limit of 1000 MB'
echo '{"seed": 1, "replicates": 2, "data": {"d": "huge.csv"}, "methods": {"m": "1"}}' >data.json
exits 2 buffon run data.json
contains err 'larger than the limit of 500 MB'
