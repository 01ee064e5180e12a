"""Truncated back-propagation through time (BPTT) on excerpts that are held in memory."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import torch

from cantilena_plugins.vocoders.autoregressive.features import frame_features
from cantilena_plugins.vocoders.autoregressive.network import Crop, Losses, SampleNetwork
from cantilena_plugins.vocoders.autoregressive.options import AHEAD
from cantilena_plugins.vocoders.framing import LOW_HOP
from svs.plugin import Acoustics, Clip, SvsError
from svs.plugin.signal import FRAME_S

_MEAN_RUN = 12  # consecutive crops that a batch row reads, on average, before it restarts
_VALIDATION_CROPS = 6


class Excerpt(NamedTuple):
    """A continuous part of a recording, prepared for training."""

    samples: np.ndarray  # (frames * hop,), at about unit power
    features: np.ndarray  # (frames, channels); there may be no channels
    guide: np.ndarray | None = None  # shaped like the samples


class ExcerptPool:
    """Excerpts concatenated, with enough padding between them for a crop's context."""

    def __init__(
        self, excerpts: Iterable[Excerpt], network: SampleNetwork, crop_frames: int
    ) -> None:
        self.sizes, self.hop, self.crop_frames = network.sizes, network.hop, crop_frames
        least = -(-max(self.sizes.reach, AHEAD) // self.hop)
        padding = np.maximum(self.sizes.margins, least)
        sounds, features, starts = [], [], []
        for excerpt in excerpts:
            guide = np.zeros_like(excerpt.samples) if excerpt.guide is None else excerpt.guide
            sounds.append(np.pad(np.stack([excerpt.samples, guide]), [(0, 0), padding * self.hop]))
            features.append(np.pad(excerpt.features, [padding, (0, 0)], mode="edge"))
            frames = np.arange(len(excerpt.features))
            starts.append(np.pad(frames + crop_frames <= len(frames), padding))
        if not any(found.any() for found in starts):
            raise SvsError("The recordings are too short to learn from. Add longer ones.")
        self.sound = np.concatenate(sounds, axis=1, dtype=np.float32)
        self.features = np.concatenate(features, dtype=np.float32)
        self.can_start = np.concatenate(starts)
        self.starts = np.flatnonzero(self.can_start)

    def crop(self, frames: np.ndarray, device: torch.device) -> Crop:
        before, after = self.sizes.margins
        steps = np.arange(-self.sizes.reach, self.crop_frames * self.hop + AHEAD)
        samples, guide = self.sound[:, frames[:, None] * self.hop + steps]
        features = self.features[frames[:, None] + np.arange(-before, self.crop_frames + after)]
        parts = samples[:, :-AHEAD], guide, features
        return Crop(*(torch.from_numpy(np.ascontiguousarray(x)).to(device) for x in parts))


class TruncatedBptt:
    """A batch whose rows each read consecutive crops, and carry the recurrent state along."""

    def __init__(self, pool: ExcerptPool, size: int) -> None:
        self.pool = pool
        self.frames = np.zeros(size, int)  # no crop starts at frame 0, so every row restarts
        self.state: torch.Tensor | None = None

    def advance(self, network: SampleNetwork, rng: np.random.Generator) -> Losses:
        pool, size, initial = self.pool, len(self.frames), network.initial_state
        restart = ~pool.can_start[self.frames] | (rng.random(size) < 1 / _MEAN_RUN)
        frames = np.where(restart, rng.choice(pool.starts, size), self.frames)
        chosen = torch.from_numpy(restart).to(initial.device)[:, None]
        state = torch.where(chosen, initial, initial if self.state is None else self.state)
        losses = network.teacher_forced(pool.crop(frames, initial.device), state)
        self.frames, self.state = frames + pool.crop_frames, losses.state.detach().nan_to_num()
        return losses


class NextSampleTask:
    """The task for ``Job.fit``.

    It sets the network's feature statistics, so load a parent's weights after making it.
    """

    def __init__(
        self,
        module: SampleNetwork,
        train: Iterable[Excerpt],
        validation: Iterable[Excerpt],
        *,
        batch_size: int,
        crop_frames: int,
    ) -> None:
        self.module = module
        self._batches = TruncatedBptt(ExcerptPool(train, module, crop_frames), batch_size)
        self._held_out = ExcerptPool(validation, module, crop_frames)
        features = self._batches.pool.features[self._batches.pool.starts]
        module.conditioning.mean.copy_(torch.from_numpy(features.mean(axis=0)))
        module.conditioning.spread.copy_(torch.from_numpy(features.std(axis=0) + 1e-3))

    def loss(self, rng: np.random.Generator) -> torch.Tensor:
        return self._batches.advance(self.module, rng).loss

    def validate(self) -> float:
        """The NLL per sample in nats, always on the same crops."""
        batches, rng = (
            TruncatedBptt(self._held_out, len(self._batches.frames)),
            np.random.default_rng(0),
        )
        nlls = [batches.advance(self.module, rng).nll.item() for _ in range(_VALIDATION_CROPS)]
        return float(np.mean(nlls))


def trimmed(samples: np.ndarray, acoustics: Acoustics, guide: np.ndarray, edge: int) -> Excerpt:
    """An excerpt without ``edge`` frames at each end; at most a quarter is cut from each."""
    edge = min(edge, len(acoustics) // 4)
    frames, steps = slice(edge, -edge or None), slice(edge * LOW_HOP, -edge * LOW_HOP or None)
    return Excerpt(samples[steps], frame_features(acoustics)[frames], guide[steps])


def random_spans(
    clips: Sequence[Clip], seconds: float, frames: int, rng: np.random.Generator
) -> Iterator[tuple[Clip, tuple[int, int]]]:
    """Random spans of ``frames`` frames, about ``seconds`` in all, or the whole of the clips."""
    ends = np.cumsum([-(-(clip.sung[1] - clip.sung[0]) // frames) for clip in clips])
    wanted = min(int(seconds / (frames * FRAME_S)) + 1, ends[-1])
    for number in np.sort(rng.choice(ends[-1], wanted, replace=False)):
        at = int(np.searchsorted(ends, number, side="right"))
        clip = clips[at]
        last = int(clip.sung[1] - (ends[at] - 1 - number) * frames)
        yield clip, (max(last - frames, clip.sung[0]), last)
