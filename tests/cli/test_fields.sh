#!/usr/bin/env bash
# What is stored of a method's value.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

# run TRUTH CODE: leaves the replicates in the file rows, which must not depend on the width.
run() {
    cat >s.json <<END
{ "seed": 1, "replicates": 20, "truth": $1, "methods": {"m": "$2"}, "measures": ["mean"],
  "generate": "u <- runif(1); x <- c(1, 2, 4, 8, 9) + 0 * u; y <- c(2, 1, 5, 6, 11) + 0 * u; z <- c(0, 1, 0, 1, 1)" }
END
    rm -rf wide narrow
    buffon run s.json --no-report --out wide >out 2>err || [ $? = 3 ] || fail "$(cat err)"
    BUFFON_WIDTH=1 buffon run s.json --no-report --out narrow >out 2>err || [ $? = 3 ]
    buffon export wide/s >rows
    same_files rows <(buffon export narrow/s)
}
# has ESTIMAND FIELD VALUE: in the first replicate, to six digits.
has() {
    equal "$(LC_ALL=C awk -F, -v estimand="$1" -v field="$2" '
        NR == 1 { for (i = 1; i <= NF; i++) if ($i == field) column = i }
        NR > 1 && $2 == estimand && $3 == 1 && column { printf "%.6g", $column }' rows)" "$3"
}

# The expected values of the tests and fits are R's.
run 0 't.test(x, y)'
has '' estimate -0.2
has '' se 2.37487
has '' df 7.9219
has '' lower -5.68587
has '' p.value 0.934975
run '"c(x = 1)"' 'lm(y ~ x)'
has '' estimate 1.00394
has '' se 0.266197
has '' df 3
run '"c(x = 1, \"(Intercept)\" = 0)"' 'glm(z ~ x, family = binomial)'
has x se 0.451311
has '(Intercept)' estimate -1.6965
has x df ''
run 1 'lm(y ~ x)'
contains rows 'the truth must name coefficients of the fit, as c(x = 0.5) does; it has (Intercept), x'

run '"c(a = 1, b = 2)"' "list(estimate = c(b = 20, c = 30, a = 10), stderr = c(2, 3, 1), df = 7, note = 'text')"
has a estimate 10
has a se 1
has b se 2
has b df 7
has b truth 2
run '[1, 2]' 'list(estimate = 3:4, conf.int = cbind(1:2, 5:6), chain = 1:9, flag = TRUE)'
has 2 lower 2
has 1 upper 5
has 1 flag 1
lacks rows chain
run 0 'c(estimate = 1, se = 2, k = 3)'
has '' se 2
has '' k 3
run null 'quantile(x, c(0.25, 0.5))'
has 50% estimate 4
run '"if (u < 0.5) u else c(u, 1)"' 'if (u < 0.5) list(estimate = 1, low = u) else list(estimate = 1:2, se = NaN)'
lacks rows length

refused() {
    run "$1" "$2"
    equal "$(grep -cF "$3" rows)" "${4-20}"
}
refused 0 'NA' 'the estimate is missing'
refused 0 'x[x > 100]' 'the estimate is missing'
refused null 'c(a = 1, b = NA)' 'the estimate of b is missing'
refused '[1, 2]' 'x' 'estimate has length 5, but the truth has length 2'
refused '[1, 2]' '1' 'estimate has length 1, but the truth has length 2'
refused '"c(a = 1, b = 2)"' 'c(b = 1, c = 2)' 'the names of estimate'
refused 0 'list(estimate = 1, se = x)' 'se has length 5, but the estimate has length 1'
refused 0 'for (i in 1:2) i' 'the method gives NULL'
refused 0 'list(1, 2)' 'no field to store'
refused '"letters"' '1' 'truth: '

# A factor may be named like a field, unless a measure would have to guess which is meant.
cat >clash.json <<'END'
{ "seed": 1, "replicates": 3, "factors": {"df": [7], "error": {"t": "function(n) rt(n, df)"}},
  "generate": "x <- error(5)", "truth": 0, "measures": ["bias"],
  "methods": {"t": "list(estimate = mean(x), se = 1, df = 4)", "ends": "c(lower = -1, upper = 1)"} }
END
exits 0 buffon run clash.json --no-report
exits 0 buffon export results/clash
contains out 'df,error,method,estimand,replicate,estimate,se,lower,upper,df.field,truth,error.field'
contains out '7,t,ends,,1,,,-1,1,,0,'
sed -i 's/"bias"/"m = mean(df)"/' clash.json
exits 2 buffon run clash.json --no-report
contains err 'the factor or'
