"""The folder for uploads and audio, which lasts as long as the studio runs."""

import contextlib
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import filelock

_PREFIX = "cantilena-studio-"
_LOCK, _WORK = "lock", "work"


@contextlib.contextmanager
def scratch_folder() -> Iterator[Path]:
    root = Path(tempfile.mkdtemp(prefix=_PREFIX))
    try:
        _sweep(root.parent, root.stat().st_uid)
        with filelock.FileLock(root / _LOCK):
            (root / _WORK).mkdir()  # only now may a sweep try the lock
            yield root / _WORK
    finally:
        shutil.rmtree(root, ignore_errors=True)


def _sweep(folder: Path, user: int) -> None:
    """Removes what a studio that was killed has left: its lock is no longer held."""
    for root in folder.glob(f"{_PREFIX}*"):
        with contextlib.suppress(OSError):  # which includes a lock that is held
            if root.lstat().st_uid == user and (root / _WORK).is_dir():
                with filelock.FileLock(root / _LOCK, timeout=0):
                    shutil.rmtree(root / _WORK)
                shutil.rmtree(root)
