"""The measures of held notes, on a sound whose movement is known."""

import numpy as np
import pytest
from measures.held_notes import measure

import svs


def test_they_find_the_levels_the_vibrato_and_the_noise_that_a_sound_was_given():
    seconds = np.arange(3 * svs.RATE) / svs.RATE
    note, wave = (seconds // 1.5), np.sin(2 * np.pi * 5.5 * seconds)
    phase = 2 * np.pi * np.cumsum(220 * 2 ** (note + 0.4 * wave / 12)) / svs.RATE
    gain = 0.01 * 10 ** ((8 * note + 2**0.5 * wave) / 20)
    tone = gain * sum(np.sin(k * phase) / k for k in range(1, 30))
    found = measure([tone])
    assert (found["between"], found["per_octave"]) == pytest.approx((4, 8), abs=0.3)
    assert found["level_movement"] == pytest.approx(1, abs=0.15)
    assert found["vibrato"] == pytest.approx(40, abs=4)
    noisy = measure([tone + gain * np.random.default_rng(0).normal(0, 0.3, len(tone))])
    assert noisy["harmonicity"] < found["harmonicity"] - 6 and noisy["air"] > found["air"] + 1
