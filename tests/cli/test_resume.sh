#!/usr/bin/env bash
# However a run is stopped, the next one ends with the bits of an uninterrupted run.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

cat >s.json <<'END'
{ "seed": 5, "replicates": 1500, "factors": {"n": [5, 40, 200]}, "generate": "x <- rexp(n)", "truth": 1,
  "methods": {"t": "t.test(x)", "some": "if (x[1] > 2) stop('large') else median(x)"},
  "measures": ["bias", "coverage", "middle = median(estimate)"] }
END
outcome() {
    buffon export "$1"
    buffon results "$1" --format csv
}
microseconds() { echo "${EPOCHREALTIME//[.,]/}"; }

start=$(microseconds)
exits 0 buffon run s.json --no-report --out whole
span=$(($(microseconds) - start))
outcome whole/s >whole.txt

# The moments are spread over the length of a run, which shrinks whenever one gets to finish.
RANDOM=1
for ((kills = 0; kills < ${RESUME_KILLS:-50};)); do
    rm -rf results
    moment=$((span * RANDOM / 32768 + 1))
    status=0
    timeout --foreground -s KILL "${moment}e-6" "$BUFFON" run s.json --no-report >out 2>err || status=$?
    case $status in
    0) span=$((span * 9 / 10)) ;;
    124 | 137) kills=$((kills + 1)) ;;
    *) fail "status $status: $(cat err)" ;;
    esac
    exits 0 buffon run s.json --no-report
    same_files whole.txt <(outcome results/s)
done

# A run that would last for days, so that it is always caught in the middle of its one cell.
cat >long.json <<'END'
{ "seed": 5, "replicates": 1000000000, "methods": {"m": "s <- 0; for (i in 1:5000) s <- s + runif(1); s"},
  "measures": ["mean"] }
END
start_long() {
    rm -rf results long.out
    "$BUFFON" run long.json --no-report --threads 2 >long.out 2>long.err &
    pid=$!
    trap 'kill -KILL $pid 2>/dev/null || true; rm -rf "$SCRATCH"' EXIT
}
stop_long() {
    local status=0
    kill -"$1" $pid
    wait $pid 2>/dev/null || status=$?
    trap 'rm -rf "$SCRATCH"' EXIT
    equal $status "$2"
}
exits 0 buffon run long.json --no-report --replicates 100 --out whole
outcome whole/long >whole.txt

start_long
until [ -s long.out ]; do sleep 0.05; done
exits 2 buffon run long.json --no-report
contains err "another buffon is writing"
stop_long INT 130
contains long.err 'buffon run long.json --no-report --threads 2'
exits 0 buffon runs results/long
contains out interrupted

start_long
until [ -s long.out ]; do sleep 0.05; done
stop_long TERM 130

# Work is committed within a cell, and can be read while the run goes on.
start_long
until (($(sqlite3 -readonly results/long/results.db 'SELECT total(count) > 0 FROM chunks WHERE first = 1' \
    2>/dev/null || echo 0))); do sleep 0.2; done
stop_long KILL 137
exits 0 buffon run long.json --no-report --replicates 100
contains out reused
same_files whole.txt <(outcome results/long)

# A disk that fills up: no file may pass 300 kB.
rm -rf results
(
    ulimit -f 300
    exits 3 buffon run s.json --no-report
)
exits 0 buffon run s.json --no-report
same_files <(outcome whole/s) <(outcome results/s)
