"""A whole vocoder plugin: a few sine waves that follow the pitch and the envelope."""

import numpy as np
import pydantic

from svs.plugin import HOP, RATE, Acoustics, Options, Vocoder, Weights, envelope_basis


class OrganOptions(Options):
    harmonics: int = pydantic.Field(8, ge=1, le=100)


class Organ(Vocoder):
    """A few sine waves, as from an organ."""

    Options = OrganOptions

    def __init__(self, options: OrganOptions, weights: Weights) -> None:
        super().__init__(options, weights)
        self.harmonics = options.harmonics

    def synthesize(self, acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
        frames = np.arange(len(acoustics))
        samples = np.arange(len(acoustics) * HOP) / HOP  # in frames
        phase = 2 * np.pi * np.cumsum(np.interp(samples, frames, acoustics.f0_hz)) / RATE
        audio = np.zeros(len(samples), np.float32)
        for number in range(1, self.harmonics + 1):
            hz = number * acoustics.f0_hz
            envelope = np.exp(np.sum(acoustics.mel_cepstrum * envelope_basis(hz).real.T, axis=1))
            # The harmonics of a pulse train of unit power are this strong.
            level = 2 * np.sqrt(acoustics.f0_hz / RATE) * envelope
            level *= acoustics.voiced & (hz < RATE / 2)
            audio += np.interp(samples, frames, level) * np.sin(number * phase)
        return audio
