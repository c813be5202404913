#!/usr/bin/env bash
# eval, help, plan, and what all commands share.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

# Each layout is R's.
prints() { equal "$(buffon eval "$1" | sed 's/ *$//')" "$2"; }
prints '-1 / 3' '[1] -0.3333333'
prints 'c(1.5, NA, 100)' '[1]   1.5    NA 100.0'
prints 'c(1e-10, 1)' '[1] 1e-10 1e+00'
prints '100000' '[1] 1e+05'
prints 'c(a = TRUE, bcdef = NA)' $'    a bcdef\n TRUE    NA'
prints "c('a', NA, 'b\"')" '[1] "a"   NA    "b\""'
prints '1:30' ' [1]  1  2  3  4  5  6  7  8  9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25
[26] 26 27 28 29 30'
prints 'cbind(a = 1:2, b = c(0.5, 10))' $'     a    b\n[1,] 1  0.5\n[2,] 2 10.0'
prints "data.frame(x = 1:2, y = c('u', 'vw'))" $'  x  y\n1 1  u\n2 2 vw'
prints "factor(c('b', 'a'))" $'[1] b a\nLevels: a b'
prints 'list(a = NULL, numeric(0))' $'$a\nNULL\n\n[[2]]\nnumeric(0)'
equal "$(buffon eval "list(a = 0.1 + 0.2, b = c(NA, NaN, Inf, -Inf), c = list('x', TRUE))" --format json)" \
    '{"a":[0.30000000000000004],"b":[null,null,"Inf","-Inf"],"c":{"1":["x"],"2":[true]}}'
equal "$(echo '1 + 1' | buffon eval -)" '[1] 2'
equal "$(buffon eval 'runif(1)' --seed 4)" "$(buffon eval --seed=4 'runif(1)')"
[ "$(buffon eval 'runif(1)' --seed 4)" != "$(buffon eval 'runif(1)' --seed 5)" ] || fail "the seed is ignored"
exits 2 buffon eval "stop('no good')"
contains err 'no good'
exits 2 buffon eval 'f <- function() f(); f()'
exits 2 buffon eval '1 + meen(2)'
contains err '        ^^^^'
equal "$(buffon eval 'dbinom(0.5, 3, 0.5)' 2>/dev/null)" '[1] 0'

exits 0 buffon --version
contains out 'buffon 0.'
exits 0 buffon
contains out '  replay '
exits 0 buffon run --help
contains out '--threads N'
exits 0 buffon help sd
contains out 'sd(x'
exits 0 buffon help --format markdown
contains out "### \`sd\`"
exits 2 buffon help meen
contains err "did you mean 'mean'?"
exits 2 buffon pln
contains err "did you mean 'plan'?"
exits 2 buffon run s.json --thread 2
contains err 'did you mean --threads?'
exits 2 buffon run s.json --threads 0
exits 2 buffon run s.json --out
exits 2 buffon run

cat >s.json <<'END'
{ "seed": 1, "replicates": 1000000, "factors": {"spread": [1, 2]}, "generate": "x <- rnorm(4, 0, spread)",
  "methods": {"quick": "mean(x)", "slow": "nchar(paste(rep(x, 20), collapse = '')) * 0"}, "measures": ["mean"] }
END
exits 0 buffon plan s.json --mcse 0.01
contains out '2 cells x 2 methods x 1,000,000 replicates'
contains out 'disk  16.'
contains out 'methods.slow: paste runs one replicate at a time'
# A spread of 1 needs 10,000. Even from 64 replicates, the estimate is off by a factor of 2 less than once in 1,000.
needed=$(awk '$1 == "mean" { print $3 }' out)
((needed > 5000 && needed < 20000)) || fail "$needed replicates"
[ ! -e results ] || fail "plan left results"
