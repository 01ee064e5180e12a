"""``world`` makes the sound that WORLD's own code makes."""

import itertools

import numpy as np
import pytest
from earkit import band_db, track
from scorekit import part, write

import svs
from cantilena_plugins.vocoders.world import PyWorld, World
from svs.dsp.acoustics import note_name
from svs.plugin import HOP, RATE, Acoustics

BANDS_HZ = list(itertools.pairwise((50, 700, 1500, 3000, 6000, 9000, 14_000, 19_000)))


def test_on_a_sung_phrase(tmp_path, voice, midi):
    lyrics = ("s·a", "m·i", "k·o", "f·e")
    music = " ".join(f"{note_name(midi + 2 * n)}*0.4=[{x}]" for n, x in enumerate(lyrics))
    score = write(tmp_path, part(f"r*0.4 {music}", time=None))
    ours, theirs = (
        svs.render(score, voice=voice, vocoder=name).samples for name in ("world", "pyworld")
    )
    places = [(at, at + 0.1, *band) for at in np.arange(0.4, 1.85, 0.1) for band in BANDS_HZ[:5]]
    apart = np.reshape([band_db(ours, *at) - band_db(theirs, *at) for at in places], (-1, 5))
    assert np.abs(apart).mean() < 1 and np.abs(apart.mean(axis=0)).max() < 1
    assert 100 * np.nanmedian(np.abs(track(ours) - track(theirs))) < 5


@pytest.mark.parametrize(
    ("hz", "noise_db", "voiced"),
    [(100, -30, True), (200, -10, True), (600, -20, True), (200, -10, False)],
)
def test_on_the_level_and_the_breath_of_each_band(hz, noise_db, voiced):
    frames = RATE // HOP + 40
    cepstra = np.tile(np.float32([-4, 1.5, -0.3, 0.4, *[0] * 76]), (frames, 1))
    note = Acoustics(
        np.full(frames, float(hz)),
        np.full(frames, voiced),
        cepstra,
        np.full((frames, 5), noise_db, np.float32),
    )

    def levels_db(kind):
        """(at the harmonics and between them, band). A bin is a hertz."""
        sound = kind(kind.Options(), {}).synthesize(note, np.random.default_rng(0))
        power = np.abs(np.fft.rfft(sound[20 * HOP :][:RATE] * np.hanning(RATE))) ** 2
        near = np.cos(2 * np.pi * np.arange(len(power)) / hz) > 0.5
        sums = [[(power * at)[slice(*band)].sum() for band in BANDS_HZ] for at in (near, ~near)]
        return 10 * np.log10(sums)

    harmonics, breath = levels_db(World) - levels_db(PyWorld)
    assert np.abs(harmonics).max() < 1.5
    assert np.abs(breath[2:]).max() < 1.5  # lower down it is 40 dB below the harmonics
