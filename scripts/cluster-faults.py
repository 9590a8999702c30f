#!/usr/bin/env python3
"""Puts a cluster of real processes through faults, and checks that each index is stored once with the right value.

Usage: scripts/cluster-faults.py [CASE...]     (default: all, which takes about 12 minutes)
Cases: kill-worker kill-coordinator freeze churn poison load partition

All traffic is on loopback, except in 'partition', which makes network namespaces of its own and so needs root and iproute2.
"""
import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from sweeps import acidsweep, program, rows

POINTS = 100_000

# Slow until the file 'finish' appears, so that a run lasts just as long as its fault. The file 'poison' makes one point kill its worker.
MODEL = """
import json, os, sys, time
for line in sys.stdin:
    x = json.loads(line)["x"]
    if x == 50 and os.path.exists("poison"):
        os.kill(os.getppid(), 9)
    if not os.path.exists("finish"):
        time.sleep(0.05)
    print(json.dumps({"y": x * x}), flush=True)
"""


def until(condition: Callable[[], bool], what: str, seconds: float = 90) -> float:
    """Waits for a condition, and returns how long that took."""
    start = time.monotonic()
    while not condition():
        if time.monotonic() - start > seconds:
            raise SystemExit(f"FAILED: gave up waiting for {what}")
        time.sleep(0.1)
    return time.monotonic() - start


def require(condition: bool, what: str) -> None:
    if not condition:
        raise SystemExit(f"FAILED: {what}")


class Cluster:
    """One run in a scratch folder, with every process that was started for it."""

    def __init__(self, folder: Path, coordinator_host: str) -> None:
        self.folder = folder
        self.processes: list[subprocess.Popen[bytes]] = []
        self.flags: list[str] = []
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.address = f"{coordinator_host}:{probe.getsockname()[1]}"
        (folder / "model.py").write_text(MODEL)
        self.study({"type": "command", "run": [sys.executable, "model.py"], "outputs": ["y"]}, x={"from": 0, "to": POINTS - 1, "step": 1})

    def study(self, model: object, **parameters: object) -> None:
        (self.folder / "study.json").write_text(json.dumps({"model": model, "parameters": parameters}))

    def start(self, log: str, namespace: str, *arguments: str) -> subprocess.Popen[bytes]:
        inside = ["ip", "netns", "exec", namespace] if namespace else []
        with open(self.folder / log, "ab") as file:
            self.processes.append(subprocess.Popen([*inside, program(), *arguments, *self.flags], cwd=self.folder, stderr=file))
        return self.processes[-1]

    def coordinator(self, namespace: str = "", workers: int = 0) -> subprocess.Popen[bytes]:
        return self.start("coordinator.log", namespace, "run", "study.json", "--out", "out", "--listen", self.address, "--workers", str(workers))

    def worker(self, host: str = "127.0.0.5", namespace: str = "", threads: int = 1) -> subprocess.Popen[bytes]:
        return self.start("workers.log", namespace, "worker", "--join", self.address, "--listen", f"{host}:0", "--workers", str(threads), "--allow-commands")

    def said(self, text: str) -> int:
        return (self.folder / "coordinator.log").read_text().count(text)

    def joins(self, count: int) -> None:
        until(lambda: self.said("joined with") >= count, f"{count} joins")
        time.sleep(1)

    def notices_loss(self, count: int = 1) -> None:
        seconds = until(lambda: self.said("was lost") >= count, "the loss to be noticed")
        print(f"  the lost work went out again after {seconds:.1f} s")
        require(seconds < 15, "that is too late")

    def finish(self, coordinator: subprocess.Popen[bytes], failed: tuple[int, ...] = ()) -> None:
        (self.folder / "finish").touch()
        require(coordinator.wait(180) == (1 if failed else 0), "the run did not end well:\n" + (self.folder / "coordinator.log").read_text()[-2000:])
        stored = [(row["index"], row["y"]) for row in rows(self.folder / "out")]
        require(stored == [(i, None if i in failed else i * i) for i in range(POINTS)], "an index is missing, repeated or wrong")
        print(f"  each of {POINTS} indices is there once, with the right value")


@contextmanager
def cluster(coordinator_host: str) -> Iterator[Cluster]:
    with tempfile.TemporaryDirectory() as folder:
        made = Cluster(Path(folder), coordinator_host)
        try:
            yield made
        except SystemExit:
            for log in made.folder.glob("*.log"):
                print(f"--- {log.name}", *(line for line in log.read_text().splitlines() if "points/s" not in line), sep="\n", file=sys.stderr)
            print("--- exit codes:", *(process.poll() for process in made.processes), file=sys.stderr)
            raise
        finally:
            for process in made.processes:
                process.kill()
                process.wait()


def kill_worker(run: Cluster) -> None:
    coordinator, first, second = run.coordinator(), run.worker(), run.worker()
    run.joins(2)
    first.kill()
    run.notices_loss()
    second.kill()
    run.notices_loss(2)
    until(lambda: run.said("no workers are left") == 1, "the run to say that it waits")
    run.worker()
    run.finish(coordinator)


