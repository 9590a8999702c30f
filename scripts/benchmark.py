#!/usr/bin/python3
"""Measures the installed tool and its kernels beside their peers, in one run, and prints the ratios.

Usage: scripts/benchmark.py [GROUP...]     (default: all, which takes about ten minutes)
Groups: kernels map engine dask commands cluster scale startup vectors

It needs NumPy, SciPy and Dask distributed (Debian: python3-scipy, python3-distributed, libopenblas0), Linux, and an idle machine.
"""
import json
import os
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

from sweeps import ROOT, Row, acidsweep, program, rows, sessions

# Peers get one thread, and the BLAS kernels that suit this processor. This must precede importing NumPy.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
for pinned in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
    os.environ.pop(pinned, None)
peers = import_module("peers")

SCRATCH = tempfile.TemporaryDirectory()
WORK = Path(SCRATCH.name)
DARK = 0.1


def show(what: str, value: float, target: str = "", detail: str = "") -> None:
    """Prints a figure. A target is a comparison, such as '>= 5'."""
    bound = float(target[2:]) if target else 0
    verdict = "" if not target else "met" if (value >= bound if target[0] == ">" else value <= bound) else "MISSED"
    print(f"{what:<68}{value:>10.{0 if value >= 100 else 2}f}  {target:<9}{verdict:<8}{detail}", flush=True)


