"""The ``ddsp`` vocoder: runs the frame network and synthesizes its sound, without torch."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal

import numpy as np
import pydantic

from cantilena_plugins.vocoders.ddsp import controls
from cantilena_plugins.vocoders.ddsp.controls import DECAY_KNOTS, DILATIONS, KNOTS, LIMITS
from cantilena_plugins.vocoders.framing import CHUNK, LOW_HOP, hann, segments
from cantilena_plugins.vocoders.world import add_harmonics
from svs.plugin import (
    FIXED,
    HOP,
    RATE,
    Acoustics,
    TrainingOptions,
    Vocoder,
    Weights,
    envelope_basis,
)
from svs.plugin.signal import TOP_HZ, Dense, in_parallel, moving_average, overlap_add, polar

_HOPS = 4  # in the noise filter's FFT: two of excitation, and two for the impulse response
_LEVELLING_REACH = 4  # frames to each side, which is longer than any glottal cycle
_MIN_POWER = 0.05
_MAX_BURST = 1.6  # a frame's power relative to its neighbours'; a noise model can diverge

NoiseSource = Callable[[Acoustics, np.random.Generator], np.ndarray]
"""Returns the noise excitation: ``LOW_HOP`` samples per frame, white and of about unit power."""


def white_noise(acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
    return rng.standard_normal(len(acoustics) * LOW_HOP, np.float32)


class DdspOptions(TrainingOptions):
    """The ``[vocoder]`` keys of ``ddsp``."""

    shaping_channels: Annotated[int, FIXED] = pydantic.Field(96, ge=1, le=1024)
    shaping: bool = True  # false bypasses the frame network, to measure what it adds
    temperature: float = pydantic.Field(1.0, ge=0, le=2)  # the noise's gain in voiced frames
    levelling: bool = True  # normalizes the local power of the noise excitation

    optimizer: Literal["adam", "muon"] = "muon"
    learning_rate: float = pydantic.Field(3e-3, gt=0)
    weight_decay: float = pydantic.Field(0.03, ge=0)


class DdspVocoder(Vocoder):
    """Harmonics and filtered noise, which a frame-rate network shapes (DDSP)."""

    Options = DdspOptions
    trainer = "cantilena_plugins.vocoders.ddsp.training:train"

    def __init__(
        self, options: DdspOptions, weights: Weights, noise_source: NoiseSource = white_noise
    ) -> None:
        super().__init__(options, weights)
        self._noise_source = noise_source
        self._synthesizer = HarmonicPlusNoise(options.shaping_channels, weights)

    @classmethod
    def can_load(cls, name: str, stored_options: Mapping[str, Any]) -> bool:
        """The weights of a current ``wavernn`` include a frame network."""
        return name == "wavernn" and bool(stored_options.get("shaping_channels"))

    def synthesize(self, acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
        audio, made = np.zeros(len(acoustics) * HOP, np.float32), {}
        if not len(acoustics):
            return audio

        def harmonics() -> None:
            made["outputs"] = self._synthesizer.outputs(acoustics) * self.options.shaping
            self._synthesizer.add_harmonics(acoustics, made["outputs"], audio)

        in_parallel(
            lambda: made.update(excitation=self.noise_excitation(acoustics, rng)), harmonics
        )
        audio += self._synthesizer.filter_noise(made["excitation"], acoustics, made["outputs"])
        return audio

    def noise_excitation(self, acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
        hops = self._noise_source(acoustics, rng).reshape(-1, LOW_HOP)
        gains = np.where(acoustics.voiced, self.options.temperature, 1)
        if self.options.levelling:
            power = np.einsum("fi,fi->f", hops, hops) / LOW_HOP
            local = np.maximum(moving_average(power, _LEVELLING_REACH), _MIN_POWER)
            gains = gains / np.sqrt(np.maximum(local, power / _MAX_BURST))
        hops *= gains.astype(np.float32)[:, None]
        return hops.reshape(-1)


class HarmonicPlusNoise:
    """The run-time counterpart of ``FrameNetwork`` and ``DifferentiableSynthesizer``, at 48 kHz."""

    def __init__(self, channels: int, weights: Weights) -> None:
        def layer(name: str, inputs: int, outputs: int) -> Dense:
            return Dense.named(weights, f"shaping.{name}").shaped(inputs, outputs).rounded()

        self._entry = layer("entry", controls.CHANNELS, channels)
        self._layers = [
            layer(f"layers.{at}", 3 * channels, channels) for at in range(len(DILATIONS))
        ]
        self._output = layer("output", channels, len(LIMITS))
        projections, hz = controls.projections(), np.fft.rfftfreq(_HOPS * HOP, 1 / RATE)
        hz = hz[hz <= TOP_HZ]
        self._to_bands, self._to_decay = Dense(projections.bands.T), Dense(projections.decay.T)
        self._to_noise = Dense(np.vstack([projections.noise, projections.aperiodic]).T)
        basis, fixed = envelope_basis(hz), controls.log_high_pass(hz)
        self._log_gain = Dense(basis.real.T, fixed.real).rounded()
        self._phase = Dense(basis.imag.T / (2 * np.pi), fixed.imag / (2 * np.pi)).rounded()

    def outputs(self, acoustics: Acoustics) -> np.ndarray:
        """(frames, controls): the frame network's forward pass."""
        x = self._entry(controls.frame_features(acoustics, self._to_bands(acoustics.mel_cepstrum)))
        for layer, gap in zip(self._layers, DILATIONS, strict=True):
            views = x[: -2 * gap], x[gap:-gap], x[2 * gap :]
            x = views[1] + layer(np.hstack(views), "relu")
        outputs = LIMITS * np.tanh(self._output(x) / LIMITS)
        outputs[acoustics.voiced, :DECAY_KNOTS] = 0
        return outputs

    def add_harmonics(self, acoustics: Acoustics, outputs: np.ndarray, audio: np.ndarray) -> None:
        decay = controls.decay_gain(acoustics.voiced)
        cepstrum, sounding = (
            acoustics.mel_cepstrum + self._to_decay(outputs[:, :KNOTS]),
            decay > -np.inf,
        )
        cepstrum[sounding, 0] += decay[sounding]
        shaped = Acoustics(acoustics.f0_hz, sounding, cepstrum, acoustics.aperiodicity_db)
        add_harmonics(shaped, audio, np.ascontiguousarray(outputs[:, KNOTS:]))

    def filter_noise(
        self, excitation: np.ndarray, acoustics: Acoustics, outputs: np.ndarray
    ) -> np.ndarray:
        """The noise at 48 kHz. The 24 kHz ``excitation`` is mirrored into the band over 12 kHz."""
        voiced = acoustics.voiced[:, None]
        knots = outputs[:, :KNOTS] * controls.trained_share(acoustics)
        shaping = np.hstack([knots, acoustics.aperiodicity_db * voiced, voiced])
        cepstrum = acoustics.mel_cepstrum + self._to_noise(shaping)
        audio = np.zeros((len(cepstrum) + _HOPS) * HOP, np.float32)
        window, whole = hann(2 * LOW_HOP), np.ones(_HOPS * HOP, np.float32)
        bins, half = self._phase.outputs, _HOPS * LOW_HOP // 2
        for first in range(0, len(cepstrum), CHUNK):
            rows = cepstrum[first : first + CHUNK]
            cut = np.zeros((len(rows), 2 * half), np.float32)
            around = segments(excitation, (first - 1) * LOW_HOP, len(rows), len(window), LOW_HOP)
            np.multiply(around, window, out=cut[:, : len(window)])
            low = np.fft.rfft(cut, norm="ortho")
            log_gain, phase = self._log_gain.padded_rows(rows), self._phase.padded_rows(rows)
            spectra = polar(log_gain, phase, bins, len(whole))
            spectra[:, :half] *= low[:, :half]
            spectra[:, half:bins] *= low[:, half : 2 * half - bins : -1].conj()
            overlap_add(np.fft.irfft(spectra, norm="ortho"), whole, HOP, audio[first * HOP :])
        return audio[HOP : (1 + len(cepstrum)) * HOP]
