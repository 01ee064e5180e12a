"""Programs and plugins that were written against the release."""

import inspect
import json
import os
import subprocess
import sys
import warnings
from importlib import metadata
from pathlib import Path

import callkit
import numpy as np
import pytest
import soundfile
from releasedkit import VOCODERS, missing, stored
from scorekit import part, write

import svs
from svs import plugin
from svs.context.language import Reading, Word
from svs.score import ScoreOptions, read_song, read_xml

ENTRY_POINTS = {
    "language": "de en es fr it ja la zh",
    "vocoder": "conceptor pyworld resing samplernn wavernn world",
    "command": "conceptor musescore resing samplernn",
    "reader": "abc midi musescore ust ustx",
    "timing": "learned rule",
    "f0": "baseline dar",
    "spectrum": "baseline dar",
    "postprocess": "moving-average none",
}
KEYWORDS = {
    "voice": "nangong", "recipe": "default", "vocoder": "world",
    "keys": {"expression.vibrato_cents": 0}, "parts": ["Voice"], "verses": "all", "bars": "1-1",
    "language": "en", "lexicon": {"sing": "s ɔ ŋ"}, "transpose": -2, "tempo": 300, "lead_in": 0.5,
    "accompaniment": False, "reverb": False, "pitch_curve": "curve.csv", "seed": 1, "threads": 1,
    "cache": False,
}  # fmt: skip


def test_the_names():
    assert (svs.RATE, plugin.RATE, plugin.HOP) == (48_000, 48_000, 240)
    assert issubclass(svs.SvsError, Exception) and plugin.SvsError is svs.SvsError
    assert issubclass(svs.SvsWarning, Warning)
    for name in ("FIXED", "Job", "Options", "Stage", "TrainingOptions", "Vocoder", "Weights"):
        assert getattr(plugin, name) is not None
    for name in ("Clip", "Task", "Reader", "Source", "Conversion"):
        assert getattr(plugin, name) is not None
    assert (plugin.Word, plugin.Reading) == (Word, Reading)
    word = Word(("a", "men"), 3, True, False)
    assert (word.text, word.notes, word.pause, word.elided) == ("amen", 3, True, False)
    assert Word(syllables=("a",)) == Word(("a",), notes=1, pause=False, elided=False)


@pytest.mark.parametrize("group", ENTRY_POINTS)
def test_the_entry_points(group):
    points = metadata.entry_points(group=f"svs.{group}")
    assert all(callable(points[name].load()) for name in ENTRY_POINTS[group].split())


def test_every_keyword_of_singing(fixtures):
    audio = svs.render(score="english.musicxml", **KEYWORDS)
    samples, rate = audio
    assert isinstance(audio, svs.Audio) and audio.samples is samples and audio.rate == rate
    assert samples.dtype == np.float32 and samples.ndim == 1 and 0.01 < np.abs(samples).max() <= 1
    assert (np.concatenate(list(svs.stream("english.musicxml", **KEYWORDS))) == samples).all()
    for practice in (False, True):
        assert list(svs.stems("english.musicxml", practice=practice, **KEYWORDS)) == ["Voice"]
    first = svs.notes(Path("english.musicxml"), **KEYWORDS)["parts"][0]["notes"][0]
    assert (first["start"], first["midi"], first["phonemes"]) == (0.5, 58, ["s", "ɔ", "ŋ"])
    assert first["end"] == pytest.approx(0.7)
    for suffix in ("wav", "flac", "ogg", "mp3"):
        svs.Audio(samples=samples, rate=rate).save(path=f"song.{suffix}")
        assert soundfile.info(f"song.{suffix}").duration == pytest.approx(len(samples) / rate, 0.1)


