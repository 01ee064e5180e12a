"""The command, run as a user runs it."""

import io
import json
import os
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from earkit import cents_off, svs_command
from scorekit import part, write

import svs


@pytest.fixture
def score(tmp_path):
    return write(
        tmp_path, part("r C4=Sing- E4~=-ing E4 | G4 r", name="Alto", tempo=120), title="$x^$"
    )


def test_notes_prints_the_fixed_json(score):
    listing = json.loads(
        svs_command("notes", score, "--json", env=os.environ | {"LC_ALL": "C"}).stdout
    )
    assert (listing["seconds"], listing["warnings"]) == (3, [])
    (alto,) = listing["parts"]
    assert (alto["name"], alto["language"]) == ("Alto", "en")
    assert [(n["start"], n["end"], n["midi"], n["bar"], n["syllable"]) for n in alto["notes"]] == [
        (0.5, 1, 60, "1", "Sing"), (1, 2, 64, "1", "ing"), (2, 2.5, 67, "2", None),
    ]  # fmt: skip
    assert alto["notes"][0]["phonemes"][:2] == ["s", "ɪ"]


@pytest.mark.parametrize("suffix", ["wav", "flac", "ogg", "mp3"])
def test_every_format_holds_the_song(tmp_path, score, suffix):
    svs.render(score).save(tmp_path / f"song.{suffix}")
    samples, rate = soundfile.read(tmp_path / f"song.{suffix}")
    assert rate == 48_000
    assert soundfile.info(tmp_path / f"song.{suffix}").format == suffix.upper()
    assert cents_off(samples, svs.notes(score)["parts"][0]["notes"]).max() < 50


def test_render_streams_and_writes_stems_rehearsal_tracks_and_a_plot(tmp_path):
    singers = part("C5*2=la", name="../Soprano"), part("C3*2=la", name="$Bass^$", clef="F")
    score = write(tmp_path, *singers, part("C4*2", name="Piano"), title="$x^$")
    run = svs_command(
        "render", score, "-o", "-", "--stems", tmp_path / "s", "--practice", tmp_path / "p",
        "--plot", tmp_path / "f0.png", "--accompaniment", text=False,
    )  # fmt: skip
    assert run.returncode == 0, run.stderr
    assert b"language" in run.stderr
    mix, _ = soundfile.read(io.BytesIO(run.stdout))
    tracks = sorted(tmp_path.glob("*/*.wav"))
    assert [path.stem for path in tracks] == [
        "Bass-practice", "Soprano-practice", "Accompaniment", "Bass", "Soprano",
    ]  # fmt: skip
    assert {soundfile.info(path).frames for path in tracks} == {len(mix)}
    assert (tmp_path / "f0.png").read_bytes().startswith(b"\x89PNG")


def test_one_bad_score_does_not_stop_a_batch(tmp_path, score):
    run = svs_command("render", tmp_path / "gone.xml", score, "-o", tmp_path / "songs")
    assert run.returncode == 2
    assert "gone.xml" in run.stderr
    assert [path.name for path in (tmp_path / "songs").iterdir()] == ["song.wav"]


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ("missing.musicxml", "missing.musicxml"),
        ("cut.musicxml", "cut.musicxml"),
        ("song.musicxml --voice nangon", "Did you mean 'nangong'"),
        ("song.musicxml --vocoder wrld", "Did you mean 'world'"),
        ("song.musicxml --set f0.histroy=2", "Did you mean 'history'"),
        ("song.musicxml --lead-in nan", "--lead-in"),
        ("song.musicxml --plot nowhere/f0.png", "nowhere"),
        ("song.musicxml -o song.mid", ".wav"),
    ],
)
def test_bad_input_gets_one_message_and_costs_no_file(tmp_path, score, arguments, named):
    (tmp_path / "cut.musicxml").write_text(score.read_text()[:400])
    (tmp_path / "old.wav").write_text("precious")
    before = set(tmp_path.iterdir())
    run = svs_command("render", "-o", "old.wav", *arguments.split(), cwd=tmp_path)
    assert (run.returncode, run.stdout, run.stderr.count("\n")) == (2, "", 1), run.stderr
    assert named in run.stderr
    assert (tmp_path / "old.wav").read_text() == "precious"
    assert set(tmp_path.iterdir()) == before


@pytest.mark.parametrize("suffix", ["wav", "flac", "ogg", "mp3"])
def test_a_full_disk_leaves_the_old_file(tmp_path, score, suffix):
    resource = pytest.importorskip("resource")
    old = tmp_path / f"old.{suffix}"
    old.write_text("precious")
    run = svs_command(
        "render", score, "-o", old,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)),
    )  # fmt: skip
    assert (run.returncode, old.read_text()) == (2, "precious"), run.stderr
    assert "cannot be written" in run.stderr


def test_vocode_copies_a_recording(tmp_path, score):
    source = svs.render(score)
    source.save(tmp_path / "in.flac")
    assert svs_command("vocode", tmp_path / "in.flac", "-o", tmp_path / "out.wav").returncode == 0
    copy, _ = soundfile.read(tmp_path / "out.wav")
    assert len(copy) == len(source.samples)
    assert np.std(copy) == pytest.approx(np.std(source.samples), rel=0.2)
    assert cents_off(copy, svs.notes(score)["parts"][0]["notes"]).max() < 50


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [("--help", "render"), ("list", "nangong"), ("render song.musicxml -o a.wav", "")],
)
def test_neither_torch_nor_music21_is_imported(tmp_path, score, arguments, shown):
    command = [sys.executable, "-X", "importtime", "-m", "svs", *arguments.split()]
    run = subprocess.run(command, capture_output=True, text=True, check=True, cwd=tmp_path)
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "typer" in imported
    assert imported.isdisjoint({"torch", "music21", "scipy"})
    assert shown in run.stdout
    assert "BROKEN" not in run.stdout
