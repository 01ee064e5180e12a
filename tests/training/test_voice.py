import functools
import itertools
import json
import math
from types import SimpleNamespace

import earkit
import numpy as np
import pytest
import scorekit
import soundfile
import torch
from corpuskit import make_corpus, sing
from typer.testing import CliRunner

import svs
from svs import SvsError, cli
from svs.core.registry import plugins
from svs.lyrics.phonetics.inventory import INVENTORY
from svs.training import plan
from svs.training.engine import loop
from svs.training.packing.card import card
from svs.training.survey import PHONEMES
from svs.training.train import Request, train_voice
from svs.voice.job import Job
from svs.voice.manifest import Voice, open_voice
from svs.voice.recipe import from_keys
from svs.voice.stages import TrainingOptions

request = functools.partial(Request, threads=1)
BRIEF = {f"{stage}.max_steps": 2 for stage in ("timing", "f0", "spectrum")}
BRIEF |= {"f0.batch_size": 2, "spectrum.batch_size": 2}


def test_a_voice_trained_without_labels_sings_the_notes(trained, tmp_path):
    score = scorekit.write(tmp_path, "r C4=ま E4=ね G4=も")
    audio = svs.render(score, voice=trained[0].folder)
    assert earkit.cents_off(audio.samples, svs.notes(score)["parts"][0]["notes"]).max() < 50


def test_training_learns_the_singer(trained, corpus, tiny, tmp_path):
    raw = train_voice(request(corpus, tmp_path / "raw", tiny, keys=BRIEF))
    assert trained[0].manifest.figures["mcd_db"] < 0.8 * raw.manifest.figures["mcd_db"]


def test_the_reports_before_and_after(trained):
    voice, said = trained
    report = voice.folder / "report"
    facts = dict(line.split(": ", 1) for line in said if ": " in line)
    assert facts["To learn from"] == "0.2 minutes from 4 recordings"
    assert (facts["Range"], facts["Aligned automatically"]) == ("A3 to G4", "6")
    assert "ɾ" in facts["Missing phonemes"].split() and "a" not in facts["Missing phonemes"].split()
    assert said[0] in (report / "corpus.txt").read_text("utf-8")
    curves = json.loads((report / "curves.json").read_text())["models"]
    assert set(curves) == set(voice.manifest.models)
    assert curves["spectrum.dar"]["losses"][-1][1] < curves["spectrum.dar"]["losses"][0][1]
    assert (report / "curves.png").read_bytes().startswith(b"\x89PNG")
    assert json.loads((report / "figures.json").read_text())["on"] == "1 test recordings"
    made, sung = (
        earkit.track(soundfile.read(report / name)[0])
        for name in ("sample.wav", "sample-singer.wav")
    )
    assert np.nanmedian(np.abs(made - sung)) < 0.5


def test_every_language_has_a_list_of_phonemes_to_look_for():
    assert set(PHONEMES) == set(plugins("language"))
    assert INVENTORY.issuperset(" ".join(PHONEMES.values()).split())


def test_check_reports_and_writes_nothing(tmp_path):
    corpus = make_corpus(tmp_path / "songs", songs=3)
    (corpus / "song0.wav").write_bytes(b"")
    arguments = ["train", str(corpus), "-o", str(tmp_path / "voice"), "--check", "--threads=1"]
    result = CliRunner().invoke(cli.build(), arguments)
    assert "song0: left out" in result.stdout and "Left out: 1" in result.stdout
    assert result.exit_code == 0 and not (tmp_path / "voice").exists()


def test_credit_and_terms_stay_text_in_the_card(trained):
    text = (trained[0].folder / "README.md").read_text("utf-8")
    assert r"A \<b\>singer\</b\> \[me\](x)" in text and r"Ask \*first\*" in text


