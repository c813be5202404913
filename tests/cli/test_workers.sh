#!/usr/bin/env bash
# Outside programs as methods, by a worker written for the shell.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

mkdir study tmp
cp "$ROOT/tests/fixtures/outside/worker.sh" .
export IDS=$SCRATCH/ids TMPDIR=$SCRATCH/tmp
# study ARGUMENTS [KEYS] [LEVELS]
study() {
    echo "{\"seed\": 1, \"replicates\": 80, \"factors\": {\"n\": ${3:-[3, 5]}}, \"generate\": \"x <- rexp(n)\", \"truth\": 1,
           \"methods\": {\"code\": \"x[n]\", \"w\": {\"command\": [\"bash\", \"../worker.sh\" $1] ${2:-}}}}" >study/s.json
}
run() { buffon run study/s.json --trust --no-report "$@"; }
await() {
    for _ in {1..400}; do
        "$@" && return
        sleep 0.05
    done
    fail "never: $*"
}
none_alive() {
    while read -r id; do
        if grep -qs '^State:.[^Z]' "/proc/$id/status"; then return 1; fi
    done <ids
}

study ', "; touch injected"'
for command in run plan; do
    exits 2 buffon "$command" study/s.json
    contains err 'add --trust'
done
[ ! -e ids ] || fail "started without --trust"
exits 0 run --threads 1
equal "$(wc -l <ids)" 1
[ ! -e study/injected ] || fail "a shell read the command"
same_files <(field_of results/s w estimate) <(field_of results/s code estimate)
equal "$(field_of results/s w seed | sort -u | wc -l)" 160
BUFFON_WIDTH=1 exits 0 run --threads 2 --out narrow
same_files <(buffon export results/s) <(buffon export narrow/s)
exits 0 buffon plan study/s.json --trust
for shard in 1 2; do exits 0 run --shard $shard/2 --out parts; done
exits 2 buffon merge merged parts/s --no-report
exits 0 buffon merge merged parts/s --no-report --trust
same_files <(buffon export results/s) <(buffon export merged)

# Nothing is started for work that is stored, or by the commands that only read.
rm ids
exits 0 run
for command in results export diff; do exits 0 buffon "$command" results/s; done
exits 2 buffon verify results/s
exits 2 buffon replay results/s --where n=3
[ ! -e ids ] || fail "a worker was started"

mv worker.sh away.sh
exits 0 buffon verify results/s --trust --all
exits 0 buffon replay results/s --where n=5 --replicate 80 --trust
contains out "$(field_of results/s w seed | tail -1)"
mv away.sh worker.sh

# The work follows the command's files and version, and the seeds follow what it is sent.
computes() {
    exits 0 run
    contains out "computed $1 "
}
echo '# edited' >>worker.sh
computes 160
echo 1 >study/extra
study '' ', "files": "extra", "version": "1"' && computes 160
echo 2 >study/extra && computes 160
study '' ', "files": "extra", "version": "2"' && computes 160
study '' ', "files": "extra", "version": "2"' '[5, 4, 3]' && computes 160
study '' ', "send": []'
exits 0 run --out bare
equal "$(field_of bare/s w seed | sort -u | wc -l)" 80

# Trouble fails its own replicate and no other, however the work is shared out.
study ', "2", "print", "5", "error", "7", "malformed", "11", "junk", "13", "twice", "17", "exit", "18", "kill",
    "23", "abandon", "79", "hang"' ', "timeout": 2' '[3]'
exits 0 run --out trouble --threads 1
contains err noise
lacks out 'number 1 99'
field_of trouble/s w error | grep -n . >errors
cat >expected <<'END'
5:it went 100% wrong
7:the worker's field 'se' is malformed: 'wide' is not a number
11:the worker sent 'hello' in place of this replicate's result
17:the worker ended with status 7
18:the worker was ended by signal 9
23:the worker ended with status 0
79:"the worker passed its time limit of 2 seconds; ""timeout"" raises it"
END
same_files errors expected
same_files <(field_of trouble/s w estimate | sed '5d;7d;11d;17d;18d;23d;79d') \
    <(field_of trouble/s code estimate | sed '5d;7d;11d;17d;18d;23d;79d')
BUFFON_WIDTH=8 exits 0 run --out trouble2 --threads 2
same_files <(buffon export trouble/s) <(buffon export trouble2/s)
await none_alive

# A command that cannot work stops the run, and leaves no failures to be reused.
study ', "all", "exit"'
exits 3 run --out stuck
contains err "the method 'w' cannot finish any of its first replicates"
stops() {
    echo "{\"seed\": 1, \"replicates\": 5, \"methods\": {\"w\": $2}}" >study/s.json
    exits "$1" run --out stopped
    contains err "$3"
}
stops 3 '{"command": ["no-such-program"]}' 'methods.w: cannot start no-such-program'
stops 3 '{"command": ["false"]}' 'false ended with status 1 before it was ready'
stops 3 '{"command": ["sh", "-c", "echo buffon 2 >&4"]}' "did not begin with the line 'buffon 1'"
stops 3 '{"command": ["sh", "-c", "echo >>extra; echo buffon 1 >&4"], "files": "extra"}' 'extra has changed'
equal "$(sqlite3 stopped/s/results.db 'SELECT count(*) FROM chunks')" 0
stops 2 '{"command": "Rscript m.R"}' 'expected a program and its arguments'
stops 2 '{"command": ["./missing"]}' 'cannot read'
stops 2 '{"command": ["true"], "send": "x"}' "'x' is not a variable"
stops 2 '{"command": ["true"], "timeot": 1}' "did you mean 'timeout'"
equal "$(ls tmp)" ''

# However buffon ends, its workers and their children end too.
study ', "30", "hang"'
for pair in 'INT 130' 'TERM 130' 'KILL 137'; do
    rm -rf ids err signals
    "$BUFFON" run study/s.json --trust --no-report --out signals >out 2>err &
    pid=$!
    await grep -qs hanging err
    kill "-${pair% *}" $pid
    status=0
    wait $pid || status=$?
    equal $status "${pair#* }"
    await none_alive
    sqlite3 signals/s/results.db .dump >dump
    lacks dump 'the worker'
done
