"""Private. The native kernel library, and the choice of its CPU path.

``SVS_KERNELS`` in the environment forces a path: avx512, avx2, neon or portable.
"""

import ctypes
import functools
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from svs.core.errors import SvsError, choices

if TYPE_CHECKING:
    from svs.native.signature import Parameter

_ENDING = {"win32": "dll", "darwin": "dylib"}.get(sys.platform, "so")
LIBRARY = Path(__file__).with_name(f"libkernels.{_ENDING}")


@functools.cache
def _library() -> ctypes.CDLL:
    try:
        library = ctypes.CDLL(str(LIBRARY))
    except OSError as error:
        raise SvsError(
            f"The compiled kernels do not load ({error}). Install Cantilena again on this machine."
        ) from error
    library.svs_paths.restype = library.svs_signatures.restype = ctypes.c_char_p
    return library


@functools.cache
def paths() -> tuple[str, ...]:
    """The CPU paths that run on this machine, fastest first."""
    return tuple(_library().svs_paths().decode().split())


def current_path() -> str:
    path = os.environ.get("SVS_KERNELS") or paths()[0]
    if path not in paths():
        raise SvsError(f"SVS_KERNELS: this CPU has no path '{path}'. {choices(path, paths())}")
    return path


@functools.cache
def signatures() -> dict[str, list["Parameter"]]:
    """Every kernel's parameters, which the build reads from the C source."""
    from svs.native.signature import parameters  # late: setup.py comes here without NumPy

    lines = (line.split(":") for line in _library().svs_signatures().decode().splitlines())
    return {name: parameters(signature) for name, signature in lines}


@functools.cache
def _function(name: str, path: str) -> Any:
    function = getattr(_library(), f"svs_{name}_{path}")
    function.argtypes, function.restype = [each.ctype for each in signatures()[name]], None
    return function


def checked(name: str, arguments: Sequence[Any]) -> list[Any]:
    """The arguments as C takes them: numbers, and addresses."""
    if name not in signatures():
        raise TypeError(f"there is no kernel '{name}'; if it is new: python -m svs.native.build")
    wanted, converted = signatures()[name], []
    if len(arguments) != len(wanted):
        raise TypeError(f"the kernel '{name}' takes {len(wanted)} arguments, not {len(arguments)}")
    for parameter, value in zip(wanted, arguments, strict=True):
        try:
            converted.append(parameter.convert(value))
        except TypeError as error:
            raise TypeError(f"the kernel '{name}', {parameter.declaration}: {error}") from None
    return converted


def call(name: str, *arguments: Any) -> None:
    """Run ``KERNEL(name)`` without the GIL.

    A pointer takes a contiguous array of its very type, a structure, or None for null.
    """
    converted = checked(name, arguments)
    _function(name, current_path())(*converted)
