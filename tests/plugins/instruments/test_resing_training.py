"""The instrument learns a singer whose colour goes with the pitch."""

from types import SimpleNamespace

import numpy as np
import pytest

from cantilena_plugins.instruments.resing.contours import Contours
from cantilena_plugins.instruments.resing.training import train
from cantilena_plugins.instruments.resing.vocoder import ResingOptions, ResingVocoder
from cantilena_plugins.vocoders.world import World
from svs.dsp.acoustics import COEFFICIENTS, midi_to_hz
from svs.plugin import HOP, RATE, Acoustics, Job, Options

DULL, BRIGHT, FRAMES = 50.0, 55.0, 100


def clip(midi):
    """Both notes have about the same loudness, so only the pitch tells them apart."""
    cepstra = np.zeros((FRAMES, COEFFICIENTS), np.float32)
    cepstra[:, 1] = 2.5 if midi == DULL else 0.5
    f0_hz, bands = np.full(FRAMES, midi_to_hz(midi), np.float32), np.full((FRAMES, 5), -30.0)
    acoustics = Acoustics(f0_hz, np.ones(FRAMES, bool), cepstra, bands)
    cepstra[:, 0] = (-20 - Contours.of_acoustics(acoustics).loudness_db) * np.log(10) / 20
    audio = World(Options(), {}).synthesize(acoustics, np.random.default_rng(0))
    return SimpleNamespace(
        sung=(0, FRAMES),
        acoustics=lambda first, last: acoustics[first:last],
        audio=lambda first, last: audio[first * HOP : last * HOP],
    )


def treble_db(vocoder, midi):
    contours = Contours(np.full(60, midi), np.ones(60, bool), np.full(60, -20.0))
    audio = vocoder.play(contours, np.random.default_rng(0))
    power, hz = np.abs(np.fft.rfft(audio)) ** 2, np.fft.rfftfreq(len(audio), 1 / RATE)
    return 10 * np.log10(power[hz > 6000].sum() / power.sum())


@pytest.mark.parametrize(("pitch", "tells"), [("pitch-cents", True), ("none", False)])
def test_the_encoding_chooses_the_envelope(tmp_path, pitch, tells):
    options = ResingOptions(
        pitch=pitch,
        optimizer="adam",
        units=32,
        batch_size=2,
        max_steps=30,
        learning_rate=0.02,
        dilations=[1],
    )
    job = Job(options, [clip(DULL), clip(BRIGHT)], [], 1e6, tmp_path / "checkpoint")
    vocoder = ResingVocoder(options, train(job))
    assert (treble_db(vocoder, BRIGHT) > treble_db(vocoder, DULL) + 8) == tells
