"""The contracts of the four stages that come before the vocoder."""

import abc
from dataclasses import dataclass

import numpy as np

from svs._stage import Stage
from svs.context.features import Context
from svs.context.slots import Slots


@dataclass(frozen=True, slots=True)
class Pitch:
    midi: np.ndarray  # (frames,), defined in unvoiced frames too
    voiced: np.ndarray  # (frames,), bool


@dataclass(frozen=True, slots=True)
class Spectrum:
    mel_cepstrum: np.ndarray  # as in `Acoustics`
    aperiodicity_db: np.ndarray


class TimingModel(Stage, abc.ABC):
    @abc.abstractmethod
    def predict(self, slots: Slots) -> tuple[np.ndarray, np.ndarray]:
        """Seconds for each phoneme: its length (read where it is free) and its lag (where not)."""


class F0Model(Stage, abc.ABC):
    @abc.abstractmethod
    def generate(self, context: Context, rng: np.random.Generator) -> Pitch: ...


class Postprocess(Stage, abc.ABC):
    @abc.abstractmethod
    def apply(self, pitch: Pitch, context: Context) -> Pitch: ...


class SpectrumModel(Stage, abc.ABC):
    @abc.abstractmethod
    def generate(self, context: Context, rng: np.random.Generator) -> Spectrum: ...
