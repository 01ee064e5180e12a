"""Training data: excerpts aligned at their glottal closures, and the noise model's targets."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import soxr
import torch
from scipy import ndimage, signal
from torch import Tensor

from cantilena_plugins.vocoders.autoregressive.envelope import EnvelopeFilter
from cantilena_plugins.vocoders.autoregressive.options import PEAK
from cantilena_plugins.vocoders.autoregressive.training import Excerpt, trimmed
from cantilena_plugins.vocoders.ddsp import controls
from cantilena_plugins.vocoders.ddsp.closures import find_closures
from cantilena_plugins.vocoders.ddsp.controls import MARGIN, cycle_guide
from cantilena_plugins.vocoders.framing import LOW_HOP, LOW_RATE, hann
from svs.plugin import RATE, Acoustics, SvsError

RECORDING_CONDITIONS = 32  # rows of the embedding: one per singer's room and microphone
_HIGH_PASS = signal.butter(3, 50, "highpass", fs=LOW_RATE, output="sos")  # removes rumble
_SILENT_BAND_DB = 32  # a drop of this size marks the end of a recording's bandwidth
_TOPS_HZ = (7500, 10_000, 11_500)
_LEVEL_JITTER = 1.2  # nepers; augmentation of the level feature


class Batch(NamedTuple):
    """(batch, frames, ...). ``features`` has ``MARGIN`` more frames at each end."""

    features: Tensor
    f0_hz: Tensor
    cycles: Tensor  # the phase at each frame, starting between 0 and 1
    voiced: Tensor
    decay: Tensor
    mel_cepstrum: Tensor
    aperiodicity_db: Tensor
    condition: Tensor  # (batch,)
    top_hz: Tensor  # (batch,): the recording's bandwidth
    sound: Tensor  # (batch, (frames - 1) * LOW_HOP)


class AlignedExcerpt(NamedTuple):
    sound: np.ndarray  # at 24 kHz, with its polarity corrected
    acoustics: Acoustics
    cycles: np.ndarray  # (frames + 1,)
    condition: int
    top_hz: float


def aligned_excerpt(audio: np.ndarray, acoustics: Acoustics, condition: int) -> AlignedExcerpt:
    sound = signal.sosfiltfilt(_HIGH_PASS, soxr.resample(audio, RATE, LOW_RATE))
    cycles, polarity = find_closures(sound, acoustics)
    return AlignedExcerpt(
        (polarity * sound).astype(np.float32),
        acoustics,
        cycles,
        condition % RECORDING_CONDITIONS,
        _bandwidth_hz(sound),
    )


def _bandwidth_hz(sound: np.ndarray) -> float:
    hz, power = signal.welch(sound, LOW_RATE, "blackmanharris", min(256, len(sound)))
    for top in _TOPS_HZ[:-1]:
        below, above = (np.interp(top + step, hz, power) + 1e-20 for step in (-400, 1400))
        if 10 * np.log10(below / above) > _SILENT_BAND_DB:
            return top
    return _TOPS_HZ[-1]


class CropSampler:
    def __init__(self, excerpts: Iterable[AlignedExcerpt], crop_frames: int) -> None:
        self._excerpts = list(excerpts)
        lengths = np.array([len(each.acoustics) for each in self._excerpts])
        if not len(lengths) or lengths.max() <= 16:
            raise SvsError("The recordings are too short to learn from. Add longer ones.")
        self._frames = min(crop_frames, int(lengths.max()))
        self._probabilities = (
            lengths * (lengths >= self._frames) / lengths[lengths >= self._frames].sum()
        )
        self._features = [_frame_features(each.acoustics) for each in self._excerpts]
        self._decays = [controls.decay_gain(each.acoustics.voiced) for each in self._excerpts]

    def batch(self, size: int, rng: np.random.Generator, device: str) -> Batch:
        rows = [
            self._crop(at, rng)
            for at in rng.choice(len(self._probabilities), size, p=self._probabilities).tolist()
        ]
        return Batch(
            *(torch.tensor(np.array(part), device=device) for part in zip(*rows, strict=True))
        )

    def _crop(self, at: int, rng: np.random.Generator) -> tuple[np.ndarray | np.generic, ...]:
        sound, acoustics, cycles, condition, top_hz = self._excerpts[at]
        first = int(rng.integers(len(acoustics) - self._frames + 1))
        span = slice(first, last := first + self._frames)
        features = self._features[at][first : last + 2 * MARGIN].copy()
        features[:, controls.LEVEL] += rng.uniform(-_LEVEL_JITTER, _LEVEL_JITTER) / 2
        cropped = acoustics[span]
        return (
            features, cropped.f0_hz, (cycles[span] - np.floor(cycles[first])).astype(np.float32),
            cropped.voiced, self._decays[at][span], cropped.mel_cepstrum, cropped.aperiodicity_db,
            np.int64(condition), np.float32(top_hz), sound[first * LOW_HOP : (last - 1) * LOW_HOP],
        )  # fmt: skip


def _frame_features(acoustics: Acoustics) -> np.ndarray:
    return controls.frame_features(acoustics, acoustics.mel_cepstrum @ controls.projections().bands)


_OVERSAMPLING = 4  # makes linear interpolation accurate enough
_EDGE = 6  # frames at each end that hold filter transients
_SPECTRA = signal.ShortTimeFFT(hann(4 * LOW_HOP), LOW_HOP, LOW_RATE)
_BLUR = (5, 2)  # bins and frames over which the power is smoothed for whitening


def noise_excerpt(aligned: AlignedExcerpt, envelope: EnvelopeFilter) -> Excerpt:
    """The noise model's target: the excitation without its harmonics, whitened.

    The frame network sets the noise's level and spectrum, so both are removed. The temporal
    structure remains: modulation by the glottal cycle, and the bursts of consonants.
    """
    sound, acoustics, cycles, *_ = aligned
    excitation = envelope.remove(soxr.resample(sound, LOW_RATE, RATE), acoustics.mel_cepstrum)
    voiced = np.repeat(acoustics.voiced, LOW_HOP)
    noise = _whitened(excitation - voiced * _periodic(excitation, cycles)).clip(-PEAK, PEAK)
    guide = cycle_guide(cycles, acoustics.voiced)
    return trimmed(guide + noise, acoustics, guide, _EDGE)


def _periodic(sound: np.ndarray, cycles: np.ndarray) -> np.ndarray:
    """An estimate of the periodic part: the mean of the previous cycle and the next."""
    fine = soxr.resample(sound, LOW_RATE, _OVERSAMPLING * LOW_RATE)
    knots = np.arange(len(cycles)) * LOW_HOP
    phase = np.interp(np.arange(len(sound)), knots, cycles)
    at = np.interp(phase + np.array([[-1], [1]]), cycles, _OVERSAMPLING * knots)
    return np.interp(at, np.arange(len(fine)), fine).mean(axis=0)


def _whitened(sound: np.ndarray) -> np.ndarray:
    spectra = _SPECTRA.stft(np.pad(sound, (0, max(_SPECTRA.m_num - len(sound), 0))))
    power = ndimage.gaussian_filter(np.abs(spectra) ** 2, _BLUR) / np.square(_SPECTRA.win).sum()
    return _SPECTRA.istft(spectra / np.sqrt(power + 1e-8))[: len(sound)].astype(np.float32)
