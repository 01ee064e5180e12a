"""Following files as a notation program saves them again."""

import contextlib
import hashlib
import threading
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from svs.core.errors import SvsError
from svs.rendering.job import RenderJob
from svs.score.limits import MAX_BYTES

_POLL_S = 0.25


def follow(
    paths: Sequence[Path], stop: threading.Event, poll_s: float = _POLL_S
) -> Iterator[tuple[Path, bytes]]:
    """Each file's bytes, at once and after every save that changes them, until ``stop``."""
    for changes in _changes(paths, stop, poll_s):
        yield from changes.items()


def render_on_save(
    jobs: Sequence[RenderJob],
    run: Callable[[RenderJob], object],
    say: Callable[[str], None],
    stop: threading.Event | None = None,
    poll_s: float = _POLL_S,
) -> None:
    """Run each job, and again when a file that it reads is saved. Ends with Ctrl-C.

    A job replaces its outputs only when it succeeds, so a half-written score loses nothing.
    """
    paths = list(dict.fromkeys(path for job in jobs for path in job.inputs()))
    if missing := [path for path in paths if not path.is_file()]:
        raise SvsError(f"{missing[0]}: there is no such file to watch. Check the path.")
    with contextlib.suppress(KeyboardInterrupt):
        for changes in _changes(paths, stop or threading.Event(), poll_s):
            for job in jobs:
                if not changes.keys().isdisjoint(job.inputs()):
                    try:
                        run(job)
                    except SvsError as error:
                        say(f"error: {error}")
                        say("What was written before is kept.")
            say("Waiting for the next save. Ctrl-C ends.")


def _changes(
    paths: Sequence[Path], stop: threading.Event, poll_s: float
) -> Iterator[dict[Path, bytes]]:
    """A file counts as saved once it has stood still from one look to the next.

    Looking, unlike the system's notices, also works on network drives, through links, and where
    a program saves by renaming another file over this one.
    """
    seen = {path: _stamp(path) for path in paths}
    taken: dict[Path, object] = {}
    digests: dict[Path, bytes] = {}
    while not stop.is_set():
        changes = {}
        for path in paths:
            stamp, before = _stamp(path), seen[path]
            seen[path] = stamp
            if stamp is None or stamp != before or stamp == taken.get(path):
                continue
            data = _read(path)
            if data is None or _stamp(path) != stamp:
                continue
            taken[path], digest = stamp, hashlib.sha256(data).digest()
            # A program that empties the file before it writes has not saved yet.
            if digest != digests.get(path) and (data or path not in digests):
                digests[path], changes[path] = digest, data
        if changes:
            yield changes
        stop.wait(poll_s)


def _stamp(path: Path) -> tuple[int, ...] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _read(path: Path) -> bytes | None:
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError:  # Windows locks a file while it is being written
        return None
