"""What the calibrations share: families of chains with known answers, and a way to run them."""
import csv
import json
import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from sweeps import Row, acidsweep, rows

Point = dict[str, float]

SHARE_WITHIN_TWO = 0.9
FARTHEST = 5
MODERATE = {"k_on": (-1.5, 0.5), "k_off": (-1.5, 0.5)}


def decades(draws: random.Random, low: float, high: float) -> float:
    return math.pow(10, draws.uniform(low, high))


def chain(states: Row, transitions: list[tuple[str, str, str]]) -> Row:
    rates = [{"from": source, "to": target, "rate": rate} for source, target, rate in transitions]
    return {"type": "markov", "states": states, "transitions": rates}


def two_modes(dark: str, rates_a: tuple[str, str], rates_b: tuple[str, str], switch: str) -> Row:
    """A telegraph whose rates depend on a mode. The mode b has `odds` times the time of a."""
    states = {"off_a": dark, "on_a": f"{dark} + 1", "off_b": dark, "on_b": f"{dark} + 1"}
    transitions = []
    for mode, (k_on, k_off) in (("a", rates_a), ("b", rates_b)):
        transitions += [(f"off_{mode}", f"on_{mode}", k_on), (f"on_{mode}", f"off_{mode}", k_off)]
    for level in ("off", "on"):
        transitions += [(f"{level}_a", f"{level}_b", f"{switch} * odds"), (f"{level}_b", f"{level}_a", switch)]
    return chain(states, transitions)


def gating(dark: str, switch: str) -> Row:
    """Two modes with the same mean intensity, so that the intensity's own relaxation does not show them."""
    return two_modes(dark, ("k_on", "k_off"), ("speed * k_on", "speed * k_off"), switch)


THREE_LEVELS = chain(
    {"a": 0, "b": 1, "c": "bright"},
    [("a", "b", "ab"), ("b", "a", "ba"), ("b", "c", "bc"), ("c", "a", "ca"), ("c", "b", "cb")],
)


class Runner:
    """Runs one model at a list of points."""

    def __init__(self, folder: Path, seed: int, workers: int, tolerance: float) -> None:
        """The tolerance is that of the known answers."""
        self.tolerance = tolerance
        self.folder = folder
        self.seed = seed
        self.workers = workers
        self.runs = 0

    def solve(self, model: object, points: list[Point], output: str, keys: Row) -> list[Row]:
        with open(self.folder / "points.csv", "w", encoding="utf-8", newline="") as file:
            table = csv.DictWriter(file, list(points[0]))
            table.writeheader()
            table.writerows(points)
        self.runs += 1
        study = {
            "model": model,
            "design": {"type": "table", "file": "points.csv"},
            "outputs": [output],
            "seed": 1000 * self.seed + self.runs,
            **keys,
        }
        path = self.folder / "study.json"
        path.write_text(json.dumps(study), encoding="utf-8")
        out = self.folder / "out"
        acidsweep("run", path, "--out", out, "--overwrite", "--workers", self.workers, allowed=(0, 1))
        return rows(out)

    def exact(self, model: object, points: list[Point], output: str) -> list[tuple[float, float]]:
        """Values with their errors."""
        solved = self.solve(model, points, output, {"tolerance": self.tolerance})
        return [(row[output], row["error_estimate"]) for row in solved]


Reference = Callable[[Runner, list[Point], str], list[tuple[float, float]]]


def as_telegraph(runner: Runner, points: list[Point], output: str) -> list[tuple[float, float]]:
    return runner.exact("telegraph", points, output)


def as_mixture(runner: Runner, points: list[Point], output: str) -> list[tuple[float, float]]:
    """Modes that all but never switch give the mean of their own values."""
    sped = [{**point, "k_on": point["speed"] * point["k_on"], "k_off": point["speed"] * point["k_off"]}
            for point in points]
    modes = zip(points, as_telegraph(runner, points, output), as_telegraph(runner, sped, output))
    return [((a + point["odds"] * b) / (1 + point["odds"]), error_a + error_b)
            for point, (a, error_a), (b, error_b) in modes]


@dataclass(frozen=True)
class Family:
    """A model, the range of each parameter in decades, and where its answers come from if not from the model."""

    name: str
    model: object
    ranges: dict[str, tuple[float, float]]
    reference: Reference | None = None


def share_within_two(found: list[float]) -> float:
    return sum(deviation <= 2 for deviation in found) / len(found)
