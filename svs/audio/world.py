"""pyworld and pysptk, which analyse recordings. Singing needs neither.

Off Linux they are installed only where a wheel exists, since most people there have no compiler.
"""

import importlib
import warnings
from typing import Any

import numpy as np

from svs.core.errors import SvsError, is_out_of_memory, pip_command

__all__ = ["mel_cepstrum_matrix", "pysptk", "pyworld"]


class _Missing:
    """A placeholder for a library that does not load. It raises an error when it is used."""

    def __init__(self, name: str, cause: ImportError) -> None:
        self._name, self._cause = name, cause

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("_"):
            raise AttributeError(attribute)
        raise SvsError(
            f"This needs {self._name}, which does not load ({self._cause}). With a C++ compiler "
            f"(on a Mac: xcode-select --install), run: {pip_command([self._name, 'setuptools<81'])}"
        )


def _library(name: str) -> Any:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about pkg_resources
            return importlib.import_module(name)
    except ImportError as error:
        if is_out_of_memory(error):
            raise
        return _Missing(name, error)


pysptk, pyworld = _library("pysptk"), _library("pyworld")


def mel_cepstrum_matrix(bins: int, size: int, alpha: float) -> np.ndarray:
    """(bins, size): SPTK's ``sp2mc`` is linear in the log power, so one matrix does every frame."""
    if not isinstance(pysptk, _Missing):
        return pysptk.sp2mc(np.exp(np.eye(bins)), size - 1, alpha)
    cepstra = np.fft.irfft(np.eye(bins))
    cepstra[:, 0] /= 2
    # z^-1 = (w + alpha) / (1 + alpha w) for the warped delay w. Row n is the power series of z^-n.
    delay = np.append(alpha, (1 - alpha**2) * (-alpha) ** np.arange(size - 1))
    powers = [np.eye(size)[0]]
    for _ in range(cepstra.shape[1] - 1):
        powers.append(np.convolve(powers[-1], delay)[:size])
    return cepstra @ np.array(powers)