def kill_coordinator(run: Cluster) -> None:
    coordinator, _, _ = run.coordinator(), run.worker(), run.worker()
    run.joins(2)
    time.sleep(3)
    coordinator.kill()
    coordinator.wait()
    coordinator = run.coordinator()
    print(f"  both workers were back after {until(lambda: run.said('joined with') == 4, 'the workers to return'):.1f} s")
    run.finish(coordinator)


def freeze(run: Cluster) -> None:
    coordinator, frozen, _ = run.coordinator(), run.worker(), run.worker()
    run.joins(2)
    frozen.send_signal(signal.SIGSTOP)
    wake = time.monotonic() + 30
    run.notices_loss()
    time.sleep(wake - time.monotonic())
    frozen.send_signal(signal.SIGCONT)
    run.joins(3)
    run.finish(coordinator)


def churn(run: Cluster) -> None:
    coordinator, workers = run.coordinator(), [run.worker(), run.worker()]
    for _ in range(20):
        time.sleep(3)
        workers.pop(0).kill()
        workers.append(run.worker())
    print(f"  {run.said('joined with')} workers joined and {run.said('was lost')} were lost in a minute")
    run.finish(coordinator)


def poison(run: Cluster) -> None:
    (run.folder / "poison").touch()
    (run.folder / "finish").touch()
    coordinator, worker, deaths = run.coordinator(), run.worker(), 0
    while deaths < 20 and until(lambda: worker.poll() is not None or coordinator.poll() is not None, "a death or the end") >= 0 and coordinator.poll() is None:
        worker, deaths = run.worker(), deaths + 1
    print(f"  the point killed {deaths} workers")
    run.finish(coordinator, failed=(50,))


def load(run: Cluster) -> None:
    rates = {"from": 0.01, "to": 10, "count": 100_000, "scale": "log"}
    run.study("donsoff", k_on=rates, k_off=rates)
    cores = os.cpu_count() or 1
    coordinator, _, _ = run.coordinator(workers=cores), run.worker(threads=cores), run.worker(threads=cores)
    run.joins(2)
    time.sleep(120)
    require(coordinator.poll() is None and run.said("joined with") == 2 and run.said("was lost") == 0, "a busy worker was taken for dead")
    print(f"  two minutes of {3 * cores} busy threads on {cores} cores, and no worker was taken for dead")


def partition(run: Cluster) -> None:
    """Three hosts on a bridge, which has a namespace of its own, so that nothing is added to this machine's network."""
    def ip(command: str) -> None:
        subprocess.run(["ip", *command.split()], check=True)

    last = run.address.split(":")[0].split(".")[-1]
    hosts = {f"acid{os.getpid()}-{number}": f"192.0.2.{number}" for number in (last, "4", "5")}
    (centre, first, second), switch = hosts, f"acid{os.getpid()}-switch"
    run.address, run.flags = f"{hosts[centre]}:4053", ["--certs", "certs"]
    acidsweep("certs", run.folder / "certs")
    try:
        ip(f"netns add {switch}")
        ip(f"-n {switch} link add bridge0 up type bridge")
        for port, (name, address) in enumerate(hosts.items()):
            ip(f"netns add {name}")
            ip(f"-n {switch} link add port{port} up master bridge0 type veth peer name eth0 netns {name}")
            for command in (f"address add {address}/24 dev eth0", "link set eth0 up", "link set lo up"):
                ip(f"-n {name} {command}")
        coordinator, _, _ = run.coordinator(centre), run.worker(hosts[first], first), run.worker(hosts[second], second)
        run.joins(2)
        for port, losses, joins in ((1, 1, 3), (0, 3, 5)):
            print(f"  cutting off {'a worker' if port else 'the coordinator'}")
            ip(f"-n {switch} link set port{port} nomaster")
            run.notices_loss(losses)
            time.sleep(8)
            ip(f"-n {switch} link set port{port} master bridge0")
            print(f"  healed; all were back after {until(lambda: run.said('joined with') >= joins, 'the workers to return'):.1f} s")
            time.sleep(2)
        run.finish(coordinator)
    finally:
        for name in (*hosts, switch):
            subprocess.run(["ip", "netns", "delete", name], check=False)


CASES = {case.__name__.replace("_", "-"): case for case in (kill_worker, kill_coordinator, freeze, churn, poison, load, partition)}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(CASES):
        raise SystemExit(__doc__)
    for chosen in sys.argv[1:] or CASES:
        for end, own in (("lowest", "127.0.0.1"), ("highest", "127.0.0.9"))[:1 if chosen in ("poison", "load") else 2]:
            print(f"{chosen}, with the coordinator on the {end} address", flush=True)
            with cluster(own) as running:
                CASES[chosen](running)
    print("All passed.")
