#!/bin/bash
# Reading results back: a database of format 1, its views, and listing and pruning runs.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

FIXTURES=$ROOT/tests/fixtures/format1
mkdir old
gunzip <"$FIXTURES/results.db.gz" >old/results.db
chmod a-w old old/results.db
exits 0 buffon results old@first --format csv
same_files out "$FIXTURES/results.csv"
exits 0 buffon export old/results.db@1
same_files out "$FIXTURES/export.csv"
equal "$(ls old)" results.db

# Today's tables and views have the columns of format 1.
cp "$FIXTURES/study.json" .
exits 0 buffon run study.json --no-report
db=results/format1/results.db
equal "$(ls results/format1)" results.db
layout="SELECT m.name, c.name, c.type FROM sqlite_master m, pragma_table_info(m.name) c ORDER BY 1, c.cid"
equal "$(sqlite3 $db "$layout")" "$(sqlite3 old/results.db "$layout")"
equal "$(sqlite3 -header -csv $db 'SELECT * FROM results' | head -1 | tr -d '\r')" \
    run,study,cell,factors,method,estimand,measure,value,mcse,replicates,failures
equal "$(sqlite3 $db "SELECT count(*) FROM results WHERE factors ->> 'n' = 3 AND factors ->> 'sign' = '=minus'")" 18
equal "$(sqlite3 $db 'SELECT DISTINCT message FROM failures')" 'too "big"'

exits 0 buffon export $db
equal "$(head -1 out)" n,sign,method,estimand,replicate,estimate,se,size,truth,error
contains out "3,'=minus,\"picky, too\",high,"
contains out ',,,,"too ""big"""'
equal "$(wc -l <out)" 97
buffon results $db --format json >results.json
equal "$(sqlite3 $db "SELECT count(*) FROM json_each(readfile('results.json')) j JOIN results r
    ON j.value -> 'factors' = json(r.factors) AND j.value ->> 'method' = method AND j.value ->> 'estimand' = estimand
    AND j.value ->> 'measure' = measure AND coalesce(abs(j.value ->> 'value' - r.value) < 1e-12, r.value IS NULL)")" 72
exits 0 buffon results $db --format latex
contains out '\toprule'
exits 0 buffon results $db --format markdown
contains out ' range |'
exits 2 buffon results $db --format xml

# A run with fewer replicates reads only its own from the work that it shares.
exits 0 buffon run study.json --no-report --replicates 4 --label short
exits 0 buffon run study.json --no-report --replicates 4 --out fresh
equal "$(buffon export $db)" "$(buffon export fresh/format1)"
equal "$(buffon results $db --format csv)" "$(buffon results fresh/format1 --format csv)"
equal "$(sqlite3 $db 'SELECT max(first + count - 1) FROM replicate_columns WHERE run = 2')" 4

# The last run was killed before it had measures.
exits 0 buffon run study.json --no-report --seed 2
exits 0 buffon run study.json --no-report --seed 3
sqlite3 $db "UPDATE runs SET status = 'running' WHERE run = 4; DELETE FROM summaries WHERE run = 4"
exits 0 buffon results $db
contains err "run 4 is unfinished (interrupted)"
contains out "unfinished value"
exits 0 buffon runs $db --format csv
contains out "2,short,format1,finished,"
contains out "4,,format1,interrupted,"
exits 2 buffon results $db@long
contains err "has no run 'long'"

buffon export $db@short >short.csv
exits 0 buffon prune $db --dry-run
contains out "Would drop run 1."
exits 0 buffon prune $db
equal "$(sqlite3 $db 'SELECT group_concat(run) FROM runs')" 2,3,4
exits 0 buffon export $db@short
same_files out short.csv
exits 0 buffon prune $db@4
exits 0 buffon prune $db --labelled
equal "$(sqlite3 $db 'SELECT group_concat(run), (SELECT count(*) FROM work) FROM runs')" "3|8"

exits 2 buffon results nowhere
contains err "no results at nowhere"
