"""Trains the frame network, alone or jointly with an autoregressive noise model."""

import numpy as np
import torch
from torch import nn

from cantilena_plugins.vocoders.autoregressive.envelope import EnvelopeFilter
from cantilena_plugins.vocoders.autoregressive.network import SampleNetwork
from cantilena_plugins.vocoders.autoregressive.training import Excerpt, NextSampleTask, random_spans
from cantilena_plugins.vocoders.ddsp.dataset import (
    AlignedExcerpt,
    Batch,
    CropSampler,
    aligned_excerpt,
    noise_excerpt,
)
from cantilena_plugins.vocoders.ddsp.loss import phase_loss, spectral_loss
from cantilena_plugins.vocoders.ddsp.network import DifferentiableSynthesizer, FrameNetwork
from svs.plugin import Clip, Job, Weights

_EXCERPT_FRAMES, _CROP_FRAMES = 600, 64
_POOL_S = (10.0, 6000.0)  # bounds on the audio held in memory, which takes 180 kB per second
_NOISE_EXCERPTS = 300
_HELD_OUT_SHARE = 0.06  # of that audio
_MAX_HELD_OUT_CROPS = 192
_CONDITION_DROPOUT = 0.3  # the share of crops without the recording embedding, as in synthesis


def train(job: Job) -> Weights:
    torch.manual_seed(job.seed)
    return fit_ddsp(job, None)


def fit_ddsp(job: Job, noise_model: SampleNetwork | None) -> Weights:
    """The amount of audio grows with the time budget. Preparing it takes about 5 % of that."""
    rng = np.random.default_rng(job.seed)
    seconds = float(np.clip(2.5 * job.seconds, *_POOL_S))
    training, held_out = (
        [
            aligned_excerpt(clip.audio(*span), clip.acoustics(*span), clip.timeline.style)
            for clip, span in map(
                _widened, random_spans(clips, share * seconds, _EXCERPT_FRAMES, rng)
            )
        ]
        for clips, share in ((job.train, 1), (job.validation or job.train, _HELD_OUT_SHARE))
    )
    task = _Task(job, noise_model, training, held_out)
    if job.parent is not None:  # not strict: a parent may share only the frame network
        parent = {name: torch.tensor(value) for name, value in job.parent.items()}
        task.module.load_state_dict(parent, strict=False)
    return job.fit(task)


def _widened(found: tuple[Clip, tuple[int, int]]) -> tuple[Clip, tuple[int, int]]:
    """Extend the span at a clip's start, which may be too short for a crop."""
    clip, (first, last) = found
    return clip, (first, max(last, min(first + 2 * _CROP_FRAMES, clip.sung[1])))


class _Networks(nn.Module):
    """The trained parameters, with the names and the order that voices and checkpoints store.

    The noise model's come first, without a prefix. The frame network's follow, under ``shaping``.
    """

    def __init__(self, frame_network: FrameNetwork, noise_model: SampleNetwork | None) -> None:
        super().__init__()
        self.adam_only: tuple[str, ...] = ("shaping.entry", "shaping.rooms", "shaping.output")
        if noise_model is not None:
            noise_model.share_parameters_with(self)
        self.shaping = frame_network


class _Task:
    def __init__(
        self,
        job: Job,
        noise_model: SampleNetwork | None,
        training: list[AlignedExcerpt],
        held_out: list[AlignedExcerpt],
    ) -> None:
        options, rng = job.options, np.random.default_rng(job.seed)
        self.module = _Networks(FrameNetwork(options.shaping_channels), noise_model)
        self._device, self._crops = job.device, -(-options.batch_size // 2)
        self._synthesizer = DifferentiableSynthesizer().to(job.device)
        self._sampler = CropSampler(training, _CROP_FRAMES)
        self._noise_task = None
        if noise_model is not None:
            self._noise_task = NextSampleTask(
                noise_model, _noise_excerpts(training, rng), _noise_excerpts(held_out, rng),
                batch_size=options.batch_size, crop_frames=options.crop_frames,
            )  # fmt: skip
        crops = min(3 * len(held_out), _MAX_HELD_OUT_CROPS)
        self._held_out = CropSampler(held_out, 2 * _CROP_FRAMES).batch(crops, rng, job.device)

    def loss(self, rng: np.random.Generator) -> torch.Tensor:
        batch = self._sampler.batch(self._crops, rng, self._device)
        dropped = torch.tensor(rng.random(self._crops) < _CONDITION_DROPOUT, device=self._device)
        distance = self._distance(batch, batch.condition.masked_fill(dropped, -1))
        return distance + self._noise_task.loss(rng) if self._noise_task else distance

    def validate(self) -> float:
        with torch.random.fork_rng([]):
            torch.manual_seed(0)
            distance = self._distance(self._held_out, None).item()
            return distance + self._noise_task.validate() if self._noise_task else distance

    def _distance(self, batch: Batch, condition: torch.Tensor | None) -> torch.Tensor:
        outputs = self.module.shaping(batch.features, condition)
        harmonics = self._synthesizer.harmonics(batch, outputs)
        generated = harmonics + self._synthesizer.noise(batch, outputs)
        return spectral_loss(generated, batch) + phase_loss(harmonics, batch.sound)


def _noise_excerpts(excerpts: list[AlignedExcerpt], rng: np.random.Generator) -> list[Excerpt]:
    """Only from the excerpts of the widest bandwidth: whitening would amplify an empty band."""
    top_hz, envelope = max(each.top_hz for each in excerpts), EnvelopeFilter()
    widest = [each for each in excerpts if each.top_hz == top_hz]
    chosen = rng.permutation(len(widest))[:_NOISE_EXCERPTS]
    return [noise_excerpt(widest[at], envelope) for at in chosen]
