"""The groups of benchmark.py for clusters, whose nodes all run on this machine."""
import os
import shutil
import socket
import statistics
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from measuring import DARK, OUT, measure_ours, rate_study, run, show, show_ratio
from sweeps import acidsweep, program, sessions

TURNS = 3

SIDE_OF_DARK_GRID = 4000

# The coordinator's cost of a row is the difference between telegraph grids of these sides. Their rows come as fast as
# those of some thirty cores of dark-current points at 2 µs.
SIDES_OF_DELIVERIES = (4000, 10_000)

# Linux keeps the first 15 letters of a thread's name.
WRITER_THREAD = "writer-dispatch"
POLL_SECONDS = 0.05

CROWD_OF_PROCESSES = 30
# On a few cores, that many take long to start.
JOIN_SECONDS = 300


class ProcessorSeconds(NamedTuple):
    """Of a coordinator. All rows pass its one writer, while the network's work is spread over other threads."""

    of_writer: float
    of_process: float


def free_address() -> str:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"127.0.0.1:{probe.getsockname()[1]}"


@contextmanager
def workers(count: int) -> Iterator[str]:
    """Starts processes of one thread each, and gives the address that they join."""
    address = free_address()
    command = [program(), "worker", "--join", address, "--workers", "1", "--join-timeout", str(JOIN_SECONDS)]
    processes = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(count)]
    try:
        yield address
    finally:
        for process in processes:
            process.terminate()
        for process in processes:
            process.wait()


def seconds_per_point(study: Path, *flags: object) -> float:
    """On the only node of a run."""
    run(study, "--overwrite", *flags)
    return float(1 / sessions(OUT)[0]["nodes"][0]["points_per_second"])


def seconds_of_writers(pid: int) -> dict[str, float]:
    """The processor time so far of each such thread. Any thread may end while it is looked at."""
    found = {}
    with suppress(OSError):
        for thread in Path(f"/proc/{pid}/task").iterdir():
            if (thread / "comm").read_text().strip() == WRITER_THREAD:
                found[thread.name] = 1e-9 * int((thread / "schedstat").read_text().split()[0])
    return found


def coordinate(study: Path) -> ProcessorSeconds:
    shutil.rmtree(OUT, ignore_errors=True)
    writers: dict[str, float] = {}
    with workers(1) as address:
        command = [program(), "run", str(study), "--out", str(OUT), "--workers", "0", "--listen", address]
        before = os.times()
        coordinator = subprocess.Popen(command, stderr=subprocess.DEVNULL)
        while coordinator.poll() is None:
            writers |= seconds_of_writers(coordinator.pid)
            time.sleep(POLL_SECONDS)
        after = os.times()
    if coordinator.returncode:
        raise SystemExit(f"a coordinator ended with {coordinator.returncode}")
    of_process = after.children_user + after.children_system - before.children_user - before.children_system
    return ProcessorSeconds(sum(writers.values()), of_process)


def remote_against_local() -> None:
    study = rate_study("telegraph", SIDE_OF_DARK_GRID, DARK)
    local = []
    remote = []
    for _ in range(TURNS):
        local.append(seconds_per_point(study, "--workers", 1))
        with workers(1) as address:
            remote.append(seconds_per_point(study, "--workers", 0, "--listen", address))
    what = "Dark current: a local worker's point / a remote one's"
    show_ratio(what, statistics.median(local), statistics.median(remote), ">= 0.9")


def cost_of_delivered_row() -> None:
    pairs = [[coordinate(rate_study("telegraph", side)) for side in SIDES_OF_DELIVERIES] for _ in range(TURNS)]
    billions_of_rows = 1e-9 * (SIDES_OF_DELIVERIES[1] ** 2 - SIDES_OF_DELIVERIES[0] ** 2)
    of_writer = statistics.median(large.of_writer - small.of_writer for small, large in pairs)
    of_process = statistics.median(large.of_process - small.of_process for small, large in pairs)
    show("Coordinator: ns of its writer for a delivered row", of_writer / billions_of_rows, "<= 20")
    show("Coordinator: ns of all its threads for a delivered row", of_process / billions_of_rows)


def remote_workers() -> None:
    remote_against_local()
    cost_of_delivered_row()


def crowds() -> None:
    for what, measurement in (("1,000 threads on ten nodes, points of 20 ms", "crowd"),
                              ("10,000 simulated threads, points of 1 s", "simulated crowd")):
        show(f"{what}: share of time busy", measure_ours(measurement, cores=2)["busy"], ">= 0.95")

    study = rate_study("donsoff", 2000)
    run(study, "--overwrite")
    expected = hash(acidsweep("export", OUT))
    with workers(CROWD_OF_PROCESSES) as address:
        seconds = run(study, "--overwrite", "--workers", 0, "--listen", address).seconds
    if hash(acidsweep("export", OUT)) != expected:
        raise SystemExit("the cluster's rows are not those of a local run")
    contributors = sum(node["points"] > 0 for node in sessions(OUT)[0]["nodes"])
    show("Worker processes that delivered rows, all of them right", contributors, f">= {CROWD_OF_PROCESSES}",
         f"in {seconds:.0f} s")
