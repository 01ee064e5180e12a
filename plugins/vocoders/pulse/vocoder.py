"""The ``pulse`` vocoder: runs the pulse network and synthesizes its sound, without torch."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
import pydantic

from cantilena_plugins.vocoders.pulse import controls
from cantilena_plugins.vocoders.pulse.controls import (
    DILATIONS,
    GAIN_LIMIT,
    SPEAKER_UNITS,
    SPEAKERS,
    STEP,
)
from cantilena_plugins.vocoders.pulse.synthesizer import SpeakerVocoder, synthesize_pulses
from svs.plugin import FIXED, Acoustics, TrainingOptions, Weights
from svs.plugin.signal import Dense


class Prediction(NamedTuple):
    """``network.Outputs`` for the steps of one phrase."""

    hidden: np.ndarray
    phasors: np.ndarray
    gains: np.ndarray


PulseSource = Callable[[Prediction, np.random.Generator], np.ndarray]
"""Returns (steps, HARMONICS) complex numbers, whose angles are the pulse's phases."""


def predicted_pulse(prediction: Prediction, rng: np.random.Generator) -> np.ndarray:
    return prediction.phasors


class PulseOptions(TrainingOptions):
    """The ``[vocoder]`` keys of ``pulse``."""

    pulse_channels: Annotated[int, FIXED] = pydantic.Field(128, ge=1, le=1024)
    shaping: bool = True  # false replaces the pulse with an impulse, to measure what it adds

    optimizer: Literal["adam", "muon"] = "muon"
    learning_rate: float = pydantic.Field(3e-3, gt=0)
    weight_decay: float = pydantic.Field(0.1, ge=0)
    time_share: float = pydantic.Field(0.08, gt=0)


class PulseModel:
    """The run-time counterpart of ``PulseNetwork``."""

    def __init__(self, channels: int, weights: Weights) -> None:
        def layer(name: str, inputs: int, outputs: int) -> Dense:
            return Dense.named(weights, f"pulse.{name}").shaped(inputs, outputs)

        self._entry = layer("entry", controls.CHANNELS, channels)
        self._modulation = layer("modulation", SPEAKER_UNITS, 2 * len(DILATIONS) * channels)
        self._layers = [
            layer(f"layers.{at}", 3 * channels, channels).rounded() for at in range(len(DILATIONS))
        ]
        self._output = layer("output", channels, controls.OUTPUTS)
        self._embeddings = weights["pulse.speakers.weight"].reshape(SPEAKERS, SPEAKER_UNITS)
        self.polarities = weights["pulse.polarities"].reshape(SPEAKERS)

    def __call__(self, acoustics: Acoustics, blend: np.ndarray) -> Prediction:
        """``blend`` is (SPEAKERS,). Whatever it lacks of one is the average speaker."""
        embedding = (self._embeddings * blend[:, None]).sum(axis=0, keepdims=True)
        films = self._modulation(embedding).reshape(len(DILATIONS), 2, -1)
        x = self._entry(controls.step_features(acoustics))
        for layer, gap, (scale, shift) in zip(self._layers, DILATIONS, films, strict=True):
            views = x[: -2 * gap], x[gap:-gap], x[2 * gap :]
            x = views[1] + np.maximum(layer(np.hstack(views)) * (1 + scale) + shift, 0)
        real, imaginary, gains, curve = np.hsplit(self._output(x), controls.SPLITS)
        turn = controls.interpolate(curve, controls.phase_knots(acoustics.f0_hz[::STEP]))
        return Prediction(
            x,
            (real + 1j * imaginary) * (np.cos(turn) + 1j * np.sin(turn)),
            GAIN_LIMIT * np.tanh(gains / GAIN_LIMIT),
        )


class PulseVocoder(SpeakerVocoder):
    """WORLD's synthesis, with the singer's own glottal pulse for each vowel and pitch."""

    Options = PulseOptions
    trainer = "cantilena_plugins.vocoders.pulse.training:train"
    adapts = True

    def __init__(
        self, options: PulseOptions, weights: Weights, source: PulseSource = predicted_pulse
    ) -> None:
        super().__init__(options, weights)
        self.model, self._source = PulseModel(options.pulse_channels, weights), source

    @classmethod
    def can_load(cls, name: str, stored_options: Mapping[str, Any]) -> bool:
        """The weights of a current ``wavernn`` include a pulse network."""
        return name == "wavernn" and bool(stored_options.get("pulse_channels"))

    def synthesize(self, acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
        if not len(acoustics):
            return np.zeros(0, np.float32)
        prediction = self.model(acoustics, self.blend)
        phasors = self._source(prediction, rng) * self.options.shaping
        audio = synthesize_pulses(acoustics, rng, phasors, prediction.gains)
        inverted = (self.model.polarities * self.blend).sum() < 0
        return -audio if inverted else audio
