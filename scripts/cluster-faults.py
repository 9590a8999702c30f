#!/usr/bin/env python3
"""Puts a cluster of real processes through faults, and checks that each index is stored once with the right value.

Usage: scripts/cluster-faults.py [CASE...]     (default: all, which takes about 12 minutes)
Cases: kill-worker kill-coordinator freeze churn poison load partition

All traffic is on loopback, except in 'partition', which makes network namespaces of its own and so needs root and
iproute2. Keep the script in the foreground: if its shell exits during 'freeze', the kernel hangs up on its processes.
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
from dataclasses import dataclass
from pathlib import Path

from sweeps import acidsweep, program, rows

Process = subprocess.Popen[bytes]

POINTS = 100_000
POISONED_POINT = 50

# Akka makes the member with the lowest address its leader, so the coordinator is tried on both sides of the workers.
COORDINATOR_HOSTS = {"lowest": "127.0.0.1", "highest": "127.0.0.9"}
WORKER_HOST = "127.0.0.5"

# Only a failure waits this long.
WAIT_SECONDS = 90
FINISH_SECONDS = 180
# A loss is noticed after about 6 s, or after 10 s if Akka.Cluster gives no verdict.
MAX_SECONDS_TO_NOTICE = 15
# Long enough for the cluster to down the frozen worker and to remove it.
FREEZE_SECONDS = 30
# A point is given up after 5 deaths, so this many mean that it never will be.
MAX_DEATHS = 20

# What the coordinator says of a worker.
JOINED = "joined with"
LOST = "was lost"

# The model is slow until the file 'finish' appears, so that a run lasts just as long as its fault. While the file
# 'poison' is there, one point kills its worker.
MODEL = f"""
import json, os, signal, sys, time
for line in sys.stdin:
    x = json.loads(line)["x"]
    if x == {POISONED_POINT} and os.path.exists("poison"):
        os.kill(os.getppid(), signal.SIGKILL)
    if not os.path.exists("finish"):
        time.sleep(0.05)
    print(json.dumps(dict(y=x * x)), flush=True)
