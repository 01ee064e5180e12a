"""Calls of the Python API with loosely typed values, each beside the plain call that it means.

``python tests/kits/callkit.py`` prints how each one ends. On release 7812ab3 it printed
tests/released/fixtures/calls.json. Calls are made inside a copy of those fixtures.
"""

import contextlib
import enum
import functools
import json
import os
import shutil
import tempfile
import warnings
from fractions import Fraction
from pathlib import Path

import numpy as np
import torch
from releasedkit import FIXTURES
from scorekit import part, write

import svs

TRUE, FALSE = ("'yes'", "2", "[0]", "0.5", "np.True_"), ("None", "''", "0", "[]", "np.False_")
# (function, its keywords, the same in plain values)
CALLS = [
    *(
        (function, f"{key}={value}", f"{key}={value in TRUE}")
        for function, key in [
            ("render", "reverb"),
            ("render", "accompaniment"),
            ("render", "cache"),
            ("stems", "practice"),
        ]
        for value in (*TRUE, *FALSE)
    ),
    *(
        ("notes", f"parts={value}", "parts=['Bass']")
        for value in (
            "iter(['Bass'])", "(name for name in ['Bass'])", "map(str, [2])", "{'Bass'}",
            "{'Bass': 1}", "{'Bass': 1}.keys()", "range(2, 3)", "np.array([2])",
            "np.array(['Bass'])", "[Path('Bass')]", "filter(None, [0, 2])", "2", "None", "2.0",
        )
    ),
    ("stream", "parts=iter([2]), reverb=None", "parts=[2]"),
    *(
        ("notes", f"{key}={value}", f"{key}='2'")
        for key in ("verses", "bars")
        for value in ("2", "np.int64(2)", "Fraction(2)", "Path('2')", "Number.TWO", "2.0", "True")
    ),
    ("notes", "lead_in=True", "lead_in=1"),
    ("notes", "transpose=Fraction(2), tempo=np.float64(90)", "transpose=2, tempo=90"),
    ("notes", "transpose='2'", "transpose=2"),
    ("notes", "language=''", ""),
    ("notes", "language=False", ""),
    ("notes", "lexicon={}", ""),
    ("notes", "keys=None", ""),
    ("render", "seed=True, threads=True", "seed=1"),
    ("render", "seed=np.int64(1), threads=np.int32(1)", "seed=1"),
    ("render", "lead_in=Fraction(1, 2), tempo=Fraction(400)", "lead_in=0.5, tempo=400"),
    ("render", "keys=Keys()", "keys={'expression.breathiness': 0.5}"),
    *(("render", f"pitch_curve={value}", "") for value in ("''", "False", "0")),
    *(("render", f"voice={value}, parts=1", "voice=None, parts=1") for value in ("''", "False")),
    ("render", "vocoder=1", ""),
    ("vocode", "keys=(), seed=True", "seed=1"),
    (
        "evaluate",
        "cache=False, progress=progress, say=[].append, csv='', report=False, whisper=0, "
        "language='', parts=iter([1]), verses='all', bars=1, lexicon={}, transpose=2, tempo=90, "
        "lead_in=1, accompaniment=1, reverb=None, pitch_curve='curve.csv', threads=True",
        "",
    ),
    (
        "train",
        "only={'timing': 1}, seed=True, minutes=True, recipe='', parent=False, "
        "vocoder='', credit='', terms='', labels='', device=torch.device('cpu')",
        "only='timing', seed=1, minutes=1",
    ),
]  # fmt: skip


class Number(enum.IntEnum):
    TWO = 2


class Keys:
    """Unpacks with ``**`` and is no ``Mapping``, like a row of a data frame."""

    def keys(self):
        return ["expression.breathiness"]

    def __getitem__(self, key):
        return 0.5


@contextlib.contextmanager
def progress(label):
    yield lambda done, note: None


def write_score():
    alto = part("E4=sa/mi | G4=ka/no", name="Alto", tempo=600, time="1/4")
    bass = part("C3=sa/mi | D3=ka/no", name="Bass", time="1/4", clef="F")
    write(Path(), alto, bass, part("C3+G3 | C3+G3", name="Piano", time="1/4", clef="F"))


def result(function, text):
    """What the call gives, in a form that ``==`` compares."""
    keywords = eval(f"dict({text})", globals() | {"Fraction": Fraction, "torch": torch})
    if function == "train":
        folder = shutil.copytree("voice/.previous", tempfile.mkdtemp(dir="."), dirs_exist_ok=True)
        svs.train("corpus", folder, **{"threads": 1, "keys": {"timing.max_steps": 2}} | keywords)
        models = json.loads(Path(folder, "voice.json").read_bytes())["models"]
        return models["timing.learned"]["sha256"]
    source = {"evaluate": "corpus", "vocode": "short/vowel.flac"}.get(function, "song.musicxml")
    defaults = {} if function == "evaluate" else {"vocoder": "world"}
    found = getattr(svs, function)(source, **{"voice": "voice"} | defaults | keywords)
    if function in ("notes", "evaluate"):
        return json.dumps(found, default=float)
    if function == "stream":
        return np.concatenate(list(found)).tobytes()
    tracks = found if function == "stems" else {"": found}
    return {name: audio.samples.tobytes() for name, audio in tracks.items()}


def outcomes():
    """For each call: "as plain", "otherwise", "refused" with SvsError, or "crashed"."""
    write_score()
    plain, found = functools.cache(result), {}
    for function, loose, meant in CALLS:
        with warnings.catch_warnings(action="ignore"):
            wanted = plain(function, meant)
            try:
                outcome = "as plain" if result(function, loose) == wanted else "otherwise"
            except svs.SvsError:
                outcome = "refused"
            except Exception:
                outcome = "crashed"
        found[f"{function}({loose})"] = outcome
    return found


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["SVS_CACHE"] = f"{scratch}/cache"
        with contextlib.chdir(shutil.copytree(FIXTURES, Path(scratch, "fixtures"))):
            print(json.dumps(outcomes(), indent=1))
