from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import ndimage

from svs.dsp.acoustics import COEFFICIENTS, Acoustics, midi_to_hz
from svs.metrics.bootstrap import resampled_means
from svs.metrics.movement import movement

FRAMES = 600
CONTEXT = SimpleNamespace(sung=np.ones(FRAMES, bool), glide_midi=np.full(FRAMES, 60.0))


def singer(seed, size=1.0):
    rng = np.random.default_rng(seed)
    f0_hz = midi_to_hz(60 + 0.3 * size * rng.standard_normal(FRAMES))
    cepstrum = size * rng.standard_normal((FRAMES, COEFFICIENTS))
    return Acoustics(f0_hz, CONTEXT.sung, cepstrum, np.zeros((FRAMES, 5)))


def test_half_the_movement_is_six_decibels_off():
    assert movement(singer(0, 0.5), singer(0), CONTEXT) == pytest.approx(
        {"spectrum_variance_db": -6.02, "spectrum_modulation_db": 6.02, "f0_modulation_db": 6.02},
        abs=0.01,
    )


def test_another_take_is_near_and_a_smoothed_copy_is_far_though_its_variance_is_restored():
    natural = singer(0)
    smooth = ndimage.gaussian_filter1d(natural.mel_cepstrum, 4, axis=0)
    smoothed = movement(replace(natural, mel_cepstrum=smooth / smooth.std()), natural, CONTEXT)
    assert abs(smoothed["spectrum_variance_db"]) < 1
    assert smoothed["spectrum_modulation_db"] > 10
    assert movement(singer(1), natural, CONTEXT)["spectrum_modulation_db"] < 2


def test_a_recording_with_too_little_singing_is_left_out_of_the_mean():
    brief = replace(singer(0), voiced=np.arange(FRAMES) < 50)
    (unknown,) = {str(value) for value in movement(singer(1), brief, CONTEXT).values()}
    assert resampled_means([1.0, float(unknown), 4.0], np.array([[1, 1, 2]])).tolist() == [3.0]