"""


def require(condition: bool, failure: str) -> None:
    if not condition:
        raise SystemExit(f"FAILED: {failure}")


def wait_until(condition: Callable[[], bool], what: str) -> float:
    """Waits for a condition, and returns the seconds that it took."""
    start = time.monotonic()
    while not condition():
        require(time.monotonic() - start <= WAIT_SECONDS, f"gave up waiting for {what}")
        time.sleep(0.1)
    return time.monotonic() - start


def has_ended(process: Process) -> bool:
    return process.poll() is not None


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


class Cluster:
    """One run in a scratch folder, with every process that was started for it."""

    def __init__(self, folder: Path, coordinator_host: str) -> None:
        self.folder = folder
        self.host = coordinator_host
        self.port = free_port()
        self.common_flags: list[str] = []
        self.processes: list[Process] = []
        (folder / "model.py").write_text(MODEL)
        model = {"type": "command", "run": [sys.executable, "model.py"], "outputs": ["y"]}
        self.write_study(model, x={"from": 0, "to": POINTS - 1, "step": 1})

    @property
    def address(self) -> str:
        return f"{self.host}:{self.port}"

    def write_study(self, model: object, **parameters: object) -> None:
        (self.folder / "study.json").write_text(json.dumps({"model": model, "parameters": parameters}))

    def start(self, arguments: list[str], log: str, namespace: str) -> Process:
        prefix = ["ip", "netns", "exec", namespace] if namespace else []
        command = [*prefix, program(), *arguments, *self.common_flags]
        with open(self.folder / log, "ab") as file:
            process = subprocess.Popen(command, cwd=self.folder, stderr=file)
        self.processes.append(process)
        return process

    def start_coordinator(self, namespace: str = "", threads: int = 0) -> Process:
        arguments = ["run", "study.json", "--out", "out", "--listen", self.address, "--workers", str(threads)]
        return self.start(arguments, "coordinator.log", namespace)

    def start_worker(self, host: str = WORKER_HOST, namespace: str = "", threads: int = 1) -> Process:
        arguments = ["worker", "--join", self.address, "--listen", f"{host}:0", "--workers", str(threads)]
        return self.start([*arguments, "--allow-commands"], "workers.log", namespace)

    def coordinator_log(self) -> str:
        return (self.folder / "coordinator.log").read_text()

    def times_said(self, text: str) -> int:
        return self.coordinator_log().count(text)

    def wait_for_joins(self, total: int) -> float:
        """Waits until this many workers have joined in all and are at work. Returns the seconds until they joined."""
        seconds = wait_until(lambda: self.times_said(JOINED) >= total, f"join number {total}")
        time.sleep(1)
        return seconds

    def wait_for_losses(self, total: int) -> None:
        seconds = wait_until(lambda: self.times_said(LOST) >= total, "the loss to be noticed")
        print(f"  the lost work went out again after {seconds:.1f} s")
        require(seconds < MAX_SECONDS_TO_NOTICE, "that is too late")

    def finish(self, coordinator: Process, failed: tuple[int, ...] = ()) -> None:
        """Lets the run end, and checks every row. The points in `failed` must have no value."""
        (self.folder / "finish").touch()
        exit_code = coordinator.wait(FINISH_SECONDS)
        require(exit_code == (1 if failed else 0), f"the run ended with {exit_code}")

        stored = [(row["index"], row["y"]) for row in rows(self.folder / "out")]
        expected = [(index, None if index in failed else index * index) for index in range(POINTS)]
        require(stored == expected, "an index is missing, repeated or wrong")
        print(f"  each of {POINTS} indices is there once, with the right value")

    def print_logs(self) -> None:
        """Prints what every process has said, less the lines of progress."""
        for log in self.folder.glob("*.log"):
            lines = [line for line in log.read_text().splitlines() if "points/s" not in line]
            print(f"--- {log.name}", *lines, sep="\n", file=sys.stderr)
        print("--- exit codes:", *(process.poll() for process in self.processes), file=sys.stderr)


@contextmanager
def scratch_cluster(coordinator_host: str) -> Iterator[Cluster]:
    with tempfile.TemporaryDirectory() as folder:
        cluster = Cluster(Path(folder), coordinator_host)
        try:
            yield cluster
        except SystemExit:
            cluster.print_logs()
            raise
        finally:
            for process in cluster.processes:
                process.kill()
                process.wait()


def kill_worker(cluster: Cluster) -> None:
    """Both workers die in turn, and a third finishes the run."""
    coordinator = cluster.start_coordinator()
    first = cluster.start_worker()
    second = cluster.start_worker()
    cluster.wait_for_joins(2)

    first.kill()
    cluster.wait_for_losses(1)
    second.kill()
    cluster.wait_for_losses(2)
    wait_until(lambda: cluster.times_said("no workers are left") == 1, "the run to say that it waits")

    cluster.start_worker()
    cluster.finish(coordinator)


def kill_coordinator(cluster: Cluster) -> None:
    """The coordinator dies after a commit or two, and its workers find the one that resumes."""
    coordinator = cluster.start_coordinator()
    cluster.start_worker()
    cluster.start_worker()
    cluster.wait_for_joins(2)
    time.sleep(3)

    coordinator.kill()
    coordinator.wait()
    coordinator = cluster.start_coordinator()
    seconds = cluster.wait_for_joins(4)
    print(f"  both workers were back after {seconds:.1f} s")
    cluster.finish(coordinator)


def freeze(cluster: Cluster) -> None:
    """A worker is stopped until it is taken for dead, and joins again when it wakes."""
    coordinator = cluster.start_coordinator()
    frozen = cluster.start_worker()
    cluster.start_worker()
    cluster.wait_for_joins(2)

    frozen.send_signal(signal.SIGSTOP)
    wake_time = time.monotonic() + FREEZE_SECONDS
    cluster.wait_for_losses(1)
    time.sleep(wake_time - time.monotonic())
    frozen.send_signal(signal.SIGCONT)
    cluster.wait_for_joins(3)
    cluster.finish(coordinator)


def churn(cluster: Cluster) -> None:
    """Every three seconds for a minute, the older of two workers is replaced."""
    coordinator = cluster.start_coordinator()
    workers = [cluster.start_worker(), cluster.start_worker()]
    for _ in range(20):
        time.sleep(3)
        workers.pop(0).kill()
        workers.append(cluster.start_worker())
    print(f"  in a minute, joins: {cluster.times_said(JOINED)}, losses: {cluster.times_said(LOST)}")
    cluster.finish(coordinator)


def poison(cluster: Cluster) -> None:
    """One point kills every worker that tries it, until it is given up."""
    (cluster.folder / "poison").touch()
    (cluster.folder / "finish").touch()
    coordinator = cluster.start_coordinator()
    worker = cluster.start_worker()
    deaths = 0
    while deaths < MAX_DEATHS:
        wait_until(lambda: has_ended(worker) or has_ended(coordinator), "a death or the end")
        if has_ended(coordinator):
            break
        deaths += 1
        worker = cluster.start_worker()
    print(f"  workers that the point killed: {deaths}")
    cluster.finish(coordinator, failed=(POISONED_POINT,))


def load(cluster: Cluster) -> None:
    """Three nodes each keep every core busy for two minutes, and must still hear each other."""
    rates = {"from": 0.01, "to": 10, "count": 100_000, "scale": "log"}
    cluster.write_study("donsoff", k_on=rates, k_off=rates)
    cores = os.cpu_count() or 1
    coordinator = cluster.start_coordinator(threads=cores)
    cluster.start_worker(threads=cores)
    cluster.start_worker(threads=cores)
    cluster.wait_for_joins(2)

    time.sleep(120)
    require(not has_ended(coordinator), "the run ended")
    require(cluster.times_said(JOINED) == 2 and cluster.times_said(LOST) == 0, "a busy worker was taken for dead")
    print("  two minutes of three busy threads a core, and no worker was taken for dead")


@dataclass(frozen=True)
class Host:
    """A network namespace with one address, which ends in `number`, and one link to the switch."""
    number: int

    @property
    def namespace(self) -> str:
        return f"acid{os.getpid()}-{self.number}"

    @property
    def address(self) -> str:
        return f"192.0.2.{self.number}"

    @property
    def switch_port(self) -> str:
        return f"port{self.number}"


def ip(command: str) -> None:
    subprocess.run(["ip", *command.split()], check=True)


@contextmanager
def private_network(hosts: list[Host]) -> Iterator[str]:
    """Joins hosts by a bridge in a namespace of its own, and yields that. This machine's network is not touched."""
    switch = f"acid{os.getpid()}-switch"
    try:
        ip(f"netns add {switch}")
        ip(f"-n {switch} link add bridge0 up type bridge")
        for host in hosts:
            ip(f"netns add {host.namespace}")
            far_end = f"peer name eth0 netns {host.namespace}"
            ip(f"-n {switch} link add {host.switch_port} up master bridge0 type veth {far_end}")
            ip(f"-n {host.namespace} address add {host.address}/24 dev eth0")
            ip(f"-n {host.namespace} link set eth0 up")
            ip(f"-n {host.namespace} link set lo up")
        yield switch
    finally:
        for namespace in [*(host.namespace for host in hosts), switch]:
            subprocess.run(["ip", "netns", "delete", namespace], check=False)


