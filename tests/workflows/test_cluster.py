"""Real Dask processes on loopback, started in a folder of their own."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import distributed
import pytest

import chukji
from benchmarks.scaling.shapes import generate
from chukji.api import cluster as cluster_module


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


class Cluster:
    def __init__(self, folder):
        self.folder = folder
        self.processes = {}

    def start(self, name, *arguments):
        line = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        line += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", "scheduler.json"]
        self.processes[name] = subprocess.Popen(line, cwd=self.folder, stderr=subprocess.DEVNULL)

    def start_scheduler(self):
        def address():
            with suppress(OSError, ValueError):
                return json.loads((self.folder / "scheduler.json").read_text())["address"]

        self.start("scheduler", "scheduler", "--port", "0")
        self.address = wait_for(address)

    def kill_when_busy(self, workers, victim=None):
        """Checks a program of several entries, and kills a process once a worker has a job."""
        for name in workers:
            self.start(name, "worker", "--name", name, "--nthreads", "1", "--no-nanny")
        with (
            distributed.Client(self.address, set_as_default=False) as client,
            ThreadPoolExecutor() as threads,
        ):
            client.wait_for_workers(len(workers), timeout=120)
            # A stopped worker keeps its job until it is killed.
            addresses = {w["name"]: address for address, w in client.scheduler_info()["workers"].items()}
            self.processes[workers[0]].send_signal(signal.SIGSTOP)
            checking = threads.submit(chukji.check, scheduler=self.address, **self.options)
            wait_for(lambda: checking.done() or client.processing()[addresses[workers[0]]])
            client.close()
            assert not checking.done(), checking.result()
            self.processes[victim or workers[0]].kill()
            return checking.result()


@pytest.fixture
def cluster(write, tmp_path):
    program = generate("modules", 10_000, tmp_path / "project", many_entries=True)
    (tmp_path / "elsewhere").mkdir()
    cluster = Cluster(tmp_path / "elsewhere")
    cluster.options = {"paths": program.files, "entry": program.entries, "effort": "low", "no_cache": True}
    try:
        cluster.start_scheduler()
        yield cluster
    finally:
        for process in cluster.processes.values():
            process.kill()
            process.wait()


def test_the_report_is_the_same_when_a_worker_is_killed(cluster):
    here = chukji.check(**cluster.options)
    assert here.exit_status == 1 and len(cluster.options["entry"]) > 2
    assert cluster.kill_when_busy(["doomed", "survivor"]) == here
    assert not [name for name in os.listdir(cluster.folder) if name.endswith((".c", ".h"))]


@pytest.mark.parametrize("victim", ["worker", "scheduler"])
def test_the_report_is_incomplete_when_the_cluster_is_lost(cluster, monkeypatch, victim):
    monkeypatch.setattr(cluster_module, "PATIENCE_SECONDS", 3)
    report = cluster.kill_when_busy(["worker"], victim)
    assert (
        report.exit_status == 3 and f"the cluster at {cluster.address} gave no result" in report.obstacles[0]
    )


def test_an_address_without_a_scheduler_is_bad_input(write, command, monkeypatch):
    monkeypatch.setattr(cluster_module, "PATIENCE_SECONDS", 0.2)
    write({"a.c": "int main(void) { return 0; }"})
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        status, _, err = command(
            "check", "a.c", "--scheduler", f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        )
    assert status == 2 and "no Dask scheduler at" in err
