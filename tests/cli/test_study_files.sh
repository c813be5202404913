#!/usr/bin/env bash
# A mistake in a study is refused before any work, with its place and cause. Files as people save them work.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

cat >good.json <<'END'
{ /* a study */
  "name": "s",
  "seed": 1,
  "replicates": 10,
  "constants": {"theta": 0.5},
  "factors": {"n": [5, 10], "dist": {"größe": "rnorm"},},
  "generate": [
    "label <- \"\u00e9 // not a comment\"",
    "x <- theta + dist(n)",
  ],
  "truth": "theta", // a comment
  "methods": {"m": "mean(x)"},
  "measures": ["bias"],
  "expect": [{"measure": "bias", "where": {"n": 5}, "below": 9}],
}
END

# refused EDIT TEXT...
refused() {
    sed "$1" good.json >s.json
    exits 2 buffon run s.json
    for text in "${@:2}"; do contains err "$text"; done
    [ ! -e results ] || fail "work was started"
}
refused 's/dist(n)/dsit(n)/' 's.json:9: generate: ' "'dist'"
equal "$(tail -2 err)" '    "x <- theta + dsit(n)",
                  ^^^^'
refused 's/comment\\"",/comment\\"; nowhere",/' s.json:8:
equal "$(tail -1 err)" "$(printf '%43s^^^^^^^' '')"
refused 's/mean(x)/mean(x/' 's.json:12: methods.m: '
refused 's/"mean(x)"/"y <- 1", "k": "y"/' methods.k 'only for itself'
refused 's/"replicates"/"replicate"/' 's.json:4: replicate: unknown key' "did you mean 'replicates'?"
refused 's/"seed": 1,/& "seed": 2,/' 'seed: this key is repeated'
refused '/"seed"/d' '"seed" is missing'
refused 's/"seed": 1,/"seed": 1/' 's.json:3: a comma is missing'
refused 's/"seed": 1/"seed": "1"/' 'in quotes'
refused 's/"seed": 1/"seed": 9007199254740993/' 'whole number from 0 to 9007199254740991'
refused 's/"seed": 1/“seed”: 1/' 's.json:3: curly quotes'
refused 's/"theta",/"theta”,/' 's.json:11: curly quotes'
refused "s/mean(x)/nchar(‘x’)/" 's.json:12: methods.m' 'quote'
refused "s/\"seed\"/'seed'/" 'double quotes'
refused 's/0\.5/0,5/' 'decimal point'
refused 's/"mean(x)"/"mean(x, "a")"/' 'use single quotes'
refused 's/"mean(x)"/"\\\\(x) \\(x)"/' 'backslash'
refused "\$d" 'ends too soon'
refused "s/\"replicates\": 10/\"replicates\": $(printf '%0100d' 0 | tr 0 '[')/" 'nested too deeply'
refused 's/"replicates": 10/"replicates": 1.5/' 'whole number'
refused 's/"name": "s"/"name": "..\/s"/' 'results folder'
refused 's/"name": "s"/"format": 2, "novelty": 1/' 'newer buffon'
refused 's/"name": "s"/"alpha": 5/' 'between 0 and 1'
refused 's/"name": "s"/"reference": "n"/' 'not a method'
refused 's/"name": "s"/"limits": {"step": 1e9}/' "did you mean 'steps'?"
refused 's/"name": "s"/"source": "absent.R"/' 'source: cannot read ./absent.R'
refused 's/"name": "s"/"data": {"d": "\/dev\/zero"}/' 'not an ordinary file'
printf 'f <- function(x) {\n  meen(x)\n}\n' >helpers.R
refused 's/"name": "s"/"source": "helpers.R"/' 'helpers.R:2: ' "'mean'"

