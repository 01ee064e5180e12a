"""Distributes work on a Dask cluster. Files are sent with the tasks, so no disk need be shared."""

import contextlib
import itertools
import queue
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from svs.core.errors import Message, Option, SvsError, is_out_of_memory, require

_TIMEOUT_S = 15  # for the scheduler, and then for a first worker
_RESTART_S = 60  # for a worker to come back, when none is left
_LOST = object()
_Numbered = tuple[int, object]


class WorkerFailure(SvsError):
    """An item exhausted or killed the workers. The caller puts its name before the message."""


def _error(text: str) -> SvsError:
    return SvsError(Message(Option("cluster"), text))


@contextlib.contextmanager
def _connected(address: str) -> Iterator[Any]:
    require("distributed", "cluster", "--cluster")
    import distributed

    remedy = "Give the address that `dask scheduler` prints, as in tcp://HOST:8786."
    if not address.strip():  # Dask would start a cluster of its own
        raise _error(f": the address is empty. {remedy}")
    try:
        client = distributed.Client(address, timeout=_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise _error(f" {address}: no Dask scheduler answers ({error}). {remedy}") from error
    with contextlib.closing(client):
        try:
            client.wait_for_workers(1, timeout=_TIMEOUT_S)
        except TimeoutError as error:
            raise _error(
                f" {address}: it has no workers. Start some with: dask worker {address}"
            ) from error
        yield client


class _Sealed:
    """Hides a value from Dask, which would search lists and dicts for tasks and keys."""

    def __init__(self, value: object) -> None:
        self.value = value


def _same(sealed: _Sealed) -> _Sealed:
    return sealed


def _attempt[Result](work: Callable[..., Result], *arguments: _Sealed) -> Result | SvsError:
    """Bad input is a result, so that the worker does not log it as a crash."""
    try:
        return work(*(each.value for each in arguments))
    except Exception as error:
        if is_out_of_memory(error):
            return WorkerFailure("its worker ran out of memory. Give the workers more.")
        if isinstance(error, SvsError):
            return SvsError(Message(error))
        raise


class _Batch:
    """Items are embedded in their tasks, where the scheduler keeps them. Scattered data would live
    on one worker only, and be lost with it."""

    def __init__(self, client: Any, address: str, work: Callable[..., Any], common: object) -> None:
        self._client, self._address, self._work, self._common = client, address, work, common
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def run(self, items: Iterator[_Numbered], *, singly: bool) -> Iterator[tuple[_Numbered, Any]]:
        """Each item with its result, or with ``_LOST``."""
        common = [] if self._common is None else [self._submit(_same, _Sealed(self._common))]
        running: dict[Any, _Numbered] = {}
        lost = False
        while True:
            limit = 1 if singly else 2 * max(sum(self._client.nthreads().values()), 1)
            if lost and common and common[0].status == "error":  # Dask failed it with the item
                common = [self._submit(_same, _Sealed(self._common))]
            for item in itertools.islice(items, max(limit - len(running), 0)):
                future = self._submit(_attempt, self._work, _Sealed(item[1]), *common)
                future.add_done_callback(self._finished.put)
                running[future] = item
            if not running:
                return
            future, result = self._next()
            lost = result is _LOST
            yield running.pop(future), result

    def _submit(self, *call: object) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # it advises scattering
            return self._client.submit(*call, pure=False)

    def _next(self) -> tuple[Any, Any]:
        from distributed import KilledWorker

        while True:
            try:
                future = self._finished.get(timeout=1)  # Windows handles Ctrl+C between waits
                return future, future.result(timeout=_TIMEOUT_S)
            except KilledWorker:
                return future, _LOST
            except queue.Empty:
                self._await_a_worker()
            except TimeoutError:
                if future.status == "error":  # the work itself raised TimeoutError
                    raise
                self._finished.put(future)  # the result was lost with its worker; Dask recomputes
                self._await_a_worker()

    def _await_a_worker(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=_RESTART_S)
        except TimeoutError as error:
            raise _error(
                f" {self._address}: all its workers are gone. What was finished is kept. "
                f"Start some with: dask worker {self._address}"
            ) from error


def share_out[Result](
    address: str, work: Callable[..., Result], items: Iterable[object], common: object = None
) -> Iterator[tuple[int, Result | SvsError]]:
    """Each item's number and ``work(item)``, as they finish; only a few are under way at a time.

    ``common`` is sent once, and given to ``work`` as a second argument. What a lost worker was
    doing is done again by another.
    """
    with _connected(address) as client:
        batch, suspects = _Batch(client, address, work, common), []
        try:
            for item, result in batch.run(enumerate(items), singly=False):
                if result is _LOST:
                    suspects.append(item)
                else:
                    yield item[0], result
            # Dask fails every item that the dying workers held, not only the one that killed them.
            # So each of those items is tried again alone.
            for item, result in batch.run(iter(suspects), singly=True) if suspects else ():
                died = "every worker that tried it died. Give the workers more memory."
                yield item[0], WorkerFailure(died) if result is _LOST else result
        except SvsError:
            raise
        except Exception as error:
            raise _error(
                f" {address}: the work failed ({type(error).__name__}: {error}). Check "
                "that the scheduler runs, and that each machine has this version of Cantilena."
            ) from error
