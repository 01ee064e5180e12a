"""Training material for the shaping network: stretches of sound with their closures found."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import soxr
import torch
from scipy import signal
from torch import Tensor

from cantilena_plugins.vocoders.excitation.rates import LOW_HOP, LOW_RATE
from cantilena_plugins.vocoders.shaping import frames
from cantilena_plugins.vocoders.shaping.closures import find_closures
from cantilena_plugins.vocoders.shaping.frames import MARGIN
from cantilena_plugins.vocoders.shaping.network import ROOMS
from svs.plugin import RATE, Acoustics, SvsError

_HIGH_PASS = signal.butter(3, 50, "highpass", fs=LOW_RATE, output="sos")  # rumble is not voice
_SILENT_BAND_DB = 32  # this far under the band below, the top of a recording is missing
_TOPS_HZ = (7500, 10_000, 11_500)
_LEVEL_RANGE = 1.2  # nepers by which the level that the network is told may be off


class Batch(NamedTuple):
    """(batch, frames, ...). ``described`` has ``MARGIN`` more frames at each end."""

    described: Tensor
    f0_hz: Tensor
    turns: Tensor  # the phase at each frame, from the first one's whole turn
    voiced: Tensor
    tail: Tensor
    mel_cepstrum: Tensor
    aperiodicity_db: Tensor
    room: Tensor  # (batch,)
    top_hz: Tensor  # (batch,): the recording has nothing above this
    sound: Tensor  # (batch, (frames - 1) * LOW_HOP)


class Stretch(NamedTuple):
    sound: np.ndarray  # at 24 kHz, with its pulses the usual way up
    acoustics: Acoustics
    turns: np.ndarray  # (frames + 1,)
    room: int
    top_hz: float


def stretch_of(audio: np.ndarray, acoustics: Acoustics, room: int) -> Stretch:
    sound = signal.sosfiltfilt(_HIGH_PASS, soxr.resample(audio, RATE, LOW_RATE))
    turns, polarity = find_closures(sound, acoustics)
    return Stretch(
        (polarity * sound).astype(np.float32), acoustics, turns, room % ROOMS, _top(sound)
    )


def _top(sound: np.ndarray) -> float:
    hz, power = signal.welch(sound, LOW_RATE, "blackmanharris", min(256, len(sound)))
    for top in _TOPS_HZ[:-1]:
        below, above = (np.interp(top + step, hz, power) + 1e-20 for step in (-400, 1400))
        if 10 * np.log10(below / above) > _SILENT_BAND_DB:
            return top
    return _TOPS_HZ[-1]


class Pool:
    def __init__(self, stretches: Iterable[Stretch], crop_frames: int) -> None:
        self._stretches = list(stretches)
        lengths = np.array([len(each.acoustics) for each in self._stretches])
        if not len(lengths) or lengths.max() <= 16:
            raise SvsError("The recordings are too short to learn from. Add longer ones.")
        self._frames = min(crop_frames, int(lengths.max()))
        self._odds = lengths * (lengths >= self._frames) / lengths[lengths >= self._frames].sum()
        self._described = [_describe(each.acoustics) for each in self._stretches]
        self._tails = [frames.tail_gain(each.acoustics.voiced) for each in self._stretches]

    def batch(self, size: int, rng: np.random.Generator, device: str) -> Batch:
        rows = [self._crop(at, rng) for at in rng.choice(len(self._odds), size, p=self._odds)]
        return Batch(
            *(torch.tensor(np.array(part), device=device) for part in zip(*rows, strict=True))
        )

    def _crop(self, at: int, rng: np.random.Generator) -> tuple[np.ndarray | np.generic, ...]:
        sound, acoustics, turns, room, top_hz = self._stretches[at]
        first = int(rng.integers(len(acoustics) - self._frames + 1))
        span = slice(first, last := first + self._frames)
        described = self._described[at][first : last + 2 * MARGIN].copy()
        described[:, frames.LEVEL] += rng.uniform(-_LEVEL_RANGE, _LEVEL_RANGE) / 2
        own = acoustics[span]
        return (
            described, own.f0_hz, (turns[span] - np.floor(turns[first])).astype(np.float32),
            own.voiced, self._tails[at][span], own.mel_cepstrum, own.aperiodicity_db,
            np.int64(room), np.float32(top_hz), sound[first * LOW_HOP : (last - 1) * LOW_HOP],
        )  # fmt: skip


def _describe(acoustics: Acoustics) -> np.ndarray:
    return frames.describe(acoustics, acoustics.mel_cepstrum @ frames.maps().read)
