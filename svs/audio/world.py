"""pyworld, which analyses recordings, and SPTK's mel-cepstrum. Singing needs neither.

Off Linux pyworld is an extra, since it has no wheel and most people there have no compiler.
"""

import importlib.util
from importlib.machinery import PathFinder
from typing import Any

import numpy as np

from svs.core.errors import SvsError, is_out_of_memory, pip_command

__all__ = ["mel_cepstrum_matrix", "pyworld"]


class _Missing:
    """A placeholder for a library that does not load. It raises an error when it is used."""

    def __init__(self, name: str, cause: ImportError) -> None:
        self._name, self._cause = name, cause

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("_"):
            raise AttributeError(attribute)
        raise SvsError(
            f"This needs {self._name}, which does not load ({self._cause}). With a C++ compiler "
            f"(on a Mac: xcode-select --install), run: {pip_command([self._name])}"
        )


def _compiled_module(name: str) -> Any:
    """The module ``name.name``, without running its package's ``__init__``.

    pyworld's imports pkg_resources, which setuptools no longer has, only to read its own version.
    """
    try:
        package = importlib.util.find_spec(name)
        folders = package and package.submodule_search_locations
        spec = PathFinder.find_spec(f"{name}.{name}", folders or [])
        if not spec or not spec.loader:
            raise ModuleNotFoundError(f"No module named '{name}'")
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
    except ImportError as error:
        if is_out_of_memory(error):
            raise
        return _Missing(name, error)
    return module


pyworld = _compiled_module("pyworld")


def mel_cepstrum_matrix(bins: int, size: int, alpha: float) -> np.ndarray:
    """(bins, size): SPTK's ``sp2mc`` is linear in the log power, so one matrix does every frame."""
    cepstra = np.fft.irfft(np.eye(bins))
    cepstra[:, 0] /= 2
    # z^-1 = (w + alpha) / (1 + alpha w) for the warped delay w. Row n is the power series of z^-n.
    delay = np.append(alpha, (1 - alpha**2) * (-alpha) ** np.arange(size - 1))
    powers = [np.eye(size)[0]]
    for _ in range(cepstra.shape[1] - 1):
        powers.append(np.convolve(powers[-1], delay)[:size])
    return cepstra @ np.array(powers)
