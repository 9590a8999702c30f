#!/usr/bin/python3
"""Measures the installed tool and its kernels beside their peers, in one run, and prints the ratios.

Usage: scripts/benchmark.py [GROUP...]     (default: all, which takes about 45 minutes)
Groups: kernels map vectors large sizes filters release engine scale startup dask commands programs cluster crowd

It needs NumPy, SciPy, Dask distributed and GNU parallel (Debian: python3-scipy, python3-distributed, libopenblas0,
parallel), Linux, and an idle machine. The groups release and startup build release 0.1.0 from this repository's
history, unless ACIDSWEEP_RELEASE names its program.
"""
import logging
import os
import subprocess
import sys
from collections.abc import Callable, Iterable
from importlib import import_module
from pathlib import Path
from typing import Any

import cluster_runs
import large_models
import whole_runs
from measuring import (
    DARK,
    OUT,
    WORK,
    build,
    fastest,
    fastest_run,
    map_study,
    measure_ours,
    rate_study,
    run,
    show,
    show_ratio,
    solve,
    write_study,
)
from sweeps import Row, acidsweep, rows

# Peers get one thread, and the BLAS kernels that suit this processor. This must precede importing NumPy.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
for pinned in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
    os.environ.pop(pinned, None)
peers = import_module("peers")

# A command model that answers with x, which the statements in the gap may change.
COMMAND_MODEL = """\
import json, sys
for line in sys.stdin:
    x = json.loads(line)['x']; {statements}
    print(json.dumps({{'y': x}}), flush=True)
"""

# These make it answer with the time that it took.
TIMED_SLEEP = "import time; start = time.perf_counter(); time.sleep(0.01); x = time.perf_counter() - start"


def disagreement(rates: Iterable[float], reference: list[Row]) -> float:
    """The largest relative difference, which shows that both sides solved the same problem."""
    return float(max(abs(rate / row["information_rate"] - 1) for rate, row in zip(rates, reference, strict=True)))


def compare(what: str, peer: Callable[[], Any], reference: list[Row], ours: float, target: str, repeats: int) -> None:
    """Times a peer that computes the reference's rates, against our seconds for one point."""
    seconds, rates = fastest(peer, repeats)
    show_ratio(what, seconds / len(reference), ours, target, f"; they differ by {disagreement(rates, reference):.0e}")


def kernels() -> None:
    ours = measure_ours("kernels")
    telegraph_against_peers(ours["telegraph block"])
    dark_current_against_peers(ours["dark block"])
    show_ratio("DOnSOff row / dark-current row", ours["donsoff row"], ours["dark row"])
    gradient_costs(ours)

    lu = measure_ours("lu")
    show_ratio("LU of size 24: Math.NET / ours", lu["library"], lu["ours"], ">= 1")
    elementary = measure_ours("elementary")
    show_ratio("Vector log and exp: the runtime's / ours", elementary["library"], elementary["ours"], ">= 1")
    limit = measure_ours("limit")
    show_ratio("Eight telegraph points / one vector division", 8 * ours["telegraph block"], limit["division"])
    show_ratio("Dark-current point / one vector multiply-add", ours["dark block"], limit["multiply-add"])


def telegraph_against_peers(ours: float) -> None:
    on, off = peers.rate_grid(40)
    reference = solve(rate_study("telegraph", 40))

    def by_quad() -> list[float]:
        return [peers.quad(k_on, k_off) for k_on, k_off in zip(on.tolist(), off.tolist())]

    compare("Telegraph: SciPy's quad / ours", by_quad, reference, ours, ">= 2000", repeats=10)

    # Longer arrays spread NumPy's cost of a call over more points.
    copies = 5
    long_on = on.repeat(copies)
    long_off = off.repeat(copies)
    long_reference = [row for row in reference for _ in range(copies)]

    def by_series() -> Any:
        return peers.series(long_on, long_off)

    compare("Telegraph: our series in NumPy / ours", by_series, long_reference, ours, ">= 5", repeats=10)


def dark_current_against_peers(ours: float) -> None:
    on, off = peers.rate_grid(40)
    reference = solve(rate_study("telegraph", 40, DARK))

    # The cell method is so slow that it gets only a few points, spread over the grid.
    few = slice(None, None, 123)

    def by_cells() -> list[float]:
        return [peers.paper_cells(k_on, k_off, DARK) for k_on, k_off in zip(on[few], off[few])]

    def by_collocation() -> Any:
        return peers.collocation(on, off, DARK)

    what = "Dark current: the paper's 2,000 cells in NumPy / ours"
    compare(what, by_cells, reference[few], ours, ">= 10000", repeats=2)
    compare("Dark current: our collocation in NumPy / ours", by_collocation, reference, ours, ">= 15", repeats=10)


def gradient_costs(ours: dict[str, float]) -> None:
    """Only the telegraph's rows with a gradient are solved across the lanes."""
    for model, target in (("telegraph", "<= 4"), ("dark", ""), ("donsoff", "")):
        show_ratio(f"One point at a time, gradient / value: {model}", ours[f"{model} gradient"], ours[model], "<= 4")
        show_ratio(f"Row with a gradient / plain row: {model}", ours[f"{model} gradient row"], ours[f"{model} row"],
                   target)


def capacity_map() -> None:
    ours = measure_ours("map")

    # The stride shares no factor with the side, so the sample covers the whole map.
    sample = solve(map_study(100))[::37]

    def by_scipy() -> list[float]:
        return [peers.best_in_box(row["r_on"], row["r_off"]) for row in sample]

    compare("Capacity map: L-BFGS-B over quad / ours", by_scipy, sample, ours["point"], ">= 1500", repeats=2)
    show("Capacity map: median evaluations", ours["median evaluations"], "<= 15")


