"""How fixtures/ was made. It needs an installed 7812ab3, and no later version will do.

    python tests/released/make_fixtures.py NEW_FOLDER

The recordings come from the tests' formant synthesizer. Never remake a fixture to pass a test:
users hold such files. A later release adds a folder of its own.
"""

import contextlib
import importlib
import json
import os
import shutil
import sys
import tempfile
from importlib import metadata
from pathlib import Path
from unittest import mock

import numpy as np
import soundfile
import torch

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "kits"))
import corpuskit
import releasedkit as kit
from releasedkit import run
from scorekit import part, write

DAR = """name = "dar"
phoneme_units = 2
context_units = 16
feedback_units = 16
linear_units = 16
learning_rate = 0.02
batch_size = 2
crop_frames = 48
max_steps = 12
"""
BASELINE = """name = "baseline"
layers = 1
units = 16
frames_per_step = 1
phoneme_units = 2
learning_rate = 0.02
batch_size = 2
crop_frames = 48
max_steps = 30
"""
LIKE_THE_PAPER = "dense_units = 16\nconvolutions = 0\nresidual = false\nframes_per_step = 1\n"
FILES = {
    "tiny.toml": f"""format = 1

[timing]
units = 8
max_steps = 12

[f0]
{DAR}dense_units = 32
convolutions = 0
frames_per_step = 2
levels = 15
embedding_units = 4

[spectrum]
{DAR}dense_units = 32
convolutions = 1
frames_per_step = 2
prenet_units = 16
""",
    "mel.toml": f"""format = 1

[f0]
{DAR}{LIKE_THE_PAPER}scale = "mel"

[spectrum]
{DAR}{LIKE_THE_PAPER}prenet_units = 16
layers = 2
own_feedback = 0
loss = "mse"
""",
    "baseline.toml": f"format = 1\n\n[f0]\n{BASELINE}\n[spectrum]\n{BASELINE}",
    "singing.toml": """format = 1
language = "en"
description = "A key of every table"

[timing]
name = "rule"

[f0]
feedback_dropout = 0.5

[postprocess]
window = 15
notes = "steps"

[spectrum]
feedback_dropout = 0

[vocoder]
name = "world"

[expression]
vibrato_cents = 80
formant_shift = 2
breathiness = 0.5
tremolo_db = 3
""",
    "lexicon.txt": "cantilena-lexicon 1\n# a comment\nSing  ʃ ɑ n\nmorning = M IY1 . T UW0\n",
    "curve.csv": "seconds,hz\n0.3,200\n1.2,300\n1.3,0\n",
}
SMALL_VOCODER = "max_steps=12 batch_size=2 conditioning_channels=4 dilations=[1]"
VOCODERS = {
    "wavernn": "units=32 projection=16",
    "resing": "units=32 projection=16",
    "samplernn": "units=16 embedding=2",
}


class Stopped(Exception):
    pass


def released(name):
    return importlib.import_module(f"svs.{name}")


def stop(line, owner, method, when, loop="training.loop"):
    """Runs the command with a checkpoint after every step, until ``when`` holds of a call."""
    original = getattr(owner, method)

    def interrupted(*arguments):
        if when(*arguments):
            raise Stopped
        return original(*arguments)

    with (
        mock.patch.object(owner, method, interrupted),
        mock.patch.object(released(loop), "CHECKPOINT_S", -1),
        contextlib.suppress(Stopped),
    ):
        run(line)
        raise SystemExit(f"did not stop: {line}")


def write_inputs():
    here, corpus = Path(), Path("corpus")
    for name, text in FILES.items():
        Path(name).write_text(text, "utf-8")
    for number in range(4):
        song = corpuskit.sing(number, phrases=1, lead_s=0.3)
        wav = song.save(corpus, f"song{number}")
        eleven_bits = np.round(song.audio * 1024).astype(np.int16) * 32  # for smaller files
        soundfile.write(wav.with_suffix(".flac"), eleven_bits, corpuskit.RATE)
        wav.unlink()
    Path("short").mkdir()
    soundfile.write("short/vowel.flac", eleven_bits[9600:12_000], corpuskit.RATE)
    (corpus / "test.txt").write_text("song3\n")
    english = "C4=Sing E4=[m·i] G4=morn- F4*2=-ing"
    write(here, part(english, tempo=150, time=None), name="english.musicxml")
    write(here, part("G3=さ A3=き C4=も A3*2=ね", tempo=150, time=None), name="japanese.musicxml")
    write(here, part("C4+E4=la D4+F4=la", tempo=240, time=None), name="divisi.musicxml")
    sounds = released("context.phonemes").SYMBOLS[2:]  # all but the pauses
    vowels = released("context.phonemes").VOWELS
    music = " ".join(f"C4=[{sound}{'' if sound in vowels else '·a'}]" for sound in sounds)
    write(here, part(music, time=None), name="inventory.musicxml")


