#!/usr/bin/env bash
# Running again computes what is new or changed, all of it and nothing else.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

cat >first.json <<'END'
{ "name": "s", "seed": 1, "replicates": 100,
  "source": "helpers.R",
  "constants": {"spread": 2, "cut": 0.1, "idle": 1},
  "data": {"frame": "frame.csv"},
  "factors": {"n": [5, 10], "shift": {"none": "0", "some": "1 / n"}},
  "population": "centre <- runif(1)",
  "generate": "x <- rnorm(n, centre + shift, spread)",
  "truth": "centre + shift",
  "methods": {
    "plain": "list(estimate = mean(x), ends = range(x))",
    "helped": "robust(x)",
    "weighted": "mean(x) * mean(frame$w)"
  },
  "measures": ["bias"] }
END
cat >first.R <<'END'
weight <- 1
robust <- function(x) weight * trimmed(x)
trimmed <- function(x) mean(x, trim = cut)
unused <- function() 1
END
printf 'w\n1\n2\n' >first.csv
restore() {
    cp first.json s.json
    cp first.R helpers.R
    cp first.csv frame.csv
}
outcome() {
    buffon export "$1/s"
    buffon results "$1/s" --format csv
}
restore
exits 0 buffon run s.json --no-report --out first
contains out 'computed 1,200 '
lacks out reused

# after FILE EDIT COMPUTED [OPTIONS]: with the first run's store, that many are computed, as a fresh run would.
after() {
    restore
    sed -i "$2" "$1"
    rm -rf again fresh
    cp -r first again
    exits 0 buffon run s.json --no-report --out again "${@:4}"
    contains out "computed $3 "
    buffon run s.json --no-report --out fresh "${@:4}" >/dev/null
    same_files <(outcome fresh) <(outcome again)
}
after s.json '' 0
contains out 'reused 1,200 '
after s.json '' 600 --replicates 150
after s.json '' 0 --replicates 30
after s.json 's/\[5, 10\]/[7, 10, 5]/' 600
after s.json 's/"none": "0"/"big": "9", &/' 600
after s.json 's/"helped"/"new": "median(x)", &/' 400
after s.json 's/robust(x)/robust(x) + 1/' 400
after s.json 's/robust(x)/robust( x )  # the same/' 0
after s.json 's/"idle": 1/"idle": 2/' 0
after s.json 's/\["bias"\]/["mse", "middle = median(estimate)"], "alpha": 0.1/' 0
after helpers.R 's/function() 1/function() 2/' 0

after s.json '' 1,200 --seed 2
after s.json 's/"spread": 2/"spread": 2.0000000000000004/' 1,200
after s.json 's/"cut": 0.1/"cut": 0.2/' 400
after s.json 's|1 / n|2 / n|' 600
after s.json 's/runif(1)/runif(1) + 1/' 1,200
after s.json 's/"truth": "centre + shift"/"truth": "centre"/' 1,200
after s.json 's/\["bias"\]/["low = mean(ends[, 1])"]/' 1,200
after helpers.R 's/mean(x, trim = cut)/median(x)/' 400
after helpers.R "\$a weight <- 3" 400
after helpers.R "\$a mean <- function(x, ...) 0" 1,200
after frame.csv 's/2/3/' 400
equal "$(buffon runs again/s | grep -c finished)" 2

# No name connects the last statement with the method, yet it changes the method's value.
cat >>first.R <<'END'
set_weight <- function(w) weight <<- w
set_weight(2)
END
restore
rm -rf first
exits 0 buffon run s.json --no-report --out first
after helpers.R 's/set_weight(2)/set_weight(3)/' 1,200

# f reads k, which the statement sets itself, and which a constant then replaces.
echo '{ k <- 1; f <- function() k }' >late.R
for k in 2 3; do
    echo "{\"seed\": 1, \"replicates\": 1, \"source\": \"late.R\", \"constants\": {\"k\": $k},
           \"methods\": {\"m\": \"f()\"}}" >late.json
    exits 0 buffon run late.json --no-report
    contains <(buffon export results/late) "m,,1,$k"
done

# Another build: a copy of the program with another hash of its sources.
restore
hash=$(grep -o '[0-9a-f]\{64\}' "$(dirname "$BUFFON")/harness/source_hash.c")
LC_ALL=C sed "s/$hash/$(printf '%064d' 0)/" "$BUFFON" >other
chmod +x other
exits 0 ./other verify first/s
contains err 'another build'
exits 0 ./other run s.json --no-report --out first
contains out 'computed 1,200 '
lacks out reused

# A call passes over a parameter that is no function, so it depends on the helper of that name.
echo '{"seed": 1, "replicates": 2, "source": "shadow.R", "methods": {"m": "(function(g) g(g))(2)"}}' >shadow.json
for power in 2 3; do
    echo "g <- function(x) x^$power" >shadow.R
    exits 0 buffon run shadow.json --no-report
done
contains <(buffon export results/shadow) 'm,,2,8,'

# Replicates until a target MCSE: spreads of 1 and 3 need about 400 and 3,600 for 0.05.
cat >target.json <<'END'
{ "seed": 1, "replicates": {"min": 100, "max": 20000, "measure": "mean", "mcse": 0.05},
  "factors": {"spread": [0.1, 1, 3, 50]}, "methods": {"m": "rnorm(1, 0, spread)"}, "measures": ["mean"] }
END
exits 0 buffon run target.json --no-report --threads 1 --out one
contains err 'in 1 cell the MCSE of mean'
buffon results one/target --format csv >one.csv
awk -F, 'NR > 1 && ($1 < 50) != ($6 <= 0.05) { exit 1 }' one.csv || fail "the target is missed: $(cat one.csv)"
cut -d, -f7 one.csv | tr '\n' ' ' | grep -Eq '^replicates 100 (350|530) 4100 20000 $' || fail "$(cat one.csv)"
exits 0 buffon run target.json --no-report --replicates 777 --out many
exits 0 buffon run target.json --no-report --threads 7 --out many
same_files one.csv <(buffon results many/target --format csv)
