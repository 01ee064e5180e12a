"""The one exception, and the one warning, that Cantilena raises on purpose."""

import contextlib
import difflib
import errno
import importlib.util
import re
import sys
from collections.abc import Iterable

OUT_OF_MEMORY = (
    "There is not enough memory. Close other programs, or do less at a time: "
    "fewer --threads, a passage with --bars, or shorter recordings."
)
_NO_PAGE_FILE = 1455
_NO_MEMORY = re.compile(
    # A thread's stack, the loader, C++, torch, and Windows.
    "can't start new thread|can't allocate lock|failed to map segment|cannot map zero-fill"
    "|bad_alloc|(?:can't|cannot) allocate memory|not enough memory|out of memory"
    "|paging file is too small",
    re.IGNORECASE,
)


class SvsError(Exception):
    """Bad input. The message names the file, the place and the remedy."""


class SvsWarning(UserWarning):
    """Something was sung in another way than it is written."""


def choices(wrong: str, known: Iterable[str]) -> str:
    """The remedy for a name that does not exist: the nearest name, and all of them."""
    names = sorted(known)
    near = difflib.get_close_matches(wrong, names, n=1)
    guess = f"Did you mean '{near[0]}'? " if near else ""
    return f"{guess}Choose from: {', '.join(names) or '(none)'}."


def require(module: str, extra: str, purpose: str) -> None:
    """Say what to install, if an extra's ``module`` is missing."""
    if importlib.util.find_spec(module) is None:
        command = pip_command(_packages_of(extra) or [module])
        raise SvsError(f"{purpose} needs the '{extra}' extra. Run: {command}")


def pip_command(packages: Iterable[str]) -> str:
    """For this very Python, since its environment need not be active. Fit for any shell."""
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    return f"{python} -m pip install " + " ".join(f'"{package}"' for package in packages)


def _packages_of(extra: str) -> list[str]:
    """Named one by one, since Cantilena may have come from a wheel or a folder that is gone."""
    from importlib import metadata

    found: list[str] = []
    with contextlib.suppress(metadata.PackageNotFoundError):
        for line in metadata.requires("cantilena") or ():
            package, _, condition = line.partition(";")
            if re.search(f"extra == .{extra}.$", condition):
                inner = re.fullmatch(r"cantilena\[(.*)\] *", package)
                nested = (
                    [p for each in inner[1].split(",") for p in _packages_of(each)] if inner else []
                )
                found += nested or [package.strip()]
    return found


def is_out_of_memory(error: BaseException | None) -> bool:
    """Whether that lies behind ``error``. Each library has its own way to say it."""
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
            return True
        if getattr(error, "winerror", None) == _NO_PAGE_FILE:
            return True
        said = getattr(error, "strerror", None) or str(error)  # without a file's name
        if isinstance(error, RuntimeError | ImportError | OSError) and _NO_MEMORY.search(said):
            return True
        error = error.__cause__ or error.__context__
    return False
