#!/bin/bash
# A mistake in figures or tables is pointed at before any work starts.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

# refused KEY ENTRY TEXT
refused() {
    cat >s.json <<END
{"seed": 1, "replicates": 10, "factors": {"size": [4, 8]}, "generate": "x <- rnorm(size)", "truth": 0,
 "methods": {"mean": "mean(x)", "median": "median(x)"}, "measures": ["bias", "rmse"],
 "$1": [$2]}
END
    exits 2 buffon run s.json
    contains err "s.json:3"
    contains err "^"
    contains err "$3"
    [ ! -e results ] || fail "work started"
}

refused figures '{"type": "forrest", "measure": "bias"}' "forest"
refused figures '{"measure": "bias", "panle": "size"}' "panel"
refused figures '{"measure": "bais"}' "bias"
refused figures '{"measure": "coverage"}' "this study's measures"
refused figures '{"type": "line"}' 'needs the key "measure"'
refused figures '{"measure": "bias", "x": "sise"}' "size"
refused figures '{"measure": "bias", "x": "rmes"}' "rmse"
refused figures '{"measure": "bias", "x": "size", "panel": "size"}' "another place"
refused figures '{"measure": "bias", "along": "size"}' "needs a measure"
refused figures '{"measure": "bias", "where": {"size": 5}}' "its levels are 4, 8"
refused figures '{"measure": "bias", "where": {"method": "meen"}}' "mean"
refused figures '{"measure": "bias", "bins": 5}' '"histogram" does'
refused figures '{"measure": "bias", "name": "../up"}' "names files"
refused figures '{"measure": "bias", "name": "a"}, {"measure": "rmse", "name": "A"}' "earlier entry"
refused figures '{"measure": "bias", "ylim": [1, 0]}' "below the second"
refused figures '{"measure": "bias", "log": "y", "ylim": [0, 1]}' "above 0"
refused figures '{"measure": "bias", "reference": "0"}' "expected a number"
refused figures '{"measure": "bias", "reference": {"rmse": 0}}' "not among"
refused figures '{"measure": "bias", "curve": "1 / sqrt(sise)"}' "size"
refused figures '{"measure": "bias", "curve": "1 +* 2"}' "curve"
refused figures '{"type": "scatter", "x": "mean", "y": "mode"}' "mode"
refused figures '{"type": "illustration", "layers": []}' "list of layers"
refused figures '{"type": "illustration", "layers": [{"draw": "point", "y": "x"}]}' "points"
refused figures '{"type": "illustration", "layers": [{"y": "cumsun(x)"}]}' "cumsum"
refused figures '{"type": "illustration", "layers": [{"draw": "curve", "y": "dnorm(x)"}]}' "xlim"
refused figures '{"type": "illustration", "replicates": 1000, "layers": [{"y": "x"}]}' "not 4000"
refused figures '{"type": "illustration", "layers": [{"y": "x + sise"}]}' "did you mean 'size'"
refused figures '{"type": "illustration", "layers": [{"y": "draws"}]}' "no method returned such a field"
refused figures '7' "expected an object"
refused tables '{"rows": "metod"}' "method"
refused tables '{"x": "size"}' "unknown key"