def train():
    loop = released("training.loop").Loop
    run(f"{kit.TRAIN} voice --credit 'A formant synthesizer' --terms 'MIT licence'")
    run("train corpus -o voice --threads 1 --only timing --set timing.max_steps=20")
    for name, sizes in VOCODERS.items():
        keys = "".join(f" --set vocoder.{key}" for key in f"{SMALL_VOCODER} {sizes}".split())
        run(f"train corpus -o voice --threads 1 --vocoder {name}{keys}")
    run(f"{kit.ADD_CONCEPTOR}1")
    stop(
        f"{kit.ADD_CONCEPTOR}3",
        importlib.import_module("cantilena_plugins.vocoders.conceptor.training"),
        "recall_error",
        lambda *_: any(Path("voice/.training").glob("*.safetensors")),
    )

    def is_muon_at_step_8(self):
        return self.options.optimizer == "muon" and self.job.history.steps == 8

    stop(f"{kit.TRAIN} stopped", loop, "_step", is_muon_at_step_8)
    run(f"{kit.TRAIN_SAMPLERNN} samplernn.safetensors")
    stop(
        f"{kit.TRAIN_SAMPLERNN} stopped.safetensors",
        loop,
        "_step",
        lambda self: self.job.history.steps == 8,
    )
    run(
        "conceptor fit corpus/song0.flac corpus/song1.flac -o conceptular.safetensors "
        "--start 0.35 --seconds 0.06 --rate 8000 --units 32 --leak 0.9 --trials 1"
    )


def experiment():
    printed = {"table3": json.loads(run(kit.TABLE3)), "sweep": json.loads(run(kit.SWEEP))}
    run("experiment listen table3/audio/baseline table3/audio/dar -o listening")
    key = json.loads(Path("listening/key.json").read_text())
    answers = {pair: {"choice": "x", "shown_first": "y"} for pair in key["pairs"]}
    saved = {"format": 1, "test": key["test"], "listener": "0123456789ab", "answers": answers}
    Path("answers.json").write_text(json.dumps(saved))
    printed["preferences"] = json.loads(run("experiment preferences listening answers.json --json"))
    printed["eval"] = json.loads(
        run("eval corpus --voice voice --vocoder world --json --csv eval.csv")
    )
    printed["samplernn test"] = run("samplernn test samplernn.safetensors short")
    printed["notes"] = {name: json.loads(run(line)) for name, line in kit.LISTINGS.items()}
    printed["list"] = {
        kind: dict.fromkeys(names, "") for kind, names in json.loads(run("list --json")).items()
    }
    dump("printed.json", printed)


def describe_interface(folder=Path()):
    options = {
        f"{kind}.{point.name}": point.load().Options().model_dump()
        for kind in ("timing", "f0", "postprocess", "spectrum", "vocoder")
        for point in metadata.entry_points(group=f"svs.{kind}")
    }
    options["expression"] = released("synthesis.expression").Expression().model_dump()
    dump(folder / "options.json", options)
    dump(folder / "command-line.json", kit.command_line())


def record_sound():
    outlines = {take: kit.outline(kit.sing(take)) for take in kit.TAKES}
    for name, line in kit.PLAYS.items():
        run(f"{line} played.wav")
        outlines[f"play-{name}"] = kit.outline(soundfile.read("played.wav")[0])
    np.savez_compressed("outlines.npz", **{k: v.astype(np.float32) for k, v in outlines.items()})


def dump(name, value):
    """A line for each key."""
    rows = (f' "{key}": {json.dumps(each, ensure_ascii=False)}' for key, each in value.items())
    Path(name).write_text("{\n" + ",\n".join(rows) + "\n}\n", "utf-8")


def drop_what_no_command_reads():
    for folder in ("table3/audio", "listening/page"):
        shutil.rmtree(folder)
    for pattern in ("*.wav", "*.png", "lock"):
        for path in list(Path().rglob(pattern)):
            path.unlink()


if __name__ == "__main__":
    Path(sys.argv[1]).mkdir()
    os.chdir(sys.argv[1])
    torch.set_num_threads(1)
    with tempfile.TemporaryDirectory() as os.environ["SVS_CACHE"]:
        write_inputs()
        train()
        experiment()
        describe_interface()
        record_sound()
    drop_what_no_command_reads()
