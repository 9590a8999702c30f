#!/usr/bin/python3
"""Searches Coxian sojourn times with ever more stages, and checks the best input by plain simulation.

A search of all shape parameters ends with equal short stages and at most two others at the end of a sojourn. So this
frees only the last two stages of each.
"""
import argparse
import json
import tempfile
from pathlib import Path

from sweeps import Row, acidsweep, rows

# k_on, k_off and dark.
CHANNELS = [(0.04, 0.14, 0), (0.3, 0.3, 0), (0.04, 0.14, 0.1), (0.3, 0.3, 0.1)]
# Off and On stages.
STAGES = [(6, 3), (12, 6), (24, 12), (48, 24), (96, 48)]
# Up to so many Off stages a search has two starts. Then it goes on from the best with half as many.
STAGES_WITH_ONE_START = 24
TOLERANCE = 1e-5
EVALUATIONS = 80
SIMULATED_EVENTS = 10_000_000

# For each side, the chance to reach each of its last two stages, and that stage's time over the short stages' sum.
Shape = dict[str, list[tuple[float, float]]]
# There are local optima with and without a chance that a sojourn ends right after its short stages.
FIRST_SHAPES: list[Shape] = [
    {"off": [(0.75, 0.3), (0.95, 2.7)], "on": [(0.65, 0.5), (0.95, 2)]},
    {"off": [(0.95, 0.3), (0.95, 3)], "on": [(0.95, 0.5), (0.95, 5)]},
]


def solve(study: Row, folder: Path) -> Row:
    path = folder / "study.json"
    path.write_text(json.dumps(study), encoding="utf-8")
    acidsweep("run", path, "--out", folder / "out", "--overwrite", "--workers", 1, allowed=(0, 1))
    return rows(folder / "out")[0]


def search(channel: Row, stages: dict[str, int], start: Shape, folder: Path) -> tuple[float, Row, Shape]:
    """The best input's rate, a study of it alone, and its shape."""
    parameters = dict(channel)
    over = {}
    for side, count in stages.items():
        for stage, (reach, time) in zip((count - 1, count), start[side]):
            over[f"{side}_reach_{stage}"] = {"min": 0.02, "start": reach}
            over[f"{side}_share_{stage}"] = {"min": 1e-3, "max": 1e3, "start": time}
            parameters[f"{side}_time_{stage}"] = f"{count - 2} * {side}_share_{stage}"
    model = {"type": "coxian", "off_stages": stages["off"], "on_stages": stages["on"]}
    study = {"kind": "optimize", "model": model, "maximize": "information_rate", "parameters": parameters,
             "over": over, "tolerance": TOLERANCE, "max_evaluations": EVALUATIONS}
    row = solve(study, folder)
    shape = {side: [(row[f"{side}_reach_{stage}"], row[f"{side}_share_{stage}"]) for stage in (count - 1, count)]
             for side, count in stages.items()}
    fixed = {name: row[name] for name in [*parameters, *over] if "share" not in name}
    return row["information_rate"], {"model": model, "parameters": fixed}, shape


def describe(shape: Shape) -> str:
    """Each side's short stages as a share of its mean, and then its last two."""
    parts = []
    for side, ((first_reach, first_time), (second_reach, second_time)) in shape.items():
        mean = 1 + first_reach * (first_time + second_reach * second_time)
        parts.append(f"{side}: {1 / mean:.3f}, then {first_reach:.3f} for {first_time / mean:.3f}, "
                     f"then {second_reach:.3f} for {second_time / mean:.3f}")
    return "; ".join(parts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, default=len(STAGES), help="how many numbers of stages to go through")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for k_on, k_off, dark in CHANNELS:
            channel = {"k_on": k_on, "k_off": k_off, "dark": dark}
            markov = solve({"model": "telegraph", "parameters": channel}, folder)["information_rate"]
            print(f"{channel}: Markov {markov:.6f}", flush=True)
            shapes = FIRST_SHAPES
            for off, on in STAGES[:options.sizes]:
                found = [search(channel, {"off": off, "on": on}, start, folder) for start in shapes]
                _, best, shape = max(found, key=lambda optimum: optimum[0])
                shapes = [shape] if off >= STAGES_WITH_ONE_START else FIRST_SHAPES
                # The best of many values is too good by its noise, so it is solved afresh with another seed.
                row = solve({**best, "tolerance": TOLERANCE / 10, "seed": 1}, folder)
                print(f"  {off:2} + {on:2}: {row['information_rate']:.6f} ± {row['error_estimate']:.0e}  "
                      f"{describe(shape)}", flush=True)
            row = solve({**best, "method": "monte-carlo", "samples": SIMULATED_EVENTS}, folder)
            print(f"  simulated: {row['information_rate']:.5f} ± {row['error_estimate']:.5f}", flush=True)


if __name__ == "__main__":
    main()
