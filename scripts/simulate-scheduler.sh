#!/usr/bin/env bash
# Drives the real scheduler through seeded fault schedules on a virtual clock, and compares its makespans with a greedy
# scheduler's. Usage: scripts/simulate-scheduler.sh [SCHEDULES]     (default: 1000)
set -euo pipefail
cd "$(dirname "$0")/.."
SIMULATED_SCHEDULES=${1:-1000} dotnet test tests/AcidSweep.Tests --filter RandomScheduleTests \
    --logger 'console;verbosity=detailed'
