"""Stored weights make the sound that they made in the release."""

import numpy as np
import pytest
import soundfile
from releasedkit import FIXTURES, PLAYS, TAKES, distances, outline, run, sing

from svs import native

OUTLINES = dict(np.load(FIXTURES / "outlines.npz"))
MOST_CENTS = 2
# The AVX2 and portable paths differ by at most 0.1 cents and 0.02 dB, and another seed by 0.2 to
# 0.9 dB. A network that draws each sample may round one draw otherwise, and then goes its own way.
MOST_DB, MOST_DRAWN_DB = 0.1, 0.3
DRAWN = ("wavernn", "samplernn", "resing")
ON_EVERY_PATH = [take for take in TAKES if take.startswith("voice-") or take.endswith("-world")]


def check(name, samples, most_db=None):
    cents, db = distances(OUTLINES[name], outline(samples))
    assert cents < MOST_CENTS
    assert db < (most_db or (MOST_DRAWN_DB if name.endswith(DRAWN) else MOST_DB))


@pytest.mark.parametrize("take", TAKES)
def test_a_voice_sings_what_it_sang(fixtures, take):
    check(take, sing(take))


@pytest.mark.parametrize("path", native.paths()[1:])
def test_so_it_does_on_the_other_cpu_paths(fixtures, monkeypatch, path):
    monkeypatch.setenv("SVS_KERNELS", path)
    for take in ON_EVERY_PATH:
        check(take, sing(take))


@pytest.mark.parametrize("name", PLAYS)
def test_an_instrument_plays_what_it_played(fixtures, name):
    run(f"{PLAYS[name]} played.wav")
    # This model's sound is all drawn, and another seed is 1.1 dB off. Its likelihood is exact.
    check(f"play-{name}", soundfile.read("played.wav")[0], 2 if name == "samplernn" else None)
