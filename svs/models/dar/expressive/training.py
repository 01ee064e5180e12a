"""What the two expressive trainers share: batches, and validation for each speaker."""

import abc
from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch import Tensor

from svs.models.dar.expressive.options import SPEAKERS
from svs.training.contours import ContourCache
from svs.training.engine import crops
from svs.voice.job import Job
from svs.voice.stages import Weights

_VALIDATION_FRAMES = 4800  # of each speaker


class MultiSpeakerTask(abc.ABC):
    module: torch.nn.Module

    def __init__(self, job: Job) -> None:
        job.options.require_residual_and_even_step()
        self.job, self.frames = job, job.options.whole_crop_frames
        self.contours = ContourCache()
        self.on_validation: Callable[[dict[int, dict[str, float]]], None] = lambda by_style: None
        self._weights = crops.balanced_weights(job.train)
        self.styles = sorted({clip.timeline.style for clip in job.train})
        clips = [clip for clip in job.validation if clip.timeline.style in self.styles] or job.train
        count = min(max(_VALIDATION_FRAMES // self.frames, 1), 32)
        self._held_out = crops.of_each_speaker(clips, job.seed, count, self.frames)

    def sample_batch(self, rng: np.random.Generator) -> list[crops.Crop]:
        options = self.job.options
        return crops.sample_crops(
            self.job.train, rng, options.batch_size, self.frames, options.stretch, self._weights
        )

    def speaker_rows(self, batch: Sequence[crops.Crop]) -> Tensor:
        rows = [crop.context.style % SPEAKERS for crop in batch]
        return torch.tensor(rows, device=self.job.device)

    @abc.abstractmethod
    def held_out_figures(self, batch: Sequence[crops.Crop]) -> dict[str, float]:
        """Figures of one speaker's crops, lower being better. Their sum selects the weights."""

    @abc.abstractmethod
    def loss(self, rng: np.random.Generator) -> Tensor: ...

    def validate(self) -> float:
        """Every speaker is weighted equally."""
        by_style = {
            style: self.held_out_figures([c for c in self._held_out if c.context.style == style])
            for style in sorted({crop.context.style for crop in self._held_out})
        }
        self.on_validation(by_style)
        return float(np.mean([sum(each.values()) for each in by_style.values()]))

    def fit(self) -> Weights:
        return self.job.fit(self)


def weighted_mean(values: Tensor, weights: Tensor) -> Tensor:
    return (values * weights).sum() / weights.sum().clamp(min=1)
