"""A batch on local worker processes, some of which die."""

import contextlib
import os
import subprocess
import sys
import threading

import pytest

from svs import SvsError
from svs.core import dask

distributed = pytest.importorskip("distributed", reason="needs the cluster extra")
LOOPBACK = "127.0.0.1"


@pytest.fixture
def address(monkeypatch):
    import dask as library

    monkeypatch.setattr(dask, "_TIMEOUT_S", 120)  # a loaded machine is slow to start a worker
    with (
        library.config.set({"distributed.scheduler.allowed-failures": 1}),
        distributed.LocalCluster(
            n_workers=0,
            host=LOOPBACK,
            dashboard_address=f"{LOOPBACK}:0",
            scheduler_kwargs={"dashboard": False},
        ) as cluster,
    ):
        yield cluster.scheduler_address


@contextlib.contextmanager
def one_worker(address, folder):
    """A new one starts when it dies. So whatever the workers held is certainly lost."""
    command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny"]
    command += ["--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0", "--host", LOOPBACK]
    command += ["--nthreads", "1", "--local-directory", folder]
    ended = threading.Event()

    def keep_running():
        while not ended.is_set():
            with subprocess.Popen(command) as worker:
                while worker.poll() is None and not ended.wait(0.05):
                    pass
                worker.kill()

    keeper = threading.Thread(target=keep_running)
    keeper.start()
    try:
        yield
    finally:
        ended.set()
        keeper.join()


def test_a_batch_outlives_its_workers_and_blames_only_what_kills_them(address, tmp_path):
    def work(item, common):
        if item == "always" or (item == "once" and not (tmp_path / "died").exists()):
            (tmp_path / "died").touch()
            os._exit(1)
        if item == "large":
            raise MemoryError
        return common[item]

    items = ["a", "once", "b", "large", "always", "c", "d"]
    common = {item: item.upper() for item in items}
    with one_worker(address, tmp_path):
        results = dict(dask.share_out(address, work, items, common))
    assert "ran out of memory" in str(results.pop(3))
    assert "every worker that tried it died" in str(results.pop(4))
    assert results == {0: "A", 1: "ONCE", 2: "B", 5: "C", 6: "D"}


def test_with_no_worker_left_the_batch_ends_and_says_so(address, tmp_path, monkeypatch):
    with one_worker(address, tmp_path):
        batch = dask.share_out(address, len, ["a"] * 9)
        assert next(batch)[1] == 1
    monkeypatch.setattr(dask, "_RESTART_S", 0.1)
    monkeypatch.setattr(dask, "_TIMEOUT_S", 0.1)
    with pytest.raises(SvsError, match="all its workers are gone"):
        list(batch)
