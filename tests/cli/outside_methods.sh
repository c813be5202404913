#!/usr/bin/env bash
# Methods in R and Python: the same estimator four ways, the values that they are sent, and their failures.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

run() { buffon run s.json --trust --no-report "$@"; }
in_r() { printf 'source(Sys.getenv("BUFFON_R"))\nbuffon_serve(function(data) {\n%s\n})\n' "$(cat)" >m.R; }
in_python() {
    printf 'import buffon, math, random, statistics\ndef method(data):\n%s\nbuffon.serve(method)\n' "$(sed 's/^/    /')" >m.py
}
outside='"R": {"command": ["Rscript", "m.R"]}, "Python": {"command": ["python3", "m.py"]}'
no_failures() { equal "$(field_of "$1" "$2" error | sort -u)" ''; }

# ---- One estimator, four ways ----

cp "$ROOT/tests/fixtures/outside/probe.c" .
in_r <<'END'
cat("stray\n")
list(estimate = mean(data$x), se = sd(data$x) / sqrt(data$n), own = runif(1))
END
in_python <<'END'
print("stray")
x = data["x"]
return {"estimate": statistics.fmean(x), "se": statistics.stdev(x) / math.sqrt(data["n"]), "own": random.random()}
END
cat >s.json <<END
{ "seed": 1, "replicates": 200, "plugins": "probe.c", "factors": {"n": [3, 20]}, "generate": "x <- rexp(n)", "truth": 1,
  "methods": {"code": "list(estimate = mean(x), se = sd(x) / sqrt(n))", "C": "summarise(x)", $outside} }
END
exits 0 run --threads 1 --out one
BUFFON_WIDTH=8 exits 0 run --threads 2 --out two
same_files <(buffon export one/s) <(buffon export two/s)
for method in C R Python; do
    for field in estimate se; do
        agreeing=$(paste <(field_of one/s code $field) <(field_of one/s $method $field) |
            awk '($1 - $2) ^ 2 <= (1e-14 * $1) ^ 2 && NF == 2' | wc -l)
        equal "$method $field $agreeing" "$method $field 400"
    done
done
for method in R Python; do equal "$(field_of one/s $method own | sort -u | wc -l)" 400; done

# ---- Values arrive intact, and doubles come back with every bit ----

cat >values.R <<'END'
special <- c(NA, NaN, Inf, -Inf, -0, 2^-1074, 3 * 2^-1060, 2^1023)
named <- c(a = 1, `b c` = 2, `NA` = 3)
grid <- matrix(c(1, 2, 3, 4, 5, 6), 2, dimnames = list(c("r", "s"), NULL))
group <- factor(c("lo", NA, "hi"), levels = c("lo", "mid", "hi"))
frame <- data.frame(v = c(0.5, 1.5), g = factor(c("b", "a")), s = c("x", "y"), ok = c(TRUE, NA))
text <- c("", "NA", NA, "100% a\nb", "né")
nest <- list(1, inner = list(none = NULL, empty = numeric(0)))
END
in_r <<'END'
wanted <- new.env()
source("values.R", wanted, encoding = "UTF-8")
for (name in setdiff(ls(wanted), "text")) if (!identical(data[[name]], wanted[[name]], num.eq = FALSE)) stop(name, " differs")
stopifnot(identical(data$text, c("", "NA", NA, "100% a\nb", "n\u00e9")), data$law == "wide", data$size$k == 2,
          is.null(data$helper), data$pool[1] == 3, data$counted == 1)
