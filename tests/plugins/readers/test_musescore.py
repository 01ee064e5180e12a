import json
import os
import re
import subprocess
import sys
import zipfile

import pytest
from formatkit import check_damage, names, pitches, read, starts, text
from scorekit import EXAMPLES

from cantilena_plugins.readers.musescore import launch, program, reader
from cantilena_plugins.readers.musescore.command import musescore
from svs import SvsError
from svs.lyrics.loading import load_song
from svs.score import ScoreOptions, read_song

HYMN = EXAMPLES / "old-hundredth.musicxml"
MSCX = b'<?xml version="1.0"?>\n<museScore version="4.20">\n<Score></Score>\n</museScore>\n'
INSTALLED = program.find_programs()
needs_musescore = pytest.mark.skipif(not INSTALLED, reason="needs MuseScore")
posix = pytest.mark.skipif(os.name != "posix", reason="the stand-in is a shell script")


def run_musescore(*arguments, **environment):
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"} | environment
    subprocess.run([INSTALLED[0], *arguments], env=environment, capture_output=True, check=True)


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Installs a MuseScore that runs this shell command, with -o, the target and the source."""

    def install(command):
        path = tmp_path / "bin" / "mscore"
        path.parent.mkdir(exist_ok=True)
        path.write_text(f"#!/bin/sh\n{command}\n")
        path.chmod(0o755)
        monkeypatch.setenv("SVS_MUSESCORE", str(path))

    return install


@needs_musescore
def test_a_hymn_that_musescore_saved_is_its_musicxml(tmp_path):
    source = tmp_path / "hymn.musicxml"  # MIDI has no fermatas
    source.write_text(HYMN.read_text("utf-8").replace("<fermata", "<other-notation"), "utf-8")
    saved = [str(tmp_path / f"hymn.{suffix}") for suffix in ("mscz", "mscx", "mid")]
    (tmp_path / "job.json").write_text(json.dumps([{"in": str(source), "out": saved}]))
    run_musescore("-j", tmp_path / "job.json")
    with zipfile.ZipFile(tmp_path / "hymn.mxl", "w") as archive:
        archive.write(saved[1], "hymn.mscx")
    wanted = read_song(source)
    (tmp_path / "words.txt").write_text(text(wanted))
    songs = [read_song(saved[0]), read_song(tmp_path / "hymn.mxl")]
    songs += [load_song(tmp_path / "hymn.mid", ScoreOptions(), None, tmp_path / "words.txt")]
    for song in songs:
        assert names(song) == names(wanted)
        for at in range(4):
            assert (pitches(song, at), text(song, at)) == (pitches(wanted, at), text(wanted, at))
            assert starts(song, at) == pytest.approx(starts(wanted, at), abs=0.01)


@needs_musescore
@posix
def test_the_plugin_hands_over_the_open_score(tmp_path, monkeypatch):
    python = tmp_path / "my python"
    python.write_text(f'#!/bin/sh\necho "$1 $2" > {tmp_path}/asked; mv "$3" {tmp_path}/got\n')
    python.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(python))
    musescore(tmp_path / "Plugins")
    plugin = tmp_path / "Plugins" / "SingWithCantilena.qml"
    run_musescore("-p", plugin, "-o", tmp_path / "x.mscx", HYMN, TMPDIR=str(tmp_path))
    assert (tmp_path / "asked").read_text().split() == ["-m", launch.__name__]
    assert text(read_song(tmp_path / "got")) == text(read_song(HYMN))
    assert not (tmp_path / "cantilena-from-musescore.txt").exists()


@needs_musescore
@posix
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"writeScore(": "Math.max(0, 0) && (", "mscoreMajorVersion ===": "4 ==="},
            r"does not let a plugin export a score.*-m svs studio YOUR-SCORE\.mscz",
        ),
        ({}, "did not start from .*gone.*run `svs musescore` again"),
    ],
    ids=["as in MuseScore 4.0 to 4.6", "Cantilena has moved"],
)
def test_the_plugin_says_why_it_cannot_sing(tmp_path, monkeypatch, changes, message):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "gone"))
    musescore(tmp_path)
    plugin = tmp_path / "SingWithCantilena.qml"
    source = plugin.read_text().replace("Qt.openUrlExternally", "console.log")
    for old, new in changes.items():
        source = source.replace(old, new)
    plugin.write_text(source)
    run_musescore("-p", plugin, "-o", tmp_path / "x.mscx", HYMN, TMPDIR=str(tmp_path))
    assert re.search(message, (tmp_path / "cantilena-from-musescore.txt").read_text(), re.DOTALL)


@posix
def test_one_studio_serves_every_run_of_the_plugin(tmp_path, monkeypatch):
    """The stand-in for the studio runs the plugin again while it is open."""
    again = (
        "import pathlib, sys, webbrowser; from cantilena_plugins.readers.musescore import launch;"
        "print('address', flush=True); score = pathlib.Path(sys.argv[2]);"
        "webbrowser.open = score.with_name('opened').write_text; launch.sing(score)"
    )
    monkeypatch.setattr(launch, "_SVS", (sys.executable, "-c", again))
    (tmp_path / "score.musicxml").touch()
    launch.sing(tmp_path / "score.musicxml")
    assert (tmp_path / "opened").read_text() == "address"


def test_with_no_musescore_the_advice_is_to_export(tmp_path, monkeypatch):
    monkeypatch.setattr(reader, "find_programs", list)
    with pytest.raises(SvsError, match=r"song: .*no MuseScore.*File > Export > MusicXML"):
        read(tmp_path, MSCX)


@posix
@pytest.mark.parametrize(
    ("platform", "place"),
    [
        ("darwin", "Applications/MuseScore 4.app/Contents/MacOS/mscore"),
        ("win32", "Programs/MuseScore 4/bin/MuseScore4.exe"),
        ("linux", ".local/bin/MuseScore-Studio-4.4.AppImage"),
    ],
)
def test_the_usual_places_with_the_newest_first(tmp_path, monkeypatch, platform, place):
    home = tmp_path / "home"
    for path in (home / place, home / place.replace("4", "3")):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(0o755)
    monkeypatch.delenv("SVS_MUSESCORE", raising=False)
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("ProgramFiles", str(home / "Programs"))
    monkeypatch.setattr(program.shutil, "which", lambda name: None)
    monkeypatch.setattr(program.sys, "platform", platform)
    found = [path for path in program.find_programs() if path.is_relative_to(home)]
    assert found == [home / place, home / place.replace("4", "3")]


@posix
@pytest.mark.parametrize(
    ("command", "data", "message"),
    [
        ("exit 1", MSCX, "cannot open it.*need MuseScore 4.2 or later"),
        (
            "exit 1",
            MSCX.replace(b"<Score>", b"<programVersion>4.3.2</programVersion><Score>"),
            "need MuseScore 4.3 or later",
        ),
        ('echo "<score-partwise>" > "$2"', MSCX, "cannot open it"),
        ("exec sleep 5", MSCX, "did not convert it in"),
        ("exit 0", MSCX[:-9], "line 4: .*cut short"),
        ("exit 0", MSCX.replace(b"\n<m", b'<!DOCTYPE m [<!ENTITY a "b">]><m'), "entities"),
    ],
)
def test_faults(tmp_path, monkeypatch, stand_in, command, data, message):
    monkeypatch.setattr(program, "_TIMEOUT_S", 0.2 if "sleep" in command else 60)
    stand_in(command)
    with pytest.raises(SvsError, match=message):
        read(tmp_path, data)


@posix
def test_damage(tmp_path, stand_in):
    stand_in(f'cp "{EXAMPLES / "sakura.musicxml"}" "$2"')
    with zipfile.ZipFile(tmp_path / "a.mscz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("a.mscx"), MSCX, zipfile.ZIP_DEFLATED)
    check_damage(tmp_path, (tmp_path / "a.mscz").read_bytes(), [b"\0", b"\xff", b"\x08"], rounds=60)
