import json
import shutil

import pytest

import svs
from svs import SvsError
from svs.experiments.grid import points, read_axes
from svs.voice.manifest import open_voice

pytest.importorskip("torch")

from svs.voice.job import Job


@pytest.fixture
def jobs(monkeypatch):
    """Every job that is trained."""
    seen, fit = [], Job.fit
    monkeypatch.setattr(Job, "fit", lambda job, task: seen.append(job) or fit(job, task))
    return seen


@pytest.fixture
def sweep(command, corpus, recipes, tmp_path):
    def run(*words, corpus=corpus):
        recipe = ("--recipe", recipes / "dar.toml")
        result = command("experiment", "sweep", corpus, "-o", tmp_path, *recipe, *words, "--json")
        return json.loads(result.stdout)["rows"]

    return run


def test_table_3_has_what_eval_measures_with_intervals(experiment, corpus):
    folder, _, result = experiment
    table = {(row["system"], row["measure"]): row for row in result["rows"]}
    steps = {"postprocess.window": 15, "postprocess.notes": "steps"}
    for system, voice, keys in (
        ("baseline", "baseline", {"postprocess.name": "none"}),
        ("dar", "dar", {"postprocess.name": "none"}),
        ("dar-p-paper", "dar", steps),
        ("dar-p", "dar", {}),
    ):
        figures = svs.evaluate(corpus, voice=folder / voice, keys=keys)
        for key in ("mcd_db", "f0_rmse_hz_note"):
            row = table[system, key]
            assert row["value"] == figures[key]
            assert row["low"] < row["value"] < row["high"]
        assert len(list((folder / "audio" / system).glob("*.wav"))) == 2
    dar, baseline, difference = (
        table[system, "mcd_db"]["value"] for system in ("dar", "baseline", "dar-minus-baseline")
    )
    assert difference == pytest.approx(dar - baseline, abs=2e-4)


def test_table_3_gives_both_systems_the_same_processor_time(experiment):
    baseline, dar = (open_voice(experiment[0] / name).manifest for name in ("baseline", "dar"))
    assert set(baseline.models) == {"f0.baseline", "spectrum.baseline"}
    assert set(dar.models) == {"f0.dar", "spectrum.dar"}
    for kind in ("f0", "spectrum"):
        assert baseline.recipe[kind]["time_share"] == dar.recipe[kind]["time_share"]
        assert baseline.recipe[kind]["clock"] == dar.recipe[kind]["clock"] == "cpu"


def test_a_finished_table_3_is_not_trained_again(experiment, command, jobs):
    printed = command(*experiment[1]).stdout
    assert not jobs
    assert "DAR+P, the paper's" in printed.splitlines()[0]
    assert len(printed.splitlines()) == 12


def test_a_sweep_carries_on_after_a_stop(sweep, jobs, monkeypatch):
    words = ("--vary", "f0.history=1,3", "--set", "f0.max_steps=3")
    fit = Job.fit

    def stopping(job, task):
        if job.options.history == 3:
            raise SvsError("stopped")
        return fit(job, task)

    with monkeypatch.context() as patch, pytest.raises(SvsError, match="stopped"):
        patch.setattr(Job, "fit", stopping)
        sweep(*words)
    rows = sweep(*words)
    assert [(job.options.history, job.options.clock) for job in jobs] == [(1, "cpu"), (3, "cpu")]
    assert [(row["f0.history"], row["f0_steps"]) for row in rows] == [(1, 3), (3, 3)]
    assert rows[0]["f0_rmse_hz_natural"] != rows[1]["f0_rmse_hz_natural"]
    assert "mcd_db" not in rows[0]
    assert sweep(*words) == rows and len(jobs) == 2
    sweep("--vary", "f0.history=1", "--set", "f0.max_steps=4")
    assert len(jobs) == 3


def test_a_sweep_never_touches_the_test_recordings(sweep, jobs):
    (row,) = sweep("--vary", "spectrum.max_steps=2")
    (job,) = jobs
    train, validation = ({clip.name for clip in each} for each in (job.train, job.validation))
    assert train | validation == {"song0", "song1", "song2"}
    assert train.isdisjoint(validation)
    assert row["mcd_db"] == pytest.approx(min(v for _, v in job.history.validations), abs=0.02)


def test_keys_that_need_no_training_share_one_model(sweep, jobs):
    rows = sweep("--vary", "postprocess.window=0,200", "--set", "f0.max_steps=3")
    assert len(jobs) == 1
    assert rows[0]["f0_rmse_hz_note"] != rows[1]["f0_rmse_hz_note"]


def test_timing_vocoder_and_expression_can_be_swept(sweep):
    rule, learned = sweep("--vary", "timing.name=rule,learned")
    assert rule["consonant_error_ms"] == pytest.approx(8, abs=4)  # the rule against corpuskit's
    assert learned["timing_steps"] == 30
    (copy,) = sweep("--vary", "vocoder.name=world")
    assert 0 < copy["mcd_db"] < 4
    quick = ("--set", "f0.max_steps=2", "--set", "spectrum.max_steps=2")
    plain, sharp = sweep("--vary", "expression.sharpening=0,1", *quick)
    assert plain["mcd_db"] != sharp["mcd_db"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--vary", "f0.histroy=1,2"), "Did you mean 'history'"),
        (("--vary", "spectrum.heads=2,3"), "heads must divide"),
        (("--vary", "f0.history"), "write TABLE.KEY=VALUE,VALUE"),
        (("--vary", "f0.history=1", "--vary", "f0.history=2"), "given twice"),
        (("--vary", "seed=-1"), "whole numbers from 0"),
        (("--vary", "f0.history=1", "--seconds", "nan"), "above zero"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_training(sweep, jobs, words, message):
    with pytest.raises(SvsError, match=message):
        sweep(*words)
    assert not jobs


def test_a_sweep_does_not_measure_on_what_it_learned_from(sweep, corpus, tmp_path):
    copy = shutil.copytree(corpus, tmp_path / "corpus")
    (copy / "test.txt").write_text("song1\nsong2\nsong3\nsong4\n")
    with pytest.raises(SvsError, match="needs two usable recordings"):
        sweep("--vary", "f0.history=1", corpus=copy)


def test_the_grid_is_whole_or_one_key_at_a_time():
    axes = read_axes(["a.k = 2, 1, 3", "a.name=x,y"])
    assert len(points(axes)) == 6
    alone = [tuple(point.values()) for point in points(axes, each_alone=True)]
    assert alone == [(2, "x"), (1, "x"), (3, "x"), (2, "y")]
