"""What 2d75cd0 added to the stored formats is still read, and its stopped runs resume."""

import dataclasses
import json
from pathlib import Path

import releasedkit as kit
import safetensors
from releasedkit import LATER_FIXTURES, missing, run, stored

import svs
from cantilena_plugins.instruments.resing import training as resing

RUNS = stored("runs.json", LATER_FIXTURES)


def resume(command, name, key):
    """Runs the command again, and checks that it continued the model ``key``. Gives the voice."""
    folder = Path("later", name)
    checkpoint = max((folder / ".training").iterdir(), key=lambda path: path.stat().st_size)
    with safetensors.safe_open(checkpoint, "numpy") as file:
        before = json.loads(file.metadata()["history"])
    finished = [json.loads(path.read_text()) for path in folder.glob(".training/*.json")]
    run(command)

    after = stored("report/curves.json", folder)["models"][key]
    assert after["steps"] > before["steps"] == len(before["losses"])
    assert after["losses"][: before["steps"]] == before["losses"], "the run began again"
    assert not checkpoint.exists()
    voice = stored("voice.json", folder)
    kept = {model["sha256"]: model["training"] for model in voice["models"].values()}
    assert all(kept[each["model"]["sha256"]] == each["model"]["training"] for each in finished)
    # Checkpoints are named by the same digests, so a run stopped in another stage resumes too.
    assert {key: voice["models"][key]["training"]["run"] for key in RUNS[name]} == RUNS[name]
    return voice


def test_a_stopped_run_of_the_choir_recipe_on_two_people_resumes(fixtures):
    kit.add_recordings_of_people()
    voice = resume(f"{kit.TRAIN_SAMPLED} -o later/stopped-choir", "stopped-choir", "spectrum.dar")
    assert voice["styles"] == ["anna", "ben"]
    old = stored(f"{kit.SAMPLED}/voice.json", fixtures)
    del old["models"]["vocoder.wavernn"], old["recipe"]["vocoder"]  # added by a later command
    assert missing(old, voice) == []


def test_a_stopped_run_from_alto_resumes_with_the_parent_that_it_began_with(fixtures, monkeypatch):
    def briefly(job, train=resing.train):  # the command sets no limit for this, the last stage
        options = job.options.model_copy(update={"max_steps": 1})
        return train(dataclasses.replace(job, options=options, seconds=1))

    monkeypatch.setattr(resing, "train", briefly)
    voice = resume(kit.TRAIN_FROM_ALTO, "stopped-from-alto", "timing.learned")
    assert voice["models"]["vocoder.wavernn"]["sha256"].startswith("4da15968")


def test_the_data_folder_keeps_its_voices_and_those_that_were_removed(fixtures, monkeypatch):
    monkeypatch.setenv("SVS_DATA", str(fixtures / "later" / "data"))
    assert [line.split()[0] for line in run("voices").splitlines()] == ["sampled"]
    assert svs.Voice("sampled").credit == "A formant synthesizer"
    run("voices add later/data/voices/.removed/retired")
    run("voices remove sampled")
    assert [line.split()[0] for line in run("voices").splitlines()] == ["retired"]
    assert svs.Voice("later/data/voices/.removed/sampled").terms == "MIT licence"
