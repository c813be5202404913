#!/bin/bash
# Rendering again, styles, the index, and what happens when gnuplot or a figure's code fails.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

study() {
    cat >s.json <<END
{"seed": 1, "replicates": 40, "factors": {"n": [4, 16]}, "generate": "x <- rnorm(n)", "truth": 0,
 "methods": {"mean": "list(estimate = mean(x), sorted = sort(x))"}, "measures": ["bias"], $1}
END
}
query() { sqlite3 results/s/results.db "$1"; }

study '"figures": [{"name": "first", "measure": "bias"}]'
exits 0 buffon run s.json
chunks=$(query "SELECT group_concat(chunk || ':' || checksum) FROM chunks")
echo mine >results/s/figures/mine.gp

# New titles and figures use the stored replicates, and replace the old files but not a person's own.
study '"title": "New title", "figures": [{"name": "second", "measure": "bias", "curve": "1 / sqrt(n)"}]'
exits 0 buffon run s.json
equal "$(query "SELECT group_concat(chunk || ':' || checksum) FROM chunks")" "$chunks"
contains results/s/report.html "New title"
equal "$(cd results/s/figures && echo ./*.gp)" "./mine.gp ./second.gp"
contains results/s/figures/second.dat "9 0.3333333"

exits 0 buffon report results/s@1 --style grey --out grey
lacks grey/figures/first.gp 0072B2
exits 0 buffon report results/s --style slide --out slide
contains slide/figures/second.gp "size 13.333in, 7.5in"
exits 2 buffon report results/s --style slides
exits 2 buffon report nowhere

# An illustration shows the very replicate that is stored.
study '"figures": [{"name": "inside", "type": "illustration", "where": {"n": 4}, "replicates": [7],
       "layers": [{"draw": "points", "x": "estimate", "y": "sorted[1] - min(x)"}]}]'
exits 0 buffon run s.json
equal "$(query "SELECT hex(x), hex(y) FROM series WHERE run = 3")" \
    "$(query "SELECT hex(substr(data, 8 * (7 - first) + 1, 8)), '0000000000000000' FROM replicate_columns
              WHERE run = 3 AND cell = 1 AND field = 'estimate' AND 7 BETWEEN first AND first + count - 1")"

# Code that fails is pointed at, and costs neither the results nor the other figures.
study '"figures": [{"type": "illustration", "layers": [{"y": "sorted[[99]]"}]}, {"name": "kept", "measure": "bias"}]'
exits 3 buffon run s.json
contains err "s.json:2"
contains err "sorted"
equal "$(query "SELECT status FROM runs WHERE run = 4")" finished
contains results/s/figures/kept.svg Bias
contains results/s/report.html "Not drawn"

# A curve follows the factor between its levels, unless a population was made from it, and leaves x alone.
study '"population": "x <- 1:n", "figures": [{"name": "sum", "measure": "bias", "curve": "sum(x) / 1000"}]'
exits 0 buffon run s.json
equal "$(sed -n '/"curve"/,/^END/p' results/s/figures/sum.dat | grep '^[0-9]' | xargs)" "4 0.01 16 0.136"

# Without gnuplot, or with one that fails or writes nothing, all else is still there.
study '"figures": [{"name": "kept", "measure": "bias"}]'
mkdir bin
exits 3 env PATH="$PWD/bin" "$BUFFON" run s.json
contains err "gnuplot was not found"
contains results/s/report.html "<table>"
[ ! -e results/s/figures/kept.svg ] || fail "an old figure passes for a new one"
printf '#!/bin/sh\necho "out of ink" >&2\nexit 1\n' >bin/gnuplot
chmod +x bin/gnuplot
exits 3 env PATH="$PWD/bin" "$BUFFON" report results/s
contains err "out of ink"
printf '#!/bin/sh\n' >bin/gnuplot
exits 3 env PATH="$PWD/bin" "$BUFFON" report results/s
contains err "did not write"
exits 0 buffon report results/s
contains results/s/figures/kept.svg Bias

study '"name": "a #2", "title": "<Other>", "figures": []' && mv s.json other.json
study '"figures": [{"name": "kept", "measure": "bias"}]'
exits 0 buffon run s.json other.json
contains results/index.html 'src="s/figures/kept.png"'
contains results/index.html 'href="a%20%232/report.html"'
contains results/index.html "&lt;Other&gt;"
