"""The instruments of benchmark.py: building the programs, timing them, and printing figures beside their targets."""
import json
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from sweeps import ROOT, Row, program, rows

# The folder is removed when the script ends.
SCRATCH = tempfile.TemporaryDirectory()
WORK = Path(SCRATCH.name)

# Where every run writes its results.
OUT = WORK / "out"

# Often enough to see the end of a short run, and seldom enough to take no core from it.
POLL_SECONDS = 0.01

# The dark current, wherever there is any.
DARK = 0.1

# Release 0.1.0.
RELEASE_COMMIT = "a9da04e"

TIME_UNITS = {"s": 1, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9, "ps": 1e-12}


class Timed(NamedTuple):
    seconds: float
    result: Any


class Cost(NamedTuple):
    """Of a whole run. The memory is its peak."""

    seconds: float
    megabytes: float


def verdict(value: float, target: str) -> str:
    """A target is a comparison, such as '>= 5', or empty."""
    if not target:
        return ""
    relation, bound = target.split()
    is_met = value >= float(bound) if relation == ">=" else value <= float(bound)
    return "met" if is_met else "MISSED"


def show(what: str, value: float, target: str = "", detail: str = "") -> None:
    decimals = 0 if value >= 100 else 2
    print(f"{what:<68}{value:>10.{decimals}f}  {target:<9}{verdict(value, target):<8}{detail}", flush=True)


def duration(seconds: float) -> str:
    # A difference of two noisy times may be zero or negative.
    unit = next((unit for unit, scale in TIME_UNITS.items() if abs(seconds) >= scale), "s")
    return f"{seconds / TIME_UNITS[unit]:.3g} {unit}"


def show_ratio(what: str, seconds: float, other_seconds: float, target: str = "", more: str = "") -> None:
    show(what, seconds / other_seconds, target, f"{duration(seconds)} / {duration(other_seconds)}{more}")


def fastest(action: Callable[[], Any], repeats: int) -> Timed:
    """The shortest time of several calls, which is the least disturbed, with the last call's result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = action()
        times.append(time.perf_counter() - start)
    return Timed(min(times), result)


def dotnet(*arguments: object) -> None:
    done = subprocess.run(["dotnet", *map(str, arguments)], capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stdout + done.stderr)


def install(checkout: Path, name: str) -> str:
    """Installs a checkout's tool as a user would, and returns the program."""
    packages = WORK / f"{name}-packages"
    dotnet("pack", checkout / "src" / "AcidSweep.Cli", "-o", packages)
    dotnet("tool", "install", "AcidSweep.Cli", "--tool-path", WORK / name, "--source", packages)
    return str(WORK / name / "acidsweep")


@cache
def released_program() -> str:
    if "ACIDSWEEP_RELEASE" in os.environ:
        return os.environ["ACIDSWEEP_RELEASE"]
    checkout = WORK / "release-source"
    subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, checkout], check=True)
    subprocess.run(["git", "-C", checkout, "checkout", "--quiet", RELEASE_COMMIT], check=True)
    return install(checkout, "release")


def build() -> None:
    """Builds the kernels' benchmarks. Unless ACIDSWEEP names a program, also installs the tool."""
    dotnet("build", ROOT / "tests" / "AcidSweep.Benchmarks", "-c", "Release", "-o", WORK / "benchmarks")
    if "ACIDSWEEP" not in os.environ:
        os.environ["ACIDSWEEP"] = install(ROOT, "tool")


def measure_ours(measurement: str, cores: int = 1) -> dict[str, float]:
    """The figures of one measurement of tests/AcidSweep.Benchmarks, held to so many cores."""
    allowed_cores = ",".join(str(core) for core in sorted(os.sched_getaffinity(0))[:cores])
    command = ["taskset", "-c", allowed_cores, str(WORK / "benchmarks" / "AcidSweep.Benchmarks"), measurement]

    # On one core the runtime would otherwise wait ten times as long before it optimizes.
    environment = {**os.environ, "DOTNET_TC_DelaySingleProcMultiplier": "1"}
    figures: dict[str, float] = json.loads(subprocess.check_output(command, env=environment))
    return figures


def write_study(model: object, **keys: object) -> Path:
    """Every study replaces the one before."""
    path = WORK / "study.json"
    path.write_text(json.dumps({"model": model, **keys}))
    return path


def rate_axis(count: int) -> dict[str, object]:
    return {"from": 0.01, "to": 10, "count": count, "scale": "log"}


def rate_study(model: str, side: int, dark: float = 0) -> Path:
    return write_study(model, parameters={"k_on": rate_axis(side), "k_off": rate_axis(side), "dark": dark})


def map_study(side: int) -> Path:
    """The telegraph's capacity under limits on both rates."""
    return write_study(
        "telegraph",
        kind="optimize",
        maximize="information_rate",
        parameters={"r_on": rate_axis(side), "r_off": rate_axis(side)},
        over={"k_on": {"max": "r_on"}, "k_off": {"max": "r_off"}},
    )


def peak_megabytes(pid: int) -> float:
    """The most memory that a process has held so far, or 0 if it has just ended."""
    status = Path(f"/proc/{pid}/status").read_text().split()
    if "VmHWM:" not in status:
        return 0.0
    return int(status[status.index("VmHWM:") + 1]) / 1024


def run(study: Path, *flags: object, tool: str | None = None) -> Cost:
    """By default the tool is this checkout's."""
    start = time.perf_counter()
    command = [tool or program(), "run", str(study), "--out", str(OUT), *map(str, flags)]
    process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
    megabytes = 0.0
    while process.poll() is None:
        megabytes = peak_megabytes(process.pid) or megabytes
        time.sleep(POLL_SECONDS)
    if process.returncode:
        raise SystemExit(f"a run ended with {process.returncode}")
    return Cost(time.perf_counter() - start, megabytes)


def fastest_run(study: Path, *flags: object, repeats: int) -> Cost:
    return min(run(study, "--overwrite", *flags) for _ in range(repeats))


def solve(study: Path) -> list[Row]:
    run(study, "--overwrite")
    return rows(OUT)
