"""One set of vocoder weights serves every voice, and a new run takes the better shape."""

import numpy as np
import pytest
from corpuskit import make_corpus
from vowelkit import vowel

import svs
from svs.core.errors import SvsError
from svs.core.paths import bundled
from svs.synthesis.singer import Singer
from svs.training import plan, stage
from svs.training.train import Request, train_voice
from svs.voice.folders import CLASSIC_NAMES
from svs.voice.manifest import Voice, open_voice
from svs.voice.recipe import from_keys
from svs.voice.speakers import VocoderSpeakers

SHARED = ("vocoder.conceptor", "vocoder.samplernn", "vocoder.wavernn")
CURRENT = ("pulse", "wavernn", "samplernn", "conceptor")
BRIEF = {"vocoder.max_steps": 2, "vocoder.batch_size": 2}


def test_the_choir_has_one_set():
    found = [open_voice(name).manifest.models for name in CLASSIC_NAMES.values()]
    for key in SHARED:
        assert len({models[key].sha256 for models in found}) == 1 and found[0][key].shared


@pytest.mark.parametrize("name", ["samplernn", "conceptor"])
def test_a_voice_sings_with_a_vocoder_that_it_never_trained(trained, name):
    assert f"vocoder.{name}" not in trained[0].manifest.models
    score = next(bundled("scores").glob("*.musicxml"))
    made, world = (
        svs.render(score, voice=trained[0].folder, vocoder=each, bars="1-2", parts=[1]).samples
        for each in (name, "world")
    )
    assert made.std() == pytest.approx(world.std(), rel=0.4) and not np.allclose(made, world)


def test_its_own_weights_come_first_and_one_singers_are_not_lent(trained):
    voice = trained[0]
    assert voice.find("vocoder", "wavernn")[0] is voice
    assert voice.find("vocoder", "resing") is None
    bare = Voice(voice.folder, voice.manifest.model_copy(update={"models": {}}))
    with pytest.raises(SvsError, match="no weights for the f0"):
        bare.stage("f0", bare.recipe, [])


def test_a_child_of_the_choir_keeps_them_untrained(tmp_path):
    corpus = make_corpus(tmp_path / "songs", songs=2)
    keys = {f"{kind}.max_steps": 1 for kind in ("timing", "f0", "spectrum")}
    keys |= {"f0.batch_size": 2, "spectrum.batch_size": 2}
    asked = Request(
        corpus, tmp_path / "child", parent="classic-bass", minutes=0.001, keys=keys, threads=1
    )
    child = train_voice(asked)
    parent = open_voice("classic-bass")
    assert child.recipe.name("vocoder") == parent.recipe.name("vocoder")
    for key in SHARED:
        assert child.manifest.models[key].sha256 == parent.manifest.models[key].sha256


def samplernn(corpus, voice, **keys):
    asked = Request(corpus, voice, vocoder="samplernn", keys=BRIEF | keys, threads=1)
    return train_voice(asked).manifest.models["vocoder.samplernn"].options


def test_a_new_run_takes_the_current_shape_unless_another_is_asked_for(corpus, voice):
    assert samplernn(corpus, voice)["pulse_channels"]
    assert samplernn(corpus, voice, **{"vocoder.units": 32})["shaping_channels"]
    other = samplernn(corpus, voice, **{"vocoder.units": 48})
    assert (other["units"], other["shaping_channels"]) == (48, 0)


@pytest.mark.parametrize("prefixes", [(), ("classic-",)], ids=["plain", "classic"])
def test_a_run_that_began_in_an_earlier_form_goes_on_in_it(corpus, voice, monkeypatch, prefixes):
    def stopped(stage_plan, job):
        job.checkpoint.touch()
        begun.append(job.checkpoint)
        raise KeyboardInterrupt

    begun, planned = [], plan._with_new_vocoder
    monkeypatch.setattr(stage, "_run_trainer", stopped)
    with monkeypatch.context() as released, pytest.raises(KeyboardInterrupt):
        released.setattr(plan, "_with_new_vocoder", lambda *given: planned(*given[:2], prefixes))
        samplernn(corpus, voice)
    with pytest.raises(KeyboardInterrupt):
        samplernn(corpus, voice)
    assert begun[0] == begun[1]


def sung_as(voice, name, member=0, **keys):
    singer = Singer(open_voice(voice), from_keys({"vocoder.name": name, **keys}))
    return singer.vocode(vowel(40, 52), np.random.default_rng(0), member)


@pytest.mark.parametrize("name", CURRENT)
def test_the_choirs_vocoders_are_told_who_sings(name):
    bass = open_voice("bass")
    second = bass.recipe.keys("spectrum")["section"][0]
    soloist, member = (sung_as("bass", name, at) for at in (0, 1))
    assert np.std(soloist - member) > 0.02 * soloist.std()
    alone = sung_as("bass", name, **{"spectrum.blend": [0.0] * second + [1.0]})
    np.testing.assert_array_equal(member, alone)


@pytest.mark.parametrize("name", CURRENT[1:])
def test_the_generated_pulse_is_nearer_to_the_predicted_one_than_an_impulse_is(name):
    predicted, impulses = (
        sung_as("bass", "pulse", **{"vocoder.shaping": on}) for on in (True, False)
    )
    assert np.std(sung_as("bass", name) - predicted) < 0.6 * np.std(impulses - predicted)


def test_a_voice_that_borrows_the_pulse_is_the_average_singer():
    average = open_voice("alto").stage("vocoder", from_keys({"vocoder.name": "pulse"}), [])
    wanted = average.synthesize(vowel(40, 52), np.random.default_rng(0))
    np.testing.assert_array_equal(sung_as("nangong", "pulse"), wanted)


def test_each_generation_borrows_its_own_vocoders():
    def lender(name):
        voice = open_voice(name)
        bare = Voice(voice.folder, voice.manifest.model_copy(update={"models": {}}))
        return bare.find("vocoder", "wavernn")[0].manifest.name

    assert (lender("pjs"), lender("bass")) == ("classic-alto", "alto")


def test_a_child_of_the_current_choir_learns_its_own_pulse(tmp_path):
    corpus = make_corpus(tmp_path / "songs", songs=2)
    keys = {f"{kind}.max_steps": 1 for kind in ("timing", "f0", "spectrum")}
    keys |= {"f0.batch_size": 2, "spectrum.batch_size": 2}
    asked = Request(corpus, tmp_path / "child", parent="bass", minutes=0.3, keys=keys, threads=1)
    child, parent = train_voice(asked), open_voice("bass")
    own, theirs = (voice.manifest.models["vocoder.pulse"] for voice in (child, parent))
    assert not own.shared and child.weights(own)["pulse.speakers.weight"].any(axis=1).sum() == 1
    layers = (
        voice.weights(m)["pulse.entry.weight"].ravel()
        for voice, m in ((child, own), (parent, theirs))
    )
    assert np.corrcoef(*layers)[0, 1] > 0.9
    assert VocoderSpeakers(child, child.recipe).weights(0) == {0: 1.0}
    assert (child.folder / child.manifest.models["vocoder.wavernn"].file).is_file()
