"""Trains a sample-level network and the shaping network side by side, on the same recordings."""

import numpy as np
import torch

from cantilena_plugins.vocoders.excitation.dataset import spans
from cantilena_plugins.vocoders.excitation.envelope import EnvelopeFilter
from cantilena_plugins.vocoders.excitation.network import SampleNetwork
from cantilena_plugins.vocoders.excitation.truncated_bptt import NextSample, Piece
from cantilena_plugins.vocoders.shaping.breath import piece_of
from cantilena_plugins.vocoders.shaping.loss import phase_loss, spectral_loss
from cantilena_plugins.vocoders.shaping.network import ShapingNetwork
from cantilena_plugins.vocoders.shaping.pool import Batch, Pool, Stretch, stretch_of
from cantilena_plugins.vocoders.shaping.synthesis import Synthesis
from svs.plugin import Clip, Job, Weights

_STRETCH_FRAMES, _CROP_FRAMES = 600, 64
_POOL_S = (10.0, 6000.0)  # 180 kB a second
_BREATH_STRETCHES = 300
_HELD_OUT_SHARE, _MOST_HELD_OUT = 0.06, 192  # of the pool; crops
_NO_ROOM = 0.3  # the share of crops whose room is not told, as when singing


def fit_shaped(job: Job, network: SampleNetwork) -> Weights:
    """A longer budget gets a larger pool; preparing it takes a twentieth of the time."""
    rng = np.random.default_rng(job.seed)
    seconds = float(np.clip(2.5 * job.seconds, *_POOL_S))
    train, held_out = (
        [
            stretch_of(clip.audio(*span), clip.acoustics(*span), clip.timeline.style)
            for clip, span in map(_widened, spans(clips, share * seconds, _STRETCH_FRAMES, rng))
        ]
        for clips, share in ((job.train, 1), (job.validation or job.train, _HELD_OUT_SHARE))
    )
    task = _Task(job, network, train, held_out)
    if job.parent is not None:  # it may be the other vocoder's shaping network alone
        network.load_state_dict({k: torch.tensor(v) for k, v in job.parent.items()}, strict=False)
    return job.fit(task)


def _widened(found: tuple[Clip, tuple[int, int]]) -> tuple[Clip, tuple[int, int]]:
    """What is left over at a clip's start may be too short for a crop."""
    clip, (first, last) = found
    return clip, (first, max(last, min(first + 2 * _CROP_FRAMES, clip.sung[1])))


class _Task:
    def __init__(
        self, job: Job, module: SampleNetwork, train: list[Stretch], held_out: list[Stretch]
    ) -> None:
        options, rng = job.options, np.random.default_rng(job.seed)
        self.module, self._device, self._crops = module, job.device, -(-options.batch_size // 2)
        self._shaping = module.shaping = ShapingNetwork(options.shaping_channels)
        module.adam_only = (*module.adam_only, "shaping.entry", "shaping.rooms", "shaping.output")
        self._synthesis = Synthesis().to(job.device)
        self._pool = Pool(train, _CROP_FRAMES)
        self._breath = NextSample(
            module, _breaths(train, rng), _breaths(held_out, rng),
            batch_size=options.batch_size, crop_frames=options.crop_frames,
        )  # fmt: skip
        crops = min(3 * len(held_out), _MOST_HELD_OUT)
        self._held_out = Pool(held_out, 2 * _CROP_FRAMES).batch(crops, rng, job.device)

    def loss(self, rng: np.random.Generator) -> torch.Tensor:
        batch = self._pool.batch(self._crops, rng, self._device)
        untold = torch.tensor(rng.random(self._crops) < _NO_ROOM, device=self._device)
        return self._distance(batch, batch.room.masked_fill(untold, -1)) + self._breath.loss(rng)

    def validate(self) -> float:
        with torch.random.fork_rng([]):
            torch.manual_seed(0)
            return self._distance(self._held_out, None).item() + self._breath.validate()

    def _distance(self, batch: Batch, room: torch.Tensor | None) -> torch.Tensor:
        outputs = self._shaping(batch.described, room)
        harmonics = self._synthesis.harmonics(batch, outputs)
        draws = harmonics + self._synthesis.noise(batch, outputs)
        return spectral_loss(draws, batch) + phase_loss(harmonics, batch.sound)


def _breaths(stretches: list[Stretch], rng: np.random.Generator) -> list[Piece]:
    """From those with the widest band: whitening would fill a missing one with nothing real."""
    top_hz, envelope = max(each.top_hz for each in stretches), EnvelopeFilter()
    widest = [each for each in stretches if each.top_hz == top_hz]
    return [
        piece_of(widest[at], envelope) for at in rng.permutation(len(widest))[:_BREATH_STRETCHES]
    ]
