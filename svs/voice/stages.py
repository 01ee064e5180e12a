"""The contracts of the five stages: timing, F0, post-process, spectrum and vocoder."""

import abc
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Self

import numpy as np
import pydantic

from svs.context.features import Context
from svs.context.slots import Slots
from svs.context.timeline import Mode
from svs.dsp.acoustics import Acoustics

Weights = Mapping[str, np.ndarray]

FIXED = "fixed by training"
"""In ``Annotated[int, FIXED]``: the option shapes the weights, so a voice keeps its own value."""
LATER = "later than format 1"
"""Private. At its default the option is left out of a run's identity, so older runs resume."""


class Options(pydantic.BaseModel):
    """A plugin's keys in a recipe."""

    model_config = pydantic.ConfigDict(
        frozen=True, extra="forbid", strict=True, allow_inf_nan=False, defer_build=True
    )

    def ineffective_keys(self) -> frozenset[str]:
        """Private. The keys that have no effect, given the values of the ``FIXED`` ones."""
        return frozenset()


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
    adapts: ClassVar[bool] = False
    """Private. A new voice trains this stage for its own singers, even where it could borrow it."""
    cache_key: str = ""
    """Set it in ``__init__`` to a digest of any file that is read, to keep cached phrases valid."""

    def __init__(self, options: Any, weights: Weights) -> None:
        self.options = options

    @classmethod
    def can_load(cls, name: str, stored_options: Mapping[str, Any]) -> bool:
        """Private. Whether this plugin can run on weights that the plugin ``name`` trained."""
        return False


@dataclass(frozen=True, slots=True)
class Pitch:
    midi: np.ndarray  # (frames,), defined in unvoiced frames too
    voiced: np.ndarray  # (frames,), bool
    has_vibrato: bool = False  # the model samples a vibrato, so none need be added
    vibrato_cents: np.ndarray | None = None  # the depth that it aimed at, if it follows `Controls`
    loudness_db: np.ndarray | None = None  # of the vowels, where the model predicts that with F0


@dataclass(frozen=True, slots=True)
class Spectrum:
    mel_cepstrum: np.ndarray  # as in `Acoustics`
    aperiodicity_db: np.ndarray
    voiced: np.ndarray | None = None  # where the model decides that, and not the F0 model


@dataclass(frozen=True, slots=True)
class Controls:
    """What the score and the user ask of the models. A model may ignore any of it."""

    dynamics_db: np.ndarray  # (frames,), relative to mezzo-forte
    vibrato_cents: np.ndarray  # (frames,)
    mode: Mode = "default"
    speaker: int = 0  # of the voice's real singers; 0 is its soloist

    @classmethod
    def neutral(cls, context: Context) -> Self:
        """Mezzo-forte, with a moderate vibrato."""
        return cls(np.zeros(len(context)), np.full(len(context), 32.0))


F0Sampler = Callable[[Controls, np.random.Generator], Pitch]
SpectrumSampler = Callable[[Pitch, Controls], Spectrum]


class TimingModel(Stage, abc.ABC):
    @abc.abstractmethod
    def predict(self, slots: Slots) -> tuple[np.ndarray, np.ndarray]:
        """Seconds for each phoneme: its length (read where it is free) and its lag (where not)."""


class F0Model(Stage, abc.ABC):
    @abc.abstractmethod
    def generate(self, context: Context, rng: np.random.Generator) -> Pitch: ...

    def prepare(self, context: Context) -> F0Sampler:
        """A function that generates a contour. A section calls it once for each singer."""
        return lambda controls, rng: self.generate(context, rng)


class ControlledF0Model(F0Model):
    """An F0 model that follows ``Controls``, or that encodes a context once for many contours."""

    @abc.abstractmethod
    def prepare(self, context: Context) -> F0Sampler: ...

    def generate(self, context: Context, rng: np.random.Generator) -> Pitch:
        return self.prepare(context)(Controls.neutral(context), rng)


class Postprocess(Stage, abc.ABC):
    @abc.abstractmethod
    def apply(self, pitch: Pitch, context: Context) -> Pitch:
        """Only ``midi`` and ``voiced`` are read from the result."""


class SpectrumModel(Stage, abc.ABC):
    speakers = 1  # how many real singers `Controls.speaker` chooses among
    modes: tuple[Mode, ...] = ()  # those that it has learned, besides the default

    @abc.abstractmethod
    def generate(self, context: Context, rng: np.random.Generator) -> Spectrum: ...

    def prepare(self, context: Context, rng: np.random.Generator) -> SpectrumSampler:
        """A function from the sung pitch and the controls to the spectrum."""
        spectrum = self.generate(context, rng)
        return lambda pitch, controls: spectrum


class ControlledSpectrumModel(SpectrumModel):
    """A spectral model that follows the sung pitch and ``Controls``."""

    @abc.abstractmethod
    def prepare(self, context: Context, rng: np.random.Generator) -> SpectrumSampler: ...

    def generate(self, context: Context, rng: np.random.Generator) -> Spectrum:
        written = Pitch(context.glide_midi, context.voiceable)
        return self.prepare(context, rng)(written, Controls.neutral(context))


class Vocoder(Stage, abc.ABC):
    """Makes sound from acoustics."""

    @abc.abstractmethod
    def synthesize(self, acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
        """``len(acoustics) * HOP`` float32 samples at ``RATE``, all randomness from ``rng``."""

    def for_speakers(self, weights: Mapping[int, float]) -> Vocoder:
        """Private. This vocoder, told who sings: a weight for each speaker that it learned.

        With none, or if it is never told, it sings as the average speaker.
        """
        return self