def test_every_keyword_that_2d75cd0_added(fixtures):
    keywords = {
        "tune": 1, "sing": "High", "play": ["=Low"], "octaves": {"High": -1}, "ornaments": False,
        "as_written": True, "singers": {"High": 2}, "count_in": 1, "click": True, "tempo": 600,
        "starting_notes": False, "accompaniment": True, "voice": {"High": svs.Voice("pjs")},
    }  # fmt: skip
    tracks = svs.stems("later/duet.musicxml", **keywords)
    assert list(tracks) == ["High", "Accompaniment", "Click"]
    assert list(svs.stems("later/duet.musicxml", practice="forward", **keywords)) == ["High"]
    (high,) = svs.notes("later/duet.musicxml", **keywords)["parts"]
    assert high["notes"][0]["midi"] == 52
    listed = svs.notes("english.musicxml", lyrics="later/lyrics.txt", voice=["alto", "1=pjs"])
    assert listed["parts"][0]["notes"][0]["syllable"] == "Bring"


def test_every_keyword_of_vocode_and_evaluate(fixtures):
    keywords = {"voice": "voice", "vocoder": "world", "recipe": "default", "keys": {}, "seed": 1}
    assert inspect.signature(svs.vocode).parameters["voice"].default == "nangong"
    copy = svs.vocode(recording="corpus/song0.flac", **keywords)
    assert len(copy.samples) / copy.rate == pytest.approx(
        soundfile.info("corpus/song0.flac").duration
    )
    keywords |= {"csv": "new.csv", "report": "report", "whisper": None, "language": "ja"}
    assert missing(stored("printed.json")["eval"], svs.evaluate(corpus="corpus", **keywords)) == []
    assert Path("new.csv").is_file() and Path("report/index.html").is_file()


def test_every_keyword_of_train(fixtures):
    folder = svs.train(
        corpus="corpus", output="voice", recipe="tiny.toml", parent="pjs", minutes=1,
        vocoder="world", only=["timing"], keys={"timing.max_steps": 2}, language="ja",
        credit="A credit", terms="Some terms", seed=1, threads=1, device="cpu", labels="corpus",
        cluster=None,
    )  # fmt: skip
    manifest = json.loads((folder / "voice.json").read_text("utf-8"))
    assert manifest["models"]["timing.learned"]["training"]["steps"] == 2


def test_every_loosely_typed_call_that_worked_gives_the_result_of_its_plain_form(fixtures):
    then, now = stored("calls.json"), callkit.outcomes()
    assert then.keys() == now.keys()
    assert {call: now[call] for call in then if then[call] == "as plain" != now[call]} == {}
    assert [call for call in now if now[call] not in ("as plain", "refused")] == []


def test_evaluate_reports_to_the_callers_own_functions(fixtures):
    said, labels = [], []

    def progress(label):
        labels.append(label)
        return callkit.progress(label)

    svs.evaluate(
        "corpus", voice="voice", keys={"f0.history": 7}, say=said.append, progress=progress
    )
    assert "history" in str(said) and labels
    with pytest.raises(TypeError, match="revreb"):
        svs.evaluate("corpus", voice="voice", revreb=True)


def test_bad_input_raises_and_doubtful_input_warns(tmp_path):
    with pytest.raises(svs.SvsError):
        svs.render(tmp_path / "absent.musicxml")
    with pytest.warns(svs.SvsWarning, match="history"):
        svs.render(write(tmp_path, "C4*0.2=la"), voice="nangong", keys={"f0.history": 3})


def test_reading_a_score(tmp_path):
    path = write(tmp_path, part("C4=one/two | D4=three/four", time="1/4"), part("E4=a | E4=a"))
    assert read_xml(path).tag == "score-partwise"
    options = ScoreOptions(parts=("1",), verses="2", transpose=2, tempo=120, bars="2")
    assert options == ScoreOptions(("1",), "2", 2, 120, "2")
    (line,) = read_song(path, options).parts
    assert [(n.start, n.midi, n.syllables[0].text) for n in line.notes] == [(0, 64, "four")]
    assert [note.start for note in read_song(path).parts[0].notes[:2]] == [0, 1]


def test_acoustics_and_their_envelope():
    frames = plugin.Acoustics(
        f0_hz=np.arange(1.0, 5),
        voiced=np.ones(4, bool),
        mel_cepstrum=np.zeros((4, 80)),
        aperiodicity_db=np.zeros((4, 5)),
    )
    assert len(frames) == 4 and list(frames[1:3].f0_hz) == [2, 3]
    basis = plugin.envelope_basis(np.array([12_000.0]))
    assert basis.shape == (80, 1)
    assert -np.angle(basis[1, 0]) == pytest.approx(np.pi / 2 + 2 * np.arctan(0.6))


