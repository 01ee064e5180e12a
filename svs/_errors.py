"""The one exception that Cantilena raises on purpose."""

import difflib
from collections.abc import Iterable


class SvsError(Exception):
    """Bad input. The message names the file, the place and the remedy."""


def choices(wrong: str, known: Iterable[str]) -> str:
    """The remedy for a name that does not exist: the nearest name, and all of them."""
    names = sorted(known)
    near = difflib.get_close_matches(wrong, names, n=1)
    guess = f"Did you mean '{near[0]}'? " if near else ""
    return f"{guess}Choose from: {', '.join(names) or '(none)'}."
