"""Runs the shaping network and makes its sound, without torch."""

import numpy as np

from cantilena_plugins.vocoders.excitation.rates import CHUNK, LOW_HOP, hann, segments
from cantilena_plugins.vocoders.shaping import frames
from cantilena_plugins.vocoders.shaping.frames import DILATIONS, KNOTS, LIMITS, TAIL_KNOTS
from cantilena_plugins.vocoders.world import add_harmonics
from svs.plugin import HOP, RATE, Acoustics, Weights, envelope_basis
from svs.plugin.signal import TOP_HZ, Dense, overlap_add, polar

_HOPS = 4  # in the noise filter's FFT: two of the source, and two for the filter to ring in


class Shaper:
    """``network.ShapingNetwork`` and ``synthesis.Synthesis``, at 48 kHz."""

    def __init__(self, channels: int, weights: Weights) -> None:
        def layer(name: str, inputs: int, outputs: int) -> Dense:
            return Dense.named(weights, f"shaping.{name}").shaped(inputs, outputs).rounded()

        self._entry = layer("entry", frames.CHANNELS, channels)
        self._layers = [
            layer(f"layers.{at}", 3 * channels, channels) for at in range(len(DILATIONS))
        ]
        self._output = layer("output", channels, len(LIMITS))
        maps, hz = frames.maps(), np.fft.rfftfreq(_HOPS * HOP, 1 / RATE)
        hz = hz[hz <= TOP_HZ]
        self._read, self._to_tail = Dense(maps.read.T), Dense(maps.tail.T)
        self._to_noise = Dense(np.vstack([maps.noise, maps.breath]).T)
        basis, fixed = envelope_basis(hz), frames.log_high_pass(hz)
        self._log_gain = Dense(basis.real.T, fixed.real).rounded()
        self._turns = Dense(basis.imag.T / (2 * np.pi), fixed.imag / (2 * np.pi)).rounded()

    def outputs(self, acoustics: Acoustics) -> np.ndarray:
        x = self._entry(frames.describe(acoustics, self._read(acoustics.mel_cepstrum)))
        for layer, gap in zip(self._layers, DILATIONS, strict=True):
            views = x[: -2 * gap], x[gap:-gap], x[2 * gap :]
            x = views[1] + layer(np.hstack(views), "relu")
        outputs = LIMITS * np.tanh(self._output(x) / LIMITS)
        outputs[acoustics.voiced, :TAIL_KNOTS] = 0
        return outputs

    def add_harmonics(self, acoustics: Acoustics, outputs: np.ndarray, audio: np.ndarray) -> None:
        tail = frames.tail_gain(acoustics.voiced)
        cepstrum, sounding = (
            acoustics.mel_cepstrum + self._to_tail(outputs[:, :KNOTS]),
            tail > -np.inf,
        )
        cepstrum[sounding, 0] += tail[sounding]
        shaped = Acoustics(acoustics.f0_hz, sounding, cepstrum, acoustics.aperiodicity_db)
        add_harmonics(shaped, audio, np.ascontiguousarray(outputs[:, KNOTS:]))

    def filtered(self, source: np.ndarray, acoustics: Acoustics, outputs: np.ndarray) -> np.ndarray:
        """The noise, from a white ``source`` of unit power at 24 kHz, mirrored above 12."""
        voiced = acoustics.voiced[:, None]
        knots = outputs[:, :KNOTS] * frames.heard_knots(acoustics)
        shaping = np.hstack([knots, acoustics.aperiodicity_db * voiced, voiced])
        cepstrum = acoustics.mel_cepstrum + self._to_noise(shaping)
        audio = np.zeros((len(cepstrum) + _HOPS) * HOP, np.float32)
        window, whole = hann(2 * LOW_HOP), np.ones(_HOPS * HOP, np.float32)
        bins, half = self._turns.outputs, _HOPS * LOW_HOP // 2
        for first in range(0, len(cepstrum), CHUNK):
            rows = cepstrum[first : first + CHUNK]
            cut = np.zeros((len(rows), 2 * half), np.float32)
            around = segments(source, (first - 1) * LOW_HOP, len(rows), len(window), LOW_HOP)
            np.multiply(around, window, out=cut[:, : len(window)])
            low = np.fft.rfft(cut, norm="ortho")
            log_gain, turns = self._log_gain.padded_rows(rows), self._turns.padded_rows(rows)
            spectra = polar(log_gain, turns, bins, len(whole))
            spectra[:, :half] *= low[:, :half]
            spectra[:, half:bins] *= low[:, half : 2 * half - bins : -1].conj()
            overlap_add(np.fft.irfft(spectra, norm="ortho"), whole, HOP, audio[first * HOP :])
        return audio[HOP : (1 + len(cepstrum)) * HOP]
