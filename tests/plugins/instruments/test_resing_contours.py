"""What is read from a recording, how it is encoded and changed, and how a copy is judged."""

from dataclasses import replace

import numpy as np
import pytest

from cantilena_plugins.instruments.resing import loudness
from cantilena_plugins.instruments.resing.contours import LOWEST, Contours, encode, encode_pitch
from cantilena_plugins.instruments.resing.controls import Controls
from cantilena_plugins.instruments.resing.measures import compare, summarize
from cantilena_plugins.vocoders.world import World
from svs.dsp.acoustics import COEFFICIENTS, hz_to_midi
from svs.plugin import RATE, Acoustics, Options, SvsError
from svs.synthesis.curves import PitchCurve


def sine(hz, seconds=0.3):
    turns = np.cumsum(np.broadcast_to(hz, round(seconds * RATE))) / RATE
    return np.sin(2 * np.pi * turns).astype(np.float32)


def held(frames=200, midi=57.0, loudness_db=-20.0, voiced=True):
    return Contours(*(np.full(frames, value) for value in (midi, voiced, loudness_db)))


@pytest.mark.parametrize(("hz", "standard_db"), [(125, -16.1), (1000, 0), (4000, 1), (8000, -1.1)])
def test_loudness_follows_the_a_curve_and_energy_does_not(hz, standard_db):
    assert loudness.of_audio(sine(hz))[30] == pytest.approx(standard_db - 3.01, abs=0.2)
    assert loudness.of_audio(sine(hz), "energy")[30] == pytest.approx(-3.01, abs=0.05)


@pytest.mark.parametrize("amplitude", ["loudness", "energy"])
@pytest.mark.parametrize("hz", [110, 440])
def test_the_loudness_of_acoustics_is_that_of_their_sound(hz, amplitude):
    cepstra = np.zeros((40, COEFFICIENTS), np.float32)
    cepstra[:, :4] = -5, 2, 1, 0.5
    bands = np.full((40, 5), -60, np.float32)
    acoustics = Acoustics(np.full(40, hz, np.float32), np.ones(40, bool), cepstra, bands)
    heard = loudness.of_audio(
        World(Options(), {}).synthesize(acoustics, np.random.default_rng(0)), amplitude
    )
    assert loudness.of_acoustics(acoustics, amplitude)[20] == pytest.approx(heard[20], abs=0.5)


def test_a_faint_glide_is_tracked():
    hz = np.geomspace(150, 300, RATE)
    found = Contours.of_audio(sine(hz, 1) * 2e-4)
    assert found.voiced[5:-5].all()
    np.testing.assert_allclose(found.midi[5:-5], hz_to_midi(hz[::240])[5:-5], atol=0.1)


def test_each_encoding_holds_the_pitch():
    midi = np.array([36.0, 47.49, 47.51, 60.25, 84.0])
    np.testing.assert_allclose(encode_pitch(midi, "normalized")[:, 0] * 127, midi)
    pitches, cents = np.split(encode_pitch(midi, "pitch-cents"), [60], axis=1)
    np.testing.assert_allclose(LOWEST + pitches @ np.arange(60) + cents[:, 0], midi)
    assert np.abs(cents).max() <= 0.5
    octaves, notes, cents = np.split(encode_pitch(midi, "octave-note-cents"), [5, 17], axis=1)
    steps = 12 * octaves @ np.arange(5) + notes @ np.arange(12)
    np.testing.assert_allclose(LOWEST + steps + cents[:, 0], midi)


def test_a_pitch_that_was_never_sung_is_encoded_as_the_nearest_that_was():
    beyond, edge = (
        encode(held(1, midi), "pitch-cents", "loudness", np.array([45, 68])) for midi in (80, 68)
    )
    np.testing.assert_array_equal(beyond, edge)


def test_a_curve_replaces_the_pitch_only_where_it_is_drawn():
    curve = PitchCurve((0.0, 0.5), (70.0, 70.0))
    midi = Controls(transpose=2, vibrato_cents=50).apply(held(), curve=curve).midi
    assert (midi[:100] == 70).all()
    assert (midi[101:].min(), midi[101:].max()) == pytest.approx((58.5, 59.5), abs=0.01)


def test_a_pluck_mixed_with_a_longer_sustain_keeps_its_pitch():
    pluck = Contours(np.full(200, 57.0), np.arange(200) < 100, np.linspace(-20, -100, 200))
    mixed = Controls(loudness_mix=0.75).apply(pluck, other=held(500))
    np.testing.assert_allclose(mixed.loudness_db, np.linspace(-20, -40, 200))
    assert mixed.voiced.all()


@pytest.mark.parametrize("value", [-1, 401, np.nan])
def test_a_control_out_of_range_is_named(value):
    with pytest.raises(SvsError, match=r"--vibrato .* Give 0 to 400"):
        Controls(vibrato_cents=value)


def test_outliers_are_counted_and_left_out_of_f0_l1():
    wanted = replace(held(4000), voiced=np.arange(4000) < 3200)  # four sung examples and a rest
    found = Contours(
        np.repeat([57.25, 56.25, 70, 57, 57], 800),
        np.repeat([True, True, True, False, False], 800),
        np.repeat([-18.0, -22, -20, -20, -21], 800),
    )
    measures = summarize(compare(wanted, found))
    assert measures.f0_l1_semitones == pytest.approx(0.5)
    assert measures.f0_outliers == pytest.approx(0.5)
    assert measures.pitch_kept == pytest.approx(0.75)
    assert measures.loudness_l1_db == pytest.approx(1)