def duration(seconds: float) -> str:
    scale, unit = next((scale, unit) for scale, unit in ((1, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns"), (1e-12, "ps")) if seconds >= scale)
    return f"{seconds / scale:.3g} {unit}"


def ratio(what: str, slow: float, fast: float, target: str = "", more: str = "") -> None:
    show(what, slow / fast, target, f"{duration(slow)} / {duration(fast)}{more}")


def fastest(action: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = action()
        times.append(time.perf_counter() - start)
    return min(times), result


def dotnet(*arguments: object) -> None:
    done = subprocess.run(["dotnet", *map(str, arguments)], capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stdout + done.stderr)


def ours(measurement: str, cores: int = 1) -> dict[str, float]:
    allowed = ",".join(map(str, sorted(os.sched_getaffinity(0))[:cores]))

    # On one core the runtime would otherwise wait ten times as long before it optimizes.
    command = ["taskset", "-c", allowed, str(WORK / "benchmarks" / "AcidSweep.Benchmarks"), measurement]
    figures: dict[str, float] = json.loads(subprocess.check_output(command, env={**os.environ, "DOTNET_TC_DelaySingleProcMultiplier": "1"}))
    return figures


def study(model: object, **keys: object) -> Path:
    path = WORK / "study.json"
    path.write_text(json.dumps({"model": model, **keys}))
    return path


def rate_study(model: str, side: int, dark: float = 0) -> Path:
    rates = {"from": 0.01, "to": 10, "count": side, "scale": "log"}
    return study(model, parameters={"k_on": rates, "k_off": rates, "dark": dark})


def run(path: Path, *flags: object) -> tuple[float, float]:
    """The seconds and the peak megabytes of a whole run."""
    start = time.perf_counter()
    process = subprocess.Popen([program(), "run", str(path), "--out", str(WORK / "out"), *map(str, flags)], stderr=subprocess.DEVNULL)
    peak = 0.0
    while process.poll() is None:
        status = Path(f"/proc/{process.pid}/status").read_text().split()
        peak = int(status[status.index("VmHWM:") + 1]) / 1024 if "VmHWM:" in status else peak
        time.sleep(0.01)
    if process.returncode:
        raise SystemExit(f"a run ended with {process.returncode}")
    return time.perf_counter() - start, peak


def solve(path: Path) -> list[Row]:
    run(path, "--overwrite")
    return rows(WORK / "out")


def disagreement(values: Any, reference: list[Row]) -> float:
    return float(max(abs(value / row["information_rate"] - 1) for value, row in zip(values, reference, strict=True)))


def kernels() -> None:
    own = ours("kernels")
    on, off = peers.rate_grid(40)
    plain, dark = solve(rate_study("telegraph", 40)), solve(rate_study("telegraph", 40, DARK))
    few = list(range(0, 1600, 123))
    many = [column.repeat(5) for column in (on, off)]
    cases: list[tuple[str, Callable[[], Any], list[Row], float, str]] = [
        ("Telegraph: SciPy's quad / ours", lambda: [peers.quad(a, b) for a, b in zip(on.tolist(), off.tolist())], plain, own["telegraph lanes"], ">= 2000"),
        ("Telegraph: our series in NumPy / ours", lambda: peers.series(*many), [row for row in plain for _ in range(5)], own["telegraph lanes"], ">= 5"),
        ("Dark current: the paper's 2,000 cells in NumPy / ours", lambda: [peers.paper_cells(on[i], off[i], DARK) for i in few], [dark[i] for i in few], own["dark"], ">= 10000"),
        ("Dark current: our collocation in NumPy / ours", lambda: peers.collocation(on, off, DARK), dark, own["dark"], ">= 8"),
    ]
    for what, peer, reference, seconds, target in cases:
        theirs, values = fastest(peer, 2 if len(reference) < 100 else 10)
        ratio(what, theirs / len(reference), seconds, target, f"; they differ by {disagreement(values, reference):.0e}")
    ratio("DOnSOff point / dark-current point", own["donsoff"], own["dark"], "<= 5")
    for model in ("telegraph", "dark", "donsoff"):
        ratio(f"Gradient / value, one point at a time: {model}", own[f"{model} gradient"], own[model], "<= 4")
        ratio(f"Gradient / value, as rows in memory: {model}", own[f"{model} gradient row"], own[f"{model} row"])
    path = rate_study("telegraph", 3163)
    variants: list[list[str]] = [["--set", 'derivatives.wrt=["k_on","k_off"]'], []]
    whole = [min(run(path, "--overwrite", *flags)[0] for _ in range(2)) for flags in variants]
    ratio("Gradient / value, as whole runs of 10⁷ points: telegraph", whole[0], whole[1], "<= 4")
    for what, name in (("LU of size 24: Math.NET / ours", "lu"), ("Vector log and exp: the runtime's / ours", "elementary")):
        figures = ours(name)
        ratio(what, figures["library"], figures["ours"], ">= 1")
    limit = ours("limit")
    ratio("Eight telegraph points / one vector division", 8 * own["telegraph lanes"], limit["division"])
    ratio("Dark-current point / one vector multiply-add", own["dark"], limit["multiply-add"])


def capacity_map() -> None:
    own = ours("map")
    rates = {"from": 0.01, "to": 10, "count": 100, "scale": "log"}
    sample = solve(study("telegraph", kind="optimize", maximize="information_rate", parameters={"r_on": rates, "r_off": rates},
                         over={"k_on": {"max": "r_on"}, "k_off": {"max": "r_off"}}))[::37]
    theirs, values = fastest(lambda: [peers.best_in_box(row["r_on"], row["r_off"]) for row in sample], 2)
    ratio("Capacity map: L-BFGS-B over quad / ours", theirs / len(sample), own["point"], ">= 1000", f"; they differ by {disagreement(values, sample):.0e}")
    show("Capacity map: median evaluations", own["median evaluations"], "<= 15")


def engine() -> None:
    dark, formula = ours("engine", 2), ours("writer", 2)
    ratio("Dark current: bare Parallel.For / whole run", dark["bare"], dark["two workers"], ">= 0.9")
    ratio("Dark current: one worker / two", dark["one worker"], dark["two workers"], ">= 1.8")
    ratio("Trivial formula: Parquet.Net alone / whole run", formula["library"], formula["ours"], ">= 0.5")


def dask_client() -> Any:
    # By default Dask makes malloc hand memory back at once, which slows NumPy's temporaries more than tenfold.
    import_module("distributed")
    import_module("dask").config.set({"distributed.nanny.pre-spawn-environ": {}})
    return import_module("distributed").Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, silence_logs=50)


def dask() -> None:
    on, off = peers.rate_grid(1000)
    with dask_client() as client:
        def solve_in(chunk: int) -> float:
            parts = [[column[i:i + chunk] for i in range(0, len(on), chunk)] for column in (on, off)]
            return fastest(lambda: client.gather(client.map(peers.collocation, *parts, dark=DARK, pure=False)), 1)[0]

        theirs = min(solve_in(chunk) for chunk in (5_000, 20_000))
    path = rate_study("telegraph", 1000, DARK)
    ratio("A million dark-current points: running Dask / whole command", theirs, min(run(path, "--overwrite", "--workers", 2)[0] for _ in range(3)), ">= 8")


def commands() -> None:
    with dask_client() as client:
        theirs = fastest(lambda: client.gather(client.map(abs, range(3000), pure=False)), 2)[0] / 3000
    for body, count in (("", 200_000), ("import time; start = time.perf_counter(); time.sleep(0.01); x = time.perf_counter() - start", 8000)):
        (WORK / "f.py").write_text(f"import json, sys\nfor line in sys.stdin:\n    x = json.loads(line)['x']; {body}\n    print(json.dumps({{'y': x}}), flush=True)\n")
        path = study({"type": "command", "run": [sys.executable, "f.py"], "outputs": ["y"]}, parameters={"x": {"from": 1, "to": count, "step": 1}})
        seconds = run(path, "--overwrite", "--workers", 2)[0]
        if body:
            ratio("Command of 10 ms: time in the model / time of the workers", sum(row["y"] for row in rows(WORK / "out")), 2 * seconds, ">= 0.95")
        else:
            ratio("Trivial Python command: a Dask task / a point", theirs, seconds / count, ">= 10")


def cluster() -> None:
    path = rate_study("telegraph", 3000, DARK)
    run(path, "--overwrite", "--workers", 1)
    local = sessions(WORK / "out")[0]["nodes"][0]["points_per_second"]
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    with subprocess.Popen([program(), "worker", "--join", address, "--workers", "1", "--exit-when-done", "--join-timeout", "30"], stderr=subprocess.DEVNULL):
        run(path, "--overwrite", "--workers", 0, "--listen", address)
    ratio("Dark current: a local worker's point / a remote one's", 1 / local, 1 / sessions(WORK / "out")[0]["nodes"][0]["points_per_second"], ">= 0.9")
    show("1,000 waiting workers: share of time busy", ours("crowd", 2)["busy"], ">= 0.9")


def scale() -> None:
    """Start-up is taken as the time of a run of four points."""
    def measure(side: int) -> tuple[float, float]:
        return min(run(rate_study("telegraph", side), "--overwrite") for _ in range(3 if side < 5000 else 1))

    empty = measure(2)
    found = {side ** 2: measure(side) for side in (1000, 3163, 10_000)}
    longest = (found[10 ** 8][0] - empty[0]) / 10 ** 8
    for points, (seconds, megabytes) in found.items():
        ratio(f"{points:,} telegraph points: time a point / that of 10⁸", (seconds - empty[0]) / points, longest, "<= 1.2", f"; {duration(seconds)} in all")
        show(f"{points:,} telegraph points: peak memory / that of 10⁸", megabytes / found[10 ** 8][1], ">= 0.8", f"{megabytes:.0f} MB")
    ratio("Resuming 10⁸ finished points / a run of 4 points", run(rate_study("telegraph", 10_000))[0], empty[0])


def startup() -> None:
    (WORK / "empty").mkdir()
    (WORK / "empty" / "empty.csproj").write_text(
        '<Project Sdk="Microsoft.NET.Sdk"><PropertyGroup><OutputType>Exe</OutputType><TargetFramework>net10.0</TargetFramework></PropertyGroup></Project>')
    (WORK / "empty" / "Program.cs").write_text("return 0;")
    dotnet("build", WORK / "empty", "-c", "Release", "-o", WORK / "empty" / "out")

    def median(*command: object) -> float:
        return statistics.median(fastest(lambda: subprocess.run(list(map(str, command)), capture_output=True, check=True), 1)[0] for _ in range(21))

    empty = median(WORK / "empty" / "out" / "empty")
    ratio("eval / an empty .NET program", median(program(), "eval", "telegraph", "k_on=0.1", "k_off=0.1"), empty, "<= 3")
    ratio("The dark-current example / an empty .NET program", median(program(), "run", ROOT / "examples" / "dark-current.json", "--out", WORK / "out", "--overwrite"), empty, "<= 15")


def vectors() -> None:
    for model, dark in (("telegraph", 0), ("telegraph", DARK), ("donsoff", 0)):
        full = solve(rate_study(model, 40, dark))
        for what, switch in (("AVX2 only", "DOTNET_EnableAVX512"), ("no intrinsics", "DOTNET_EnableHWIntrinsic")):
            os.environ[switch] = "0"
            gap = disagreement([row["information_rate"] for row in solve(rate_study(model, 40, dark))], full)
            del os.environ[switch]
            show(f"{model}, dark {dark}, {what}: difference / tolerance", gap / 1e-9, "<= 1", f"{gap:.0e}")


GROUPS = {"kernels": kernels, "map": capacity_map, "engine": engine, "dask": dask, "commands": commands,
          "cluster": cluster, "scale": scale, "startup": startup, "vectors": vectors}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(GROUPS):
        raise SystemExit(__doc__)
    dotnet("build", ROOT / "tests" / "AcidSweep.Benchmarks", "-c", "Release", "-o", WORK / "benchmarks")
    if "ACIDSWEEP" not in os.environ:
        dotnet("pack", ROOT / "src" / "AcidSweep.Cli", "-o", WORK / "packages")
        dotnet("tool", "install", "AcidSweep.Cli", "--tool-path", WORK / "tool", "--source", WORK / "packages")
        os.environ["ACIDSWEEP"] = str(WORK / "tool" / "acidsweep")
    processor = next(line.split(":")[1].strip() for line in Path("/proc/cpuinfo").read_text().splitlines() if "model name" in line or "Features" in line)
    print(f"AcidSweep {acidsweep('--version').split('+')[0].strip()} on {processor}, {os.cpu_count()} cores; NumPy {peers.np.__version__}")
    for group in sys.argv[1:] or GROUPS:
        GROUPS[group]()
