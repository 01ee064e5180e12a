"""The contracts of the five stages: timing, F0, post-process, spectrum and vocoder."""

import abc
import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np
import pydantic

from svs.context.features import Context
from svs.context.slots import Slots
from svs.dsp.acoustics import Acoustics

Weights = Mapping[str, np.ndarray]

FIXED = "fixed by training"
"""In ``Annotated[int, FIXED]``: the option shapes the weights, so a voice keeps its own value."""
LATER = "later than format 1"
"""Private. At its default such an option changes nothing, so older runs resume without it."""


class Options(pydantic.BaseModel):
    """A plugin's keys in a recipe."""

    model_config = pydantic.ConfigDict(
        frozen=True, extra="forbid", strict=True, allow_inf_nan=False, defer_build=True
    )
    # Private. Better values than the defaults, which stored options that lack a key rely on.
    # A run from nothing takes them, unless its recipe asks for another shape.
    advised: ClassVar[dict[str, Any]] = {}


class TrainingOptions(Options):
    """The keys of every stage that is trained by gradient descent."""

    optimizer: Literal["adam", "muon"] = "adam"
    learning_rate: float = pydantic.Field(1e-3, gt=0)
    weight_decay: float = pydantic.Field(0.0, ge=0)
    # With `decay_steps` the rate falls by `decay_rate` in so many steps; without, it falls to
    # zero over the budget.
    decay_steps: int = pydantic.Field(0, ge=0)
    decay_rate: float = pydantic.Field(0.9886, gt=0, le=1)
    batch_size: int = pydantic.Field(32, ge=1)
    max_steps: int = pydantic.Field(0, ge=0)  # 0: until the time is up
    # "cpu" counts processor time, summed over threads: a fair budget on a busy machine.
    clock: Literal["wall", "cpu"] = "wall"
    time_share: float = pydantic.Field(1.0, gt=0)  # of `--minutes`, against the other stages


class Stage:
    """A plugin. One instance serves many threads, so its methods must not change it."""

    Options: ClassVar[type[Options]] = Options
    trainer: ClassVar[str | None] = None
    """``module:function`` that takes a ``Job`` and returns weights; None if nothing is learned."""

    def __init__(self, options: Any, weights: Weights) -> None:
        self.options = options


@dataclass(frozen=True, slots=True)
class Pitch:
    midi: np.ndarray  # (frames,), defined in unvoiced frames too
    voiced: np.ndarray  # (frames,), bool


@dataclass(frozen=True, slots=True)
class Spectrum:
    mel_cepstrum: np.ndarray  # as in `Acoustics`
    aperiodicity_db: np.ndarray
    voiced: np.ndarray | None = None  # where the model decides that, and not the F0 model


class TimingModel(Stage, abc.ABC):
    @abc.abstractmethod
    def predict(self, slots: Slots) -> tuple[np.ndarray, np.ndarray]:
        """Seconds for each phoneme: its length (read where it is free) and its lag (where not)."""


class F0Model(Stage, abc.ABC):
    draws = False  # each take has a contour of its own, with a vibrato

    @abc.abstractmethod
    def generate(self, context: Context, rng: np.random.Generator) -> Pitch: ...

    def takes(self, context: Context) -> Callable[[np.random.Generator], Pitch]:
        """``generate`` for one context again and again, as a section needs it."""
        return functools.partial(self.generate, context)


class Postprocess(Stage, abc.ABC):
    @abc.abstractmethod
    def apply(self, pitch: Pitch, context: Context) -> Pitch: ...


class SpectrumModel(Stage, abc.ABC):
    follows_pitch = False  # it reads `Context.sung_midi` and `effort_db`

    @abc.abstractmethod
    def generate(self, context: Context, rng: np.random.Generator) -> Spectrum: ...


class Vocoder(Stage, abc.ABC):
    """Makes sound from acoustics."""

    @abc.abstractmethod
    def synthesize(self, acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
        """``len(acoustics) * HOP`` float32 samples at ``RATE``, all randomness from ``rng``."""
