"""Refuses an output that would overwrite an input."""

import os
from collections.abc import Iterable
from pathlib import Path

from svs.core.errors import SvsError


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Compares files by device and inode, so links and differences of case are detected."""
    read = {_identity(path): path for path in inputs if path}
    for path in filter(None, outputs):
        if (identity := _identity(path)) and identity in read:
            alias = "" if read[identity] == path else f" ({read[identity]})"
            raise SvsError(f"{path}: is also an input{alias}. Give the output another name.")


def _identity(path: Path) -> tuple[int, int] | str | None:
    try:
        status = path.stat()
    except OSError, ValueError:
        return None
    # Some network drives have no inode numbers.
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.normcase(path.resolve())