def test_a_readers_card_has_no_range_and_nothing_of_the_parents_training(trained):
    manifest, inherited = trained[0].manifest, {"command": "svs train theirs", "inherited": "alto"}
    f0 = manifest.models["f0.dar"].model_copy(update={"training": inherited})
    changed = {"spoken": True, "models": manifest.models | {"f0.dar": f0}}
    text = card(manifest.model_copy(update=changed))
    assert "A3 to G4" in card(manifest) and "A3 to G4" not in text
    assert "theirs" not in text and "| f0.dar |" not in text and "f0.dar: Taken unchanged" in text


def test_test_recordings_have_no_part_in_the_weights(tiny, tmp_path):
    def weights(name):
        asked = request(corpus, tmp_path / name, tiny, keys=BRIEF)
        return [model.sha256 for model in train_voice(asked).manifest.models.values()]

    corpus = make_corpus(tmp_path / "songs", songs=3, labels=False)
    before = weights("first")
    sing(40, transpose=7, formants=1.2).save(corpus, "song2")
    assert weights("second") == before


def test_a_derived_voice_starts_from_its_parent_and_carries_its_terms(trained, tmp_path):
    parent, said = trained[0], []
    corpus = make_corpus(tmp_path / "songs", songs=3, labels=False, transpose=-7, formants=0.9)
    asked = request(
        corpus, tmp_path / "second", None, parent.folder, 0.02, keys=BRIEF, credit="Another"
    )
    child = train_voice(asked, say=said.append)
    assert not [line for line in said if "warning" in line]
    assert (
        child.manifest.credit
        == f"Another. Derived from the voice 'first': {parent.manifest.credit}"
    )
    assert child.manifest.terms.endswith("also hold: Ask *first*")
    assert child.manifest.range[1] < parent.manifest.range[1] - 4
    assert set(child.manifest.models) == set(parent.manifest.models)
    for key, model in child.manifest.models.items():
        ours, theirs = child.weights(model), parent.weights(parent.manifest.models[key])
        name = max(ours, key=lambda name: ours[name].size * ("weight" in name))
        assert np.corrcoef(ours[name].ravel(), theirs[name].ravel())[0, 1] > 0.9
        assert model.training["steps"] > 0

    report, text = child.folder / "report", (child.folder / "README.md").read_text("utf-8")
    figures = json.loads((report / "figures.json").read_text())
    assert f"| MCD (dB) | {figures['mcd_db']:.3f} | {figures['parent']['mcd_db']:.3f} |" in text
    assert figures["parent"]["mcd_db"] == pytest.approx(
        svs.evaluate(corpus, voice=parent.folder)["mcd_db"]
    )
    songs = [soundfile.read(report / name)[0] for name in ("song.wav", "song-parent.wav")]
    assert np.nanmedian(np.abs(np.subtract(*map(earkit.track, songs)))) < 0.5
    assert not np.allclose(*songs)

    again = request(corpus, child.folder, None, child.folder, 0.02, keys=BRIEF)
    assert train_voice(again).manifest.credit == child.manifest.credit


def test_a_parent_s_vocoders_keep_their_shapes_and_take_little_time(trained):
    manifest = trained[0].manifest
    wavernn = manifest.models["vocoder.wavernn"]
    more = {
        "vocoder.conceptor": wavernn.model_copy(update={"options": {"clock": [1, 5]}}),
        "vocoder.uninstalled": wavernn,
    }
    parent = Voice(
        trained[0].folder, manifest.model_copy(update={"models": manifest.models | more})
    )
    asked, said = from_keys({"spectrum.clock": "cpu"}), []
    planned = plan.stage_plans(plan.full_recipe(asked, parent), ())
    *own, neural, conceptor = plan.with_vocoders(planned, asked, parent, said.append)
    assert (neural.options.units, neural.options.clock, neural.options.max_steps) == (32, "cpu", 0)
    assert conceptor.options.clock == [1, 5]
    assert neural.time_share + conceptor.time_share < 0.15 * sum(each.time_share for each in own)
    assert len(said) == 1 and "'uninstalled' is not carried over" in said[0]


