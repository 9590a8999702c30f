#!/usr/bin/env python3
"""Runs a file of optimization problems with known optima, and counts how many are solved.

The file is a JSON list of objects with "name", "best" (the optimal objective) and "study" (one point of the kind
"optimize"). It ends with 1 if a problem is not solved. A row that is ok at a worse value is listed as another optimum,
which a local search may rightly find.
"""
import argparse
import json
import os
import random
import re
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from sweeps import Row, acidsweep, program, rows

# Published optima have five or six digits. One of zero is met by a value this small.
RELATIVE_TOLERANCE = 2e-5
ZERO_TOLERANCE = 1e-8

# With --rescale, units go from 1e-20 to 1e20, and missing bounds are set from 1e8 to 1e20 units away.
UNIT_DECADES = 20
BOUND_DECADES = (8, 20)

SOLVED = "solved"
Study = dict[str, Any]


class Problem(NamedTuple):
    """The study's objective is the problem's times the unit."""

    name: str
    best: float
    study: Study
    unit: float = 1


def goal_of(study: Study) -> str:
    return "minimize" if "minimize" in study else "maximize"


def rescaled(problem: Problem, seed: int) -> Problem:
    """The same problem with a random unit for each variable, the objective and each constraint, and far bounds."""
    chance = random.Random(f"{seed} {problem.name}")
    study = json.loads(json.dumps(problem.study))
    if study["model"].get("type") != "formula":
        raise SystemExit(f"{problem.name}: only a formula can be rescaled")

    def random_unit() -> float:
        return 10 ** chance.uniform(-UNIT_DECADES, UNIT_DECADES)

    units = {name: random_unit() for name in study["over"]}

    def in_units(text: str) -> str:
        return re.sub(r"\b[A-Za-z_]\w*", lambda x: f"({x[0]}/{units[x[0]]!r})" if x[0] in units else x[0], text)

    for name, limits in study["over"].items():
        limits.setdefault("min", -(10 ** chance.uniform(*BOUND_DECADES)))
        limits.setdefault("max", 10 ** chance.uniform(*BOUND_DECADES))
        limits.update({key: limits[key] * units[name] for key in ("min", "max", "start") if key in limits})

    outputs = study["model"]["outputs"]
    outputs.update({name: in_units(formula) for name, formula in outputs.items()})
    for i, constraint in enumerate(study.get("subject_to", [])):
        left, relation, right = re.split("([<>=]=?)", in_units(constraint))
        study["subject_to"][i] = f"{random_unit()!r} * (({left}) - ({right})) {relation} 0"

    unit = random_unit()
    study[goal_of(study)] = f"{unit!r} * ({in_units(study[goal_of(study)])})"
    return problem._replace(study=study, unit=unit)


def solve(problem: Problem) -> Row:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "study.json").write_text(json.dumps(problem.study), encoding="utf-8")
        acidsweep("run", folder / "study.json", "--out", folder / "out", "--workers", 1, allowed=(0, 1))
        return rows(folder / "out")[0]


def judge(problem: Problem, row: Row) -> tuple[str, float]:
    """The result's class, and its objective in the problem's own unit."""
    goal = goal_of(problem.study)
    stored = row.get("objective", row.get(problem.study[goal]))
    value = float("nan") if stored is None else stored / problem.unit
    if row["status"] != "ok":
        return row["status"], value

    shortfall = value - problem.best if goal == "minimize" else problem.best - value
    allowed = RELATIVE_TOLERANCE * abs(problem.best) if abs(problem.best) > ZERO_TOLERANCE else ZERO_TOLERANCE
    return SOLVED if shortfall <= allowed else "another optimum", value


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("--only", default="", metavar="PATTERN", help="run the problems whose names match")
    parser.add_argument("--rescale", type=int, metavar="SEED", help="give everything random units, and far bounds")
    arguments = parser.parse_args()
    try:
        entries = json.loads(arguments.file.read_text(encoding="utf-8"))
        problems = [Problem(entry["name"], entry["best"], entry["study"]) for entry in entries]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise SystemExit(f"{arguments.file}: not a list of problems with name, best and study: {error}") from None

    problems = [problem for problem in problems if re.search(arguments.only, problem.name)]
    if arguments.rescale is not None:
        problems = [rescaled(problem, arguments.rescale) for problem in problems]

    # It is built here, before several threads ask for it.
    program()
    tally: Counter[str] = Counter()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for problem, row in zip(problems, pool.map(solve, problems)):
            result, value = judge(problem, row)
            tally[result] += 1
            figures = f"{value:>14.7g}{problem.best:>14.7g}{row['evaluations']:>8} evaluations"
            print(f"{problem.name:<26}{result:<17}{figures}", flush=True)

    print(f"Of {len(problems)}:", ", ".join(f"{count} {result}" for result, count in tally.most_common()))
    return 0 if tally[SOLVED] == len(problems) else 1


if __name__ == "__main__":
    sys.exit(main())
