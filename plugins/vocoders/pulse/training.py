"""Trains the pulse network, alone or with an autoregressive network that generates the pulse."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from cantilena_plugins.vocoders.autoregressive.network import Crop, Losses, SampleNetwork
from cantilena_plugins.vocoders.autoregressive.options import AHEAD
from cantilena_plugins.vocoders.pulse import cycles
from cantilena_plugins.vocoders.pulse.analysis import SHIFTS, Steps, measure_clips, polarities
from cantilena_plugins.vocoders.pulse.controls import MARGIN, NUMBERS, SPEAKERS, SPECTRAL_CHANNELS
from cantilena_plugins.vocoders.pulse.network import (
    Outputs,
    PulseNetwork,
    pulse_loss,
    shift_scores,
)
from svs.plugin import Job, Weights

_CROP_STEPS = 16
_MAX_EPOCHS = 50  # after these the pulse network only memorizes its recordings
_POOL_S = (10.0, 10_000.0)  # bounds on the audio that is measured, which takes 30 kB per second
_HELD_OUT_SHARE = 0.1  # of that audio
_HELD_OUT_CROPS = 12  # for each row of a batch
# The shares of crops that are given the average speaker, and a wrong one. Copy synthesis may give
# a voice's vocoder anybody's recording.
_AVERAGE_SHARE, _WRONG_SHARE = 0.15, 0.1
_FEATURE_NOISE = 0.1  # a predicted envelope is not exact
_CYCLES_PER_CROP = 4  # that the autoregressive network learns from
# Noise fills the band above the last harmonic, whose likelihood is otherwise unbounded. It also
# makes the network rely on its conditioning more than on its past samples.
_DITHER = 0.2


class Pool:
    """Crops of measured steps. A speaker is sampled by the square root of their duration."""

    def __init__(self, measured: tuple[Steps, np.ndarray], signs: np.ndarray) -> None:
        steps, counts = measured
        inverted = np.float32(np.pi) * (signs[steps.speaker] < 0)
        steps = steps._replace(phases=steps.phases + inverted[:, None])
        padding = ((_CROP_STEPS, _CROP_STEPS), (0, 0))
        self.steps = Steps(*(np.pad(x, padding[: x.ndim], "edge") for x in steps))
        durations = np.bincount(steps.speaker, steps.weight, SPEAKERS)
        self.speakers = np.flatnonzero(durations)
        chances = counts * steps.weight / np.sqrt(durations[steps.speaker] + 1e-9)
        self._cumulative = np.cumsum(chances, dtype=float)

    def batch(self, size: int, rng: np.random.Generator, device: str) -> Steps:
        """Tensors of (size, steps, ...). Only the features have margins, and a crop one speaker."""
        drawn = np.searchsorted(self._cumulative, rng.random(size) * self._cumulative[-1], "right")
        middles = drawn + _CROP_STEPS
        wide = middles[:, None] + np.arange(-_CROP_STEPS // 2 - MARGIN, _CROP_STEPS // 2 + MARGIN)
        inner, (features, *targets, weight, speakers) = wide[:, MARGIN:-MARGIN], self.steps
        own = weight[inner] * (speakers[inner] == speakers[middles, None])
        parts = features[wide], *(x[inner] for x in targets), own, speakers[middles]
        return Steps(*(torch.from_numpy(x).to(device) for x in parts))  # type: ignore[arg-type]


class Pools(NamedTuple):
    training: Pool
    held_out: Pool
    polarities: np.ndarray


def measure_pools(job: Job) -> Pools:
    """The amount of audio grows with the time budget. Measuring it takes about a tenth of that."""
    rng, seconds = np.random.default_rng(job.seed), float(np.clip(10 * job.seconds, *_POOL_S))
    training, held_out = (
        measure_clips(clips, share * seconds, rng, lambda done: job.report(0, f"read {done:.0%}"))
        for clips, share in ((job.train, 1), (job.validation or job.train, _HELD_OUT_SHARE))
    )
    signs = polarities(training[0])
    return Pools(Pool(training, signs), Pool(held_out, signs), signs)


def train(job: Job) -> Weights:
    torch.manual_seed(job.seed)
    return fit_pulse(job, None)


def fit_pulse(job: Job, generator: SampleNetwork | None, pools: Pools | None = None) -> Weights:
    """A parent's speakers are other people, so their embeddings start again from the average.

    But a parent that is only a pulse network, of the same speakers, is kept as it is. It then
    conditions a new ``generator``.
    """
    module = _Networks(PulseNetwork(job.options.pulse_channels), generator)
    parent = {name: torch.tensor(value) for name, value in (job.parent or {}).items()}
    missing = module.load_state_dict(parent, strict=False).missing_keys
    training, held_out, signs = pools or measure_pools(job)
    if parent and missing:
        module.pulse.requires_grad_(False)
    else:
        module.pulse.polarities.copy_(torch.from_numpy(signs))
        nn.init.zeros_(module.pulse.speakers.weight)
    if generator is None and not job.options.max_steps:
        rows = _MAX_EPOCHS * training.steps.weight.sum() / _CROP_STEPS
        steps = int(rows / job.options.batch_size) + 1
        job = replace(job, options=job.options.model_copy(update={"max_steps": steps}))
    return job.fit(_Task(job, module, training, held_out))


class _Networks(nn.Module):
    """The generator's tensors are stored without a prefix, as its sampler reads them."""

    def __init__(self, pulse: PulseNetwork, generator: SampleNetwork | None) -> None:
        super().__init__()
        self.pulse, self.generators = pulse, [generator] if generator else []
        self.adam_only = tuple(f"pulse.{n}" for n in ("entry", "speakers", "modulation", "output"))
        if generator is not None:
            generator.share_parameters_with(self)


