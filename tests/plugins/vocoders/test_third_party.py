"""Other people's plugins: the example package is installed beside a broken one."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

import svs
from svs.core import registry

EXAMPLE = Path(__file__).parents[3] / "docs" / "example-plugin"
RATE, HZ = 48_000, 220
BROKEN = {
    "unloadable.py": "raise RuntimeError('the licence server is down')",
    "faulty.py": (
        "from svs.plugin import Vocoder\n"
        "class Short(Vocoder):\n"
        "    def synthesize(self, acoustics, rng):\n"
        "        return rng.random(7)\n"
    ),
    "broken-1.0.dist-info/METADATA": "Metadata-Version: 2.1\nName: broken\nVersion: 1.0\n",
    "broken-1.0.dist-info/entry_points.txt": (
        "[svs.vocoder]\n"
        "unloadable = unloadable:Vocoder\n"
        "world = unloadable:Vocoder\n"
        "short = faulty:Short\n"
        "[svs.command]\n"
        "unloadable = unloadable:register\n"
    ),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugins")
    source = shutil.copytree(EXAMPLE, folder / "source")  # building leaves files behind
    offline = ["--no-deps", "--no-build-isolation", "--no-index", "--disable-pip-version-check"]
    install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-cache-dir", *offline]
    subprocess.run([*install, "--target", folder / "site", source], check=True)
    for name, text in BROKEN.items():
        (folder / "site" / name).parent.mkdir(exist_ok=True)
        (folder / "site" / name).write_text(text)
    turns = np.outer(np.arange(RATE // 2) * HZ / RATE, np.arange(1, 21))
    soundfile.write(folder / "buzz.wav", 0.02 * np.sin(2 * np.pi * turns).sum(axis=1), RATE)
    return folder


def command(folder, *words):
    paths = filter(None, [str(folder / "site"), os.environ.get("PYTHONPATH")])
    return subprocess.run(
        [sys.executable, "-m", "svs", *map(str, words)],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(paths)},
        capture_output=True,
        text=True,
    )


def sounding_harmonics(path):
    audio = soundfile.read(path)[0][RATE // 10 : 4 * RATE // 10]
    levels = np.abs(np.fft.rfft(audio * np.hanning(len(audio)), RATE))[HZ : 11 * HZ : HZ]
    return (np.flatnonzero(levels > levels.max() / 10) + 1).tolist()


def test_a_recipe_picks_the_example_and_sets_its_option(folder):
    done = command(
        folder, "vocode", "buzz.wav", "-o", "organ.wav", "--recipe", EXAMPLE / "organ.toml"
    )
    assert done.returncode == 0, done.stderr
    assert sounding_harmonics(folder / "organ.wav") == [1, 2, 3]


def test_the_list_shows_every_plugin_with_its_package(folder):
    done = command(folder, "list")
    assert done.returncode == 0, done.stderr
    rows = dict(line.split(None, 1) for line in done.stdout.splitlines() if line.startswith(" "))
    assert "cantilena-organ" in rows["organ"]
    assert "broken" in rows["unloadable"]


def test_choosing_a_vocoder_that_does_not_load_gives_one_message(folder):
    done = command(folder, "vocode", "buzz.wav", "-o", "broken.wav", "--vocoder", "unloadable")
    assert done.returncode == 2
    assert "'unloadable'" in done.stderr
    assert "the licence server is down" in done.stderr
    assert "Traceback" not in done.stderr
    assert not (folder / "broken.wav").exists()


@pytest.fixture
def installed(folder, monkeypatch):
    monkeypatch.syspath_prepend(folder / "site")
    registry._entry_points.cache_clear()
    yield
    registry._entry_points.cache_clear()


def test_a_broken_package_neither_stops_nor_replaces_a_built_in_vocoder(folder, installed):
    svs.vocode(folder / "buzz.wav", vocoder="world").save(folder / "world.wav")
    assert sounding_harmonics(folder / "world.wav") == list(range(1, 11))


def test_a_vocoder_that_breaks_the_contract_is_named(folder, installed):
    with pytest.raises(svs.SvsError, match="'short' did not give 240 finite samples a frame"):
        svs.vocode(folder / "buzz.wav", vocoder="short")
