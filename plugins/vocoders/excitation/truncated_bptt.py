"""Truncated back-propagation through time, over a pool of sound that is held in memory."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import torch

from cantilena_plugins.vocoders.excitation.network import Crop, SampleNetwork, Score
from cantilena_plugins.vocoders.excitation.sizes import AHEAD
from svs.plugin import SvsError

_RUN = 12  # crops that a row follows on average, before it starts afresh somewhere else
_VALIDATION_CROPS = 6


class Piece(NamedTuple):
    """An unbroken stretch of sound."""

    samples: np.ndarray  # (frames * hop,), at about unit power
    features: np.ndarray  # (frames, channels); there may be no channels
    guide: np.ndarray | None = None  # like the samples


class Pool:
    """Pieces laid end to end, with room between them for the context of a crop."""

    def __init__(self, pieces: Iterable[Piece], network: SampleNetwork, crop_frames: int) -> None:
        self.shape, self.hop, self.crop_frames = network.shape, network.hop, crop_frames
        least = -(-max(self.shape.reach, AHEAD) // self.hop)
        room = np.maximum(self.shape.margins, least)
        sounds, features, starts = [], [], []
        for piece in pieces:
            guide = np.zeros_like(piece.samples) if piece.guide is None else piece.guide
            sounds.append(np.pad(np.stack([piece.samples, guide]), [(0, 0), room * self.hop]))
            features.append(np.pad(piece.features, [room, (0, 0)], mode="edge"))
            frames = np.arange(len(piece.features))
            starts.append(np.pad(frames + crop_frames <= len(frames), room))
        if not any(found.any() for found in starts):
            raise SvsError("The recordings are too short to learn from. Add longer ones.")
        self.sound = np.concatenate(sounds, axis=1, dtype=np.float32)
        self.features = np.concatenate(features, dtype=np.float32)
        self.can_start = np.concatenate(starts)
        self.starts = np.flatnonzero(self.can_start)

    def crop(self, frames: np.ndarray, device: torch.device) -> Crop:
        before, after = self.shape.margins
        steps = np.arange(-self.shape.reach, self.crop_frames * self.hop + AHEAD)
        samples, guide = self.sound[:, frames[:, None] * self.hop + steps]
        features = self.features[frames[:, None] + np.arange(-before, self.crop_frames + after)]
        parts = samples[:, :-AHEAD], guide, features
        return Crop(*(torch.from_numpy(np.ascontiguousarray(x)).to(device) for x in parts))


class Rows:
    """A batch whose rows each move on through the pool, and carry their state with them."""

    def __init__(self, pool: Pool, size: int) -> None:
        self.pool = pool
        self.frames = np.zeros(size, int)  # no crop starts at 0, so every row begins afresh
        self.state: torch.Tensor | None = None

    def advance(self, network: SampleNetwork, rng: np.random.Generator) -> Score:
        pool, size, initial = self.pool, len(self.frames), network.initial_state
        fresh = ~pool.can_start[self.frames] | (rng.random(size) < 1 / _RUN)
        frames = np.where(fresh, rng.choice(pool.starts, size), self.frames)
        chosen = torch.from_numpy(fresh).to(initial.device)[:, None]
        state = torch.where(chosen, initial, initial if self.state is None else self.state)
        score = network.score(pool.crop(frames, initial.device), state)
        self.frames, self.state = frames + pool.crop_frames, score.state.detach().nan_to_num()
        return score


class NextSample:
    """The task for ``Job.fit``. It sets the network's feature statistics; load a parent after."""

    def __init__(
        self,
        module: SampleNetwork,
        train: Iterable[Piece],
        validation: Iterable[Piece],
        *,
        batch_size: int,
        crop_frames: int,
    ) -> None:
        self.module = module
        self._rows = Rows(Pool(train, module, crop_frames), batch_size)
        self._held_out = Pool(validation, module, crop_frames)
        features = self._rows.pool.features[self._rows.pool.starts]
        module.conditioning.mean.copy_(torch.from_numpy(features.mean(axis=0)))
        module.conditioning.spread.copy_(torch.from_numpy(features.std(axis=0) + 1e-3))

    def loss(self, rng: np.random.Generator) -> torch.Tensor:
        return self._rows.advance(self.module, rng).loss

    def validate(self) -> float:
        """Nats a sample, on the same crops every time."""
        rows, rng = Rows(self._held_out, len(self._rows.frames)), np.random.default_rng(0)
        scores = [rows.advance(self.module, rng).nats.item() for _ in range(_VALIDATION_CROPS)]
        return float(np.mean(scores))
