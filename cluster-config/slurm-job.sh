#!/usr/bin/env bash
# sbatch --nodes=8 cluster-config/slurm-job.sh STUDY DIR
# The coordinator runs beside the batch script, and every node runs a worker. Submit it again to resume.
# The certificates are made afresh in the submit folder, which the nodes must share.
#SBATCH --job-name=acidsweep
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --time=04:00:00
#SBATCH --signal=B:TERM@30
set -euo pipefail

study=${1:?usage: sbatch slurm-job.sh STUDY DIR}
results=${2:?usage: sbatch slurm-job.sh STUDY DIR}
address=$(hostname):$((20000 + SLURM_JOB_ID % 10000))
certs=$(mktemp -d "$PWD/certs-XXXXXX")
trap 'rm -r "$certs"' EXIT
acidsweep certs "$certs"

srun --cpu-bind=none --kill-on-bad-exit=0 acidsweep worker --join "$address" --certs "$certs" --exit-when-done &
acidsweep run "$study" --out "$results" --listen "$address" --certs "$certs" --workers 0 &
coordinator=$!

# At the time limit, let the coordinator store what is finished.
trap 'kill -TERM "$coordinator"; wait "$coordinator"; exit' TERM
wait "$coordinator"
