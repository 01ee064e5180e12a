"""Training the DAR models of the paper."""

import numpy as np
import torch

from svs.dsp.acoustics import COEFFICIENTS
from svs.models.dar.paper.model import PaperF0, PaperSpectrum, Quantizer
from svs.models.dar.paper.network import F0Network, SpectrumNetwork, hierarchical_softmax_loss
from svs.models.frames import APERIODICITY_WEIGHT, PAUSE_WEIGHT, to_frames
from svs.training.engine import crops
from svs.training.engine.validation import f0_error, spectral_error
from svs.voice.job import Job
from svs.voice.stages import Weights


def train_f0(job: Job) -> Weights:
    return job.fit(_F0Task(job))


def train_spectrum(job: Job) -> Weights:
    return job.fit(_SpectrumTask(job))


class _F0Task:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.module = F0Network(job.options)
        self.quantizer = Quantizer(job.options.scale, job.options.levels)
        job.start_from_parent(self.module)
        self.module.trunk.pitch_range.copy_(torch.tensor(crops.pitch_range(job.train)))

    def loss(self, rng: np.random.Generator) -> torch.Tensor:
        options, device, network = self.job.options, self.job.device, self.module
        frames = options.whole_crop_frames
        batch = crops.sample_crops(self.job.train, rng, options.batch_size, frames, options.stretch)
        positions = [self.quantizer.position(c.acoustics.f0_hz, c.context) for c in batch]
        position = crops.stacked(positions, device)
        voiced = crops.stacked([crop.acoustics.voiced for crop in batch], device)
        classes = (position.round().long() + 1) * voiced
        distance = torch.arange(options.levels, device=device) - position[..., None]
        targets = torch.softmax(-0.5 * (distance / max(options.level_blur, 0.01)) ** 2, -1)
        steps = (len(batch), frames // options.frames_per_step)
        feedback_mask = torch.rand(steps, device=device) >= options.feedback_dropout
        with crops.mixed_precision(device):
            logits = network(
                crops.network_inputs(batch, network.trunk.pitch_range), classes, feedback_mask
            )
        return hierarchical_softmax_loss(logits, classes, targets)

    def validate(self) -> float:
        model = PaperF0(self.job.options, crops.current_weights(self.module))
        return f0_error(model, self.job.validation)


class _SpectrumTask:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.module = SpectrumNetwork(job.options)
        job.start_from_parent(self.module)
        sample = crops.sample_crops(job.train, np.random.default_rng(job.seed), 400, 100)
        frames = np.concatenate([to_frames(crop.acoustics)[crop.context.sung] for crop in sample])
        # A parent's mean and range are replaced too: that alone moves it towards the new singer.
        self.module.mean.copy_(torch.tensor(frames.mean(axis=0)))
        self.module.deviation.copy_(torch.tensor(frames.std(axis=0) + 1e-3))
        self.module.trunk.pitch_range.copy_(torch.tensor(crops.pitch_range(job.train)))

    def loss(self, rng: np.random.Generator) -> torch.Tensor:
        options, device, network = self.job.options, self.job.device, self.module
        frames = options.whole_crop_frames
        batch = crops.sample_crops(self.job.train, rng, options.batch_size, frames, options.stretch)
        truth = crops.stacked([to_frames(crop.acoustics) for crop in batch], device)
        truth = (truth - network.mean) / network.deviation
        steps = (len(batch), frames // options.frames_per_step)
        feedback_mask = torch.rand(steps, device=device) >= options.feedback_dropout
        with crops.mixed_precision(device):
            encoded = network.trunk.encode(*crops.network_inputs(batch, network.trunk.pitch_range))
            history = truth
            if options.own_feedback:
                with torch.no_grad():
                    own = network.without_feedback(encoded)
                chosen = torch.rand(len(batch), 1, 1, device=device) < options.own_feedback
                history = torch.where(chosen, own, truth)
            error = network(encoded, history, feedback_mask) - truth
        if options.loss == "mse":
            return error.square().mean()
        # The norm of the error in cepstral units is the log-spectral distance, as in MCD.
        scale = network.deviation.clone()
        scale[COEFFICIENTS:] *= APERIODICITY_WEIGHT
        sung = crops.stacked([crop.context.sung for crop in batch], device)
        vowel = crops.stacked([crop.context.nucleus for crop in batch], device)
        weight = torch.where(vowel, 1, torch.where(sung, options.consonant_weight, PAUSE_WEIGHT))
        return ((error * scale).norm(dim=-1) * weight).sum() / weight.sum()

    def validate(self) -> float:
        model = PaperSpectrum(self.job.options, crops.current_weights(self.module))
        return spectral_error(model, self.job.validation)
