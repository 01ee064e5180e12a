"""Training the baseline: mean squared error on features with their deltas."""

import abc

import numpy as np
import torch

from svs.dsp.acoustics import COEFFICIENTS
from svs.models.baseline.model import BaselineF0, BaselineSpectrum, f0_feature, with_deltas
from svs.models.baseline.network import BaselineNetwork
from svs.models.frames import APERIODICITY_WEIGHT, PAUSE_WEIGHT, WIDTH, to_frames
from svs.training.engine import crops
from svs.training.engine.validation import f0_error, spectral_error
from svs.voice.job import Job
from svs.voice.stages import Weights


def train_f0(job: Job) -> Weights:
    return job.fit(_F0Task(job, width=1, flags=1))


def train_spectrum(job: Job) -> Weights:
    return job.fit(_SpectrumTask(job, width=WIDTH, flags=0))


class _Task(abc.ABC):
    def __init__(self, job: Job, width: int, flags: int) -> None:
        self.job = job
        self.module = BaselineNetwork(job.options, width, flags)
        job.start_from_parent(self.module)
        sample = crops.sample_crops(job.train, np.random.default_rng(job.seed), 400, 100)
        rows = np.concatenate([with_deltas(self.statics(c))[self.counted(c)] for c in sample])
        self.module.mean.copy_(torch.tensor(rows.mean(axis=0)))
        self.module.deviation.copy_(torch.tensor(rows.std(axis=0) + 1e-3))
        self.module.pitch_range.copy_(torch.tensor(crops.pitch_range(job.train)))

    @abc.abstractmethod
    def statics(self, crop: crops.Crop) -> np.ndarray:
        """(frames, width): the static features."""

    @abc.abstractmethod
    def counted(self, crop: crops.Crop) -> np.ndarray:
        """The frames in which those features are defined."""

    def errors(
        self, rng: np.random.Generator
    ) -> tuple[list[crops.Crop], torch.Tensor, torch.Tensor]:
        """A batch, its normalized errors as (batch, frames, windows, width), and its flags."""
        options, device, network = self.job.options, self.job.device, self.module
        frames = options.crop_frames - options.crop_frames % options.frames_per_step
        # Crops are not stretched: a repeated frame would falsify its deltas.
        batch = crops.sample_crops(self.job.train, rng, options.batch_size, frames)
        truth = crops.stacked([with_deltas(self.statics(crop)) for crop in batch], device)
        with crops.mixed_precision(device):
            made = network(*crops.network_inputs(batch, network.pitch_range))
        size = network.mean.numel()
        error = made[..., :size].reshape(truth.shape) - (truth - network.mean) / network.deviation
        return batch, error, made[..., size:]


class _F0Task(_Task):
    def statics(self, crop: crops.Crop) -> np.ndarray:
        return f0_feature(crop.acoustics.f0_hz, crop.context, self.job.options.scale)

    def counted(self, crop: crops.Crop) -> np.ndarray:
        return crop.acoustics.voiced

    def loss(self, rng: np.random.Generator) -> torch.Tensor:
        batch, error, flags = self.errors(rng)
        voiced = crops.stacked([self.counted(crop) for crop in batch], self.job.device).float()
        pitch = (error.square().mean((2, 3)) * voiced).mean()
        return pitch + (2 * (flags[..., 0] - voiced)).square().mean()  # both of unit variance

    def validate(self) -> float:
        model = BaselineF0(self.job.options, crops.current_weights(self.module))
        return f0_error(model, self.job.validation)


class _SpectrumTask(_Task):
    def statics(self, crop: crops.Crop) -> np.ndarray:
        return to_frames(crop.acoustics)

    def counted(self, crop: crops.Crop) -> np.ndarray:
        return crop.context.sung

    def loss(self, rng: np.random.Generator) -> torch.Tensor:
        batch, error, _ = self.errors(rng)
        # Each coefficient is weighted by its spread, as in MCD, or the small ones would dominate.
        scale = self.module.deviation[0].clone()
        scale[COEFFICIENTS:] *= APERIODICITY_WEIGHT
        sung = crops.stacked([self.counted(crop) for crop in batch], self.job.device)
        weight = torch.where(sung, 1, PAUSE_WEIGHT)
        return ((error * scale).square().sum(-1).mean(-1) * weight).sum() / weight.sum()

    def validate(self) -> float:
        model = BaselineSpectrum(self.job.options, crops.current_weights(self.module))
        return spectral_error(model, self.job.validation)
