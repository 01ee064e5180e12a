"""What the release wrote is taken up, and is still written in the same form."""

import csv
import json
import re
import shutil
from pathlib import Path

import pytest
import releasedkit as kit
import safetensors
import safetensors.numpy
from releasedkit import FIXTURES, missing, run, stored

import svs

PRINTED = stored("printed.json")
STOPPED_AT, STEPS = 8, 12


def read(path):
    return json.loads(Path(path).read_text("utf-8"))


def table(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def metadata(path):
    with safetensors.safe_open(path, "numpy") as file:
        return file.metadata() or {}


def muon_checkpoint(folder):
    return max(Path(folder, ".training").iterdir(), key=lambda path: path.stat().st_size)


def resumed_curve(folder):
    run(f"{kit.TRAIN} {folder}")
    return read(f"{folder}/report/curves.json")["models"]["f0.dar"]


def test_the_same_command_carries_a_stopped_run_on(fixtures):
    (finished,) = map(read, Path("stopped/.training").glob("*.json"))
    before = json.loads(metadata(muon_checkpoint("stopped"))["history"])
    assert before["steps"] == STOPPED_AT
    twin = muon_checkpoint(shutil.copytree("stopped", "twin"))

    after = resumed_curve("stopped")
    assert after["steps"] == STEPS
    assert after["losses"][:STOPPED_AT] == before["losses"], "the run began again"
    timing = read("stopped/voice.json")["models"]["timing.learned"]
    assert (timing["sha256"], timing["training"]) == (
        finished["model"]["sha256"],
        finished["model"]["training"],
    )
    assert not list(Path("stopped/.training").glob("*.safetensors"))

    # With other momentum the first loss is the same, and the later ones are not.
    tensors = safetensors.numpy.load_file(twin)
    turned = {name: -50 * x for name, x in tensors.items() if name.endswith("/momentum_buffer")}
    twin.write_bytes(safetensors.numpy.save(tensors | turned, metadata(twin)))
    own, other = ([x for _, x in c["losses"][STOPPED_AT:]] for c in (after, resumed_curve("twin")))
    assert own[0] == other[0] and own[-1] != other[-1]

    old, new = stored("voice/.previous/voice.json"), read("stopped/voice.json")
    assert missing(old, new) == []
    reports = "sample.wav sample-singer.wav curves.png curves.json figures.json corpus.txt"
    assert set(reports.split()) <= {path.name for path in Path("stopped/report").iterdir()}
    assert Path("stopped/README.md").is_file()


def test_a_stopped_conceptor_carries_on_and_the_rest_of_the_voice_stays(fixtures):
    (checkpoint,) = Path("voice/.training").iterdir()
    trials = json.loads(metadata(checkpoint)["place"])[2]
    run(f"{kit.ADD_CONCEPTOR}3")
    assert not checkpoint.exists()
    curves = read("voice/report/curves.json")["models"]
    assert curves["vocoder.conceptor"]["validations"][:1] == trials
    assert curves["f0.dar"] == stored("voice/report/curves.json")["models"]["f0.dar"]

    old, new = stored("voice/voice.json"), read("voice/voice.json")
    assert read("voice/.previous/voice.json") == old
    assert missing(old, new) == []
    for key in ("name", "language", "range", "credit", "terms", "phonemes", "styles"):
        assert new[key] == old[key]
    for key in old["models"].keys() - {"vocoder.conceptor"}:
        assert old["models"][key].items() <= new["models"][key].items()


def test_a_stored_voice_is_a_parent(fixtures):
    keys = {f"{stage}.max_steps": 1 for stage in ("timing", "f0", "spectrum")}
    keys |= {"f0.batch_size": 2, "spectrum.batch_size": 2}
    child = svs.train("corpus", "child", parent="voice/.previous", keys=keys, threads=1)
    # Only a model that starts from its parent's weights is validated before its first step.
    curves = read(child / "report" / "curves.json")["models"]
    assert [curve["validations"][0][0] for curve in curves.values()] == [0, 0, 0]


def test_a_stopped_samplernn_carries_on(fixtures):
    (checkpoint,) = Path().glob(".samplernn-*")
    about = metadata(checkpoint)
    about["history"] = json.dumps(json.loads(about["history"]) | {"seconds": 77})
    checkpoint.write_bytes(safetensors.numpy.save(safetensors.numpy.load_file(checkpoint), about))
    run(f"{kit.TRAIN_SAMPLERNN} stopped.safetensors")
    about = metadata("stopped.safetensors")
    training = json.loads(about["about"])["training"]
    assert training["steps"] == STEPS and training["seconds"] >= 77
    assert about["kind"] == "cantilena-samplernn" and not checkpoint.exists()


def test_a_samplernn_model_gives_the_likelihood_that_it_gave(fixtures):
    said = (run("samplernn test samplernn.safetensors short"), PRINTED["samplernn test"])
    now, then = (float(re.search(r"[\d.]+(?= bits)", text)[0]) for text in said)
    assert now == pytest.approx(then, abs=0.002)


def test_eval_gives_the_figures_that_it_gave(fixtures):
    figures = json.loads(run("eval corpus --voice voice --vocoder world --json --csv new.csv"))
    assert missing(PRINTED["eval"], figures) == []
    for key in ("mcd_db", "vuv_error_percent", "f0_rmse_hz_note", "rendered_mcd_db"):
        assert figures[key] == pytest.approx(PRINTED["eval"][key], rel=0.02)
    (old,), (new,) = table("eval.csv"), table("new.csv")
    assert missing(old, new) == [] and new["lyrics"] == old["lyrics"]


def test_table3_takes_up_its_finished_voices(fixtures):
    printed = json.loads(run(kit.TABLE3))
    for system in ("baseline", "dar"):
        name = f"table3/{system}/voice.json"
        for key, model in stored(name)["models"].items():
            assert read(name)["models"][key]["training"] == model["training"], "trained again"
    assert missing(PRINTED["table3"], printed) == []
    assert missing(stored("table3/table3.json"), read("table3/table3.json")) == []
    cells = {(row["system"], row["measure"]): row for row in table("table3/table3.csv")}
    for row in table(FIXTURES / "table3" / "table3.csv"):
        assert missing(row, cells[row["system"], row["measure"]]) == []

    run("experiment listen table3/audio/baseline table3/audio/dar -o again")
    assert missing(stored("listening/key.json"), read("again/key.json")) == []


def test_a_sweep_takes_up_its_models(fixtures):
    models = sorted(Path("sweep/models").iterdir())
    printed = json.loads(run(kit.SWEEP))
    assert sorted(Path("sweep/models").iterdir()) == models
    for document in (printed, read("sweep/sweep.json")):
        assert missing(PRINTED["sweep"], document) == []
    for old, new in zip(PRINTED["sweep"]["rows"], printed["rows"], strict=True):
        assert {key: new[key] for key in old} == pytest.approx(old, abs=0.05)
    assert missing(table(FIXTURES / "sweep" / "sweep.csv"), table("sweep/sweep.csv")) == []


def test_a_listeners_answers_count_as_they_did(fixtures):
    printed = json.loads(run("experiment preferences listening answers.json --json"))
    assert {key: printed[key] for key in PRINTED["preferences"]} == PRINTED["preferences"]
