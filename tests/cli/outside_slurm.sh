#!/usr/bin/env bash
# A real Slurm of one node: submit, cancel a task, submit again, and get the bits of a local run.
# It needs root. Its own network namespace has only loopback, and nothing outlives its process namespace.
if [ "${2:-}" != inside ]; then
    as_root=()
    if [ "$(id -u)" != 0 ]; then as_root=(sudo --non-interactive); fi
    exec "${as_root[@]}" unshare --net --uts --pid --mount-proc --kill-child bash "$0" "$1" inside
fi
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"
[ $$ = 1 ] || fail "not in a namespace of its own"
PATH=$PATH:/usr/sbin:/sbin
unset "${!SLURM_@}" "${!SBATCH_@}" "${!SQUEUE_@}" "${!SCANCEL_@}" "${!SINFO_@}"

daemons=()
stop() {
    local status=$?
    if [ $status != 0 ]; then tail -n 20 "$SCRATCH"/*.log "$SCRATCH"/*/s/slurm/*.log >&2 || true; fi
    if [ ${#daemons[@]} != 0 ]; then
        kill "${daemons[@]}" 2>/dev/null || true
        wait "${daemons[@]}" || true
    fi
    rm -rf "$SCRATCH"
}
trap stop EXIT
trap 'exit 130' INT TERM
start() {
    "$@" >"$1.log" 2>&1 &
    daemons+=($!)
}
eventually() {
    local deadline=$((SECONDS + 120))
    until "$@"; do
        ((SECONDS < deadline)) || fail "still not so: $*"
        sleep 0.2
    done
}
node_is_idle() { [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ]; }
queue_is() { [ "$(squeue --noheader --array --format=%i | sort | xargs)" = "$1" ]; }

hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # getaddrinfo wants an address besides 127.0.0.1
chmod 755 .
mkdir state spool
export SLURM_CONF=$PWD/slurm.conf
cat >slurm.conf <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$PWD/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=$PWD/state
SlurmdSpoolDir=$PWD/spool
SlurmctldPidFile=$PWD/slurmctld.pid
SlurmdPidFile=$PWD/slurmd.pid
SlurmdParameters=config_overrides
ProctrackType=proctrack/linuxproc
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
MailProg=/bin/true
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=ALL Default=YES State=UP
END
mungekey --create --keyfile="$PWD/key"
start munged --foreground --origin=127.0.0.1 --key-file="$PWD/key" --socket="$PWD/munge.socket" \
    --pid-file="$PWD/munge.pid" --seed-file="$PWD/seed"
eventually test -S munge.socket
start slurmctld -D
start slurmd -D
eventually node_is_idle

cat >s.json <<'END'
{ "seed": 5, "replicates": 1003, "factors": {"n": [5, 20]}, "generate": "x <- rexp(n)", "truth": 1,
  "methods": {"t": "t.test(x)", "some": "if (x[1] > 2) stop('large') else median(x)"},
  "measures": ["bias", "middle = median(estimate)"], "figures": [{"type": "line", "measure": "bias", "x": "n"}] }
END
# shellcheck disable=SC2016
out='it'\''s $HOME at 5%j'
submit() { exits 0 buffon submit s.json --shards 4 --out "$out" "$@"; }
submitted() { sed -n 's/^Submitted job \([0-9]*\):.*/\1/p' out | xargs; }

# The tasks are held, so that the test decides which have run.
submit -- --hold
read -r array merge <<<"$(submitted)"
submit
contains out 'Nothing to submit'
scancel "${array}_2"
scontrol release "${array}_1"
eventually queue_is "$(printf '%s\n' "${array}_3" "${array}_4" "$merge" | sort | xargs)"

submit
contains out 'Still queued or running: shards 3-4 of 4.'
contains out ': shards 2 of 4.'
contains out "in place of job $merge"
scontrol release "${array}_3,${array}_4"
eventually queue_is ""

exits 0 buffon run s.json --no-report
same_files <(buffon export results/s) <(buffon export "$out/s")
same_files <(buffon results results/s --format csv) <(buffon results "$out/s" --format csv)
contains "$out/s/report.html" figures/bias.svg
equal "$(cat "$out"/s/slurm/shard-*.log | grep -c 'on 1 thread\.')" 4
submit
contains out 'complete and up to date'

# A task that is cancelled as it runs is submitted again at once. This one would run for days.
echo '{"seed": 5, "replicates": 1e9, "methods": {"m": "for (i in 1:1e5) s <- runif(1); s"}}' >long.json
has_begun() { grep -qs '^Shard 1 of 1' "results/long/slurm/shard-1-job-$1.log"; }
exits 0 buffon submit long.json --shards 1
read -r array merge <<<"$(submitted)"
eventually has_begun "$array"
scontrol hold "$merge"
scancel "${array}_1"
exits 0 buffon submit long.json --shards 1
contains out ': shards 1 of 1.'
read -r array merge <<<"$(submitted)"
eventually has_begun "$array"
scancel "${array}_1"
eventually queue_is ""
contains "results/long/slurm/merge-job-$merge.log" 'missing or unfinished: shard 1 of 1'
