"""Sharing work out to a Dask cluster. Files travel with the work, so no disk need be shared."""

import contextlib
import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from svs.core.errors import SvsError, require

_Result = TypeVar("_Result")
_PATIENCE_S = 15  # for the scheduler, and then for a first worker


@contextlib.contextmanager
def _connected(address: str) -> Iterator[Any]:
    require("distributed", "cluster", "--cluster")
    import distributed

    remedy = "Give the address that `dask scheduler` prints, as in tcp://HOST:8786."
    if not address.strip():  # Dask would start a cluster of its own
        raise SvsError(f"--cluster: the address is empty. {remedy}")
    try:
        client = distributed.Client(address, timeout=_PATIENCE_S, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise SvsError(
            f"--cluster {address}: no Dask scheduler answers ({error}). {remedy}"
        ) from error
    with contextlib.closing(client):
        try:
            client.wait_for_workers(1, timeout=_PATIENCE_S)
        except TimeoutError as error:
            raise SvsError(
                f"--cluster {address}: it has no workers. Start some with: dask worker {address}"
            ) from error
        yield client


def _attempt(work: Callable[..., _Result], *arguments: object) -> _Result | SvsError:
    """Bad input is a result, so that the worker does not log it as a crash."""
    try:
        return work(*arguments)
    except SvsError as error:
        return SvsError(str(error))


def share_out(
    address: str, work: Callable[..., _Result], items: Iterable[object], common: object = None
) -> Iterator[tuple[int, _Result | SvsError]]:
    """Each item's number and ``work(item)``, as they finish; only a few are under way at a time.

    ``common`` is sent once, and given to ``work`` as a second argument.
    """
    with _connected(address) as client:
        import distributed

        shared = [] if common is None else client.scatter([common], hash=False)
        waiting = enumerate(items)
        running: dict[Any, int] = {}
        finishing = distributed.as_completed(loop=client.loop)
        while True:
            room = 2 * max(sum(client.nthreads().values()), 1) - len(running)
            for at, item in itertools.islice(waiting, max(room, 0)):
                (sent,) = client.scatter([item], hash=False)
                future = client.submit(_attempt, work, sent, *shared, pure=False)
                running[future] = at
                finishing.add(future)
            if not running:
                return
            try:
                future = next(finishing)
                result = future.result()
            except Exception as error:
                raise SvsError(
                    f"--cluster {address}: a worker failed ({type(error).__name__}: {error}). "
                    "Check that each has this version of Cantilena, and enough memory."
                ) from error
            yield running.pop(future), result
