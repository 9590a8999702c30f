#!/usr/bin/python3
"""Tests the errors that control variates state, on seeded chains whose answers collocation gives.

The truth must be within 2 stated errors in 90% of the rows that are ok, and within 5 in all of them, and 90% of the
rows must reach the default tolerance. Large chains are lumpable copies of small ones, which have the same answers.
"""
import argparse
import math
import random
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

from calibration import (
    FARTHEST, MODERATE, SHARE_WITHIN_TWO, THREE_LEVELS, Family, Point, Runner, as_mixture, chain, decades, gating,
    share_within_two)
from sweeps import Row

LEAST_SHARE_REACHED = 0.9
MOST_STATES_OF_SMALL_CHAIN = 12
SMALL_TOLERANCE = 1e-6
LARGE_TOLERANCE = 1e-4
REFERENCE_TOLERANCE = 1e-11
# A derivative has fewer digits than its value.
REFERENCE_TOLERANCE_OF_SLOPES = 1e-9
# An answer is used if its own error is below a share of the stated one, or of a negligible part of the tolerance.
REFERENCE_SHARE = 0.3
NEGLIGIBLE_SHARE = 3e-3
SLOPES = 3

TELEGRAPH = chain({"off": "dark", "on": "dark + gain"}, [("off", "on", "k_on"), ("on", "off", "k_off")])
# Two open states and three shut ones, wired as the receptor of Colquhoun and Hawkes.
RECEPTOR = chain(
    {"r": 0, "ar": 0, "a2r": 0, "open_1": "dim", "open_2": 1},
    [("r", "ar", "bind"), ("ar", "r", "unbind"), ("ar", "a2r", "bind / 2"), ("a2r", "ar", "2 * unbind"),
     ("ar", "open_1", "open_1"), ("open_1", "ar", "shut_1"), ("a2r", "open_2", "open_2"),
     ("open_2", "a2r", "shut_2"), ("open_1", "open_2", "bind")],
)
CYCLE = chain(
    {"on_1": 1, "on_2": "bright", **{f"off_{stage}": 0 for stage in range(6)}},
    [("on_1", "on_2", "first"), ("on_2", "off_0", "second"), ("off_5", "on_1", "last"),
     *((f"off_{stage}", f"off_{stage + 1}", "stage") for stage in range(5))],
)

LEVELS: dict[str, tuple[float, float]] = {
    "ab": (-2, 1), "ba": (-2, 1), "bc": (-5, 0), "ca": (-3, 1), "cb": (-3, 1), "bright": (-1.5, 1.5)}
GATES = ["bind", "unbind", "open_1", "shut_1", "open_2", "shut_2"]
FAMILIES = [
    Family("moderate telegraph", TELEGRAPH, {"k_on": (-2, 1), "k_off": (-2, 1), "dark": (-3, 0.5), "gain": (0, 0)}),
    Family("slow telegraph", TELEGRAPH, {"k_on": (-4, -1), "k_off": (-4, -1), "dark": (-2, 0.5), "gain": (0, 0)}),
    Family("rare bright state", TELEGRAPH, {"k_on": (-6, -1), "k_off": (-1, 2), "dark": (-1, 0), "gain": (0, 3)}),
    Family("rare dim state", TELEGRAPH, {"k_on": (-1.5, 1), "k_off": (-6, -1), "dark": (-3, 0), "gain": (0, 0)}),
    Family("weak signal", TELEGRAPH, {"k_on": (-1, 2), "k_off": (-1, 2), "dark": (0.5, 2), "gain": (0, 0)}),
    Family("three levels", THREE_LEVELS, LEVELS),
    Family("slow modes", gating("0", "switch"), {**MODERATE, "speed": (-1, 1.5), "odds": (-1, 1), "switch": (-7, -1)}),
    Family("rare mode", gating("0", "switch"), {**MODERATE, "speed": (-1, 1.5), "odds": (-5, -1), "switch": (-4, 0)}),
    Family("faint modes", gating("0", "switch"), {**MODERATE, "speed": (0, 0.1), "odds": (-3, 0), "switch": (-7, -2)}),
    Family(
        "frozen modes",
        gating("dark", "1e-13"),
        {**MODERATE, "dark": (-2, 0), "speed": (0.3, 1.5), "odds": (-2, 0), "gain": (0, 0)},
        as_mixture,
    ),
    Family("receptor", RECEPTOR, {**{gate: (-1.5, 0.5) for gate in GATES}, "dim": (-1, 1)}),
    Family("stiff receptor", RECEPTOR, {**{gate: (-2.5, 4) for gate in GATES}, "dim": (-1, 1)}),
    Family("cycle", CYCLE, {"first": (-1.5, 1), "second": (-1.5, 3), "stage": (-1, 1), "last": (-2, 1),
                            "bright": (-1, 1)}),
]


@dataclass
class Tally:
    """The rows of some runs. A deviation is the distance of a row that is ok from the truth, in stated errors."""

    rows: int = 0
    reached: int = 0
    seconds: float = 0
    deviations: list[float] = field(default_factory=list)

    def add(self, other: "Tally") -> None:
        self.rows += other.rows
        self.reached += other.reached
        self.seconds += other.seconds
        self.deviations += other.deviations

    def show(self, name: str) -> None:
        within_two = f"{share_within_two(self.deviations):.1%}" if self.deviations else "-"
        print(f"{name:20} {self.rows:6} {self.reached:8} {len(self.deviations):9} {within_two:>9} "
              f"{max(self.deviations, default=0):9.2f} {self.seconds / max(self.rows, 1):9.2f}", flush=True)


