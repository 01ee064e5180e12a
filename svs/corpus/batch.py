"""Fills the cache with the analysis of many recordings: on this machine's cores, or a cluster's."""

import contextlib
import multiprocessing
import multiprocessing.connection
import os
import signal
import tempfile
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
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

_WORTH_A_POOL = 10_000_000  # bytes of audio; less is done before the processes have started


def analyse_all(paths: Sequence[Path], workers: int, cluster: str | None, report: Report) -> None:
    """A recording that fails is passed over: whoever asks for it next is told why."""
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
    context = multiprocessing.get_context("spawn")
    # A pool breaks when memory runs out, and then the caller goes on one recording at a time.
    with (
        contextlib.suppress(BrokenProcessPool),
        ProcessPoolExecutor(workers, context, _follow_parent) as pool,
    ):
        yield from pool.map(_analyse, paths)


def _follow_parent() -> None:
    """Without this, the workers of a run that was killed would wait for ever."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    signal.signal(signal.SIGINT, signal.SIG_DFL)

    def wait() -> None:
        multiprocessing.connection.wait([parent.sentinel])
        os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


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
