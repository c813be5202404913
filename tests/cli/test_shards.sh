#!/usr/bin/env bash
# Shards merge to the bits of a single run, and whatever does not belong among them is refused.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

echo 'shift <- 1' >helpers.R
cat >s.json <<'END'
{ "seed": 5, "replicates": 1003, "source": "helpers.R", "factors": {"n": [5, 20], "trim": [0.1, 0.2]},
  "generate": "x <- rexp(n) - shift", "truth": 0, "reference": "t",
  "methods": {"t": "t.test(x)", "trimmed": "if (x[1] > 2) stop('large') else mean(x, trim = trim)"},
  "measures": ["bias", "coverage", "middle = median(estimate)"],
  "figures": [{"type": "line", "measure": "middle", "x": "n"},
              {"type": "illustration", "replicates": [1, 1003], "layers": [{"draw": "line", "y": "x"}]}],
  "expect": [{"method": "t", "measure": "bias", "value": 0}] }
END
outcome() {
    buffon export "$1"
    buffon results "$1" --format csv
    sqlite3 "$1/results.db" "SELECT cell, method, message, count, replicate FROM failures;
        SELECT cell, method, quote(value), quote(lower), passed FROM checks WHERE run = (SELECT max(run) FROM runs)"
}
# shards STUDY OUT N 'I...' OPTION...
shards() { for i in $4; do exits 0 buffon run "$1" --out "$2" --shard "$i/$3" "${@:5}"; done; }
merges() { exits "$1" buffon merge --no-report "${@:2}"; }

exits 0 buffon run s.json --out whole
outcome whole/s >whole.txt

# Seven at once, into one folder.
pids=()
for i in {1..7}; do
    buffon run s.json --shard "$i/7" >"$i.log" &
    pids+=($!)
done
for pid in "${pids[@]}"; do wait "$pid"; done
contains 2.log 'replicates 145 to 288 '
contains 7.log 'replicates 861 to 1,003 '
parts=results/s/shards
equal "$(find results -type f | wc -l)" 7
exits 2 buffon results results/s
contains err 'buffon merge'
exits 0 buffon results $parts/2-of-7
contains err 'only shard 2 of 7'
exits 0 buffon verify $parts/2-of-7
exits 2 buffon diff whole/s $parts/2-of-7

exits 0 buffon merge results/s results/s
contains out 'merged 6,018 method replicates from 7 databases.'
contains out '4 checks passed'
same_files whole.txt <(outcome results/s)
diff -r -x '*.pdf' whole/s/figures results/s/figures
diff -r whole/s/tables results/s/tables
exits 0 buffon verify results/s --all

# In any order, as folders or files, with repeats, and cut in two ways.
shards s.json halves 2 1
merges 0 mixed $parts/{7,6,5,5}-of-7/results.db $parts/4-of-7 halves/s
contains out 'count once'
equal "$(cat err)" ""
same_files whole.txt <(outcome mixed)

# What is missing is listed, and what was merged is kept.
merges 3 partial $parts/{1,3,4,7}-of-7
contains err 'shards 2,5-6 of 7'
contains err 'n=5, trim=0.1, t: replicates 145 to 288'
exits 2 buffon diff whole/s partial
merges 0 partial $parts/{2,5,6}-of-7
same_files whole.txt <(outcome partial)

# A shard that was stopped halfway, and two that were killed before they recorded a run.
cp -r results stopped
rm stopped/s/results.db
sqlite3 stopped/s/shards/3-of-7/results.db "UPDATE runs SET status = 'running'; DELETE FROM chunks WHERE work = 1"
: >stopped/s/shards/4-of-7/results.db
sqlite3 stopped/s/shards/6-of-7/results.db "DELETE FROM runs"
merges 3 stopped/s stopped/s/shards
contains err 'shards 3-4,6 of 7'
shards s.json stopped 7 '4 6 3'
contains out 'computed 143 method replicates'
merges 0 stopped/s stopped/s
same_files whole.txt <(outcome stopped/s)

