"""Converts the loosely typed keyword values that the first release of the Python API accepted.

That release checked no types: it tested a value's truth, iterated over it or called ``str``.
These conversions do the same. A value that they cannot convert is left for the type check to name.
"""

import contextlib
import functools
import inspect
from collections.abc import Callable, Collection, Iterable, Mapping
from numbers import Integral
from typing import Any, cast


def _text(value: Any) -> Any:
    return value if value is None or isinstance(value, Integral | Collection) else str(value)


def _texts(value: Any) -> Any:
    listed = isinstance(value, Iterable) and not isinstance(value, str | bytes)
    return [_text(item) for item in value] if listed else value


def _number(value: Any) -> Any:
    return int(value) if isinstance(value, bool) else value


def _optional(value: Any) -> Any:
    return value if isinstance(value, str) or value else None


def _mapping(value: Any) -> Any:
    return {**value} if hasattr(value, "keys") else _optional(value)


_CONVERSIONS: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(("accompaniment", "reverb", "cache"), bool),
    "practice": lambda value: value if isinstance(value, str) else bool(value),
    **dict.fromkeys(("parts", "only"), _texts),
    **dict.fromkeys(("verses", "bars", "device"), _text),
    **dict.fromkeys(("lead_in", "seed", "threads", "minutes"), _number),
    **dict.fromkeys(("voice", "language", "pitch_curve", "recipe", "vocoder"), _optional),
    **dict.fromkeys(("parent", "credit", "terms", "labels", "cluster"), _optional),
    **dict.fromkeys(("csv", "report", "whisper"), _optional),
    "keys": _mapping,
}


def converted(keywords: Mapping[str, Any]) -> dict[str, Any]:
    found = dict(keywords)
    for name in found.keys() & _CONVERSIONS:
        with contextlib.suppress(TypeError, ValueError):  # an array has no truth value
            found[name] = _CONVERSIONS[name](found[name])
    return found


def converting[Function: Callable[..., Any]](
    *, ignored: Iterable[str] = ()
) -> Callable[[Function], Function]:
    """Converts a function's keywords, and drops those of ``ignored`` that it does not take."""

    def decorate(function: Function) -> Function:
        dropped = set(ignored) - inspect.signature(function).parameters.keys()

        @functools.wraps(function)
        def call(*arguments: Any, **keywords: Any) -> Any:
            kept = {name: value for name, value in keywords.items() if name not in dropped}
            return function(*arguments, **converted(kept))

        return cast(Function, call)

    return decorate
