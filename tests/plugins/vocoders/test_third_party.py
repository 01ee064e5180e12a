"""Other people's plugins: the example package is installed beside a broken one."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import corpuskit
import numpy as np
import pytest
import scorekit
import soundfile

import svs
from svs.audio.f0_tracker import track_f0
from svs.core import registry
from svs.evaluation.test_set import read_test_set
from svs.plugin import SYMBOLS, context_of, slots_of

EXAMPLE = Path(__file__).parents[3] / "docs" / "example-plugin"
RATE, HZ = 48_000, 220
BROKEN = {
    "unloadable.py": "raise RuntimeError('the licence server is down')",
    "faulty.py": (
        "from svs.plugin import Pitch, SpectrumModel, TimingModel, F0Model, Vocoder\n"
        "class Late(TimingModel):\n"
        "    def predict(self, slots):\n"
        "        return slots.pins, slots.pins\n"
        "class Cut(F0Model):\n"
        "    def generate(self, context, rng):\n"
        "        return Pitch(context.note_midi[1:], context.sung)\n"
        "class Raising(SpectrumModel):\n"
        "    def generate(self, context, rng):\n"
        "        return 1 / 0\n"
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
        "[svs.timing]\nfaulty = faulty:Late\n"
        "[svs.f0]\nfaulty = faulty:Cut\n"
        "[svs.spectrum]\nfaulty = faulty:Raising\n"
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


@pytest.fixture
def score(tmp_path):
    return scorekit.write(tmp_path, scorekit.part("A3*4=ma", tempo=240))


@pytest.mark.parametrize("voice", ["pjs", "alto"])
def test_the_example_replaces_every_stage_before_the_vocoder(installed, score, voice):
    keys = {"expression.vibrato_cents": 0.0, "vocoder.name": "world"}
    made = svs.render(score, voice=voice, recipe=EXAMPLE / "rules.toml", keys=keys, lead_in=0.5)
    midi = 69 + 12 * np.log2(np.maximum(track_f0(made.samples), 1) / 440)
    # The scoop of three semitones, in the steps that the post-process makes of it.
    assert np.round(midi[[109, 124, 200]]).tolist() == [55, 56, 57]
    held = made.samples[RATE : RATE + RATE // 4]
    levels = np.abs(np.fft.rfft(held * np.hanning(len(held)), RATE))[HZ : 11 * HZ : HZ]
    assert set(np.argsort(levels)[-4:] + 1) == {3, 4, 5, 6}  # around 750 and 1200 Hz


@pytest.mark.parametrize(
    ("kind", "message"),
    [
        ("timing", "timing plugin Late failed: .* finite floats"),
        ("f0", "f0 plugin Cut failed: .* midi must be an array of shape"),
        ("spectrum", "spectrum plugin Raising failed: ZeroDivisionError"),
    ],
)
def test_another_stage_that_breaks_its_contract_is_named(installed, score, kind, message):
    with pytest.raises(svs.SvsError, match=message):
        svs.render(score, voice="pjs", keys={f"{kind}.name": "faulty"})


def test_a_trainer_gets_a_clips_labels_as_rendering_gives_them(tmp_path):
    corpuskit.sing(0, phrases=1).save(tmp_path, "song")
    (tmp_path / "test.txt").write_text("song")
    (clip,) = read_test_set(tmp_path).clips
    (slots, seconds), context = slots_of(clip), context_of(clip, 10, clip.frames)
    assert len(context) == len(clip.acoustics(10, clip.frames))
    middles = ((np.cumsum(seconds) - seconds / 2) * 200).astype(int)[1:]
    assert [SYMBOLS[at] for at in context.phonemes[middles - 10, 1]] == list(slots.phonemes[1:])
