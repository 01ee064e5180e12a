"""All that a plugin needs from Cantilena. See docs/plugins.md."""

import abc
from typing import TYPE_CHECKING, Any

import numpy as np

from svs._acoustics import HOP, RATE, Acoustics, envelope_basis
from svs._errors import SvsError
from svs._stage import FIXED, Options, Stage, TrainingOptions, Weights

if TYPE_CHECKING:
    from svs.training.job import Job

__all__ = [
    "FIXED",
    "HOP",
    "RATE",
    "Acoustics",
    "Job",
    "Options",
    "Stage",
    "SvsError",
    "TrainingOptions",
    "Vocoder",
    "Weights",
    "envelope_basis",
]


class Vocoder(Stage, abc.ABC):
    """Makes sound from acoustics."""

    @abc.abstractmethod
    def synthesize(self, acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
        """``len(acoustics) * HOP`` float32 samples at ``RATE``, with all chance from ``rng``."""


def __getattr__(name: str) -> Any:
    if name == "Job":  # it needs torch, which rendering does not
        from svs.training.job import Job

        return Job
    raise AttributeError(f"module 'svs.plugin' has no attribute '{name}'")