refused 's/0\.5/"rnorm(1)"/' 'constants.theta' '"population"'
refused 's/"rnorm"/"rnorm(1)"/' 'factors.dist.größe' '"population"'
refused 's/0\.5/"1 \/ n"/' 'the factor n is not set yet'
refused 's/0\.5/["1", "2"]/' 'without quotes'
refused 's/"theta": 0.5/&, "n": 1/' "'n' is already a constant"
refused 's/"n": \[/"value": [1], &/' "column 'value'"
refused 's/"n": \[/"sample size": [1], &/' 'could not refer'
refused 's/\[5, 10\]/[5, 10, 5.0]/' 'level 5 is repeated'
refused 's/\[5, 10\]/[5, "ten"]/' 'all numbers'
refused 's/\[5, 10\]/[]/' 'at least one level'
refused 's/\[5, 10\]/"c(5, NA)"/' 'level 2 is missing'
refused 's/\[5, 10\]/"1:10000", "a": "1:10000", "b": "1:10000"/' '1e+12 cells'
refused 's/"x <- theta/"n <- 3; x <- theta/' 'would have no effect'
refused 's/"name": "s"/"skip": "n"/' 'TRUE or FALSE'
refused 's/"name": "s"/"skip": "n > 0"/' 'every cell'
refused 's/"name": "s"/"skip": "n == 5"/' 'expect[1].where'
refused 's/{"n": 5}/{"n": 6}/' "n has no level '6'; its levels are 5, 10"
refused 's/\["bias"\]/["baias"]/' "did you mean 'bias'?"
refused 's/\["bias"\]/["bias", "s = sdd(estimate)"]/' 'measures[2]' "'sd'"
refused 's/"measure": "bias"/"measure": "mse"/' "among this study's measures"
refused 's/"below": 9/&, "value": 0/' 'either "value"'
refused 's/"truth": "theta",//; s/\["bias"\]/["bias", "coverage"]/' 'needs a "truth"'
refused 's/\["bias"\]/["bias", "bias_difference = mean(se)"], "reference": "m"/' 'has this name already'
refused 's/theta + dist/alpha + dist/' "unknown variable 'alpha'" 'give the study the key "alpha"'
refused 's/"label.*//; s/x <- theta/theta/' "unknown variable 'x'" 'not its value'

# warned EDIT TEXT...
warned() {
    sed "$1" good.json >s.json
    exits 0 buffon plan s.json --no-pilot
    for text in "${@:2}"; do contains err "$text"; done
}
warned 's/"n": \[/"site": ["01", "02"], &/' 's.json:6: factors.site' 'remove the quotes'
warned 's/"theta": 0.5/&, "alpha": 0.01/; s/\["bias"\]/["bias", "rejection"]/' constants.alpha 'level 0.05'
warned 's/"mean(x)"/"list(estimate = 1, cover = 1)"/; s/\["bias"\]/["bias", "c = mean(covr)"]/' 'measures[2]' "'cover'"

# One bad study in a folder stops them all.
mkdir folder
cp good.json folder/a.json
cp good.json folder/b.json
exits 2 buffon run folder
contains err "both named 's'"
sed -i 's/"name": "s",//' folder/b.json
exits 0 buffon run folder --no-report --out both
[ ! -s err ] || fail "not silent in a pipe: $(cat err)"
buffon export both/s >good.csv
same_files good.csv <(buffon export both/b)

reads_alike() {
    rm -rf "ré sults"
    exits 0 env LC_ALL=de_DE.UTF-8 "$BUFFON" run "$1" --no-report --out "ré sults" --where dist=größe
    same_files good.csv <(buffon export "ré sults/s")
}
printf '\xef\xbb\xbf' | cat - good.json | sed 's/$/\r/' >"with märk.json"
reads_alike "with märk.json"
for encoding in UTF-16 UTF-16BE CP1252; do
    iconv -f UTF-8 -t $encoding good.json >encoded.json
    reads_alike encoded.json
done

# Levels may read other factors in any order, constants keep their variables, and skip sees labels.
cat >scopes.json <<'END'
{ "seed": 1, "replicates": 2, "constants": {"k": 100, "c": "k <- sapply(1:2, function(i) i); sum(k)", "v": [0.1, 2]},
  "factors": {"a": {"twice": "2 * b", "off": "stop('skipped')"}, "b": {"next": "n + 1"}, "n": "seq(0.1, 0.3, 0.1)",
              "on": [true, false]},
  "skip": "a == 'off' || !on", "methods": {"m": "round(a + c + k + v[2], 6)"}, "measures": ["mean"] }
END
exits 0 buffon run scopes.json --no-report --where n=0.3
contains <(buffon export results/scopes) 'twice,next,0.3,TRUE,m,,1,107.6'
