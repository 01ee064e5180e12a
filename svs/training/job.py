"""What a stage's trainer is given."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import torch

from svs._stage import Weights
from svs.corpus.clip import Clip


class Task(Protocol):
    """A network with its objective. ``Job.fit`` moves the module to the job's device."""

    @property
    def module(self) -> torch.nn.Module: ...

    def loss(self, rng: np.random.Generator) -> torch.Tensor:
        """The loss on one batch, drawn with ``rng``."""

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
    checkpoint: Path  # where `fit` keeps its state; a run carries on from it
    parent: Weights | None = None  # weights to start from, made with the same fixed options
    seed: int = 0
    device: str = "cpu"
    report: Callable[[float, str], None] = lambda done, note: None  # `done` runs from 0 to 1
    history: History = field(default_factory=History)

    def fit(self, task: Task) -> Weights:
        """Train by gradient descent, as ``options`` (a ``TrainingOptions``) says.

        Returns the module's state dict, with the parameters as float16.
        """
        from svs.training.loop import Loop

        return Loop(self, task).run()

    def start_from_parent(self, module: torch.nn.Module) -> None:
        if self.parent is not None:
            module.load_state_dict({k: torch.tensor(v) for k, v in self.parent.items()})
