"""The one exception, and the one warning, that Cantilena raises on purpose."""

import difflib
import importlib.util
from collections.abc import Iterable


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
    """Say which extra to install, if its ``module`` is missing."""
    if importlib.util.find_spec(module) is None:
        raise SvsError(
            f"{purpose} needs the '{extra}' extra. In the Cantilena folder, run: "
            f"pip install '.[{extra}]'"
        )
