"""Every benchmark runs to its table, on tiny inputs. Nothing here is timed."""

import os
import re
import runpy
import shlex
import shutil
import sys
from pathlib import Path
from unittest import mock

import pytest
import soundfile
import speechkit
import torch

import svs

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"
ONE_VERSE = "singing.py --language en --part alto --songs 1 --tempo 240"
# A command, and what its output must hold.
RUNS = {
    "adaptation.py corpus adapted --parent voice/.previous --minutes 0.002": r"closed: -?\d",
    "alignment.py corpus": r"\| All \| 7 \| \d",
    "conceptor_ablation.py corpus voice": r"\| untrained \| \d",
    "conceptor_mfcc.py corpus --method clocked --sound kick --samples 600": r"at most \d",
    "conceptor_speed.py --runs 1": r"kernel, portable \| \d",
    "movement.py verses --voice alto --songs 1": r"\| alto \| \d",
    "resing.py corpus --voice voice": r"pitch by DIO \| \d",
    "resing.py corpus --seconds 0.05 --variant none": r"validation loss -?\d",
    "singing.py corpus corpus --measure tuning": r"\| ja \| as written \| \d \| 100.0 %",
    "singing.py notes --octave 4": r"\| C4 \| \d+ \| 100% \|",
    "singing.py range --octave 3 --songs 1": r"\| C3 to C4 \| 13 \| 100.0 %",
    "singing.py stems divisi.musicxml --singers 2 --tempo 120": r"(\| 2 \| 100.0 %.*){2}",
    "speed.py japanese.musicxml --choir divisi.musicxml --voice voice --vocoder world --runs 1": (
        r"one note changed \| [\d.]+ \([\d.]+ to [\d.]+\)"
    ),
    "table3.py corpus t3 --minutes 0.001 --seeds 1 --set f0.batch_size=2 --set "
    "spectrum.batch_size=2": r"Sampled minus Sampled, no attention +\| -?\d",
    "tiers.py corpus --seconds 0.05 --variant 1-tier": r"\| 1-tier \| [\d,]+ \| \d+ \| \d",
    "training_memory.py corpus --songs 1 --times 1 --recipe tiny.toml": r"\| 1 \| 0.0 \| \d+",
    "vocoder_speed.py --voice voice --runs 1": r"samplernn \| ONNX Runtime \| \d",
    "vocoders.py corpus bass --vocoder wavernn --ablations": r"no drawing or shaping \|.*\| \d",
    "wrong_takes.py corpus": r"\| \d of 1 \|",
}


@pytest.fixture
def run(fixtures, capsys):
    def run(line):
        words, threads = shlex.split(line), torch.get_num_threads()
        with mock.patch.object(sys, "argv", words), mock.patch.dict(os.environ):
            runpy.run_path(str(BENCHMARKS / words[0]), run_name="__main__")
        torch.set_num_threads(threads)
        return capsys.readouterr().out

    return run


def cells(table):
    head, _, row = (line.strip("| ").split(" | ") for line in table.splitlines())
    return dict(zip(head, row, strict=True))


def test_none_is_left_out():
    source = Path(__file__).read_text("utf-8")
    assert [path.name for path in BENCHMARKS.glob("*.py") if f'"{path.name} ' not in source] == []


@pytest.mark.parametrize("line", RUNS)
def test_it_runs(run, line):
    assert re.search(RUNS[line], run(line), re.DOTALL)


def test_a_voice_from_speech(run):
    speechkit.make_speech(Path("reading"), 4)
    printed = run("speech_adaptation.py reading read-voice --minutes 0.002")
    assert re.search(r"\| read-voice \| \d", printed)


def test_the_spread_of_a_choir(run):
    Path("choir").mkdir()
    for number in (1, 2):
        audio = svs.render("english.musicxml", voice="nangong", transpose=0.1 * number, lead_in=0.6)
        soundfile.write(f"choir/soprano{number}.wav", *audio)
    cents = float(re.search(r"over the song \(cents\): (.+)", run("choir_spreads.py choir"))[1])
    assert cents == pytest.approx(10, abs=7)


def test_whisper_hears_the_words_of_a_verse_and_no_others(run):
    """This downloads Whisper's smallest model, which errs more than the one behind the figures."""
    words = "--measure words --whisper-model openai/whisper-tiny"
    row = cells(run(f"{ONE_VERSE} {words} --measure tuning --keep kept"))
    assert (row["Words or kana"], row["Notes"]) == ("23", "30")
    assert float(row["Error"].removesuffix(" %")) < 60

    shutil.copy("english.musicxml", "kept/en-verse1.musicxml")
    row = cells(run(f"singing.py folder kept {words} --songs 1 --tempo 300"))
    assert float(row["Error"].removesuffix(" %")) > 90
