"""What a stage's trainer is given."""

import pkgutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from svs.context.timeline import Timeline
from svs.dsp.acoustics import Acoustics
from svs.voice.stages import Weights

if TYPE_CHECKING:
    import torch

# Named as trainers are, so that torch is loaded only by a trainer that calls `Job.fit`.
_ENGINE = "svs.training.engine.loop:Loop"


class Clip(Protocol):
    """A recording to learn from. Its sound is read only for the frames that are asked for."""

    @property
    def name(self) -> str: ...

    @property
    def frames(self) -> int: ...

    @property
    def seconds(self) -> float:
        """How long the sung part is."""

    @property
    def sung(self) -> tuple[int, int]:
        """The frames from just before the first sound to just after the last."""

    @property
    def timeline(self) -> Timeline:
        """Private: the phonemes and notes."""

    @property
    def note_lags(self) -> np.ndarray | None:
        """Private: seconds after the beat; NaN or None where unknown."""

    def acoustics(self, first: int = 0, last: int | None = None) -> Acoustics:
        """Frames ``first`` to ``last``."""

    def audio(self, first: int = 0, last: int | None = None) -> np.ndarray:
        """The ``HOP`` samples of each of those frames."""


class Task(Protocol):
    """A network with its objective. ``Job.fit`` moves the module to the job's device."""

    @property
    def module(self) -> "torch.nn.Module": ...

    def loss(self, rng: np.random.Generator) -> "torch.Tensor":
        """The loss on one batch, sampled with ``rng``."""

    def validate(self) -> float:
        """A figure on held-out data, lower being better. The best weights by it are kept."""


@dataclass(slots=True)
class History:
    """How a run went. Curves are (seconds, value) pairs."""

    steps: int = 0
    seconds: float = 0.0
    losses: list[tuple[float, float]] = field(default_factory=list)
    validations: list[tuple[float, float]] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Job:
    options: Any  # the plugin's own `Options`
    train: Sequence[Clip]
    validation: Sequence[Clip]
    seconds: float  # the time budget
    checkpoint: Path  # where `fit` keeps its state; a run resumes from it
    parent: Weights | None = None  # weights to start from, made with the same fixed options
    seed: int = 0
    device: str = "cpu"
    report: Callable[[float, str], None] = lambda done, note: None  # `done` runs from 0 to 1
    history: History = field(default_factory=History)

    def fit(self, task: Task) -> Weights:
        """Train by gradient descent, as ``options`` (a ``TrainingOptions``) says.

        Returns the module's state dict, with the parameters as float16.
        """
        return pkgutil.resolve_name(_ENGINE)(self, task).run()

    def start_from_parent(self, module: "torch.nn.Module") -> None:
        import torch

        if self.parent is not None:
            module.load_state_dict({k: torch.tensor(v) for k, v in self.parent.items()})
