"""The groups of benchmark.py for clusters, whose nodes all run on this machine."""
import resource
import shutil
import socket
import statistics
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from measuring import DARK, OUT, measure_ours, rate_study, run, show, show_ratio
from sweeps import acidsweep, program, sessions

TURNS = 3

# The coordinator's cost of a row is the difference between grids of these sides.
SIDES = (1500, 4500)

CROWD_OF_PROCESSES = 30
# On a few cores, that many take long to start.
JOIN_SECONDS = 300


class Delivery(NamedTuple):
    """What a run on one remote worker took."""

    seconds_per_point: float
    processor_seconds_of_coordinator: float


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


def processor_seconds_of_ended_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def seconds_per_point() -> float:
    """On the only node of the last run."""
    return float(1 / sessions(OUT)[0]["nodes"][0]["points_per_second"])


def run_remotely(study: Path) -> Delivery:
    shutil.rmtree(OUT, ignore_errors=True)
    with workers(1) as address:
        before = processor_seconds_of_ended_children()
        run(study, "--workers", 0, "--listen", address)
        return Delivery(seconds_per_point(), processor_seconds_of_ended_children() - before)


def remote_workers() -> None:
    local = []
    remote = []
    costs = []
    for _ in range(TURNS):
        small = run_remotely(rate_study("telegraph", SIDES[0], DARK))
        study = rate_study("telegraph", SIDES[1], DARK)
        large = run_remotely(study)
        remote.append(large.seconds_per_point)
        extra_seconds = large.processor_seconds_of_coordinator - small.processor_seconds_of_coordinator
        costs.append(extra_seconds / (SIDES[1] ** 2 - SIDES[0] ** 2))
        run(study, "--overwrite", "--workers", 1)
        local.append(seconds_per_point())

    what = "Dark current: a local worker's point / a remote one's"
    show_ratio(what, statistics.median(local), statistics.median(remote), ">= 0.9")
    show("Coordinator: ns of processor time for a delivered row", 1e9 * statistics.median(costs), "<= 20")


def crowds() -> None:
    show("10,000 threads on points of 1 s: share of time busy", measure_ours("crowd", cores=2)["busy"], ">= 0.95")

    study = rate_study("donsoff", 2500)
    run(study, "--overwrite")
    expected = hash(acidsweep("export", OUT))
    with workers(CROWD_OF_PROCESSES) as address:
        seconds = run(study, "--overwrite", "--workers", 0, "--listen", address).seconds
    if hash(acidsweep("export", OUT)) != expected:
        raise SystemExit("the cluster's rows are not those of a local run")
    contributors = sum(node["points"] > 0 for node in sessions(OUT)[0]["nodes"])
    show("Worker processes that delivered rows, all of them right", contributors, f">= {CROWD_OF_PROCESSES}",
         f"in {seconds:.0f} s")
