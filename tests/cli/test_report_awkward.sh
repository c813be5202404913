#!/bin/bash
# Studies at the edges still get a report that tells the truth.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

# Holes, one level, a method that always fails, infinite values.
exits 3 buffon run "$ROOT/tests/fixtures/reports/awkward.json"
lacks err gnuplot
page=results/awkward/report.html
lacks $page 'class="missing"'
contains $page "Many failures:</b> 100% of the replicates for broken"
contains $page "never works"
contains $page "A few replicates dominate an MCSE"
contains $page "missing or infinite"
contains $page "replicate 1 failed for broken"
contains results/awkward/tables/width.txt Inf
equal "$(cut -d, -f1,2 results/awkward/tables/bias.csv | xargs)" "n,shape 5,1 5,2 20,1 100,1 100,2"
equal "$(cut -d, -f5 results/awkward/tables/bias.csv | sort -u | xargs)" "NA broken"

# No factors, and one or two replicates.
for replicates in 1 2; do
    cat >tiny.json <<END
{"seed": 1, "replicates": $replicates, "truth": 0, "measures": ["bias"],
 "methods": {"a": "list(estimate = rnorm(1), se = 1)"},
 "figures": [{"measure": "bias"}, {"type": "histogram"}, {"type": "density"}, {"type": "qq"}, {"type": "running"}]}
END
    exits 0 buffon run tiny.json
    lacks results/tiny/report.html 'class="missing"'
    contains results/tiny/report.html "Few replicates"
done

# Twenty methods all look different, and each keeps its look when others are left out.
methods=$(for i in $(seq 20); do printf '"method %d": "rnorm(1, %d / n)",' "$i" "$i"; done)
cat >many.json <<END
{"seed": 1, "replicates": 30, "factors": {"n": [1, 2, 3]}, "methods": {$methods}, "measures": ["mean"],
 "figures": [{"name": "all", "measure": "mean"}, {"name": "grey", "measure": "mean", "style": "grey"},
             {"name": "two", "measure": "mean", "where": {"method": ["method 7", "method 20"]}}]}
END
exits 0 buffon run many.json
looks() { grep -o 'front point.*' "results/many/figures/$1.gp"; }
equal "$(looks all | sort -u | wc -l)" 20
equal "$(looks grey | sort -u | wc -l)" 20
equal "$(looks two)" "$(looks all | sed -n '7p;20p')"

# 1,000 cells.
exits 0 buffon run "$ROOT/tests/fixtures/reports/large.json"
equal "$(wc -l <results/large/tables/rmse.csv)" 1001
[ "$(wc -c <results/large/report.html)" -lt 2000000 ] || fail "the page of 1,000 cells is over 2 MB"