def with_copies(model: Row, copies: int, draws: random.Random) -> Row:
    """Each state becomes so many. They share each of its rates unevenly, and pass into each other at the rate `mix`."""
    if copies == 1:
        return model
    states = {f"{name}_{copy}": level for name, level in model["states"].items() for copy in range(copies)}
    transitions = [(f"{name}_{copy}", f"{name}_{(copy + 1) % copies}", f"mix * {decades(draws, -1, 1)}")
                   for name in model["states"] for copy in range(copies)]
    for old in model["transitions"]:
        for copy in range(copies):
            share = decades(draws, -4, 0) / 2
            for target, part in zip(draws.sample(range(copies), 2), (share, 1 - share)):
                transitions.append((f"{old['from']}_{copy}", f"{old['to']}_{target}", f"({old['rate']}) * {part}"))
    return chain(states, transitions)


def truths_of(runner: Runner, family: Family, points: list[Point], output: str, keys: Row) -> list[Row]:
    """Rows with the known answers. One that did not come from collocation has none."""
    if family.reference:
        known = family.reference(runner, points, output)
        return [{output: value, f"{output}_error": error} for value, error in known]
    tolerance = REFERENCE_TOLERANCE_OF_SLOPES if "derivatives" in keys else REFERENCE_TOLERANCE
    solved = runner.solve(family.model, points, output, {**keys, "tolerance": tolerance})
    return [row if row["method"] in ("collocation", "series") else {} for row in solved]


def calibrate(runner: Runner, family: Family, copies: int, count: int, output: str, slopes: bool) -> Tally:
    draws = random.Random(f"{runner.seed} {family.name} {copies} {output}")
    assert isinstance(family.model, dict)
    model = with_copies(family.model, copies, draws)
    tolerance = SMALL_TOLERANCE if len(model["states"]) <= MOST_STATES_OF_SMALL_CHAIN else LARGE_TOLERANCE
    ranges = family.ranges | {"mix": (-4.0, 3.0)}
    points = [{name: decades(draws, *limits) for name, limits in ranges.items()} for _ in range(count)]
    names = list(family.ranges)[:SLOPES]
    keys: Row = {"errors": True, **({"derivatives": {"wrt": names}} if slopes else {})}
    truths = truths_of(runner, family, points, output, keys)

    started = time.perf_counter()
    solved = runner.solve(model, points, output, {"method": "control-variates", **keys})
    tally = Tally(rows=count, seconds=runner.workers * (time.perf_counter() - started))
    for point, row, truth in zip(points, solved, truths, strict=True):
        if row["status"] != "ok":
            print(f"  {family.name}, {copies} copies, at {point}: {row['message']}")
            continue
        tally.reached += row["error_estimate"] <= tolerance * row[output]
        for column in [name for name in truth if f"{name}_error" in truth and (name != output) == slopes]:
            error = row[f"{column}_error"]
            usable = REFERENCE_SHARE * max(error, NEGLIGIBLE_SHARE * tolerance * row[output])
            if truth[column] is None or truth[f"{column}_error"] > usable:
                continue
            tally.deviations.append(max(abs(row[column] - truth[column]) - truth[f"{column}_error"], 0) / error)
            if tally.deviations[-1] > FARTHEST:
                print(f"  {column}, {copies} copies, at {point}: {row[column]} ± {error} for {truth[column]}")
    return tally


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--chains", type=int, default=780, help="how many in all")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--output", default="information_rate", choices=["information_rate", "acid_variance"])
    parser.add_argument("--derivatives", action="store_true", help="test the errors of three first derivatives")
    parser.add_argument("--family", default="", help="only those with this in their names")
    options = parser.parse_args()

    # The answer for frozen modes has no derivatives.
    families = [family for family in FAMILIES
                if options.family in family.name and not (options.derivatives and family.reference)]
    print(f"{'family':20} {'chains':>6} {'reached':>8} {'compared':>9} {'within 2':>9} {'farthest':>9} {'seconds':>9}")
    total = Tally()
    with tempfile.TemporaryDirectory() as folder:
        runner = Runner(Path(folder), options.seed, options.workers, REFERENCE_TOLERANCE)
        for family in families:
            assert isinstance(family.model, dict)
            size = len(family.model["states"])
            own = Tally()
            sizes = (1, MOST_STATES_OF_SMALL_CHAIN // size, math.ceil(3 * MOST_STATES_OF_SMALL_CHAIN / size))
            for copies in dict.fromkeys(sizes):
                count = math.ceil(options.chains / len(families) / len(set(sizes)))
                own.add(calibrate(runner, family, copies, count, options.output, options.derivatives))
            own.show(family.name)
            total.add(own)
    total.show("all")
    is_honest = share_within_two(total.deviations) >= SHARE_WITHIN_TWO and max(total.deviations) <= FARTHEST
    if not is_honest or total.reached < LEAST_SHARE_REACHED * total.rows:
        raise SystemExit("the stated errors are not calibrated, or too few rows reach the tolerance")


if __name__ == "__main__":
    main()