# refused TEXT STUDY OPTION...: a shard run so is refused with this text, and nothing is written.
refused() {
    rm -rf odd
    shards "$2" odd 7 2 "${@:3}"
    merges 2 never $parts/1-of-7 odd/*
    contains err "$1"
    [ ! -e never ] || fail "a refused merge wrote its target"
}
refused 'another seed (6, not 5)' s.json --seed 6
refused 'another number of replicates (50, not 1,003)' s.json --replicates 50
refused 'another choice of cells' s.json --where n=5
cp s.json other.json
refused "another study ('other', not 's')" other.json
mkdir edited
cp s.json edited
echo 'shift <- 2' >edited/helpers.R
refused 'its file helpers.R differs' edited/s.json
cp helpers.R edited
sed 's/rexp/runif/' s.json >edited/s.json
refused '"generate" differs' edited/s.json
{ echo '// A comment changes nothing.' && cat s.json; } >edited/s.json
shards edited/s.json odd 7 2
merges 0 commented odd/s $parts/[!2]-of-7
sqlite3 odd/s/shards/2-of-7/results.db "UPDATE runs SET build = 'abc', libraries = 'GSL 1.0'"
merges 2 never $parts/1-of-7 odd/s
contains err 'another build of buffon (abc, not'
contains err 'GSL 1.0'
merges 2 never odd/s
contains err 'compared with this program'

cp $parts/2-of-7/results.db damaged.db
sqlite3 damaged.db "UPDATE chunk_columns SET data = zeroblob(length(data)) WHERE field = 'estimate'"
merges 2 spoilt damaged.db
contains err checksum
merges 2 never $parts/1-of-7 nowhere
merges 2 $parts/*
contains err 'is a shard'
merges 2 whole/s whole/s
contains err 'into itself'
for shard in 0/7 8/7 3 3/ /7 1/0 a/b 1/2/3 -1/7 1/100001; do
    exits 2 buffon run s.json --shard "$shard"
    contains err 'I from 1 to N'
done

# More shards than replicates, with options that the merge must carry on.
cat >few.json <<'END'
{ "seed": 1, "replicates": {"min": 100, "max": 3000, "measure": "mean", "mcse": 0.05},
  "factors": {"spread": [0.1, 1, 2, 5], "unread": [1, 2]}, "methods": {"m": "rnorm(1, sd = spread)"},
  "measures": ["mean", "middle = median(estimate)"] }
END
options=(--replicates 3 --seed 9 --where 'spread=1,5' --label pilot --no-report)
exits 0 buffon run few.json --out whole "${options[@]}"
shards few.json tiny 5 '1 2 3 4 5' "${options[@]}"
contains out 'nothing to do'
merges 0 tiny/few tiny/few
same_files <(outcome whole/few) <(outcome tiny/few)
exits 0 buffon results tiny/few@pilot
merges 3 lacking tiny/few/shards/[13]-of-5
contains err 'shard 2 of 5.'

# Under a target MCSE each cell stops where it does in a single run.
exits 0 buffon run few.json --out whole --no-report
grep -h -e 'Cells took' -e 'still above' out err >told.txt
shards few.json target 3 1
merges 3 target/few target/few
contains err 'shards 2-3 of 3.'
shards few.json target 3 '2 3'
merges 0 target/few target/few
same_files told.txt <(grep -h -e 'Cells took' -e 'still above' out err)
same_files <(outcome whole/few) <(outcome target/few)
exits 0 buffon verify target/few/shards/2-of-3

# A plugin reaches the merge inside the shards, and needs trust there too.
export XDG_CACHE_HOME=$PWD/cache
plugin=$ROOT/studies/extending/c-plugin.json
shards "$plugin" plugged 2 '1 2' --replicates 3 --trust
merges 2 plugged/c-plugin plugged/c-plugin
contains err --trust
# So few replicates may fail a check, which is status 1.
buffon merge plugged/c-plugin plugged/c-plugin --trust --no-report >out 2>err || [ $? = 1 ]
buffon run "$plugin" --out whole --replicates 3 --trust --no-report >out 2>err || [ $? = 1 ]
same_files <(outcome whole/c-plugin) <(outcome plugged/c-plugin)

# A scheduler's grant bounds the default threads.
for name in SLURM_CPUS_PER_TASK SLURM_CPUS_ON_NODE NSLOTS; do
    exits 0 env $name=1 "$BUFFON" run s.json --shard 1/7
    contains out 'on 1 thread.'
done
exits 0 env SLURM_CPUS_PER_TASK=1 "$BUFFON" run s.json --shard 1/7 --threads 3
contains out 'on 3 threads.'
