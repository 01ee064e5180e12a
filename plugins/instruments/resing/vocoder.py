"""The instrument: contours drive WaveRNN, and choose the envelope that it is heard through."""

from dataclasses import replace
from typing import Annotated

import numpy as np
import pydantic

from cantilena_plugins.instruments.resing import loudness
from cantilena_plugins.instruments.resing.contours import Contours
from cantilena_plugins.instruments.resing.encoding import Pitch, encode
from cantilena_plugins.instruments.resing.loudness import Amplitude
from cantilena_plugins.vocoders.excitation.guide import pulses
from cantilena_plugins.vocoders.excitation.rates import LOW_HOP
from cantilena_plugins.vocoders.excitation.tilt import tilt, untilt
from cantilena_plugins.vocoders.excitation.vocoder import ExcitationOptions, ExcitationVocoder
from cantilena_plugins.vocoders.wavernn.sampler import WaveRnnSampler
from cantilena_plugins.vocoders.wavernn.sizes import WaveRnnSizes
from svs.plugin import FIXED, Acoustics, Weights
from svs.plugin.signal import BAND_HZ, DB, Dense, midi_to_hz


class ResingOptions(WaveRnnSizes, ExcitationOptions):
    """The ``[vocoder]`` keys of ``resing``."""

    pitch: Annotated[Pitch, FIXED] = "pitch-cents"
    amplitude: Annotated[Amplitude, FIXED] = "loudness"
    guide: Annotated[bool, FIXED] = True  # without it, only the encoding tells of the pitch
    dilations: Annotated[list[pydantic.PositiveInt], FIXED] = pydantic.Field([1, 2, 4, 8])


class ResingVocoder(ExcitationVocoder):
    """WaveRNN on pitch and loudness alone: the tune without the words."""

    Options = ResingOptions
    trainer = "cantilena_plugins.instruments.resing.training:train"

    def __init__(self, options: ResingOptions, weights: Weights) -> None:
        sampler = WaveRnnSampler(options, weights, LOW_HOP, options.precision)
        super().__init__(options, weights, sampler)
        self._timbre = Dense.named(weights, "timbre")
        self._compass, self._typical_db = weights["compass"], weights["typical_db"].item()

    def synthesize(self, acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
        if not len(acoustics):
            return np.zeros(0, np.float32)
        return self.play(Contours.of_acoustics(acoustics, self.options.amplitude), rng)

    def resing(self, contours: Contours, rng: np.random.Generator) -> np.ndarray:
        """``play`` for the contours of a recording, whose level is the microphone's doing.

        They are centred on the singer's own level, so a faint take is not sung as a whisper.
        """
        gain_db = contours.typical_db() - self._typical_db
        centred = replace(contours, loudness_db=contours.loudness_db - gain_db)
        return self.play(centred, rng) * np.float32(10 ** (gain_db / 20))

    def play(self, contours: Contours, rng: np.random.Generator) -> np.ndarray:
        options = self.options
        features = encode(contours, options.pitch, options.amplitude, self._compass)
        acoustics = self._acoustics(contours, features)
        tilted = self.sampler.generate(
            features,
            rng,
            guide=tilt(pulses(acoustics.f0_hz, acoustics.voiced)) if options.guide else None,
            temperature=np.where(acoustics.voiced, options.temperature, 1.0),
        )
        return self.colour(untilt(tilted), acoustics, rng)

    def _acoustics(self, contours: Contours, features: np.ndarray) -> Acoustics:
        """The network gives each envelope's shape, and the contour its level."""
        wide = np.pad(features, [self.options.margins, (0, 0)], mode="edge")
        cepstrum = np.pad(self._timbre(self.sampler.condition(wide)), [(0, 0), (1, 0)])
        unread = np.zeros((len(contours), len(BAND_HZ)), np.float32)  # the network adds the noise
        f0_hz = midi_to_hz(contours.midi).astype(np.float32)
        acoustics = Acoustics(f0_hz, contours.voiced, cepstrum, unread)
        found_db = loudness.of_envelopes(acoustics, self.options.amplitude)
        cepstrum[:, 0] = DB * (contours.loudness_db - found_db)
        return acoustics
