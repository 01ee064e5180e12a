import csv
import json
import shutil
import subprocess
import sys
from dataclasses import replace

import corpuskit
import numpy as np
import pytest
from browserkit import browser, page  # noqa: F401

import svs
from svs.dsp.acoustics import HOP
from svs.evaluation import run
from svs.voice.manifest import open_voice


def test_eval_gives_the_figures_that_training_wrote(command, corpus, voice):
    figures = json.loads(command("eval", corpus, "--voice", voice, "--json").stdout)
    written = open_voice(voice).manifest.figures
    for key in ("mcd_db", "vuv_error_percent", "f0_rmse_hz_natural", "f0_corr_note"):
        assert figures[key] == written[key]
    assert (figures["recordings"], figures["skipped"]) == (2, [])
    assert "vocoded_mcd_db" not in figures
    assert svs.evaluate(corpus, voice=voice) == figures


def test_the_post_filter_shows_only_in_its_own_figure(corpus, voice):
    plain, sharp = (
        svs.evaluate(corpus, voice=voice, keys={"expression.sharpening": amount})
        for amount in (0.0, 1.0)
    )
    assert plain["rendered_mcd_db"] == pytest.approx(plain["mcd_db"], abs=1e-3)
    assert sharp["mcd_db"] == plain["mcd_db"]
    assert sharp["rendered_mcd_db"] > plain["mcd_db"] + 1


def test_vibrato_of_the_singer_and_of_the_rendering(corpus, voice):
    keys = {"vibrato_cents": 80.0, "vibrato_hz": 7.0, "vibrato_delay_s": 0.0}
    figures = svs.evaluate(corpus, voice=voice, keys={f"expression.{k}": keys[k] for k in keys})
    assert figures["vibrato_depth_cents_natural"] == pytest.approx(10, abs=1.5)  # corpuskit's
    assert figures["vibrato_rate_hz_natural"] == pytest.approx(5.5, abs=0.1)
    assert figures["vibrato_depth_cents_rendered"] == pytest.approx(80, abs=12)
    assert figures["vibrato_rate_hz_rendered"] == pytest.approx(7, abs=0.3)
    assert figures["vibrato_depth_cents_model"] < 10


def test_a_vocoder_that_sings_sharp_is_found_out(corpus, voice, tmp_path, monkeypatch):
    from cantilena_plugins.vocoders.world import World

    true = svs.evaluate(corpus, voice=voice, vocoder="world")
    synthesize = World.synthesize
    monkeypatch.setattr(
        World,
        "synthesize",
        lambda self, given, rng: synthesize(self, replace(given, f0_hz=given.f0_hz + 40), rng),
    )
    (tmp_path / "r.toml").write_text('[vocoder]\nname = "world"\n')
    sharp = svs.evaluate(corpus, voice=voice, recipe=tmp_path / "r.toml")
    assert true["vocoder_f0_rmse_hz"] < 8
    assert sharp["vocoder_f0_rmse_hz"] == pytest.approx(40, abs=4)
    assert sharp["vocoded_f0_rmse_hz_natural"] > true["vocoded_f0_rmse_hz_natural"] + 15
    assert sharp["f0_rmse_hz_natural"] == true["f0_rmse_hz_natural"]


def test_recordings_that_are_left_out_are_named(command, corpus, voice, tmp_path):
    copy = shutil.copytree(corpus, tmp_path / "corpus")
    (copy / "song3.wav").write_bytes(b"not audio")
    (copy / "test.txt").write_text("song3\nsong4\nsong9\n")
    result = command("eval", copy, "--voice", voice, "--json")
    assert sorted(json.loads(result.stdout)["skipped"]) == ["song3", "song9"]
    assert "song3: left out" in result.stderr
    assert "song9: left out: test.txt names it" in result.stderr
    (copy / "test.txt").unlink()
    with pytest.raises(svs.SvsError, match=r"Name some in test\.txt"):
        command("eval", copy, "--voice", voice)


def test_csv_has_a_row_for_each_recording(command, corpus, voice, title, tmp_path):
    printed = command("eval", corpus, "--voice", voice, "--csv", tmp_path / "t.csv").stdout
    with (tmp_path / "t.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [(row["recording"], row["title"]) for row in rows] == [
        ("song3", f"'{title}"),
        ("song4", f"'{title}"),
    ]
    assert len(rows[0]["lyrics"]) == 3
    low, high = sorted(float(row["mcd_db"]) for row in rows)
    line = next(line for line in printed.splitlines() if line.startswith("| MCD (dB)"))
    assert low - 0.01 <= float(line.split("|")[2]) <= high + 0.01