def cut_and_heal(cluster: Cluster, switch: str, host: Host, total_losses: int, total_joins: int) -> None:
    """Cuts a host off until both sides have given the other up, and connects it again."""
    ip(f"-n {switch} link set {host.switch_port} nomaster")
    cluster.wait_for_losses(total_losses)
    time.sleep(8)

    ip(f"-n {switch} link set {host.switch_port} master bridge0")
    seconds = cluster.wait_for_joins(total_joins)
    print(f"  healed; all were back after {seconds:.1f} s")
    time.sleep(1)


def partition(cluster: Cluster) -> None:
    """With TLS between three hosts, a worker's link is cut, and then the coordinator's."""
    # The coordinator keeps the last number of its address, and so its place before or after the workers.
    coordinator_host = Host(int(cluster.host.split(".")[-1]))
    worker_hosts = [Host(4), Host(5)]
    cluster.host = coordinator_host.address
    cluster.common_flags = ["--certs", "certs"]
    acidsweep("certs", cluster.folder / "certs")

    with private_network([coordinator_host, *worker_hosts]) as switch:
        coordinator = cluster.start_coordinator(coordinator_host.namespace)
        for host in worker_hosts:
            cluster.start_worker(host.address, host.namespace)
        cluster.wait_for_joins(2)

        print("  cutting off a worker")
        cut_and_heal(cluster, switch, worker_hosts[0], total_losses=1, total_joins=3)
        print("  cutting off the coordinator")
        cut_and_heal(cluster, switch, coordinator_host, total_losses=3, total_joins=5)
        cluster.finish(coordinator)


CASES = {
    "kill-worker": kill_worker,
    "kill-coordinator": kill_coordinator,
    "freeze": freeze,
    "churn": churn,
    "poison": poison,
    "load": load,
    "partition": partition,
}

# These take long, and do not depend on which member leads.
CASES_RUN_ONCE = {"poison", "load"}


def main(names: list[str]) -> None:
    if not set(names) <= set(CASES):
        raise SystemExit(__doc__)
    for name in names or CASES:
        for place in ["lowest"] if name in CASES_RUN_ONCE else COORDINATOR_HOSTS:
            print(f"{name}, with the coordinator on the {place} address", flush=True)
            with scratch_cluster(COORDINATOR_HOSTS[place]) as cluster:
                CASES[name](cluster)
    print("All passed.")


if __name__ == "__main__":
    main(sys.argv[1:])
