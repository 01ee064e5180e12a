"""The benchmarks' measures, on sounds whose figures are known."""

import numpy as np
import pytest
from inputs.verses import read_verses
from measures.copies import Original
from measures.pitch import cents_off, tuning
from measures.timing import median_and_range
from scipy import signal

import svs


def buzz(*midi):
    """Half a second of each; 0 is silence."""
    hz = np.repeat(440 * 2 ** ((np.array(midi) - 69) / 12), svs.RATE // 2)
    phase = 2 * np.pi * np.cumsum(hz) / svs.RATE
    return 0.1 * sum(np.sin(k * phase) / k for k in range(1, 36)) * (hz > 10)


def test_tuning_counts_a_missing_note_as_a_miss_and_leaves_out_a_short_one():
    notes = [{"start": at / 2, "end": at / 2 + 0.5, "midi": 57} for at in range(4)]
    notes.append({"start": 0, "end": 0.1, "midi": 40})
    errors = cents_off(buzz(57, 57.4, 56.4, 0), notes)
    assert errors == pytest.approx([0, 40, 60, np.inf], abs=1)
    assert tuning(errors)["Within 50 cents"] == "50.0 %"


def test_a_copy_is_judged_on_its_tone_and_pitch_but_not_its_level():
    sound = buzz(57, 55) + np.random.default_rng(0).normal(0, 1e-3, svs.RATE)
    original = Original(sound)
    assert list(original.compare(sound / 2).values()) == pytest.approx([0, 1, 1], abs=0.05)
    assert original.compare(signal.lfilter([1, -0.9], 1, sound))["MCD, dB"] > 4
    assert original.compare(buzz(57, 56))["F0 within 50 cents"] == pytest.approx(0.5, abs=0.03)


def test_a_timing_is_its_median_and_range():
    assert median_and_range([9, 1, 2], 1) == "2.0 (1.0 to 9.0)"


@pytest.mark.parametrize("language", read_verses())
def test_the_verses_are_read_without_a_doubt_and_fit_whispers_window(tmp_path, language):
    for verse in read_verses()[language]:
        listing = svs.notes(verse.write(tmp_path / "verse.musicxml"), language=language)
        notes = listing["parts"][0]["notes"]
        assert listing["warnings"] == [] and listing["seconds"] < 25
        assert all(note["syllable"] and 60 <= note["midi"] <= 72 for note in notes)
