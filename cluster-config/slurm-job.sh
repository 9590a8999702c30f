#!/usr/bin/env bash
# sbatch --nodes=8 cluster-config/slurm-job.sh STUDY DIR [FLAGS OF 'acidsweep run'...]
# The coordinator runs beside the batch script, and every node runs a worker. Submit it again to resume.
# The certificates are made afresh in the submit folder, which the nodes must share. The job exits as the run does.
# If the other nodes reach the first by another address than Slurm does, set COORDINATOR_HOST.
#SBATCH --job-name=acidsweep
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --time=04:00:00
#SBATCH --signal=B:TERM@60
set -euo pipefail

# A worker gives up after so many seconds without a coordinator, which must first read the study and open its folder.
readonly join_timeout=600

# Debian and Ubuntu resolve a machine's own name to 127.0.1.1, which is of no use to any other.
own_address() {
    local name address
    name=$(scontrol show node "$SLURMD_NODENAME" | sed -n 's/.*NodeAddr=\([^ ]*\).*/\1/p')
    address=$(getent ahostsv4 "$name" | awk '$1 !~ /^127\.0\.1\.1$/ { print $1; exit }')
    if [[ -z $address ]]; then
        address=$(hostname -I | tr ' ' '\n' | awk '/\./ { print; exit }')
    fi
    echo "${address:-127.0.0.1}"
}

study=${1:?usage: sbatch slurm-job.sh STUDY DIR [FLAGS...]}
results=${2:?usage: sbatch slurm-job.sh STUDY DIR [FLAGS...]}
shift 2
address=${COORDINATOR_HOST:-$(own_address)}:$((20000 + SLURM_JOB_ID % 10000))
certs=$(mktemp -d "$PWD/certs-XXXXXX")
trap 'rm -r "$certs"' EXIT
acidsweep certs "$certs"

acidsweep run "$study" --out "$results" --listen "$address" --certs "$certs" --workers 0 "$@" &
coordinator=$!
srun --cpu-bind=none --kill-on-bad-exit=0 --wait=0 acidsweep worker --join "$address" --certs "$certs" \
    --allow-commands --join-timeout "$join_timeout" --exit-when-done &
workers=$!

# At a cancel or at the time limit, the coordinator stores what is finished. So it does if no worker is left, since no
# other will come. This polls, since a signal would end a wait early.
trap 'kill -TERM "$coordinator" 2>/dev/null || true' TERM
while kill -0 "$coordinator" 2>/dev/null && kill -0 "$workers" 2>/dev/null; do
    sleep 1 || true
done
while kill -0 "$coordinator" 2>/dev/null; do
    sleep 1 || true
    kill -TERM "$coordinator" 2>/dev/null || true
done
wait "$coordinator"
