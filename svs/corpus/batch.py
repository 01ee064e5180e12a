"""Fills the cache with the analysis of many recordings: on this machine's cores, or a cluster's."""

import contextlib
import json
import os
import queue
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path

from svs.core.dask import share_out
from svs.core.errors import SvsError
from svs.core.files import read_bytes
from svs.core.progress import Report
from svs.corpus.cache import (
    CacheError,
    analysed_bytes,
    analysis_path,
    count_frames,
    ensure_analysed,
    keep,
)

_WORTH_A_POOL = 10_000_000  # bytes of audio; less is analysed sooner than processes start


def analyse_all(paths: Sequence[Path], workers: int, cluster: str | None, report: Report) -> None:
    """A recording that fails is skipped. The next ``ensure_analysed`` on it raises the error."""
    missing = [path for path in paths if _needs_analysis(path)]
    if cluster is not None:
        finished = _on_cluster(missing, cluster)
    elif (
        workers > 1 and len(missing) > 1 and sum(p.stat().st_size for p in missing) > _WORTH_A_POOL
    ):
        finished = _in_processes(missing, min(workers, len(missing)))
    else:
        finished = map(_analyse, missing)
    for done, _ in enumerate(finished, 1):
        report(done / len(missing), f"{done} of {len(missing)} recordings")


def _needs_analysis(path: Path) -> bool:
    try:
        return not count_frames(analysis_path(path))
    except SvsError:
        return False


def _analyse(path: Path) -> None:
    try:
        ensure_analysed(path)
    except CacheError:
        raise
    except SvsError:
        pass


def _in_processes(paths: Sequence[Path], workers: int) -> Iterator[None]:
    """Not with multiprocessing, whose workers run the caller's script again if it has no guard.

    If a worker dies, as when memory runs out, the next ``ensure_analysed`` does its work.
    """
    waiting, done = iter(paths), queue.SimpleQueue[bool]()

    def feed(worker: subprocess.Popen[bytes]) -> None:
        assert worker.stdin and worker.stdout
        with contextlib.suppress(OSError), worker.stdout, worker.stdin:
            for path in waiting:
                worker.stdin.write(f"{json.dumps(str(path))}\n".encode())
                worker.stdin.flush()
                if not worker.stdout.readline():
                    break
                done.put(True)
        done.put(False)

    started = []
    try:
        with contextlib.suppress(OSError):
            for _ in range(workers):
                started.append(_start_worker())
                threading.Thread(target=feed, args=started[-1:], daemon=True).start()
        running = len(started)
        while running:
            with contextlib.suppress(queue.Empty):
                if done.get(timeout=0.2):  # without a timeout, Ctrl+C is ignored on Windows
                    yield
                else:
                    running -= 1
    finally:
        for worker in started:
            worker.kill()
            worker.wait()


def _start_worker() -> subprocess.Popen[bytes]:
    one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "svs.corpus.analysis_worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=one_thread | os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
    )


def _on_cluster(paths: Sequence[Path], address: str) -> Iterator[None]:
    parcels = ((path.suffix, read_bytes(path)) for path in paths)
    for at, result in share_out(address, _analyse_parcel, parcels):
        if not isinstance(result, SvsError):
            keep(analysis_path(paths[at]), result)
        yield


def _analyse_parcel(parcel: tuple[str, bytes]) -> bytes:
    suffix, data = parcel
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"recording{suffix}")
        path.write_bytes(data)
        return analysed_bytes(path)
