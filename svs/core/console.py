"""Prints users' text without the control characters that a terminal would interpret."""

import re
import sys

_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def plain(text: object) -> str:
    return _CONTROLS.sub("\ufffd", str(text))


def say(text: object) -> None:
    """Progress, warnings and errors go to standard error."""
    print(plain(text), file=sys.stderr, flush=True)
