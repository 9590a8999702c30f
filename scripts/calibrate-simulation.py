#!/usr/bin/python3
"""Tests the errors that simulations state, on seeded chains whose answers are known.

The truth must be within 2 stated errors in 90% of the rows that are ok, and within 5 in all of them. It comes from the
deterministic solvers: for the chain itself, for the telegraph that it lumps to, or for the modes that it mixes.
"""
import argparse
import math
import random
import tempfile
from pathlib import Path

from calibration import (
    FARTHEST, MODERATE, SHARE_WITHIN_TWO, THREE_LEVELS, Family, Runner, as_mixture, as_telegraph, decades, gating,
    share_within_two, two_modes)
from sweeps import Row

# A solver that calls nothing ok would pass the other two tests.
LEAST_SHARE_OK = 1 / 3
# A reference is used only if its own error is below this share of the simulation's.
REFERENCE_SHARE = 0.1

# An output, the study's further keys, and their share of the chains. A short path is the harder test.
SETTINGS: list[tuple[str, Row, float]] = [
    ("information_rate", {"samples": 10_000}, 0.4),
    ("acid_variance", {"samples": 10_000}, 0.25),
    ("information_rate", {"samples": 60_000}, 0.3),
    ("information_rate", {"tolerance": 0.03}, 0.05),
]

FAMILIES = [
    Family("moderate telegraph", "telegraph", {"k_on": (-2, 1), "k_off": (-2, 1), "dark": (-3, 0.5)}),
    Family("slow telegraph", "telegraph", {"k_on": (-3, -1), "k_off": (-3, -1), "dark": (-2, 0.5)}),
    Family("rare bright state", "telegraph", {"k_on": (-5, -1), "k_off": (-1, 2), "dark": (-1, 0), "gain": (0, 3)}),
    Family("rare dim state", "telegraph", {"k_on": (-1.5, 1), "k_off": (-4, -1), "dark": (-3, 0)}),
    Family("weak signal", "telegraph", {"k_on": (-0.5, 2), "k_off": (-0.5, 2), "dark": (0.5, 2.5)}),
    Family(
        "three levels",
        THREE_LEVELS,
        {"ab": (-2, 1), "ba": (-2, 1), "bc": (-5, 0), "ca": (-3, 1), "cb": (-3, 1), "bright": (-1.5, 1.5)},
    ),
    Family("slow modes", gating("0", "switch"), {**MODERATE, "speed": (-1, 1.5), "odds": (-1, 1), "switch": (-6, -1)}),
    Family("rare mode", gating("0", "switch"), {**MODERATE, "speed": (-1, 1.5), "odds": (-4, -1), "switch": (-4, 0)}),
    Family(
        "frozen modes",
        gating("dark", "1e-12"),
        {**MODERATE, "dark": (-2, 0), "speed": (-1, 1), "odds": (-2, 0)},
        as_mixture,
    ),
    Family(
        "lumpable copies",
        two_modes("dark", ("k_on", "k_off"), ("k_on", "k_off"), "switch"),
        {**MODERATE, "dark": (-2, 0.5), "odds": (-3, 0), "switch": (-6, 0)},
        as_telegraph,
    ),
]


def deviations(runner: Runner, family: Family, chains: int) -> tuple[int, list[float]]:
    """The number of chains, and for each row that is ok its distance from the truth, in stated errors."""
    draws = random.Random(f"{runner.seed} {family.name}")
    count = 0
    found = []
    for output, keys, share in SETTINGS:
        points = [
            {name: decades(draws, *limits) for name, limits in family.ranges.items()}
            for _ in range(math.ceil(share * chains))
        ]
        simulated = runner.solve(family.model, points, output, {"method": "monte-carlo", **keys})
        if family.reference:
            truths = family.reference(runner, points, output)
        else:
            truths = runner.exact(family.model, points, output)
        count += len(points)
        for point, row, (truth, truth_error) in zip(points, simulated, truths, strict=True):
            if row["status"] != "ok":
                continue
            if truth_error > REFERENCE_SHARE * row["error_estimate"]:
                raise SystemExit(f"{family.name}: the answer at {point} is not known well enough")
            found.append(abs(row[output] - truth) / row["error_estimate"])
            if found[-1] > FARTHEST:
                print(f"  {output} {keys} at {point}: {row[output]} ± {row['error_estimate']} for {truth}")
    return count, found


def show(name: str, chains: int, found: list[float]) -> None:
    within_two = f"{share_within_two(found):.1%}" if found else "-"
    print(f"{name:20} {chains:6} {len(found):6} {within_two:>9} {max(found, default=0):9.2f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--chains", type=int, default=1000, help="how many in all")
    parser.add_argument("--workers", type=int, default=1)
    options = parser.parse_args()

    print(f"{'family':20} {'chains':>6} {'ok':>6} {'within 2':>9} {'farthest':>9}")
    chains = 0
    found: list[float] = []
    with tempfile.TemporaryDirectory() as folder:
        runner = Runner(Path(folder), options.seed, options.workers, tolerance=1e-6)
        for family in FAMILIES:
            count, own = deviations(runner, family, math.ceil(options.chains / len(FAMILIES)))
            show(family.name, count, own)
            chains += count
            found += own
    show("all", chains, found)
    if len(found) < LEAST_SHARE_OK * chains or share_within_two(found) < SHARE_WITHIN_TWO or max(found) > FARTHEST:
        raise SystemExit("the stated errors are not calibrated")


if __name__ == "__main__":
    main()
