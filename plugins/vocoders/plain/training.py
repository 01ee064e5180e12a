"""Trains a network on the whole excitation, after phase equalization.

F0 alone does not give the positions of a recording's pulses, and a network learns to ignore a guide
that is out of phase. Phase equalization therefore rotates each recorded harmonic onto the guide's.
The recording is changed and not the guide, so that the guide is the same in training and in
synthesis.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from cantilena_plugins.vocoders.autoregressive.envelope import EnvelopeFilter
from cantilena_plugins.vocoders.autoregressive.network import SampleNetwork
from cantilena_plugins.vocoders.autoregressive.options import LIMIT
from cantilena_plugins.vocoders.autoregressive.training import (
    Excerpt,
    NextSampleTask,
    random_spans,
    trimmed,
)
from cantilena_plugins.vocoders.framing import LOW_HOP, LOW_RATE, hann, normalized_f0, segments
from cantilena_plugins.vocoders.plain.guide import GUIDE_TOP_HZ, de_emphasize, pulse_train
from svs.plugin import Acoustics, Clip, Job, Weights

_EXCERPT_FRAMES = 200
_EDGE = 4  # frames at each end of an excerpt that hold filter transients
_DITHER = 0.01  # digital silence would have an unbounded likelihood
_POOL_S = (10.0, 900.0)  # bounds on the audio held in memory: at most 180 MB
_HELD_OUT_SHARE = 0.1


def excitation_excerpt(
    audio: np.ndarray, acoustics: Acoustics, envelope: EnvelopeFilter, rng: np.random.Generator
) -> Excerpt:
    guide = pulse_train(acoustics.f0_hz, acoustics.voiced)
    excitation = equalize_phase(
        envelope.remove(audio, acoustics.mel_cepstrum), guide, acoustics.f0_hz, acoustics.voiced
    )
    excitation += _DITHER * rng.standard_normal(len(guide), np.float32)
    guide = de_emphasize(guide)
    samples = np.clip(de_emphasize(excitation), guide - LIMIT, guide + LIMIT)
    return trimmed(samples, acoustics, guide, _EDGE)


def excerpts(clips: Sequence[Clip], seconds: float, rng: np.random.Generator) -> Iterator[Excerpt]:
    envelope = EnvelopeFilter()
    for clip, span in random_spans(clips, seconds, _EXCERPT_FRAMES, rng):
        yield excitation_excerpt(clip.audio(*span), clip.acoustics(*span), envelope, rng)


def fit_plain(job: Job, network: SampleNetwork) -> Weights:
    """The amount of audio grows with the time budget. Preparing it takes a few percent of that."""
    rng = np.random.default_rng(job.seed)
    seconds = float(np.clip(1.5 * job.seconds, *_POOL_S))
    task = NextSampleTask(
        network,
        excerpts(job.train, seconds, rng),
        excerpts(job.validation or job.train, seconds * _HELD_OUT_SHARE, rng),
        batch_size=job.options.batch_size,
        crop_frames=job.options.crop_frames,
    )
    job.start_from_parent(network)
    return job.fit(task)


_STRIDE = 2  # frames
_OVERLAP = 4
_HOP = _STRIDE * LOW_HOP
_SIZE = _OVERLAP * _HOP  # 40 ms; faster changes of phase remain, as noise
_DELAYS = 1024  # candidates per period; more than the number of harmonics
_RUMBLE = 250 / LOW_RATE  # in cycles per sample


def equalize_phase(
    signal: np.ndarray, guide: np.ndarray, f0_hz: np.ndarray, voiced: np.ndarray
) -> np.ndarray:
    """``signal``, with each harmonic smoothly moved to the phase and power of the guide's."""
    count = -(-len(signal) // _HOP) + _OVERLAP - 1
    recorded, wanted = _spectra(signal, count), _spectra(guide, count)
    centres = (np.arange(count) - (_OVERLAP // 2 - 1)) * _STRIDE
    pitch = normalized_f0(f0_hz).take(centres, mode="clip")[:, None]
    # The harmonic nearest to each bin.
    harmonic = np.rint(np.fft.rfftfreq(_SIZE) / pitch).astype(int)

    def product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """(count, harmonics): the cross-spectrum, summed over each harmonic's bins."""
        sums = np.zeros((count, harmonic.max() + 1), np.complex64)
        np.add.at(sums, (np.arange(count)[:, None], harmonic), a * b.conj())
        return sums

    cross = product(recorded, wanted)
    numbers = np.arange(cross.shape[1])
    guided = (numbers > 0) & ((numbers + 1) * pitch < GUIDE_TOP_HZ / LOW_RATE)
    phase = np.where(guided, np.angle(cross), _pulse_phase(cross))
    # Without this gain, the network would learn an error of the envelope as noise.
    around = voiced.take(centres[:, None] + np.arange(-3, 4), mode="clip")
    steady = np.asarray(around.all(axis=1, keepdims=True))
    power = product(wanted, wanted).real / (product(recorded, recorded).real + 1e-9)
    gain = np.where(guided & steady, np.sqrt(power).clip(1 / 3, 3), 1)
    recorded *= np.take_along_axis(gain * np.exp(-1j * phase), harmonic, axis=1)
    recorded = _without_rumble(recorded, pitch, around.mean(axis=1, keepdims=True))
    return _overlap_add(recorded)[: len(signal)]


def _spectra(signal: np.ndarray, count: int) -> np.ndarray:
    return np.fft.rfft(segments(signal, _HOP - _SIZE, count, _SIZE, _HOP) * hann(_SIZE))


def _overlap_add(spectra: np.ndarray) -> np.ndarray:
    window = hann(_SIZE)
    grains = np.fft.irfft(spectra) * window * (_HOP / np.square(window).sum())
    hops = np.zeros((len(grains) + _OVERLAP - 1, _HOP), np.float32)
    for part in range(_OVERLAP):
        hops[part : part + len(grains)] += grains[:, part * _HOP : (part + 1) * _HOP]
    return hops.reshape(-1)[_SIZE - _HOP :]


def _without_rumble(spectra: np.ndarray, pitch: np.ndarray, voicing: np.ndarray) -> np.ndarray:
    """Limit the bins below F0.

    The envelope does not describe them, so inverse filtering leaves rumble 30 dB too strong.
    """
    below = np.where(voicing > 0, pitch / 2, _RUMBLE)
    ceiling = (0.5 - 0.4 * voicing) * np.linalg.norm(hann(_SIZE))
    excess = np.where(np.fft.rfftfreq(_SIZE) < below, np.abs(spectra) / ceiling, 1)
    return spectra / np.maximum(excess, 1)


def _pulse_phase(cross: np.ndarray) -> np.ndarray:
    """The linear phase of the pulse's delay. It keeps the noise at its position in the cycle."""
    delay = np.abs(np.fft.fft(cross, _DELAYS)).argmax(axis=1) / _DELAYS
    return 2 * np.pi * delay[:, None] * np.arange(cross.shape[1])
