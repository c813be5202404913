#!/bin/bash
# Measures written as code: what they see, and what they say when they cannot be computed.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

cat >coded.json <<'END'
{
  "seed": 1, "replicates": 400, "constants": {"k": 3}, "factors": {"n": [2, 4]},
  "generate": "u <- runif(1)", "truth": "u",
  "methods": {"m": "list(estimate = u + n, se = if (u < 0.25) NA else 2, counts = c(heads = 1, tails = n))"},
  "measures": ["bias", "model_se", "shift = k * mean(estimate - truth) / n", "typical = mean(se)",
               "gaps = mean(is.na(se))", "counted = colMeans(counts)", "reach = max(upper - estimate)"],
  "expect": [{"measure": "bias", "value": "n"}, {"measure": "gaps", "value": 0.25},
             {"measure": "shift", "value": 3}, {"measure": "typical", "value": 2},
             {"measure": "counted", "value": "c(tails = n, heads = 1)"},
             {"measure": "reach", "value": "2 * qnorm(0.975)"}]
}
END
exits 0 buffon run coded.json --no-report
contains out "14 checks passed"
ask() { sqlite3 results/coded/results.db "$1"; }
equal "$(ask "SELECT DISTINCT replicates FROM results WHERE measure = 'typical'")" \
    "$(ask "SELECT DISTINCT replicates FROM results WHERE measure = 'model_se' AND replicates < 400")"
equal "$(ask "SELECT DISTINCT replicates FROM results WHERE measure = 'gaps'")" 400

sed 's/"value": "n"/"value": "n + 1e-6"/' coded.json >wrong.json
exits 1 buffon run wrong.json --no-report
contains out "FAILED bias of m at n=2"

echo '{"seed": 1, "replicates": 50, "methods": {"m": "runif(1)"}, "measures": ["raw = estimate^2", "width"]}' >raw.json
buffon run raw.json --no-report >out 2>err || true
contains err "measure raw is missing: the code gives a number for each replicate"
contains err "measure width is missing"

# Code may take a named measure's name, or one like a difference's, and sees alpha. Errors may be from 0.
cat >names.json <<'END'
{ "seed": 1, "replicates": 100, "alpha": 0.25, "reference": "one", "methods": {"one": "1", "more": "1 + alpha"},
  "measures": ["coverage = 10 * mean(estimate)", "mean_difference = mean(estimate) - alpha", "mse"],
  "expect": [{"measure": "coverage", "method": "more", "value": 12.5}, {"measure": "coverage_difference", "value": 2.5},
             {"measure": "mean_difference", "method": "one", "value": "3 * alpha"},
             {"measure": "mse", "method": "more", "value": 1.5625}] }
END
exits 0 buffon run names.json --no-report
contains out "4 checks passed"
contains err "errors are measured from 0"
lacks out "Coverage"
lacks out "Mean estimate"
sed -i 's/10 \* mean/20 * mean/' names.json
exits 1 buffon run names.json --no-report
exits 1 buffon diff results/names --no-plot
contains out "coverage (code) rose from 10 to 20"

# A share written as code, or as the mean of TRUE and FALSE, is judged like a named one, though it
# saw no event. pbinom(0, 200, 0.002) is 0.67.
cat >rare.json <<'END'
{ "seed": 1, "replicates": 200, "methods": {"m": "runif(1) > 1"}, "measures": ["rare = mean(estimate > 0)", "mean"],
  "expect": [{"measure": "rare", "value": 0.002}, {"measure": "mean", "value": 0.002}] }
END
exits 0 buffon run rare.json --no-report
equal "$(sqlite3 results/rare/results.db "SELECT DISTINCT value, round(upper, 4) FROM summaries")" "0.0|0.0188"
sed -i 's/0.002/0.05/g' rare.json
exits 1 buffon run rare.json --no-report
contains out "2 of 2 checks failed"

# Fields under the names that R gives them, which no measure reads, are pointed out.
cat >slips.json <<'END'
{ "seed": 1, "replicates": 5, "generate": "x <- 1:9; fit <- lm(rnorm(9) ~ x)", "truth": 0,
  "methods": {"joined": "c(estimate = coef(fit)[2], se = 1)", "row": "coef(summary(fit))[2, ]",
              "tidy": "list(estimate = 1, std.error = 1)", "own": "list(power = 1)", "fine": "t.test(x)",
              "swapped": "list(estimate = 0, conf.int = 0 - c(-1, 1))", "tail": "list(p.value = 2 * pnorm(1))"} }
END
exits 0 buffon run slips.json --no-report
for text in "'estimate.x'" "'Std. Error' too" "list(se = ...)" '"mean(power)"'; do contains err "$text"; done
contains err "'swapped': its lower end lies above"
contains err "'tail': its p.value is above 1"
lacks err fine
