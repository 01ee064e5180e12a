"""Where the bundled data, the user's cache and the user's own data are."""

import atexit
import ctypes
import os
import shutil
import sys
import tempfile
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).parents[1]


def bundled(kind: str) -> Path:
    """The folder of shipped ``recipes``, ``scores`` or ``voices``, in a wheel or a checkout."""
    installed = PACKAGE / "_data" / kind
    return installed if installed.is_dir() else PACKAGE.parent / kind


def cache_folder(kind: str) -> Path:
    return Path(os.environ.get("SVS_CACHE") or platformdirs.user_cache_dir("cantilena")) / kind


def data_folder(kind: str) -> Path:
    """A folder for the user's own data. It is outside the cache, which may be deleted."""
    root = os.environ.get("SVS_DATA") or platformdirs.user_data_dir("cantilena", appauthor=False)
    return Path(root) / kind


def path_for_c(folder: Path, longest: int = 150) -> str:
    """A path to ``folder`` for a C library that needs short paths and, on Windows, ASCII.

    If the real path does not qualify, this is a temporary link or copy, removed at exit.
    """
    if found := _fit_for_c(folder, longest):
        return found
    for place in filter(None, (tempfile.gettempdir(), os.environ.get("PUBLIC"))):
        if root := _fit_for_c(Path(place), longest - len(folder.name) - 14):
            stand_in = Path(tempfile.mkdtemp(prefix="svs-", dir=root), folder.name)
            atexit.register(shutil.rmtree, stand_in.parent, ignore_errors=True)
            if sys.platform == "win32":  # where links need a privilege
                shutil.copytree(folder, stand_in)
            else:
                stand_in.symlink_to(folder)
            return str(stand_in)
    return str(folder)


def _fit_for_c(folder: Path, longest: int) -> str | None:
    name = str(folder)
    if sys.platform == "win32":
        short = ctypes.create_unicode_buffer(32768)  # as in PROGRA~1, if the disk keeps such names
        ctypes.windll.kernel32.GetShortPathNameW(name, short, len(short))
        fitting = (each for each in (name, short.value) if each.isascii() and len(each) <= longest)
        return next(fitting, None)
    return name if len(os.fsencode(name)) <= longest else None