def test_a_new_training_keeps_the_vocoders_of_the_same_singer_only(voice, corpus, tiny, tmp_path):
    same = train_voice(request(corpus, voice, tiny, keys=BRIEF)).manifest
    assert "vocoder.wavernn" in same.models and same.credit.startswith("A <b>")
    twin = make_corpus(tmp_path / "twin", songs=6, formants=1.1)  # the same language and range
    other = train_voice(request(twin, voice, tiny, keys=BRIEF)).manifest
    assert "vocoder.wavernn" not in other.models and other.credit == "Not stated"
    assert open_voice(voice / ".previous").manifest == same


def test_only_trains_one_stage_in_the_shape_that_it_has(voice, corpus):
    before = open_voice(voice).manifest.models
    after = train_voice(request(corpus, voice, only=["f0"], keys=BRIEF)).manifest.models
    assert [key for key in before if after[key] != before[key]] == ["f0.dar"]
    assert after["f0.dar"].options["dense_units"] == before["f0.dar"].options["dense_units"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"minutes": 0}, "--minutes"),
        ({"minutes": math.nan}, "--minutes"),
        ({"threads": 0}, "--threads"),
        ({"seed": 2**70}, "--seed"),
        ({"device": "gpu"}, "--device gpu"),
        ({"device": "cuda:99"}, "--device cuda:99"),
        ({"device": "meta"}, "--device meta"),
        ({"only": ["spectra"]}, "Did you mean 'spectrum'"),
        ({"only": ["vocoder"]}, "--vocoder wavernn"),
        ({"parent": "nobody"}, "no voice 'nobody'"),
        ({"labels": "nowhere"}, "no such folder"),
        ({"keys": {"f0.unit": 3}}, "has no key 'unit'"),
    ],
)
def test_bad_options_are_refused_and_leave_the_voice_alone(voice, corpus, options, message):
    before = (voice / "voice.json").read_bytes()
    with pytest.raises(SvsError, match=message):
        train_voice(request(corpus, voice, **options))
    assert (voice / "voice.json").read_bytes() == before


def test_an_output_that_is_something_else_is_refused(corpus):
    for output, message in ((corpus, "holds other files"), (corpus / "test.txt" / "v", "a file")):
        with pytest.raises(SvsError, match=message):
            train_voice(request(corpus, output))


def test_the_stages_share_the_time_budget(corpus, tiny, tmp_path, monkeypatch):
    ticks = itertools.count()  # every look at the clock takes a second
    clock = SimpleNamespace(monotonic=lambda: 0, process_time=lambda: next(ticks))
    monkeypatch.setattr(loop, "time", clock)
    keys = {}
    for stage, share in (("timing", 1.0), ("f0", 2.0), ("spectrum", 3.0)):
        keys |= {f"{stage}.clock": "cpu", f"{stage}.time_share": share, f"{stage}.max_steps": 0}
    voice = train_voice(request(corpus, tmp_path / "v", tiny, minutes=0.2, keys=keys))
    assert [model.training["seconds"] for model in voice.manifest.models.values()] == [2, 4, 6]


def test_fine_tuning_that_does_harm_gives_back_the_parent(tmp_path):
    module = torch.nn.Linear(1, 1)
    task = SimpleNamespace(
        module=module,
        loss=lambda rng: (module.bias - 5).square().sum(),
        validate=lambda: abs(module.bias.item()),
    )
    parent = {"weight": np.zeros((1, 1)), "bias": np.zeros(1)}
    options = TrainingOptions(max_steps=20, learning_rate=0.1)
    job = Job(options, [], [], 600, tmp_path / "checkpoint", parent)
    job.start_from_parent(module)
    assert job.fit(task)["bias"] == 0


def test_training_leaves_the_callers_arithmetic_as_it_was(trained):
    assert trained
    assert float("1e-310") * 2 > 0
