"""Training the timing model."""

from collections.abc import Sequence

import numpy as np
import torch

from svs.context.slots import Slots
from svs.models.timing.model import LAG_UNIT_S, TYPICAL_S, timing_inputs
from svs.models.timing.network import TimingNetwork
from svs.voice.job import Clip, Job
from svs.voice.stages import Weights

_MOST_ROWS = 40_000  # plenty for so small a network, and it bounds the memory


def train(job: Job) -> Weights:
    return job.fit(_Task(job))


def _examples(clips: Sequence[Clip], device: str) -> tuple[torch.Tensor, torch.Tensor]:
    """Inputs and targets, a row for each phoneme. A target is NaN where it does not apply."""
    inputs: list[np.ndarray] = []
    targets = []
    for clip in clips:
        timeline, slots = clip.timeline, Slots.of_timeline(clip.timeline)
        lengths = np.log(np.maximum(np.diff(timeline.bounds), 0.005) / TYPICAL_S)
        lags = np.full(len(lengths), np.nan)
        if clip.note_lags is not None:
            carriers = np.searchsorted(timeline.bounds, timeline.note_starts + 1e-4) - 1
            known = np.isfinite(clip.note_lags)
            lags[carriers[known]] = clip.note_lags[known] / LAG_UNIT_S
        inputs.append(timing_inputs(slots))
        targets.append(np.column_stack([np.where(slots.free, lengths, np.nan), lags]))
        if sum(map(len, inputs)) > _MOST_ROWS:
            break
    x, y = (torch.tensor(np.concatenate(r), dtype=torch.float32) for r in (inputs, targets))
    return x.to(device), y.to(device)


class _Task:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.train = _examples(job.train, job.device)
        self.validation = _examples(job.validation, job.device)
        self.module = TimingNetwork(self.train[0].shape[1], job.options.units)
        job.start_from_parent(self.module)

    def loss(self, rng: np.random.Generator) -> torch.Tensor:
        rows = torch.tensor(rng.integers(len(self.train[0]), size=self.job.options.batch_size))
        return self._error(self.train[0][rows], self.train[1][rows])

    def validate(self) -> float:
        return float(self._error(*self.validation))

    def _error(self, inputs: torch.Tensor, targets: torch.Tensor) -> torch.Tensor:
        known = targets.isfinite()
        errors = torch.nn.functional.huber_loss(self.module(inputs), targets.nan_to_num(), "none")
        return (errors * known).sum() / known.sum().clamp(min=1)
