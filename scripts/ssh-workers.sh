#!/usr/bin/env bash
# Starts a worker on each host of a list, and stays until the run is finished. Ctrl-C ends them all.
# Usage: scripts/ssh-workers.sh HOSTS_FILE COORDINATOR:PORT CERTS_DIR [further flags for 'acidsweep worker']
# The file has one SSH host a line, and # starts a comment. Each host needs the program, at ACIDSWEEP (default: on its
# PATH). The worker's certificate is copied to ~/.acidsweep/certs there.
set -euo pipefail

if (($# < 3)); then
    sed -n '2,5s/^# //p' "$0" >&2
    exit 2
fi
hosts=$1 coordinator=$2 certs=$3
shift 3
command=$(printf '%q ' "${ACIDSWEEP:-acidsweep}" worker --join "$coordinator" --certs .acidsweep/certs --exit-when-done "$@")

sessions=()
trap 'kill "${sessions[@]}" 2>/dev/null || true' EXIT
failed=0
while read -r host _ || [[ -n $host ]]; do
    host=${host%$'\r'}
    [[ -z $host || $host == \#* ]] && continue
    if tar -C "$certs" -cf - ca.pem worker.pem worker.key | ssh -o BatchMode=yes -- "$host" 'umask 077 && mkdir -p .acidsweep/certs && tar -C .acidsweep/certs -xf -'; then
        # With a terminal on the far side, the worker is told when the connection ends.
        ssh -o BatchMode=yes -tt -- "$host" "exec $command" </dev/null > >(while IFS= read -r line; do printf '%s: %s\n' "$host" "$line"; done) 2>&1 &
        sessions+=($!)
    else
        echo "$host: cannot be reached; skipped" >&2
        failed=1
    fi
done <"$hosts"

for session in "${sessions[@]}"; do
    wait "$session" || failed=1
done
exit "$failed"
