"""Stored weights make the sound that they made in the release."""

import numpy as np
import pytest
import soundfile
from releasedkit import (
    CHOIR,
    CHOIR_TAKES,
    FIXTURES,
    LATER_FIXTURES,
    LATER_TAKES,
    PLAYS,
    TAKES,
    distances,
    outline,
    run,
    sing,
    worst_cents,
)

from svs import native

OUTLINES = {**np.load(FIXTURES / "outlines.npz"), **np.load(LATER_FIXTURES / "outlines.npz")}
MOST_CENTS = 2
# At the 90th percentile, CPU paths differ by under 1 cent. An added vibrato in place of the
# model's own gives 15 to 35 cents. Without variance restoration, the bands move by 1.1 to 3.2 dB.
MOST_WORST_CENTS = 5
# The AVX2 and portable paths differ by at most 0.1 cents and 0.02 dB, and another seed by 0.2 to
# 0.9 dB. An autoregressive vocoder may round one sample differently, and diverges from there.
MOST_DB, MOST_AUTOREGRESSIVE_DB = 0.1, 0.3
AUTOREGRESSIVE = ("wavernn", "samplernn", "resing")
ON_EVERY_PATH = [take for take in TAKES if take.startswith("voice-") or take.endswith("-world")]


def check(name, samples, most_db=None):
    cents, db = distances(OUTLINES[name], outline(samples))
    assert cents < MOST_CENTS
    assert db < (most_db or (MOST_AUTOREGRESSIVE_DB if name.endswith(AUTOREGRESSIVE) else MOST_DB))


@pytest.mark.parametrize("take", TAKES | LATER_TAKES)
def test_a_voice_sings_what_it_sang(fixtures, take):
    check(take, sing(take))


def check_choir(take):
    old, new = OUTLINES[take], outline(sing(take))
    autoregressive = take in CHOIR or take.endswith(AUTOREGRESSIVE)
    assert worst_cents(old, new) < MOST_WORST_CENTS
    assert distances(old, new)[1] < (MOST_AUTOREGRESSIVE_DB if autoregressive else MOST_DB)


@pytest.mark.parametrize("take", CHOIR_TAKES)
def test_a_choir_voice_sings_what_it_sang_with_its_default_expression(fixtures, take):
    check_choir(take)


@pytest.mark.parametrize("path", native.paths()[1:])
def test_so_it_does_on_the_other_cpu_paths(fixtures, monkeypatch, path):
    monkeypatch.setenv("SVS_KERNELS", path)
    for take in ON_EVERY_PATH:
        check(take, sing(take))
    check_choir("soprano")


@pytest.mark.parametrize("name", PLAYS)
def test_an_instrument_plays_what_it_played(fixtures, name):
    run(f"{PLAYS[name]} played.wav")
    # This model samples all of its sound: another seed is 1.1 dB off. Its likelihood is exact.
    check(f"play-{name}", soundfile.read("played.wav")[0], 2 if name == "samplernn" else None)
