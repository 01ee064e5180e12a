import csv
import json
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
import speechkit

import svs
from cantilena_plugins.vocoders.world import World
from svs.evaluation import comparison
from svs.evaluation.systems import make_systems
from svs.evaluation.test_set import read_test_set
from svs.voice.manifest import open_voice


def copies(folder, **more):
    systems = make_systems(["recording"], ["pjs"], [], ["world"], {})
    return comparison.run_comparison(folder, systems, **more)["systems"][0]


def test_one_table_as_text_json_csv_and_a_page(command, corpus, voice, tmp_path, monkeypatch):
    results = []
    run = comparison.run_comparison
    monkeypatch.setattr(
        comparison, "run_comparison", lambda *a, **k: results.append(run(*a, **k)) or results[0]
    )
    name = shutil.copytree(voice, tmp_path / "<b>mine")
    printed = command(
        "compare", corpus, "--voice", name, "--vocoder", "world", "--vocoder", "ddsp",
        "--set", "vocoder.temperature=2.0", "--csv", tmp_path / "t.csv", "--report", tmp_path,
    )  # fmt: skip
    result = json.loads(json.dumps(results[0], allow_nan=False))
    rows = {(row["input"], row["vocoder"]): row for row in result["systems"]}
    assert list(rows) == [(i, v) for i in ("recording", "models") for v in ("world", "ddsp")]
    assert (result["format"], result["recordings"], result["notes"]) == (1, 2, [])
    copy, noisy, sung, _ = rows.values()
    assert copy["mcd_db"]["low"] < copy["mcd_db"]["value"] < copy["mcd_db"]["high"]
    assert copy["mcd_db"]["high"] < sung["mcd_db"]["low"]
    assert copy["f0_rmse_cents"]["value"] < 15 < sung["f0_rmse_cents"]["value"]
    assert copy["mcd_db"]["difference"] is None and sung["mcd_db"]["difference"] is None
    gap = noisy["mcd_db"]["value"] - copy["mcd_db"]["value"]
    assert noisy["mcd_db"]["difference"]["value"] == pytest.approx(gap, abs=1e-3) and gap > 0.1

    cell = "{value:.2f} ({low:.2f}–{high:.2f}) *".format(**noisy["mcd_db"])
    assert cell in next(line for line in printed.stdout.splitlines() if "| ddsp" in line)
    with (tmp_path / "t.csv").open(encoding="utf-8-sig", newline="") as file:
        written = list(csv.DictReader(file))
    assert [float(row["mcd_db_high"]) for row in written] == [
        row["mcd_db"]["high"] for row in rows.values()
    ]
    page = (tmp_path / "index.html").read_text("utf-8")
    assert cell in page and "<b>" not in page and "&lt;b&gt;mine" in page
    assert len(set(re.findall(r'src="(data:audio/[^"]+)"', page))) == 2 * 5


def test_a_sharp_vocoder_and_a_jump_of_an_octave_are_told_apart(corpus, monkeypatch):
    synthesize = World.synthesize

    def faulty(self, given, rng):
        octaves = np.full(len(given), 50 / 1200, np.float32)
        voiced = np.flatnonzero(given.voiced)
        octaves[voiced[-len(voiced) // 5 :]] = 1
        return synthesize(self, replace(given, f0_hz=given.f0_hz * 2**octaves), rng)

    monkeypatch.setattr(World, "synthesize", faulty)
    row = copies(corpus)
    assert row["f0_rmse_cents"]["value"] == pytest.approx(50, abs=6)
    assert row["gross_pitch_error_percent"]["value"] == pytest.approx(20, abs=4)


def test_voices_with_one_vocoder_share_a_copy_and_a_key_goes_to_those_that_have_it():
    systems = make_systems(
        ["recording", "models"], ["pjs", "nangong", "pjs"], [], ["world", "wavernn"],
        {"vocoder.temperature": 0.5},
    )  # fmt: skip
    assert [(each.voice, each.labels["vocoder"]) for each in systems[:3]] == [
        ("pjs, nangong", "world"), ("pjs", "wavernn"), ("nangong", "wavernn"),
    ]  # fmt: skip
    assert [each.input for each in systems[3:]] == ["models"] * 4
    assert systems[1].singer.vocoder.options.temperature == 0.5
    by_recipe = make_systems(["recording"], ["pjs"], ["wavernn", "conceptor"], [], {})
    assert [each.labels["vocoder"] for each in by_recipe] == ["wavernn", "conceptor"]
    with pytest.raises(svs.SvsError, match="no key 'temprature'"):
        make_systems(["models"], ["pjs"], [], ["wavernn"], {"vocoder.temprature": 0.5})


def test_another_persons_voice_is_pointed_out(corpus, voice):
    tested = read_test_set(corpus)
    assert tested.other_person(open_voice(voice)) is None
    assert "another person's" in tested.other_person(open_voice("pjs"))
    with pytest.warns(svs.SvsWarning, match="another person's"):
        svs.evaluate(corpus, voice="pjs")


def test_the_table_does_not_replace_an_input(corpus):
    with pytest.raises(svs.SvsError, match="is also an input"):
        copies(corpus, csv=corpus / "song0.lab")


def test_speech_and_several_people_are_measured(corpus, voice, tmp_path):
    reading = speechkit.make_speech(tmp_path / "anna", 3, phrases=2)
    (tmp_path / "people.toml").write_text(
        f'[anna]\nlanguage = "ja"\n[ben]\nfolder = {json.dumps(str(corpus))}\n'
    )
    (reading / "test.txt").write_text("said1\n")
    with pytest.warns(svs.SvsWarning, match="another person's"):
        figures = svs.evaluate(tmp_path, voice="pjs", csv=tmp_path / "t.csv")
    assert (figures["recordings"], figures["skipped"]) == (3, [])
    with (tmp_path / "t.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = {row["recording"]: row for row in csv.DictReader(file)}
    assert list(rows) == ["anna/said1", "ben/song3", "ben/song4"]
    assert rows["anna/said1"]["lyrics"] == (reading / "said1.txt").read_text("utf-8")

    tested, own = read_test_set(tmp_path), open_voice(voice)
    both = replace(own, manifest=own.manifest.model_copy(update={"styles": ("ben", "anna")}))
    assert [tested.for_voice(clip, both).timeline.style for clip in tested.clips] == [1, 0, 0]
    assert copies(reading, language="ja")["mcd_db"]["value"] < 3
