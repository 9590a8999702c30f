#!/usr/bin/env bash
# Runs a study on a cluster of processes on this machine: a coordinator and NODES workers with one thread each.
# Usage: scripts/local-cluster.sh STUDY [NODES] [further flags for 'acidsweep run']
# ACIDSWEEP names the program (default: a build of this checkout), and PORT the coordinator's port.
set -euo pipefail

study=${1:?usage: local-cluster.sh STUDY [NODES] [run flags]}
nodes=${2:-2}
shift $(($# < 2 ? $# : 2))
address=127.0.0.1:${PORT:-4053}

if [[ -z ${ACIDSWEEP:-} ]]; then
    project=$(dirname "$0")/../src/AcidSweep.Cli
    dotnet build "$project" -c Release -v quiet >&2
    ACIDSWEEP=$project/bin/Release/net10.0/acidsweep
fi

workers=()
trap 'kill "${workers[@]}" 2>/dev/null || true; wait' EXIT
for ((i = 0; i < nodes; i++)); do
    "$ACIDSWEEP" worker --join "$address" --workers 1 --allow-commands --exit-when-done &
    workers+=($!)
done

"$ACIDSWEEP" run "$study" --listen "$address" --workers 0 "$@"
