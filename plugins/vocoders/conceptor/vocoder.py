"""The ``conceptor`` plugin: mix conceptors, run the glottal source, filter it, and add noise."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field

from cantilena_plugins.vocoders.conceptor.source import GlottalSource
from cantilena_plugins.vocoders.pulse.controls import HARMONICS, MARGIN, PITCH, step_features
from cantilena_plugins.vocoders.pulse.synthesizer import SpeakerVocoder, synthesize_pulses
from cantilena_plugins.vocoders.world import noise
from svs.plugin import FIXED, HOP, RATE, Acoustics, Options, Weights, envelope_basis
from svs.plugin.signal import LATER, TOP_HZ, Dense, aperiodicity_basis, polar


class ConceptorOptions(Options):
    """The ``[vocoder]`` keys of ``conceptor``."""

    units: Annotated[int, FIXED] = Field(256, ge=16, le=4096)
    # Glottal cycle prototypes, each with a conceptor.
    patterns: Annotated[int, FIXED] = Field(24, ge=1, le=256)
    steps: Annotated[int, FIXED] = Field(8, ge=4, le=1024)  # of the reservoir, in a glottal cycle
    samples_per_step: Annotated[int, FIXED] = Field(96, ge=1, le=256)
    # The harmonics of the F0 phase that drive the reservoir. With none, it runs autonomously.
    clock: Annotated[list[Annotated[int, Field(ge=1)]], FIXED] = Field([1, 2, 3])
    clock_scale: Annotated[float, FIXED] = Field(1.0, ge=0)
    leak: Annotated[float, FIXED] = Field(0.9, gt=0, le=1)
    spectral_radius: Annotated[float, FIXED] = Field(0.8, gt=0)
    input_scale: Annotated[float, FIXED] = Field(0.8, gt=0)
    bias_scale: Annotated[float, FIXED] = Field(0.3, ge=0)
    ridge: Annotated[float, FIXED] = Field(1e-3, gt=0)
    cycles: Annotated[int, FIXED] = Field(12_000, ge=16)  # measured in the corpus, at most
    # The current form: a cycle gives the phases of the harmonics, and the mix follows the singer.
    keep_shape: Annotated[bool, FIXED, LATER] = False
    trials: int = Field(8, ge=1)  # random reservoirs, of which the best is kept
    time_share: float = Field(0.2, gt=0)


_CEPSTRA = 24
_NEAREST = 3


def mixer_features(acoustics: Acoustics) -> np.ndarray:
    """(frames, features): log F0, the low mel-cepstrum, and a constant for the bias."""
    octaves = np.log2(acoustics.f0_hz / 250)
    return np.column_stack([octaves, acoustics.mel_cepstrum[:, :_CEPSTRA], np.ones(len(octaves))])


def pulse_features(steps: np.ndarray, blend: np.ndarray) -> np.ndarray:
    """For ``keep_shape``: ``step_features``, a bias, and a bias and a pitch for each speaker."""
    ones = np.ones((len(steps), 1))
    return np.hstack([steps, ones, ones * blend, steps[:, PITCH, None] * blend], dtype=np.float32)


@dataclass(frozen=True, slots=True)
class Mixer:
    """Chooses each frame's mix of conceptors from its pitch, level and vowel."""

    projection: np.ndarray  # (features, axes): predicts the glottal cycle's principal axes
    centres: np.ndarray  # (patterns, axes)

    def __call__(self, features: np.ndarray) -> np.ndarray:
        """(frames, features) -> (frames, patterns), in rows that sum to one.

        A pattern's weight is how much nearer it is than the fourth nearest. So at most three
        conceptors are active, and each weight rises continuously from zero.
        """
        points = np.einsum("nf,fa->na", features, self.projection)
        distances = np.stack([np.linalg.norm(points - at, axis=1) for at in self.centres], axis=1)
        edge = np.sort(distances, axis=1)[:, min(_NEAREST, len(self.centres) - 1), None]
        lead = np.maximum(edge - distances, 0)
        # In case all distances are equal.
        lead[np.arange(len(lead)), distances.argmin(axis=1)] += 1e-6
        return lead / lead.sum(axis=1, keepdims=True)


_FFT = 2048
_AHEAD = 64  # samples; the aperiodicity is applied with zero phase, so it looks ahead
_CHUNK = 100  # frames


