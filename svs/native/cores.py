"""A second core for one long phrase, which would otherwise leave it idle."""

import contextlib
import contextvars
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor

_helper: contextvars.ContextVar[Executor | None] = contextvars.ContextVar("helper", default=None)


@contextlib.contextmanager
def second_core() -> Iterator[None]:
    with ThreadPoolExecutor(1) as pool:
        token = _helper.set(pool)
        try:
            yield
        finally:
            _helper.reset(token)


def in_parallel(one: Callable[[], object], other: Callable[[], object]) -> None:
    """Run two pieces of work that share no output: side by side within ``second_core``."""
    helper = _helper.get()
    aside = helper.submit(other) if helper else None
    one()
    if aside:
        aside.result()
    else:
        other()
