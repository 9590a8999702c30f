"""The numbers that the paper's claims are tested on: runs of the example studies, and the rates that it plots."""
import csv
import math
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from sweeps import ROOT, Row, acidsweep, rows, sessions

PUBLISHED = ROOT / "tests" / "AcidSweep.Tests" / "Data"


class Runs:
    """Runs each study under examples/ the first time that it is asked for.

    A variant is a name for the study with some overrides. The dots in their keys are written as two underscores.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.done: set[str] = set()

    def run(self, study: str, variant: str = "", **overrides: object) -> Path:
        """The folder of the finished run."""
        name = study.replace("/", "-")
        if variant:
            name += f"-{variant}"
        if name not in self.done:
            flags = []
            for key, value in overrides.items():
                flags += ["--set", f"{key.replace('__', '.')}={value}"]
            start = time.monotonic()
            acidsweep("run", ROOT / "examples" / f"{study}.json", "--out", self.folder / name, *flags)
            print(f"{time.monotonic() - start:6.1f} s  {name}", file=sys.stderr)
            self.done.add(name)
        return self.folder / name

    def rows(self, study: str, variant: str = "", **overrides: object) -> list[Row]:
        return rows(self.run(study, variant, **overrides))

    def seconds(self, study: str, variant: str = "", **overrides: object) -> float:
        """The time spent on its points. Resuming a finished run adds none."""
        run = self.run(study, variant, **overrides)
        return float(sum(session["seconds"] for session in sessions(run) if session["points"]))


@dataclass
class PlottedRate:
    """A point of one of the paper's curves, beside our value for it."""

    where: str
    published: float
    ours: float

    @property
    def difference(self) -> float:
        return self.published - self.ours


def row_at(table: list[Row], **where: float) -> Row:
    """The first row with these values, up to rounding."""
    return next(row for row in table if all(math.isclose(row[key], value) for key, value in where.items()))


def read_published(name: str) -> list[dict[str, str]]:
    with open(PUBLISHED / name, encoding="utf-8") as file:
        return list(csv.DictReader(file))


def dark_current_rates(runs: Runs) -> list[PlottedRate]:
    table = runs.rows("dark-current")
    rates = []
    for point in read_published("paper-dark-current.csv"):
        row = row_at(table, k_on=float(point["k_on"]), k_off=float(point["k_off"]), dark=float(point["dark"]))
        where = f"k_on {point['k_on']}, k_off {point['k_off']}, dark {point['dark']}"
        rates.append(PlottedRate(where, float(point["published"]), row["information_rate"]))
    return rates


def donsoff_rates(runs: Runs) -> list[PlottedRate]:
    table = runs.rows("donsoff")
    rates = []
    for point in read_published("paper-donsoff.csv"):
        row = row_at(table, k_off=float(point["k_off"]))
        label = "markov" if point["model"] == "telegraph" else point["model"]
        where = f"{point['model']}, k_off {point['k_off']}"
        rates.append(PlottedRate(where, float(point["published"]), row[f"{label}_information_rate"]))
    return rates


def birth_death_rates(runs: Runs) -> list[PlottedRate]:
    table = runs.rows("birth-death")
    rates = []
    for model in ("hawkes", "gamma"):
        for point in read_published("paper-birth-death.csv"):
            row = row_at(table, lifetime=float(point["lifetime"]))
            where = f"{model}, lifetime {point['lifetime']}"
            rates.append(PlottedRate(where, float(point[f"published_{model}"]), row[f"{model}_information_rate"]))
    return rates