@pytest.mark.parametrize(
    "choice",
    [{"keys": {"expression.style": "NGYY_ENG_Xue"}}, *({"vocoder": v} for v in VOCODERS)],
    ids=str,
)
def test_a_style_or_a_vocoder_needs_no_voice(tmp_path, choice):
    score = write(tmp_path, part("C4*0.4=sing"))
    with warnings.catch_warnings(action="ignore"):
        assert np.abs(svs.render(score, **choice).samples).max() > 0.02


PLUGINS = '''
from typing import Annotated
import numpy as np
from svs.context.language import Reading, Word
from svs.plugin import FIXED, HOP, RATE, TrainingOptions, Vocoder


class Oo:
    """Every word is oo."""

    def pronounce(self, words: list[Word]) -> list[Reading]:
        return [[("u",)] for word in words]


class Beep(Vocoder):
    class Options(TrainingOptions):
        hz: Annotated[int, FIXED] = 1000

    trainer = "strangers:train"

    def __init__(self, options, weights):
        super().__init__(options, weights)
        self.level = float(weights["bias"][0])

    def synthesize(self, acoustics, rng):
        assert acoustics.mel_cepstrum.shape[1] == 80 and acoustics.aperiodicity_db.shape[1] == 5
        turns = self.options.hz * np.arange(len(acoustics) * HOP) / RATE
        return (self.level * np.sin(2 * np.pi * turns)).astype(np.float32)


def train(job):
    import torch

    clip, held_out = job.train[0], job.validation[0]
    first, last = clip.sung
    assert 0 <= first < last <= clip.frames and held_out.frames
    assert len(clip.audio(first, last)) == HOP * len(clip.acoustics(first, last))
    assert (job.parent, job.seed, job.device, job.seconds) == (None, 3, "cpu", 60)
    assert job.checkpoint.parent.is_dir()
    job.report(0, "starting")

    class Task:
        module = torch.nn.Linear(16, 16)
        module.adam_only = ("weight",)

        def loss(self, rng):
            return (self.module(torch.zeros(16)) - rng.random() - 1).square().mean()

        def validate(self):
            return -float(self.module.bias[0])

    job.start_from_parent(Task.module)
    weights = job.fit(Task())
    assert job.history.steps == job.options.max_steps
    return weights


def register(app):
    app.command("hello")(lambda: print("hello"))
'''
PROGRAM = """
import numpy as np, svs
keys = {"vocoder.hz": 700, "vocoder.max_steps": 3, "vocoder.optimizer": "muon"}
svs.train("corpus", "voice", vocoder="beep", keys=keys, minutes=1, seed=3, threads=1)
assert svs.notes("english.musicxml", language="oo")["parts"][0]["notes"][0]["phonemes"] == ["u"]
sound = svs.render("english.musicxml", language="oo", voice="voice", vocoder="beep").samples
assert abs(np.abs(np.fft.rfft(sound, svs.RATE)).argmax() - 700) < 2
import runpy, sys
sys.argv[1:] = ["hello"]
runpy.run_module("svs", run_name="__main__")
"""


def test_a_strangers_language_vocoder_trainer_and_command(fixtures):
    (about := Path("site/strangers-1.0.dist-info")).mkdir(parents=True)
    (about / "METADATA").write_text("Metadata-Version: 2.1\nName: strangers\nVersion: 1.0\n")
    (about / "entry_points.txt").write_text(
        "[svs.vocoder]\nbeep = strangers:Beep\n[svs.language]\noo = strangers:Oo\n"
        "[svs.command]\nhello = strangers:register\n"
    )
    Path("site/strangers.py").write_text(PLUGINS)
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM],
        env=os.environ | {"PYTHONPATH": str(fixtures / "site")},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout) == (0, "hello\n"), done.stderr
