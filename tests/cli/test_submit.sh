#!/usr/bin/env bash
# What submit asks of Slurm, seen by stand-ins for its commands. outside_slurm.sh uses the real ones.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

# Job N leaves its words in slurm/N, a line each. The file slurm/queue is what squeue prints.
export SLURM_MOCK=$PWD/slurm
mkdir slurm
: >slurm/queue
cat >slurm/sbatch <<'END'
#!/bin/sh
id=1
while [ -e "$SLURM_MOCK/$id" ]; do id=$((id + 1)); done
printf '%s\n' "$@" >"$SLURM_MOCK/$id"
echo "$id;cluster"
END
cat >slurm/squeue <<'END'
#!/bin/sh
cat "$SLURM_MOCK/queue"
END
cat >slurm/scancel <<'END'
#!/bin/sh
echo "$@" >>"$SLURM_MOCK/cancelled"
END
chmod +x slurm/s*
script_of() { tail -n 1 "$SLURM_MOCK/$1"; }
run_job() { (cd / && SLURM_ARRAY_TASK_ID=${2:-} sh "$(script_of "$1")") >out 2>err || fail "job $1: $(cat err)"; }
has_word() { grep -qxF -- "$2" "$SLURM_MOCK/$1" || fail "job $1 lacks '$2': $(cat "$SLURM_MOCK/$1")"; }

# shellcheck disable=SC2016
odd='a b'\''"$(touch made)`touch made`;*%j'
mkdir "$odd"
cd "$odd"
cat >"$odd.json" <<'END'
{ "name": "s", "seed": 5, "replicates": 50, "factors": {"kind": ["it's $HOME", "b"]},
  "methods": {"m": "rnorm(1)"}, "measures": ["mean"] }
END
options=(--seed 8 --replicates 103 --where "kind=it's \$HOME" --label "$odd" --no-report --trust)
submit() { exits "$1" buffon submit "$odd.json" --shards 4 --out "$odd" "${options[@]}" "${@:2}"; }

submit 0 --dry-run -- --time=5
contains out --array=1-4
contains out --dependency=afterany:ARRAY_ID
contains out '#!/bin/sh'
[ ! -e "$odd" ] || fail "a dry run wrote files"
exits 3 env PATH=/nowhere "$BUFFON" submit "$odd.json" --shards 2
contains err 'sbatch is not on the PATH'

PATH=$SLURM_MOCK:$PATH
exits 2 buffon submit "$odd.json"
for word in --array=1-2 -Mother --wrap=true second.json; do
    submit 2 -- --time=5 "$word"
    contains err "'$word' cannot go to sbatch"
done
submit 2 --where kind=none
submit 2 --out 'back\slash'

submit 0 --threads 2 --at-once 3 -- --comment "$odd"
has_word 1 --array=1-4%3
contains "$SLURM_MOCK/1" '*%%j/s/slurm/shard-%a-job-%A.log'
has_word 1 --cpus-per-task=2
has_word 1 "$odd"
has_word 2 "$odd"
has_word 2 --dependency=afterany:1
for job in 1 2; do contains "$(script_of $job)" --trust; done

# Task 1 has finished, 2 was cancelled, and 3 and 4 are in the queue.
run_job 1 1
printf '%s\n' "1 3 RUNNING $(script_of 1)" "1 4 PENDING $(script_of 1)" "2 N/A PENDING $(script_of 2)" \
    '77 2 RUNNING /elsewhere/job.sh' >"$SLURM_MOCK/queue"
submit 2 --seed 9
contains err 'job 1 is queued'
submit 0
has_word 3 --array=2
has_word 4 --dependency=afterany:1:3
equal "$(cat "$SLURM_MOCK/cancelled")" 2
printf '%s\n' "1 3 RUNNING $(script_of 1)" "1 4 PENDING $(script_of 1)" "3 2 PENDING $(script_of 3)" \
    "4 N/A PENDING $(script_of 4)" >"$SLURM_MOCK/queue"
submit 0
contains out 'Nothing to submit'

# With every shard done only the merge is left, and then nothing.
for task in 2 3 4; do run_job 1 $task; done
: >"$SLURM_MOCK/queue"
submit 0
contains "$(script_of 5)" ' merge '
lacks "$SLURM_MOCK/5" --dependency
run_job 5
submit 0
contains out 'Nothing to submit'
exits 0 buffon run "$odd.json" "${options[@]}"
same_files <(buffon export results/s) <(buffon export "$odd/s@$odd")
equal "$(find "$SCRATCH" -name made)" ""

# Other settings make every shard stale, and no task is submitted without work.
submit 0 --replicates 3
has_word 6 --array=1-3

# Without word of the queue, tasks might be doubled.
rm "$SLURM_MOCK/queue"
submit 3 --seed 9
contains err 'squeue failed'
[ ! -e "$SLURM_MOCK/8" ] || fail "a job was submitted blindly"