class _Task:
    def __init__(self, job: Job, module: _Networks, training: Pool, held_out: Pool) -> None:
        self.module, self._pool, self._device = module, training, job.device
        self._size, rng = job.options.batch_size, np.random.default_rng(job.seed)
        self._frozen = not module.pulse.entry.weight.requires_grad
        self._cycles = [_CycleStream(each) for each in module.generators]
        self._held_out = [
            held_out.batch(self._size, rng, job.device) for _ in range(_HELD_OUT_CROPS)
        ]

    def loss(self, rng: np.random.Generator) -> Tensor:
        batch, chance = self._pool.batch(self._size, rng, self._device), rng.random(self._size)
        features, speaker = batch.features, batch.speaker
        other = np.where(chance < _AVERAGE_SHARE, -1, rng.choice(self._pool.speakers, self._size))
        kept = speaker.new_tensor(chance > _AVERAGE_SHARE + _WRONG_SHARE).bool()
        spectral = features[..., :SPECTRAL_CHANNELS]
        spectral += _FEATURE_NOISE * torch.randn_like(spectral[:, :1])
        self.module.pulse.train(not self._frozen)
        outputs = self.module.pulse(
            features, batch.f0_hz, speaker.where(kept, speaker.new_tensor(other))
        )
        losses = [each.advance(outputs, batch, rng).loss for each in self._cycles]
        return torch.stack(losses if self._frozen else [*losses, pulse_loss(outputs, batch)]).sum()

    def validate(self) -> float:
        streams, rng = (
            [_CycleStream(each) for each in self.module.generators],
            np.random.default_rng(0),
        )
        total = 0.0
        for batch in self._held_out:
            outputs = self.module.pulse(batch.features, batch.f0_hz, batch.speaker)
            total += pulse_loss(outputs, batch).item()
            total += sum(each.advance(outputs, batch, rng).nll.item() for each in streams)
        return total / len(self._held_out)


def recorded_pulses(outputs: Outputs, batch: Steps) -> np.ndarray:
    """(batch * steps, HARMONICS): unit phasors, shifted to where they best match the prediction.

    A harmonic above the band has zero phase.
    """
    shift = shift_scores(outputs.phasors.detach(), batch).argmax(-1, keepdim=True) / SHIFTS
    phases = batch.phases - 2 * torch.pi * shift * shift.new_tensor(NUMBERS)
    return np.exp(1j * (phases * (batch.shares > 0)).flatten(0, 1).cpu().numpy())


class _CycleStream:
    """Truncated BPTT over one cycle at a time, with the recurrent state carried to the next.

    Consecutive cycles come from different recordings. The network would otherwise learn to copy the
    last cycle, and in synthesis it would drift instead of following its conditioning.
    """

    def __init__(self, network: SampleNetwork) -> None:
        self._network, self._past, self._state = network, np.zeros(0), network.initial_state

    def advance(self, outputs: Outputs, batch: Steps, rng: np.random.Generator) -> Losses:
        network, size = self._network, _CYCLES_PER_CROP * len(batch.weight)
        weight, reach = batch.weight.flatten().double().cpu().numpy(), network.sizes.reach
        chosen = rng.choice(len(weight), size, p=weight / weight.sum())
        cycle = cycles.waveform_of(recorded_pulses(outputs, batch)[chosen])
        cycle += _DITHER * rng.standard_normal(cycle.shape, np.float32)
        past = self._past if len(self._past) else np.roll(cycle, 1, axis=0)
        guide = cycles.impulses(3)[cycles.SAMPLES - reach : 2 * cycles.SAMPLES + AHEAD]
        hidden = cycles.conditioning(outputs.hidden.detach().flatten(0, 1)[chosen, None])
        crop = Crop(
            hidden.new_tensor(np.hstack([past[:, -reach:], cycle])),
            hidden.new_tensor(guide).expand(size, -1),
            hidden,
        )
        losses = network.teacher_forced(crop, self._state.expand(-1, size, -1))
        self._past, self._state = cycle, losses.state.detach().nan_to_num()
        return losses