def test_whisper_hears_the_singer_and_the_voice(corpus, voice, monkeypatch):
    pytest.importorskip("jiwer")
    pytest.importorskip("pykakasi")
    lyrics = [run.words_of(corpus / f"song{number}.wav").lyrics for number in (3, 4)]
    replies = iter([lyrics[0], lyrics[0][:2], lyrics[1], ""])

    class Scripted:
        def __init__(self, name):
            assert name == "a-model"

        def transcribe(self, audio, language):
            assert language == "ja" and len(audio) % HOP == 0 and np.abs(audio).max() > 0.01
            return next(replies)

    monkeypatch.setattr(run, "Whisper", Scripted)
    figures = svs.evaluate(corpus, voice=voice, whisper="a-model")
    assert figures["whisper_error_percent_natural"] == 0
    assert figures["whisper_error_percent"] == pytest.approx(100 * 4 / 6, abs=0.01)


def test_the_report_stands_alone_in_a_browser(command, corpus, voice, title, tmp_path, page):  # noqa: F811
    from playwright.sync_api import expect

    result = command("eval", corpus, "--voice", voice, "--json", "--report", tmp_path / "report")
    alone = (tmp_path / "report" / "index.html").rename(tmp_path / "moved.html")
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(alone.as_uri())

    mcd = page.locator("#summary tr", has_text="MCD (dB)").locator("td")
    expect(mcd).to_have_text(f"{json.loads(result.stdout)['mcd_db']:.2f}")
    expect(page.locator(".title")).to_have_text([title, title])
    assert page.eval_on_selector_all("img", "all => all.map(i => i.naturalWidth > 100)") == [1] * 4

    first = page.locator("#r1")
    expect(first.locator("rect")).to_have_count(3)
    # The singer's curve passes through the middle of the first note.
    assert first.evaluate("""section => {
        const note = section.querySelector("rect").getBBox();
        const curve = section.querySelector("path.singer");
        curve.style.strokeWidth = note.height / 2;
        return curve.isPointInStroke({x: note.x + note.width / 2, y: note.y + note.height / 2});
    }""")
    expect(first.locator("path.rendered")).to_be_hidden()
    page.get_by_label("With the added vibrato").check()
    expect(first.locator("path.rendered")).to_be_visible()

    for player in first.locator("audio").all():
        assert player.evaluate("a => a.play().then(() => a.duration)") == pytest.approx(
            3.7, abs=0.3
        )
    assert [url for url in asked if not url.startswith("data:")] == [alone.as_uri()]


def test_evaluation_and_the_baseline_do_not_import_torch():
    code = (
        "import importlib, pkgutil, sys, svs.models.baseline.model\n"
        "assert 'scipy' not in sys.modules\n"
        "for name in ('svs.metrics', 'svs.evaluation', 'svs.experiments'):\n"
        "    for m in pkgutil.walk_packages(importlib.import_module(name).__path__, name + '.'):\n"
        "        importlib.import_module(m.name)\n"
        "assert 'torch' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_piece_of_a_long_recording_is_not_given_all_its_lyrics(corpus, voice, tmp_path):
    copy = shutil.copytree(corpus, tmp_path / "corpus")
    corpuskit.sing(5, phrases=8, slower=4).save(copy, "long")
    (copy / "test.txt").write_text("long\n")
    assert svs.evaluate(copy, voice=voice, csv=tmp_path / "t.csv")["recordings"] == 1
    with (tmp_path / "t.csv").open(encoding="utf-8-sig", newline="") as file:
        lyrics = [row["lyrics"] for row in csv.DictReader(file)]
    assert len(lyrics) > 1 and not any(lyrics)


def test_the_table_takes_the_place_of_no_input_but_of_an_earlier_table(corpus, voice, tmp_path):
    songs, own = (shutil.copytree(folder, tmp_path / folder.name) for folder in (corpus, voice))
    (tmp_path / "link.csv").symlink_to(songs / "test.txt")
    inputs = [songs / "test.txt", tmp_path / "link.csv", next(songs.rglob("*.musicxml"))]
    for path in (*inputs, own / "voice.json"):
        before = path.read_bytes()
        with pytest.raises(svs.SvsError, match="is also an input"):
            svs.evaluate(songs, voice=own, csv=path)
        assert path.read_bytes() == before
    for _ in range(2):
        svs.evaluate(songs, voice=own, csv=songs / "figures.csv")
