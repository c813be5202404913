#!/usr/bin/env bash
# A database that is foreign, newer, cut short or damaged is refused by name, and left as it was.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

echo '{"seed": 1, "replicates": 40, "truth": 0, "methods": {"m": "rnorm(1)"},
       "figures": [{"type": "histogram", "field": "estimate"}]}' >s.json
printf 'b\n1\n2\n' >s.csv
exits 0 buffon run s.json --no-report --out good
exits 0 buffon run s.json --no-report --out good
db=good/s/results.db
bad=bad/s/results.db
mkdir -p bad/s

# each_refuses TEXT COMMAND...
each_refuses() {
    cp $bad before.db
    for command in "${@:2}"; do
        # shellcheck disable=SC2086
        exits 2 buffon $command
        contains err "$bad $1"
        same_files $bad before.db
        equal "$(ls bad/s)" results.db
    done
}

refused() {
    each_refuses "$1" {results,export,runs,prune,diff,report,verify,replay}' bad/s' 'diff '{'good/s bad/s','bad/s good/s'} \
        'merge '{'bad/s good/s','new bad/s'} 'run s.json --out bad' 'submit s.json --shards 2 --dry-run --out bad' \
        'import s.csv --estimate b --truth 0 --out bad'
    [ ! -e new ] || fail "the merge was begun"
    rm $bad
}

echo "a,b" >$bad
refused "is not a buffon database"
sqlite3 $bad "PRAGMA journal_mode = WAL; CREATE TABLE runs (run)" >/dev/null
refused "is not a buffon database"
cp $db $bad
sqlite3 $bad "PRAGMA user_version = 2"
refused "has format 2, from a newer buffon"
for size in 50 65536 $(($(wc -c <$db) - 1)) $(($(wc -c <$db) - 512)) $(($(wc -c <$db) - 16384)); do
    head -c "$size" $db >$bad
    refused "is truncated or damaged"
done

# Whatever reads replicates checks them first.
cp $db $bad
sqlite3 $bad "UPDATE chunk_columns SET data = zeroblob(length(data)) WHERE field = 'estimate'"
each_refuses "is truncated or damaged" {export,verify,replay}' bad/s' 'diff good/s bad/s --exact' 'merge new bad/s' \
    'report bad/s --out page'
exits 2 buffon run s.json --out bad --replicates 50
contains err checksum
