"""One set of vocoder weights serves every voice, and a new run takes the better shape."""

import numpy as np
import pytest
from corpuskit import make_corpus

import svs
from svs.core.errors import SvsError
from svs.core.paths import bundled
from svs.training import plan, stage
from svs.training.train import Request, train_voice
from svs.voice.folders import CLASSIC_NAMES
from svs.voice.manifest import Voice, open_voice

SHARED = ("vocoder.conceptor", "vocoder.samplernn", "vocoder.wavernn")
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
