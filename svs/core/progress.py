"""Progress on standard error: a bar on a terminal, and a line every ten seconds in a log."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

Report = Callable[[float, str], None]
"""Takes the share that is done, from 0 to 1, and a note."""

_LOG_EVERY_S = 10.0


@contextlib.contextmanager
def progress(label: str) -> Iterator[Report]:
    if not sys.stderr.isatty():
        yield _lines(label)
        return
    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeRemainingColumn(elapsed_when_finished=True),
        bars.TextColumn("{task.fields[note]}", markup=False),
    )
    with bars.Progress(*columns, console=Console(stderr=True), redirect_stdout=False) as shown:
        task = shown.add_task(label, total=1, note="")
        yield lambda done, note: shown.update(task, completed=done, note=note)


@contextlib.contextmanager
def silent(label: str) -> Iterator[Report]:
    yield lambda done, note: None


def _lines(label: str) -> Report:
    last = time.monotonic()

    def report(done: float, note: str) -> None:
        nonlocal last
        if time.monotonic() - last > _LOG_EVERY_S:
            last = time.monotonic()
            print(f"{label}: {done:.0%} {note}".rstrip(), file=sys.stderr, flush=True)

    return report
