"""Training the DAR F0 model."""

import numpy as np
import torch

from svs.models.dar.f0.model import DarF0, Quantizer
from svs.models.dar.f0.network import F0Network, hierarchical_softmax_loss
from svs.models.dar.f0.sampled_training import SampledTask
from svs.training.engine import crops
from svs.training.engine.validation import f0_error
from svs.voice.job import Job
from svs.voice.stages import Weights


def train(job: Job) -> Weights:
    return job.fit(SampledTask(job) if job.options.generation == "sampled" else _Task(job))


class _Task:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.module = F0Network(job.options)
        self.quantizer = Quantizer(job.options.scale, job.options.levels)
        job.start_from_parent(self.module)
        self.module.trunk.pitch_range.copy_(torch.tensor(crops.pitch_range(job.train)))

    def loss(self, rng: np.random.Generator) -> torch.Tensor:
        options, device, network = self.job.options, self.job.device, self.module
        frames = options.crop_frames - options.crop_frames % options.frames_per_step
        batch = crops.draw_crops(self.job.train, rng, options.batch_size, frames, options.stretch)
        positions = [self.quantizer.position(c.acoustics.f0_hz, c.context) for c in batch]
        position = crops.stacked(positions, device)
        voiced = crops.stacked([crop.acoustics.voiced for crop in batch], device)
        classes = (position.round().long() + 1) * voiced
        distance = torch.arange(options.levels, device=device) - position[..., None]
        targets = torch.softmax(-0.5 * (distance / max(options.level_blur, 0.01)) ** 2, -1)
        steps = (len(batch), frames // options.frames_per_step)
        heard = torch.rand(steps, device=device) >= options.feedback_dropout
        with crops.mixed_precision(device):
            logits = network(crops.network_inputs(batch, network.trunk.pitch_range), classes, heard)
        return hierarchical_softmax_loss(logits, classes, targets)

    def validate(self) -> float:
        model = DarF0(self.job.options, crops.current_weights(self.module))
        return f0_error(model, self.job.validation)
