"""Checking a caller's arguments against their annotations, so that a wrong type is named."""

import os
import reprlib
import typing
from collections.abc import Collection, Mapping
from numbers import Integral, Real
from typing import Any

from svs.core.errors import SvsError

_WORDS: dict[object, str] = {
    str: "text",
    int: "a whole number",
    float: "a number",
    bool: "True or False",
    os.PathLike: "a path",
    type(None): "None",
}


def check_types(annotated: object, values: Mapping[str, object]) -> None:
    """``annotated`` is the function or the dataclass that ``values`` were given to, by name."""
    for name, wanted in typing.get_type_hints(annotated).items():
        if name in values and not _fits(values[name], wanted):
            given = reprlib.repr(values[name])
            raise SvsError(f"{name}={given} has the wrong type. Give {_described(wanted)}.")


def _parts(annotation: Any) -> tuple[Any, tuple[Any, ...]]:
    """Its outer type and its arguments. An alias is resolved, also as a member of a union."""
    if isinstance(annotation, typing.TypeAliasType):
        return _parts(annotation.__value__)
    kind, inner = typing.get_origin(annotation) or annotation, typing.get_args(annotation)
    if kind is not typing.Union:
        return kind, inner
    members: list[Any] = []
    for member in inner:
        its_kind, its_inner = _parts(member)
        members += its_inner if its_kind is typing.Union else [member]
    return typing.Union, tuple(dict.fromkeys(members))


def _fits(value: Any, wanted: Any) -> bool:
    kind, inner = _parts(wanted)
    if wanted is Any:
        return True
    if kind is typing.Union:
        return any(_fits(value, each) for each in inner)
    if kind is bool:  # NumPy's too, and 0 and 1
        return (isinstance(value, Integral) or type(value).__name__ == "bool") and value in (0, 1)
    if kind in (int, float):
        return isinstance(value, Integral if kind is int else Real) and not isinstance(value, bool)
    if kind is os.PathLike:
        return isinstance(value, os.PathLike) and isinstance(os.fspath(value), str)
    if kind is Mapping:
        return isinstance(value, Mapping) and all(
            _fits(key, inner[0]) and _fits(item, inner[1]) for key, item in value.items()
        )
    if kind is Collection:
        listed = isinstance(value, Collection) and not isinstance(value, str | bytes | Mapping)
        return listed and all(_fits(item, inner[0]) for item in value)
    return isinstance(value, kind)


def _described(wanted: Any) -> str:
    kind, inner = _parts(wanted)
    if kind is typing.Union:
        *others, last = map(_described, inner)
        return f"{', '.join(others)} or {last}"
    if kind is Mapping:
        return f"a dict from ({_described(inner[0])}) to ({_described(inner[1])})"
    if kind is Collection:
        return f"a list (each {_described(inner[0])})"
    return "anything" if wanted is Any else _WORDS.get(kind) or f"a {kind.__name__}"
