"""A kernel's C parameters, and the check of Python's arguments against them."""

import ctypes
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

_NUMBERS = {"count": ctypes.c_int64, "float": ctypes.c_float, "double": ctypes.c_double}
_ELEMENTS = {"count": "int64", "float": "float32", "double": "float64"}


@dataclass(frozen=True, slots=True)
class Parameter:
    declaration: str
    ctype: Any
    convert: Callable[[Any], Any]  # raises TypeError for what does not fit


def parameters(signature: str) -> list[Parameter]:
    """From what stands between the brackets in C, with the macros expanded."""
    return [_parameter(declaration.strip()) for declaration in signature.split(",")]


def _parameter(declaration: str) -> Parameter:
    words = re.findall(r"\w+", declaration)
    kind = next(word for word in words if word != "const")
    if "*" not in declaration:
        if kind not in _NUMBERS:
            raise TypeError(f"'{declaration}': a kernel's numbers are {', '.join(_NUMBERS)}")
        return Parameter(declaration, _NUMBERS[kind], operator.index if kind == "count" else _real)
    if kind[0].isupper() or declaration.count("*") > 1:
        return Parameter(declaration, ctypes.c_void_p, _structure)
    element = np.dtype(_ELEMENTS.get(kind) or kind.removesuffix("_t"))
    written = "const" not in words
    return Parameter(declaration, ctypes.c_void_p, lambda value: _array(value, element, written))


def _real(value: Any) -> float:
    if not isinstance(value, int | float | np.integer | np.floating):
        raise TypeError(f"{type(value).__name__} is not a number")
    return float(value)


def _structure(value: Any) -> int | None:
    if value is not None and not isinstance(value, ctypes.Structure | ctypes.Array):
        raise TypeError(f"{type(value).__name__} is not a structure")
    return None if value is None else ctypes.addressof(value)


def _array(value: Any, element: np.dtype, written: bool) -> int | None:
    if value is None:
        return None
    if not isinstance(value, np.ndarray) or value.dtype != element:
        given = getattr(value, "dtype", type(value).__name__)
        raise TypeError(f"it takes an array of {element}, not {given}")
    if not value.flags.c_contiguous:
        raise TypeError("the array is not contiguous")
    if written and not value.flags.writeable:
        raise TypeError("the array is read-only")
    return value.ctypes.data
