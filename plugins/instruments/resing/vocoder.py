"""The ``resing`` plugin: the contours condition a WaveRNN, and predict the spectral envelope."""

from dataclasses import replace
from typing import Annotated

import numpy as np
import pydantic

from cantilena_plugins.instruments.resing import loudness
from cantilena_plugins.instruments.resing.contours import Contours, Pitch, encode
from cantilena_plugins.instruments.resing.loudness import Amplitude
from cantilena_plugins.vocoders.framing import LOW_HOP
from cantilena_plugins.vocoders.plain.vocoder import PlainOptions, PlainSynthesizer
from cantilena_plugins.vocoders.wavernn.vocoder import WaveRnnSampler, WaveRnnSizes
from svs.plugin import FIXED, Acoustics, Vocoder, Weights
from svs.plugin.signal import BAND_HZ, DB, Dense, midi_to_hz


class ResingOptions(WaveRnnSizes, PlainOptions):
    """The ``[vocoder]`` keys of ``resing``."""

    pitch: Annotated[Pitch, FIXED] = "pitch-cents"
    amplitude: Annotated[Amplitude, FIXED] = "loudness"
    guide: Annotated[bool, FIXED] = True  # false: the encoding is the only pitch input
    dilations: Annotated[list[pydantic.PositiveInt], FIXED] = pydantic.Field([1, 2, 4, 8])


class ResingVocoder(Vocoder):
    """WaveRNN on pitch and loudness alone: the tune without the words."""

    Options = ResingOptions
    trainer = "cantilena_plugins.instruments.resing.training:train"

    def __init__(self, options: ResingOptions, weights: Weights) -> None:
        super().__init__(options, weights)
        self.sampler = WaveRnnSampler(options, weights, LOW_HOP, options.precision)
        self._synthesizer = PlainSynthesizer(options, self.sampler)
        self._timbre = Dense.named(weights, "timbre")
        self._pitch_range, self._typical_db = weights["compass"], weights["typical_db"].item()

    def synthesize(self, acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
        if not len(acoustics):
            return np.zeros(0, np.float32)
        return self.play(Contours.of_acoustics(acoustics, self.options.amplitude), rng)

    def resing(self, contours: Contours, rng: np.random.Generator) -> np.ndarray:
        """``play`` for the contours of a recording, whose gain is arbitrary.

        The loudness is shifted to the training data's median and the gain is restored afterwards,
        so that a quiet recording is not sung as a whisper.
        """
        gain_db = contours.typical_db() - self._typical_db
        centred = replace(contours, loudness_db=contours.loudness_db - gain_db)
        return self.play(centred, rng) * np.float32(10 ** (gain_db / 20))

    def play(self, contours: Contours, rng: np.random.Generator) -> np.ndarray:
        options = self.options
        features = encode(contours, options.pitch, options.amplitude, self._pitch_range)
        acoustics = self._acoustics(contours, features)
        return self._synthesizer.synthesize(features, acoustics, rng, guided=options.guide)

    def _acoustics(self, contours: Contours, features: np.ndarray) -> Acoustics:
        """The network gives each envelope's shape, and the contour its level."""
        wide = np.pad(features, [self.options.margins, (0, 0)], mode="edge")
        cepstrum = np.pad(self._timbre(self.sampler.condition(wide)), [(0, 0), (1, 0)])
        unused = np.zeros((len(contours), len(BAND_HZ)), np.float32)  # the network adds the noise
        f0_hz = midi_to_hz(contours.midi).astype(np.float32)
        acoustics = Acoustics(f0_hz, contours.voiced, cepstrum, unused)
        found_db = loudness.of_envelopes(acoustics, self.options.amplitude)
        cepstrum[:, 0] = DB * (contours.loudness_db - found_db)
        return acoustics
