"""Private. The native kernel library, and the choice of its CPU path.

``SVS_KERNELS`` in the environment forces a path: avx512, avx2, neon or portable.
"""

import ctypes
import functools
import os
from typing import Any

import numpy as np

from svs.core.errors import SvsError, choices
from svs.native import _kernels  # type: ignore[attr-defined]


def paths() -> tuple[str, ...]:
    """The CPU paths that run on this machine, fastest first."""
    return _kernels.paths()


def current_path() -> str:
    path = os.environ.get("SVS_KERNELS") or paths()[0]
    if path not in paths():
        raise SvsError(f"SVS_KERNELS: this CPU has no path '{path}'. {choices(path, paths())}")
    return path


@functools.cache
def _function(name: str, path: str) -> Any:
    function = getattr(ctypes.CDLL(_kernels.__file__), f"svs_{name}_{path}")
    function.restype = None
    return function


def _argument(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        if not value.flags.c_contiguous:
            raise ValueError("kernels take contiguous arrays")
        return ctypes.c_void_p(value.ctypes.data)
    if isinstance(value, int | np.integer):
        return ctypes.c_int64(int(value))
    if isinstance(value, float | np.floating):
        return ctypes.c_float(float(value))
    if isinstance(value, ctypes.Structure):
        return ctypes.byref(value)
    return value


def call(name: str, *arguments: Any) -> None:
    """Run ``KERNEL(name)`` without the GIL.

    Arrays and structures go as pointers, integers as ``count`` and floats as ``float``.
    """
    _function(name, current_path())(*map(_argument, arguments))
