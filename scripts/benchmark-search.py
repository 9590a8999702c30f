#!/usr/bin/env python3
"""Prints the share of standard problems that `derivative-free`, `global` and their peers solve within each budget.

It needs Debian's python3-scipy, python3-nlopt, python3-cmaes and python3-optuna, and about an hour, most of it for
TPE. It ends with 1 if a peer leads in any cell.
"""
import argparse
import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import search_problems
from search_problems import BOUND, CHOICES, GLOBAL_SUITES, LOCAL_SUITES, Case, problem_of
from sweeps import Row, acidsweep, rows

OURS = "AcidSweep"

# Evaluations for each variable.
BUDGETS = (20, 100, 1000)

# A case is solved if its gap to the optimum has fallen to this share.
TOLERANCES = (1e-2, 1e-4, 1e-6)

VARIABLES = {
    "real": {"min": -BOUND, "max": BOUND},
    "integer": {"min": -BOUND, "max": BOUND, "type": "integer"},
    "choice": {"choices": list(CHOICES)},
}

# The gaps of a case, one for each budget.
Gaps = dict[Case, list[float]]


def search(cases: list[Case], budget: int) -> Iterator[tuple[Case, Row]]:
    """Runs cases of one suite and dimension as the points of one study, with every setting at its default."""
    suite, dimension = cases[0].suite, cases[0].dimension
    program = [sys.executable, search_problems.__file__, suite, str(dimension)]
    study = {
        "kind": "optimize",
        "model": {"type": "command", "run": program, "outputs": ["f"]},
        "design": {"type": "table", "file": "cases.csv"},
        "minimize": "f",
        "algorithm": "derivative-free" if suite in LOCAL_SUITES else "global",
        "max_evaluations": budget * dimension,
        "over": {f"x{i}": VARIABLES[kind] for i, kind in enumerate(problem_of(cases[0]).kinds)},
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "cases.csv").write_text("function,instance\n" + "".join(f"{c.function},{c.seed}\n" for c in cases))
        (folder / "study.json").write_text(json.dumps(study))
        acidsweep("run", folder / "study.json", "--out", folder / "out", allowed=(0, 1))
        for row in rows(folder / "out"):
            yield Case(suite, row["function"], dimension, int(row["instance"])), row


def our_gaps(cases: list[Case]) -> Gaps:
    """A larger budget only continues a search, so one that is solved, and free of noise, is not run again."""
    gaps: Gaps = {case: [] for case in cases}
    for budget in BUDGETS:
        solved = {case for case in cases if gaps[case] and gaps[case][-1] <= min(TOLERANCES) and case.suite != "noisy"}
        for case in solved:
            gaps[case].append(gaps[case][-1])

        left = [case for case in cases if case not in solved]
        for dimension in sorted({case.dimension for case in left}):
            for case, row in search([case for case in left if case.dimension == dimension], budget):
                problem = problem_of(case)
                gaps[case].append(problem.gap(search_problems.point_of(dict(row), problem.kinds)))
    return gaps


def peer_gaps(cases: list[Case], names: list[str] | None, cache: Path) -> Iterator[tuple[str, list[Gaps]]]:
    """Each peer's gaps, under each of its settings."""
    import search_peers

    peers = search_peers.LOCAL_PEERS if cases[0].suite in LOCAL_SUITES else search_peers.GLOBAL_PEERS
    for name in peers.keys() if names is None else peers.keys() & names:
        results: list[Gaps] = [{} for _ in peers[name]]
        for setting, peer in enumerate(peers[name]):
            for case in cases:
                kept = cache / "-".join(map(str, (name, setting, *case)))
                if not kept.exists():
                    budgets = [budget * case.dimension for budget in BUDGETS]
                    kept.write_text(json.dumps(search_peers.gaps_of(peer, problem_of(case), budgets, min(TOLERANCES))))
                results[setting][case] = json.loads(kept.read_text())
        yield name, results


def shares(gaps: Gaps) -> list[float]:
    """The per cent solved, for each budget and, within it, each tolerance."""
    return [
        100 * sum(by_budget[b] <= tolerance for by_budget in gaps.values()) / len(gaps)
        for b in range(len(BUDGETS))
        for tolerance in TOLERANCES
    ]


def report(suite: str, table: dict[str, list[float]]) -> int:
    """Prints a suite's table and our losses, and counts those."""
    cells = [(budget, tolerance) for budget in BUDGETS for tolerance in TOLERANCES]
    print(f"\n{suite:<12}" + "".join(f"{f'{budget}: {tolerance:.0e}':>12}" for budget, tolerance in cells))
    for name, row in table.items():
        print(f"{name:<12}" + "".join(f"{share:>12.0f}" for share in row), flush=True)

    losses = [
        f"Loss to {name} at {budget} a variable and {tolerance:.0e}: {ours:.1f} against {theirs:.1f}"
        for name, row in table.items()
        for (budget, tolerance), ours, theirs in zip(cells, table.get(OURS, []), row)
        if theirs > ours
    ]
    for loss in losses:
        print(loss)
    return len(losses)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--suites", nargs="+", choices=LOCAL_SUITES + GLOBAL_SUITES)
    parser.add_argument("--solvers", nargs="+", help=f"names from the tables, such as {OURS} or TPE")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--cache", type=Path, help="a folder that keeps the peers' results for the next run")
    options = parser.parse_args()

    losses = 0
    with tempfile.TemporaryDirectory() as scratch:
        cache = options.cache or Path(scratch)
        cache.mkdir(parents=True, exist_ok=True)
        for suite in options.suites or LOCAL_SUITES + GLOBAL_SUITES:
            cases = search_problems.cases(suite, range(options.first_seed, options.first_seed + options.seeds))
            table = {OURS: shares(our_gaps(cases))} if OURS in (options.solvers or [OURS]) else {}
            if options.solvers != [OURS]:
                for name, settings in peer_gaps(cases, options.solvers, cache):
                    table[name] = [max(cell) for cell in zip(*map(shares, settings))]
            losses += report(suite, table)
    return 1 if losses else 0


if __name__ == "__main__":
    sys.exit(main())