list(estimate = data$x, tiny = data$special[7], huge = data$special[3], missing = NA, words = "ignored", f = mean)
END
in_python <<'END'
s = data["special"]
assert buffon.is_na(s[0]) and math.isnan(s[1]) and not buffon.is_na(s[1]) and math.copysign(1, s[4]) == -1
assert s[2:] == [math.inf, -math.inf, 0, 2.0**-1074, 3 * 2.0**-1060, 2.0**1023]
assert data["named"] == [1, 2, 3] and data["named"].names == ("a", "b c", "NA")
assert data["grid"] == [[1, 3, 5], [2, 4, 6]] and data["grid"].dimnames == (("r", "s"), None)
assert data["group"] == ["lo", None, "hi"] and data["group"].levels == ("lo", "mid", "hi")
assert data["frame"] == {"v": [0.5, 1.5], "g": ["b", "a"], "s": ["x", "y"], "ok": [True, None]}
assert data["text"] == ["", "NA", None, "100% a\nb", "n\u00e9"]
assert data["nest"] == [1, {"none": None, "empty": []}] and data["nest"].names == ("", "inner")
assert data["law"] == "wide" and data["size"] == {"k": 2} and "helper" not in data and data["counted"] == 1
assert data["pool"][0] == 3 and data["pools"][0][0] == 3
data["pool"].sort()
data["pools"][0].sort()
return {"estimate": data["x"], "tiny": s[6], "huge": s[2], "missing": None, "words": "ignored", "f": len}
END
names='["special", "named", "grid", "group", "frame", "text", "nest", "law", "size", "helper", "counted", "pool", "pools", "x"]'
cat >s.json <<END
{ "seed": 1, "replicates": 500, "source": "values.R", "constants": {"counted": 0, "helper": "function() counted <<- 1"},
  "factors": {"law": {"wide": "function() rnorm(1) * 2^runif(1, -1070, 1020)"}, "size": {"two": "list(k = 2)"}},
  "population": "pool <- c(3, 1, 2); pools <- rbind(pool, pool)", "generate": "helper(); x <- law()", "measures": ["failure_rate"],
  "methods": {"code": "list(estimate = x, tiny = special[7], huge = Inf, missing = NA)", ${outside//]/], \"send\": $names}} }
END
exits 0 run --out values
for method in R Python; do
    no_failures values/s $method
    for field in estimate tiny huge missing; do same_files <(field_of values/s code $field) <(field_of values/s $method $field); done
done

# ---- Tests, fits and vectors as results; errors and malformed results ----

in_r <<'END'
switch(data$how, error = stop("no luck\n100%"), text = list(estimate = "1.5", se = 1), quit = if (runif(1) < 0.2) quit(status = 4) else 1:2,
       fit = lm(y ~ x, data[c("x", "y")]), test = t.test(data$x, data$y), vector = c(x = 5, `(Intercept)` = 4))
END
in_python <<'END'
if data["how"] == "error":
    raise ValueError("no luck")
return {"text": {"estimate": "1.5"}, "vector": {"estimate": {"x": 5, "(Intercept)": 4}}}.get(data["how"], [1, 2])
END
cat >s.json <<END
{ "seed": 1, "replicates": 10, "factors": {"how": ["error", "text", "quit", "fit", "test", "vector"]},
  "generate": "x <- rnorm(9); y <- rnorm(9)", "truth": "if (how == 'test') 0 else c('(Intercept)' = 0, x = 0)",
  "methods": {"code": "switch(how, fit = lm(y ~ x), test = t.test(x, y), c(4, 5))", $outside} }
END
exits 0 run --out kinds
buffon export kinds/s >all.csv
contains all.csv 'no luck'
contains all.csv 'ValueError: no luck'
contains all.csv 'the worker ended with status 4'
equal "$(grep -c "^text,.*the worker's field 'estimate' is malformed: it is text" all.csv)" 20
rounded() { grep "^$1,$2," all.csv | cut -d, -f3-6 | awk -F, '{ printf "%s %s %.10f %.10f\n", $1, $2, $3, $4 }'; }
for pair in 'fit R' 'test R' 'vector R' 'vector Python'; do
    same_files <(rounded "${pair% *}" code) <(rounded "${pair% *}" "${pair#* }")
    [ "$(rounded "${pair% *}" code | wc -l)" -ge 10 ] || fail "nothing to compare"
done