class VocalTract:
    """A time-varying filter: the envelope, times the periodic share of each frequency."""

    def __init__(self) -> None:
        hz = np.fft.rfftfreq(_FFT, 1 / RATE)
        basis, (bands, offset) = envelope_basis(hz), aperiodicity_basis(hz)
        # A brick-wall cutoff at the top would ring through the whole FFT window.
        roll_off = -np.square(np.clip((hz - TOP_HZ) / 500 + 2, 0, 6))
        self._log_gain = Dense(basis.real.T, roll_off).rounded()
        self._phase = Dense(basis.imag.T / (2 * np.pi)).rounded()
        self._log_noise = Dense(bands.T * np.log(10) / 10, offset * np.log(10) / 10)
        self._fade = np.arange(HOP, dtype=np.float32) / HOP

    def add(self, source: np.ndarray, acoustics: Acoustics, audio: np.ndarray) -> None:
        """Filter ``source`` by each voiced frame, cross-fade the results, and add them to
        ``audio``.
        """
        hops = audio.reshape(-1, HOP)
        for first in range(0, len(hops), _CHUNK):
            last = min(first + _CHUNK, len(hops))
            chunk = acoustics[np.arange(first, last + 1).clip(max=len(hops) - 1)]
            start, stop = (first + 1) * HOP + _AHEAD - _FFT, (last + 1) * HOP + _AHEAD
            wide = np.pad(
                source[max(start, 0) : stop], (max(-start, 0), max(stop - len(source), 0))
            )
            windows = np.lib.stride_tricks.sliding_window_view(wide, _FFT)[::HOP][chunk.voiced]
            spectra = np.fft.rfft(windows, norm="ortho") * self._response(chunk[chunk.voiced])
            around = np.zeros((len(chunk), 2 * HOP), np.float32)  # a hop each side of the frame
            around[chunk.voiced] = np.fft.irfft(spectra, norm="ortho")[
                :, -2 * HOP - _AHEAD : -_AHEAD
            ]
            hops[first:last] += around[:-1, HOP:] * (1 - self._fade) + around[1:, :HOP] * self._fade

    def _response(self, acoustics: Acoustics) -> np.ndarray:
        periodic = np.maximum(1 - np.exp(self._log_noise(acoustics.aperiodicity_db)), 0)
        log_gain, phase = (
            f.padded_rows(acoustics.mel_cepstrum) for f in (self._log_gain, self._phase)
        )
        return polar(log_gain, phase, self._phase.outputs, _FFT) * np.sqrt(periodic)


_F0_RANGE_HZ = (20, 5000)  # the reservoir's work grows with F0


class ConceptorVocoder(SpeakerVocoder):
    """A reservoir that recalls the singer's glottal cycles under conceptors (Kiefer 2019)."""

    Options = ConceptorOptions
    trainer = "cantilena_plugins.vocoders.conceptor.training:train"

    def __init__(self, options: ConceptorOptions, weights: Weights) -> None:
        super().__init__(options, weights)
        self.mixer = Mixer(weights["projection"], weights["centres"])
        self.source = GlottalSource(weights, options.leak)
        if not options.keep_shape:
            self.tract = VocalTract()

    def for_speakers(self, weights: Mapping[int, float]) -> Self:
        return super().for_speakers(weights) if self.options.keep_shape else self

    def recalled_pulse(self, acoustics: Acoustics) -> np.ndarray:
        """(steps, HARMONICS): the complex amplitudes of the cycle that each step's mix recalls."""
        mix = self.mixer(pulse_features(step_features(acoustics)[MARGIN:-MARGIN], self.blend))
        spectra = np.fft.rfft(self.source.cycles(mix), norm="forward")[:, 1 : 1 + HARMONICS]
        return np.pad(2 * spectra, ((0, 0), (0, HARMONICS - spectra.shape[1])))

    def synthesize(self, acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
        if not len(acoustics):
            return np.zeros(0, np.float32)
        if self.options.keep_shape:
            return synthesize_pulses(acoustics, rng, self.recalled_pulse(acoustics))
        audio = noise(acoustics, rng)
        if acoustics.voiced.any():
            mix = self.mixer(mixer_features(acoustics))
            source = self.source(acoustics.f0_hz.clip(*_F0_RANGE_HZ), mix)
            self.tract.add(source, acoustics, audio)
        return audio
