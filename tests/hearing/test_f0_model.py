"""The F0 model can be heard: the pitch is a singer's, and not the score's."""

import numpy as np
import pytest
from earkit import between, track
from scorekit import part, write

import svs
from svs.dsp.acoustics import note_name
from svs.voice.manifest import open_voice
from svs.voice.stages import Pitch

STEPS = (0, 4, 2, 7, 5, 0)
LEAST_CENTS = 2


@pytest.fixture
def cents_off(tmp_path, voice, midi):
    """The heard pitch's distance from the note, inside each vowel, with no vibrato added."""

    def measure():
        music = " ".join(f"{note_name(midi + step)}*0.6=[m·a]" for step in STEPS)
        score = write(tmp_path, part(f"r*0.6 {music}", time=None))
        keys = {"expression.vibrato": "added", "expression.vibrato_cents": 0}
        curve = track(svs.render(score, voice=voice, keys=keys, cache=False).samples)
        return np.array([
            100 * (between(curve, 0.6 * at + 0.12, 0.6 * at + 0.42) - midi - step)
            for at, step in enumerate(STEPS, 1)
        ])  # fmt: skip

    return measure


def wander(cents):
    """The median distance from each note's own median, which passes over the tracker's slips."""
    return np.nanmedian(np.abs(cents - np.nanmedian(cents, axis=1, keepdims=True)))


def test_the_pitch_moves_within_a_note_and_stays_in_tune(cents_off):
    cents = cents_off()
    assert wander(cents) > LEAST_CENTS
    assert np.abs(np.nanmedian(cents, axis=1)).max() < 30


def test_nothing_else_moves_it(cents_off, voice, monkeypatch):
    """Or the test above could pass with no F0 model."""
    model = open_voice(voice).recipe.plugin("f0")
    monkeypatch.setattr(
        model, "prepare", lambda self, context: lambda *_: Pitch(context.glide_midi, context.sung)
    )
    assert wander(cents_off()) < LEAST_CENTS / 2
