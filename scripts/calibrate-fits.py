#!/usr/bin/python3
"""Fits many simulated recordings, and counts how often each 95% interval covers the truth.

Every share must be between 90 and 98%. A fit that gives no interval counts as one that misses.
"""
import argparse
import json
import tempfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from sweeps import Row, acidsweep, rows

INTERVAL_IN_ERRORS = 1.96
LEAST_SHARE = 0.90
MOST_SHARE = 0.98
# The 5% point of Kolmogorov's distribution.
CRITICAL_DISTANCE = 1.358


@dataclass(frozen=True)
class Case:
    """A model with its true parameters, and how long and in how many trials one recording watches it."""

    model: str
    truth: dict[str, float]
    duration: float
    trials: int


CASES = [
    Case("telegraph", {"k_on": 0.05, "k_off": 0.1, "dark": 0.2, "gain": 2}, duration=3000, trials=1),
    Case("telegraph", {"k_on": 0.05, "k_off": 0.1, "dark": 0.2, "gain": 2}, duration=20, trials=150),
    Case("hawkes", {"base": 0.5, "jump": 1, "decay": 2}, duration=1000, trials=1),
]


def solve(study: Row, folder: Path) -> list[Row]:
    path = folder / "study.json"
    path.write_text(json.dumps(study), encoding="utf-8")
    acidsweep("run", path, "--out", folder / "out", "--overwrite", allowed=(0, 1))
    return rows(folder / "out")


def simulate(case: Case, recordings: int, seed: int, folder: Path) -> dict[int, list[float]]:
    """The times of each path. A recording is the next so many paths."""
    study = {"kind": "simulate", "model": case.model, "parameters": case.truth, "duration": case.duration,
             "paths": recordings * case.trials, "seed": seed}
    paths: dict[int, list[float]] = defaultdict(list)
    for row in solve(study, folder):
        paths[row["path"]].append(row["time"])
    return paths


def fit(case: Case, trials: list[list[float]], folder: Path) -> Row:
    (folder / "times.txt").write_text("\n".join(map(str, trials)), encoding="utf-8")
    events = {"file": "times.txt", "layout": "rows", "window": [0, case.duration]}
    study = {"kind": "optimize", "model": case.model, "events": events, "maximize": "log_likelihood",
             "over": {name: {} for name in case.truth}}
    return solve(study, folder)[0]


def covers(row: Row, name: str, truth: float) -> bool:
    error = row[f"standard_error_{name}"]
    return error is not None and abs(row[name] - truth) <= INTERVAL_IN_ERRORS * error


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--recordings", type=int, default=300, help="how many of each case")
    options = parser.parse_args()
    shares: list[float] = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for case in CASES:
            paths = simulate(case, options.recordings, options.seed, folder)
            fits = [fit(case, [paths[first + trial] for trial in range(case.trials)], folder)
                    for first in range(0, options.recordings * case.trials, case.trials)]
            own = {name: fmean(covers(row, name, truth) for row in fits) for name, truth in case.truth.items()}
            rejected = fmean(row["ks_distance"] > CRITICAL_DISTANCE / row["gaps"] ** 0.5 for row in fits)
            covered = ", ".join(f"{name} {share:.1%}" for name, share in own.items())
            title = f"{case.model}, {case.trials} of length {case.duration}"
            print(f"{title}: {covered}; rejected {rejected:.1%}", flush=True)
            shares += own.values()
    if not all(LEAST_SHARE <= share <= MOST_SHARE for share in shares):
        raise SystemExit("the standard errors are not calibrated")


if __name__ == "__main__":
    main()
