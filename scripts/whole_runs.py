"""The groups of benchmark.py for whole runs on one machine."""
import shutil
import statistics
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from measuring import (
    DARK,
    OUT,
    WORK,
    Cost,
    dotnet,
    fastest,
    map_study,
    measure_ours,
    rate_study,
    released_program,
    run,
    show,
    show_ratio,
)
from sweeps import ROOT, program

# How often each of two programs takes its turn.
TURNS_OF_LONG_RUN = 5
TURNS_OF_SHORT_RUN = 21

# The sides of grids of four points, and of ten and a hundred million.
SMALLEST_SIDE = 2
SIDES_OF_LARGE_GRIDS = (3163, 10_000)

EMPTY_PROJECT = """\
<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup><OutputType>Exe</OutputType><TargetFramework>net10.0</TargetFramework></PropertyGroup>
</Project>
"""


class Case(NamedTuple):
    """A square grid, with a side at which it takes some seconds, and the least speed-up over the release."""

    write: Callable[[int], Path]
    side: int
    target: str


CASES = {
    "Telegraph": Case(lambda side: rate_study("telegraph", side), 5000, ">= 2.5"),
    "Dark current": Case(lambda side: rate_study("telegraph", side, DARK), 2500, ">= 2.5"),
    "DOnSOff": Case(lambda side: rate_study("donsoff", side), 1000, ">= 2"),
    "Capacity map": Case(map_study, 1000, ">= 1.5"),
}


def fresh_run(study: Path, tool: str | None = None) -> Cost:
    """On two workers. Deleting the last run's gigabytes is no part of this one."""
    shutil.rmtree(OUT, ignore_errors=True)
    return run(study, "--workers", 2, tool=tool)


def medians_in_turn(measure: Callable[[str], float], turns: int) -> tuple[float, float]:
    """Of the release and of this checkout. They alternate, so that a slow spell of the machine meets both."""
    pairs = [(measure(released_program()), measure(program())) for _ in range(turns)]
    return statistics.median(old for old, _ in pairs), statistics.median(new for _, new in pairs)


def against_release() -> None:
    """Start-up is taken as the time of a run of four points."""
    for name, case in CASES.items():

        def seconds_per_point(tool: str) -> float:
            start_up = fresh_run(case.write(SMALLEST_SIDE), tool).seconds
            return (fresh_run(case.write(case.side), tool).seconds - start_up) / case.side**2

        old, new = medians_in_turn(seconds_per_point, TURNS_OF_LONG_RUN)
        show_ratio(f"{name}, a point of a whole run: release / ours", old, new, case.target)


def engine() -> None:
    dark = measure_ours("engine", cores=2)
    show_ratio("Dark current: bare Parallel.For / whole run", dark["bare"], dark["two workers"], ">= 0.85")
    show_ratio("Dark current: one worker / two", dark["one worker"], dark["two workers"], ">= 1.8")
    encoder = measure_ours("encoder")
    show_ratio("Encoding a telegraph row: Parquet.Net / ours", encoder["library"], encoder["ours"], ">= 1")


def scale() -> None:
    start_up = fresh_run(rate_study("telegraph", SMALLEST_SIDE)).seconds
    peaks = []
    for side in SIDES_OF_LARGE_GRIDS:
        study = rate_study("telegraph", side)
        cost = fresh_run(study)
        peaks.append(cost.megabytes)
        stored = sum(part.stat().st_size for part in (OUT / "results").glob("*.parquet"))
        name = f"{side**2:,} telegraph points"
        show(f"{name}: ns a point", 1e9 * (cost.seconds - start_up) / side**2, detail=f"{cost.megabytes:.0f} MB")
        show(f"{name}: bytes a row", stored / side**2, "<= 13")
    show("Peak memory: the larger run's / the smaller's", peaks[-1] / peaks[0], "<= 1.2")
    show_ratio("Resuming the larger when it is finished / a run of 4 points", run(study).seconds, start_up)


def build_empty_program() -> Path:
    folder = WORK / "empty"
    folder.mkdir()
    (folder / "empty.csproj").write_text(EMPTY_PROJECT)
    (folder / "Program.cs").write_text("return 0;")
    dotnet("build", folder, "-c", "Release", "-o", folder / "out")
    return folder / "out" / "empty"


def seconds_of(*command: object) -> float:
    words = [str(word) for word in command]
    return fastest(lambda: subprocess.run(words, capture_output=True, check=True), repeats=1).seconds


def startup() -> None:
    empty_program = build_empty_program()
    empty = statistics.median(seconds_of(empty_program) for _ in range(TURNS_OF_SHORT_RUN))
    commands: dict[str, list[object]] = {
        "eval": ["eval", "telegraph", "k_on=0.1", "k_off=0.1"],
        "eval with dark current": ["eval", "telegraph", "k_on=0.1", "k_off=0.1", f"dark={DARK}"],
        "The dark-current example": ["run", ROOT / "examples" / "dark-current.json", "--out", OUT, "--overwrite"],
    }
    for name, arguments in commands.items():
        old, new = medians_in_turn(lambda tool: seconds_of(tool, *arguments), TURNS_OF_SHORT_RUN)
        show_ratio(f"{name} / an empty .NET program", new, empty)
        show_ratio(f"{name}: ours / release", new, old, "<= 1")