def dask_client() -> Any:
    distributed = import_module("distributed")

    # By default Dask makes malloc hand memory back at once, which slows NumPy's temporaries more than tenfold.
    import_module("dask").config.set({"distributed.nanny.pre-spawn-environ": {}})
    return distributed.Client(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        silence_logs=logging.CRITICAL,
    )


def dask_collocation_seconds(client: Any, chunk: int) -> float:
    """For a million points, in tasks of one chunk each."""
    on, off = peers.rate_grid(1000)
    starts = range(0, len(on), chunk)
    on_chunks = [on[start:start + chunk] for start in starts]
    off_chunks = [off[start:start + chunk] for start in starts]

    def solve_all() -> None:
        client.gather(client.map(peers.collocation, on_chunks, off_chunks, dark=DARK, pure=False))

    return fastest(solve_all, repeats=1).seconds


def dask() -> None:
    with dask_client() as client:
        theirs = min(dask_collocation_seconds(client, chunk) for chunk in (5_000, 20_000))
    ours = fastest_run(rate_study("telegraph", 1000, DARK), "--workers", 2, repeats=3).seconds
    show_ratio("A million dark-current points: running Dask / whole command", theirs, ours, ">= 15")


def command_seconds(statements: str, points: int) -> float:
    """Of a whole run of the command model on two workers."""
    (WORK / "f.py").write_text(COMMAND_MODEL.format(statements=statements))
    model = {"type": "command", "run": [sys.executable, "f.py"], "outputs": ["y"]}
    study = write_study(model, parameters={"x": {"from": 1, "to": points, "step": 1}})
    return run(study, "--overwrite", "--workers", 2).seconds


def commands() -> None:
    tasks = 3000
    with dask_client() as client:
        all_tasks = fastest(lambda: client.gather(client.map(abs, range(tasks), pure=False)), repeats=2).seconds

    points = 200_000
    all_points = command_seconds("", points)
    show_ratio("Trivial Python command: a Dask task / a point", all_tasks / tasks, all_points / points, ">= 10")

    of_workers = 2 * command_seconds(TIMED_SLEEP, points=8000)
    in_model = sum(row["y"] for row in rows(OUT))
    show_ratio("Command of 10 ms: time in the model / time of the workers", in_model, of_workers, ">= 0.95")


def programs() -> None:
    """Whole runs of a program that prints its argument. GNU parallel is given its best number of jobs at once."""
    count = 5000
    model = {"type": "program", "run": ["/bin/echo", "{i}"], "outputs": ["y"]}
    study = write_study(model, parameters={"i": {"from": 1, "to": count, "step": 1, "type": "integer"}})
    ours = fastest_run(study, repeats=2).seconds
    if [row["y"] for row in rows(OUT)] != list(range(1, count + 1)):
        raise SystemExit("the program's outputs are wrong")

    def gnu_parallel(jobs: str) -> float:
        # It starts a shell for each job, and sh is the quickest. Ungrouped output spares it a file for each.
        command = ["parallel", "--will-cite", "--ungroup", "--jobs", jobs, "/bin/echo"]
        arguments = "".join(f"{i}\n" for i in range(count)).encode()
        environment = {**os.environ, "PARALLEL_SHELL": "/bin/sh"}
        return fastest(
            lambda: subprocess.run(command, input=arguments, env=environment, stdout=subprocess.DEVNULL, check=True),
            repeats=1,
        ).seconds

    theirs = min(gnu_parallel(jobs) for jobs in ("100%", "200%", "800%"))
    show_ratio("Trivial jobs: GNU parallel / program", theirs / count, ours / count, ">= 2")


def vectors() -> None:
    """Results must not depend on the processor's vector instructions by more than the tolerance."""
    switches = {"AVX2 only": "DOTNET_EnableAVX512", "no intrinsics": "DOTNET_EnableHWIntrinsic"}
    for name, case in whole_runs.CASES.items():
        study = case.write(40)
        reference = solve(study)
        for what, switch in switches.items():
            os.environ[switch] = "0"
            gap = disagreement([row["information_rate"] for row in solve(study)], reference)
            del os.environ[switch]
            show(f"{name}, {what}: difference / tolerance", gap / peers.TOLERANCE, "<= 1", f"{gap:.0e}")


GROUPS = {
    "kernels": kernels,
    "map": capacity_map,
    "vectors": vectors,
    "large": large_models.against_plain_simulation,
    "sizes": large_models.sizes,
    "filters": large_models.filter_against_release,
    "release": whole_runs.against_release,
    "engine": whole_runs.engine,
    "scale": whole_runs.scale,
    "startup": whole_runs.startup,
    "dask": dask,
    "commands": commands,
    "programs": programs,
    "cluster": cluster_runs.remote_workers,
    "crowd": cluster_runs.crowds,
}


def processor_name() -> str:
    """On ARM, Linux gives only a list of features."""
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    return next(line.split(":")[1].strip() for line in lines if "model name" in line or "Features" in line)


def main(groups: list[str]) -> None:
    if any(group not in GROUPS for group in groups):
        raise SystemExit(__doc__)

    build()
    version = acidsweep("--version").split("+")[0].strip()
    print(f"AcidSweep {version} on {processor_name()}, {os.cpu_count()} cores; NumPy {peers.np.__version__}")
    for group in groups or GROUPS:
        GROUPS[group]()


if __name__ == "__main__":
    main(sys.argv[1:])
