#!/usr/bin/env bash
# Output that meets a full disk or a closed pipe never gives status 0.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

echo '{"seed": 1, "replicates": 4, "methods": {"m": "runif(1)"}, "measures": ["mean"]}' >s.json
printf 'b\n1\n2\n' >s.csv
exits 0 buffon run s.json --no-report
exits 0 buffon run s.json --no-report
exits 0 buffon run s.json --shard 1/1 --out parts
printf '#!/bin/sh\necho 1\n' >sbatch
chmod +x sbatch
PATH=$PWD:$PATH

commands=('run s.json --no-report' 'plan s.json' {results,export,verify,diff,runs,report,replay}' results/s'
    'prune results/s --dry-run' 'merge made/s parts/s --no-report' 'submit s.json --shards 2 --out made' 'new made/first'
    'import s.csv --estimate b --truth 0 --no-report --out made' 'eval 1' help --version)
for name in $(buffon help | awk '/^  [a-z]+  / { print $1 }'); do
    [[ " ${commands[*]} " == *" $name "* ]] || fail "$name is not tried here"
done

# Descriptor 4 is a pipe that nobody reads.
mkfifo pipe
# shellcheck disable=SC2094
exec 3<>pipe 4>pipe 3<&-
to_full_disk() { buffon "$@" >/dev/full; }
to_nothing() { buffon "$@" >&-; }
to_closed_pipe() { buffon "$@" >&4; }
for command in "${commands[@]}"; do
    for way in to_full_disk to_nothing to_closed_pipe; do
        rm -rf made
        # shellcheck disable=SC2086
        exits 3 $way $command
        if [ $way = to_closed_pipe ]; then equal "$(cat err)" ""; else contains err 'cannot write the output'; fi
    done
done
cut_short() { buffon "$@" | head -c 1; }
exits 3 cut_short eval 1:200000

# A cap on the size of files stands for a disk that fills up.
capped() { (ulimit -f "$1" && buffon "${@:2}" >/dev/null) 2>&1 | cat >&2; }
for command in 'run s.json --out made' 'merge made/s parts/s' 'submit s.json --shards 2 --out made' 'new made/first' \
    'import s.csv --estimate b --truth 0 --out made' 'report results/s --out made' 'prune results/s'; do
    rm -rf made
    # shellcheck disable=SC2086
    exits 3 capped 0 $command
    contains err 'buffon: '
done
exits 3 capped 8 report results/s --out made
contains err 'gnuplot did not write all of'
exits 0 buffon verify results/s@1
