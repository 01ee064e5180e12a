"""Training the DAR spectral model."""

import numpy as np
import torch

from svs.dsp.acoustics import COEFFICIENTS
from svs.models.dar.spectrum import sampled_training
from svs.models.dar.spectrum.frames import APERIODICITY_WEIGHT, PAUSE_WEIGHT, to_frames
from svs.models.dar.spectrum.model import DarSpectrum
from svs.models.dar.spectrum.network import SpectrumNetwork
from svs.training.engine import crops
from svs.training.engine.validation import spectral_error
from svs.voice.job import Job
from svs.voice.stages import Weights


def train(job: Job) -> Weights:
    sampled = job.options.generation == "sampled"
    return sampled_training.train(job) if sampled else job.fit(_Task(job))


class _Task:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.module = SpectrumNetwork(job.options)
        job.start_from_parent(self.module)
        sample = crops.draw_crops(job.train, np.random.default_rng(job.seed), 400, 100)
        frames = np.concatenate([to_frames(crop.acoustics)[crop.context.sung] for crop in sample])
        # A parent's mean and range are replaced too: that alone moves it towards the new singer.
        self.module.mean.copy_(torch.tensor(frames.mean(axis=0)))
        self.module.deviation.copy_(torch.tensor(frames.std(axis=0) + 1e-3))
        self.module.trunk.pitch_range.copy_(torch.tensor(crops.pitch_range(job.train)))

    def loss(self, rng: np.random.Generator) -> torch.Tensor:
        options, device, network = self.job.options, self.job.device, self.module
        frames = options.crop_frames - options.crop_frames % options.frames_per_step
        batch = crops.draw_crops(self.job.train, rng, options.batch_size, frames, options.stretch)
        truth = crops.stacked([to_frames(crop.acoustics) for crop in batch], device)
        truth = (truth - network.mean) / network.deviation
        steps = (len(batch), frames // options.frames_per_step)
        heard = torch.rand(steps, device=device) >= options.feedback_dropout
        with crops.mixed_precision(device):
            encoded = network.trunk.encode(*crops.network_inputs(batch, network.trunk.pitch_range))
            history = truth
            if options.own_feedback:
                with torch.no_grad():
                    own = network.without_feedback(encoded)
                chosen = torch.rand(len(batch), 1, 1, device=device) < options.own_feedback
                history = torch.where(chosen, own, truth)
            error = network(encoded, history, heard) - truth
        if options.loss == "mse":
            return error.square().mean()
        # The length of the error in cepstral units is the log-spectral distance, as in MCD.
        scale = network.deviation.clone()
        scale[COEFFICIENTS:] *= APERIODICITY_WEIGHT
        sung = crops.stacked([crop.context.sung for crop in batch], device)
        vowel = crops.stacked([crop.context.nucleus for crop in batch], device)
        weight = torch.where(vowel, 1, torch.where(sung, options.consonant_weight, PAUSE_WEIGHT))
        return ((error * scale).norm(dim=-1) * weight).sum() / weight.sum()

    def validate(self) -> float:
        model = DarSpectrum(self.job.options, crops.current_weights(self.module))
        return spectral_error(model, self.job.validation)
