import json
import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from tests.buildings.own.models import SAMPLED, SCRIPTS, study_of
from tests.support import SMALL, numbers, scalar, wait_until
from tracker import SeistrackError
from tracker.execution import cluster

MORE = {"sampling.samples": 25}
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def dask(tmp_path):
    """A real scheduler and two workers on loopback, each in an empty folder."""
    with ExitStack() as stack:

        def start(name, *arguments):
            (tmp_path / name).mkdir()
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            process = subprocess.Popen(command, cwd=tmp_path / name, stderr=subprocess.DEVNULL)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        file = tmp_path / "scheduler.json"
        scheduler = start("scheduler", "scheduler", "--port", "0", "--scheduler-file", str(file))
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        # The first worker has the default nanny, and so is a daemonic process.
        start("first", "worker", address, "--nthreads", "1")
        doomed = start("second", "worker", address, "--nthreads", "2", "--no-nanny")
        with cluster.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, doomed, scheduler


def stored(tracker):
    return scalar(tracker, "SELECT COUNT(*) FROM analysis")


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_bits(dask, new_tracker, tmp_path):
    address, doomed, _ = dask
    local, remote = new_tracker(), new_tracker()
    expected = numbers(local, local.run(SMALL, overrides=MORE, mirror=False))
    with ThreadPoolExecutor(1) as pool:
        assert stored(remote) == 0
        running = pool.submit(remote.run, SMALL, overrides=MORE, scheduler=address, mirror=False)
        wait_until(lambda: running.done() or stored(remote) >= 8)
        doomed.kill()
        assert stored(remote) < 53
        assert numbers(remote, running.result(300)) == expected
    query = "SELECT COUNT(*) FROM analysis a JOIN environment e ON e.id = a.environment_id"
    assert scalar(remote, query + " AND e.solver = a.solver") == 53
    assert os.listdir(tmp_path / "first") == []  # noqa: PTH208


@pytest.mark.slow
def test_a_lost_scheduler_leaves_a_run_that_carries_on(dask, tracker):
    address, _, scheduler = dask
    with ThreadPoolExecutor(1) as pool:
        assert stored(tracker) == 0
        running = pool.submit(tracker.run, SMALL, overrides=MORE, scheduler=address, mirror=False)
        wait_until(lambda: running.done() or stored(tracker) >= 4)
        scheduler.kill()
        with pytest.raises(SeistrackError, match="lost the Dask scheduler"):
            running.result(300)
    assert tracker.run(SMALL, overrides=MORE, mirror=False).status == "finished"
    assert (len(tracker.runs()), stored(tracker)) == (1, 53)


def test_no_scheduler_is_a_clear_error(tracker, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_LIMIT_S", 1)
    with socket.socket() as reserved, pytest.raises(SeistrackError, match="no Dask scheduler"):
        reserved.bind(("127.0.0.1", 0))
        tracker.run(SMALL, scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")


def test_a_worker_with_another_solver_is_refused():
    with pytest.raises(SeistrackError, match="another OpenSeesPy"):
        cluster.solve_on_worker({}, 1, ("0.0", cluster.revisions()))


def test_scripts_in_python_and_tcl_give_the_same_numbers_on_a_cluster(new_tracker, dask):
    study = study_of(SCRIPTS["python"], SAMPLED)
    study["buildings"]["tcl"] = study_of(SCRIPTS["tcl"])["buildings"]["b"]
    here, there = new_tracker(), new_tracker()
    on_cluster = there.run(study, scheduler=dask[0], mirror=False)
    assert numbers(there, on_cluster) == numbers(here, here.run(study, mirror=False))
