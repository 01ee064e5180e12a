"""The training targets: how a recording's harmonics differ from those of WORLD's copy."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import soxr

from cantilena_plugins.vocoders.ddsp.closures import log_envelope, typical_phases
from cantilena_plugins.vocoders.ddsp.controls import glottal_phase
from cantilena_plugins.vocoders.pulse import controls
from cantilena_plugins.vocoders.pulse.controls import HARMONICS, MARGIN, NUMBERS, SPEAKERS, STEP
from svs.plugin import HOP, RATE, Acoustics, Clip, SvsError
from svs.plugin.signal import FRAME_S

SHIFTS = 256  # candidate positions of the pulse in its cycle
_PERIODS, _POINTS = 4, 192  # periods in the window, and samples in a period
_BAND_RATE, _FINE_RATE = 16_000, 96_000  # the first limits the band; the second is interpolated
_WINDOW = np.sin(np.pi * np.arange(_PERIODS * _POINTS) / (_PERIODS * _POINTS)) ** 2
_ENBW = 1.5  # the window's equivalent noise bandwidth, in bins
_RANGE = 4.0  # nepers under an excerpt's loud steps, in which the weight falls to zero
_EXCERPT_FRAMES = 1200


class Steps(NamedTuple):
    """Arrays with one row for each step. They are tensors in a batch."""

    features: np.ndarray
    f0_hz: np.ndarray
    phases: np.ndarray  # (HARMONICS,), less the envelope's minimum phase and the integral of F0
    gains: np.ndarray  # (HARMONICS,), in nepers over the envelope
    shares: np.ndarray  # (HARMONICS,): each harmonic's importance; 0 above the band
    weight: np.ndarray  # 0 in unvoiced steps and in the margins
    speaker: np.ndarray


def measure(audio: np.ndarray, acoustics: Acoustics, speaker: int) -> Steps:
    """The harmonics are measured after time-warping to a constant F0."""
    cycles, steps = glottal_phase(acoustics.f0_hz), acoustics[::STEP]
    fine = soxr.resample(soxr.resample(audio, RATE, _BAND_RATE), _BAND_RATE, _FINE_RATE)
    start = cycles[:-1:STEP, None] - _PERIODS / 2
    knots = np.arange(len(cycles)) * HOP * _FINE_RATE / RATE
    at = np.interp(start + np.arange(len(_WINDOW)) / _POINTS, cycles, knots)
    spectra = np.fft.rfft(np.interp(at, np.arange(len(fine)), fine) * _WINDOW) / _WINDOW.sum()
    # In these units a harmonic of WORLD's has the envelope's amplitude.
    power = np.abs(spectra) ** 2 * RATE / steps.f0_hz[:, None] + 1e-20
    bins, hz = _PERIODS * NUMBERS.astype(int), steps.f0_hz[:, None] * NUMBERS
    envelope = log_envelope(steps, np.minimum(hz, RATE / 2))
    around = (power[:, bins[:, None] + np.arange(-2, 3)] * (0.5, 1, 1, 1, 0.5)).sum(-1) / _ENBW
    phases = np.angle(spectra[:, bins] * np.exp(-2j * np.pi * NUMBERS * start - 1j * envelope.imag))
    shares = np.exp(envelope.real / 2) * (hz < controls.TOP_HZ)
    level = np.log(around.sum(axis=1) * steps.f0_hz) / 2
    weight = np.clip(2 + 2 * (level - np.percentile(level, 90)) / _RANGE, 0, 1) * steps.voiced
    weight[:1] = weight[-1:] = 0  # their windows reach beyond the sound
    targets = (
        steps.f0_hz, phases, np.log(around) / 2 - envelope.real,
        shares / (shares.sum(axis=1, keepdims=True) + 1e-20), weight,
    )  # fmt: skip
    margins = ((MARGIN, MARGIN), (0, 0))
    padded = [np.pad(x.astype(np.float32), margins[: x.ndim]) for x in targets]
    speakers = np.full(len(steps) + 2 * MARGIN, speaker % SPEAKERS)
    return Steps._make([controls.step_features(acoustics), *padded, speakers])


def measure_clips(
    clips: Sequence[Clip], seconds: float, rng: np.random.Generator, report: Callable[[float], None]
) -> tuple[Steps, np.ndarray]:
    """Random excerpts of about ``seconds`` in all, joined, and how often each step is listed."""
    listed = Counter(map(id, clips))
    spans = [
        (clip, first, min(first + _EXCERPT_FRAMES, clip.sung[1]))
        for clip in {id(clip): clip for clip in clips}.values()
        for first in range(clip.sung[0], clip.sung[1] - 2 * STEP, _EXCERPT_FRAMES)
    ]
    seconds = min(seconds, FRAME_S * sum(last - first for _, first, last in spans))
    found, counts, done_s = [], [], 0.0
    for at in rng.permutation(len(spans)):
        clip, first, last = spans[at]
        audio, acoustics = clip.audio(first, last), clip.acoustics(first, last)
        found.append(measure(audio, acoustics, clip.timeline.style))
        counts.append(np.full(len(found[-1].weight), listed[id(clip)]))
        done_s += len(acoustics) * FRAME_S
        report(min(done_s / seconds, 1))
        if done_s >= seconds and any(each.weight.any() for each in found):
            break
    if not any(each.weight.any() for each in found):
        raise SvsError(
            "The recordings hold no steady voiced sound, so the vocoder has no glottal pulses to "
            "learn. Train on recordings of singing."
        )
    return Steps(*map(np.concatenate, zip(*found, strict=True))), np.concatenate(counts)


def polarities(steps: Steps) -> np.ndarray:
    """(SPEAKERS,): -1 where the recordings are inverted, as some microphones record, or else 1."""
    phasors = np.exp(1j * (typical_phases(HARMONICS) - steps.phases)) * (steps.shares > 0)
    phasors = np.pad(phasors / np.sqrt(NUMBERS + 2), ((0, 0), (1, 0))).astype(np.complex64)
    match = np.fft.irfft(phasors, SHIFTS // 2)
    lead = (match.max(axis=1) + match.min(axis=1)) * steps.weight
    return np.where(np.bincount(steps.speaker, lead, SPEAKERS) < 0, -1, 1).astype(np.float32)
