"""Scripts that were written against the release."""

import json
import os
import re
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from releasedkit import LATER_FIXTURES, command_line, missing, run, stored
from scorekit import part, write

RELEASED = {
    "7812ab3": stored("command-line.json"),
    "2d75cd0": stored("command-line.json", LATER_FIXTURES),
}
ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def commands():
    return command_line()


@pytest.mark.parametrize(("release", "command"), [(r, c) for r in RELEASED for c in RELEASED[r]])
def test_every_flag_is_parsed_as_it_was(commands, release, command):
    then, now = RELEASED[release][command], commands[command]
    assert then.keys() <= now.keys()
    assert {name for name in now if now[name]["required"]} <= {
        name for name in then if then[name]["required"]
    }
    for name, old in then.items():
        assert now[name]["switch"] == old["switch"], name
        assert now[name]["many"] >= old["many"], name
        assert old["default"] in (None, now[name]["default"]), name


def test_the_list_keeps_every_name(fixtures):
    old, new = stored("printed.json")["list"], json.loads(run("list --json"))
    assert missing(old, new) == missing(stored("printed.json", LATER_FIXTURES)["list"], new) == []
    assert all(Path(new["scores"][name]).is_file() for name in old["scores"])
    assert "BROKEN" not in str(new)


def test_tracks_keep_their_file_names(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, part("C4*0.4=la", name="Alto"), part("C3+G3*0.4", name="Piano", clef="F"))
    run("render song.musicxml -o mix.flac --accompaniment --stems stems --practice practice")
    written = {path.as_posix() for path in Path().rglob("*.*")}
    assert {"stems/Alto.flac", "stems/Accompaniment.flac", "practice/Alto-practice.flac"} <= written


def test_the_command_its_version_and_its_status_for_bad_input(tmp_path):
    (point,) = metadata.entry_points(group="console_scripts", name="svs")
    assert callable(point.load())
    assert run("--version").startswith("Cantilena ") and "render" in run("--help")
    command = [sys.executable, "-m", "svs", "notes", tmp_path / "absent.musicxml"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2 and "absent.musicxml" in done.stderr


def test_the_environment_places_and_limits_the_cache(fixtures, monkeypatch):
    for megabytes, kept in (("100", True), ("0", False)):
        monkeypatch.setenv("SVS_CACHE", str(cache := fixtures / f"cache{megabytes}"))
        monkeypatch.setenv("SVS_CACHE_MB", megabytes)
        run("render japanese.musicxml --voice pjs -o song.wav")
        assert any(path.stat().st_size > 10_000 for path in cache.rglob("*")) == kept


def test_the_extras_and_the_make_targets():
    extras = metadata.metadata("cantilena").get_all("Provides-Extra")
    assert {"train", "cluster", "studio", "whisper", "bench", "dev", "analysis", "kanji"} <= set(
        extras
    )
    rules = re.findall(r"^([\w -]+):(?!=)", (ROOT / "Makefile").read_text(), re.MULTILINE)
    assert {"song", "test", "lint"} <= set(" ".join(rules).split())


PLAIN = """
import sys
from importlib.machinery import PathFinder
find = PathFinder.find_spec
PathFinder.find_spec = lambda name, *rest: None if name in sys.argv[1:] else find(name, *rest)
from releasedkit import run
run("vocode corpus/song0.flac -o copy.wav")
run("resing corpus/song0.flac -o resung.wav")
run("align corpus -o labels --overwrite --threads 1")
run("eval corpus --voice pjs")
run("render japanese.musicxml --vocoder pyworld -o song.wav")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="promised for Linux")
def test_a_plain_install_analyses_sound(fixtures):
    def needed(package):
        asked = map(Requirement, metadata.requires(package) or ())
        return {r.name.lower() for r in asked if not r.marker or r.marker.evaluate({"extra": ""})}

    declared = {Requirement(text).name.lower() for text in metadata.requires("cantilena")}
    plain = needed("cantilena")
    plain |= {name for package in plain for name in needed(package)}
    extra = declared - plain - {"cantilena", "pytest"}  # the kit imports pytest
    hidden = [name.replace("-", "_") for name in extra]
    assert "torch" in hidden
    done = subprocess.run(
        [sys.executable, "-c", PLAIN, *hidden],
        env=os.environ | {"PYTHONPATH": str(ROOT / "tests" / "kits")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert Path("labels/song0.lab").is_file()
