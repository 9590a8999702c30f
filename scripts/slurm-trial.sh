#!/usr/bin/env bash
# Runs cluster-config/slurm-job.sh on a private Slurm of two nodes: a study of a program is cancelled half way, and
# resumed. It needs root, Debian's slurm-wlm, munge and iproute2, and acidsweep on the PATH. Everything runs in namespaces
# of its own, on loopback and on an address that leads nowhere, and the machine's name resolves to 127.0.1.1 as on Debian.
set -euo pipefail

if [[ ${1:-} != inside ]]; then
    exec unshare --net --uts --mount --pid --fork --mount-proc "$0" inside
fi

job=$(realpath "$(dirname "$0")/../cluster-config/slurm-job.sh")
readonly points=24 own_address=192.0.2.1
cd "$(mktemp -d)"
chmod 755 .
echo "working in $PWD"

fail() {
    tail -n 30 slurm-*.out ./*.log >&2
    echo "FAILED: $1" >&2
    exit 1
}

wait_until() {
    for _ in $(seq 600); do
        "$@" && return
        sleep 0.2
    done
    fail "gave up waiting for: $*"
}

nodes_are_idle() { [[ $(sinfo -h -t idle -o %D 2>/dev/null) == 2 ]]; }
queue_is_empty() { [[ -z $(squeue -h) ]]; }
stored() { acidsweep export out 2>/dev/null | tail -n +2 | wc -l; }
some_are_stored() { (($(stored) >= 6)); }

hostname head
ip link set lo up
ip link add own0 up type veth peer name own1
ip link set own1 up
ip address add "$own_address/24" dev own0
printf '127.0.0.1 localhost\n127.0.1.1 head\n' >hosts
mount --bind hosts /etc/hosts

mungekey --create --keyfile="$PWD/munge.key"
munged --force --key-file="$PWD/munge.key" --socket="$PWD/munge.socket" --pid-file="$PWD/munge.pid" \
    --log-file="$PWD/munge.log" --seed-file="$PWD/munge.seed"
export SLURM_CONF=$PWD/slurm.conf
mkdir state
cat >slurm.conf <<END
ClusterName=trial
SlurmctldHost=head
AuthInfo=socket=$PWD/munge.socket
StateSaveLocation=$PWD/state
SlurmdSpoolDir=$PWD/spool-%n
SlurmctldPidFile=$PWD/slurmctld.pid
SlurmdPidFile=$PWD/slurmd-%n.pid
SlurmctldLogFile=$PWD/slurmctld.log
SlurmdLogFile=$PWD/slurmd-%n.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SlurmdParameters=config_overrides
NodeName=one NodeHostname=head Port=17001 CPUs=1
NodeName=two NodeHostname=head Port=17002 CPUs=1
PartitionName=all Nodes=ALL Default=YES State=UP
END
slurmctld
slurmd -N one
slurmd -N two
wait_until nodes_are_idle

cat >model.py <<'END'
import json, sys, time
for line in sys.stdin:
    x = json.loads(line)["x"]
    time.sleep(2)
    print(json.dumps({"y": x * x}), flush=True)
END
cat >study.json <<END
{ "model": { "type": "command", "run": ["python3", "model.py"], "outputs": ["y"] },
  "parameters": { "x": { "from": 1, "to": $points, "step": 1 } } }
END

first=$(sbatch --parsable --nodes=2 "$job" study.json out)
wait_until some_are_stored
scancel "$first"
wait_until queue_is_empty
kept=$(stored)
echo "cancelled with $kept of $points points stored"
((kept < points)) || fail "the cancel came too late"
grep -q "listening on $own_address:" "slurm-$first.out" || fail "the coordinator gave an address that others cannot reach"

sbatch --wait --nodes=2 "$job" study.json out || fail "the second job failed"
right=$(acidsweep export out | awk -F, '$3 == $2 * $2 && $6 == "ok"' | wc -l)
((right == points)) || fail "only $right rows are right"
! compgen -G 'certs-*' >/dev/null || fail "certificates were left behind"
acidsweep status out
rm -r "$PWD"
echo "All passed."
