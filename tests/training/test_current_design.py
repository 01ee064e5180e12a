"""With no recipe, a voice gets the choir's design. The older ones are there when asked for."""

import numpy as np
import pytest
from corpuskit import make_corpus

import svs
from svs.core.paths import bundled
from svs.dsp.acoustics import BAND_HZ, COEFFICIENTS, HOP, RATE, Acoustics
from svs.training.aperiodicity import band_aperiodicity_db
from svs.training.plan import plans
from svs.training.train import Request, train_voice
from svs.voice.manifest import open_voice
from svs.voice.recipe import read_recipe

BRIEF = {f"{kind}.max_steps": 3 for kind in ("timing", "f0", "spectrum")}
BRIEF |= {"f0.batch_size": 2, "spectrum.batch_size": 2}


@pytest.mark.parametrize(
    ("options", "generation"),
    [
        ({}, "expressive"),
        ({"recipe": "choir"}, "expressive"),
        ({"recipe": "wavernn"}, "expressive"),
        ({"keys": {"spectrum.heads": 4}}, "expressive"),
        ({"parent": "alto"}, "expressive"),
        ({"recipe": "default"}, "mean"),
        ({"recipe": "paper"}, "mean"),
        ({"keys": {"f0.levels": 127}}, "mean"),
        ({"keys": {"f0.frames_per_step": 1}}, "mean"),
        ({"parent": "pjs"}, "mean"),
        ({"recipe": "classic-choir"}, "sampled"),
        ({"parent": "classic-alto"}, "sampled"),
    ],
)
def test_which_generation_a_command_trains(tmp_path, options, generation):
    tables = plans(Request(tmp_path, tmp_path / "voice", **options), None, ())[0].tables()
    assert (tables["f0"]["generation"], tables["spectrum"]["generation"]) == (generation,) * 2


def test_the_recipe_of_a_new_voice_is_the_shipped_choirs():
    recipe, voice = read_recipe("choir"), open_voice("alto")
    for kind, table in recipe.tables.items():
        assert {key: voice.manifest.recipe[kind][key] for key in table} == table, kind


@pytest.mark.parametrize("parent", [None, "tenor"])
def test_a_new_voice_sings_with_its_own_vibrato(tmp_path, parent):
    corpus = make_corpus(tmp_path / "songs", songs=3)
    asked = Request(corpus, tmp_path / "new", parent=parent, minutes=0.2, keys=BRIEF, threads=1)
    voice = train_voice(asked)
    tables = voice.manifest.recipe
    assert tables["spectrum"]["generation"] == "expressive"
    assert tables["spectrum"]["section"] == tables["f0"]["blend"] == []
    assert tables["expression"]["vibrato_cents"] < 30  # the corpus has 10 cents, the tenor over 50

    score = next(bundled("scores").glob("*.musicxml"))
    samples = svs.render(score, voice=voice.folder, bars="1-2", parts=[1]).samples
    assert 0.02 < samples.std() < 0.3


@pytest.mark.parametrize("noise_db", [-25, -12])
def test_the_measured_aperiodicity_is_the_noise_and_not_the_vibrato(noise_db):
    seconds = np.arange(200 * HOP) / RATE
    f0_hz = 300 * 2 ** (0.8 * np.sin(2 * np.pi * 5.5 * seconds) / 12)
    phase = 2 * np.pi * np.cumsum(f0_hz) / RATE
    tone = sum(np.cos(k * phase + k * k) for k in range(1, 60))  # 0.5 of power in each 300 Hz
    noise = np.random.default_rng(0).normal(0, (RATE / 4 / 300) ** 0.5, len(tone))
    audio = (tone + 10 ** (noise_db / 20) * noise).astype(np.float32) / 100
    blank = np.zeros((200, COEFFICIENTS)), np.zeros((200, len(BAND_HZ)))
    bands = band_aperiodicity_db(audio, Acoustics(f0_hz[::HOP], np.ones(200, bool), *blank))
    assert np.median(bands[20:-20, :2], axis=0) == pytest.approx([noise_db] * 2, abs=1.5)
