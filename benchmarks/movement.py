"""How the voices move on held notes, beside real singers.

    python benchmarks/movement.py verses               each voice on the English test verses
    python benchmarks/movement.py feedback             the same without each feedback link
    python benchmarks/movement.py exercises VOCALSET   each voice beside its singer's test takes
    python benchmarks/movement.py recordings FILE...   dry solo recordings, and their range

Each prints a table. docs/research.md defines the measures.
"""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from inputs.melody import Note, write_melody
from inputs.verses import TRANSPOSITIONS, read_verses
from measures.held_notes import COLUMNS, measure

import svs
from svs.audio.read import read_audio

SINGERS = {"soprano": "f2", "alto": "f8", "tenor": "m1", "bass": "m10"}
VERSE_TEMPO = 72
_F_SCALE = (65, 67, 69, 70, 72, 74, 76, 77, 79)
# For each of VocalSet's test takes: its notes, their length in beats, the tempo and the dynamic.
EXERCISES = {
    "arpeggios_straight_i": ((60, 64, 67, 72, 67, 64, 60), 1, 60, "mf"),
    "long_forte_e": ((60, 72, 77), 3, 60, "f"),
    "scales_f_slow_piano_a": (_F_SCALE + _F_SCALE[-2::-1], 1, 80, "p"),
}  # fmt: skip
FEEDBACKS = {
    "both feedbacks": {},
    "no F0 and loudness feedback": {"f0.feedback": False},
    "no spectral feedback": {"spectrum.feedback": False},
    "neither": {"f0.feedback": False, "spectrum.feedback": False},
}
Row = tuple[str, dict[str, float]]


def sing_verses(args: argparse.Namespace, voice: str, keys: dict[str, Any]) -> dict[str, float]:
    """The score's phrasing is off, so that all movement is the models'."""
    options: dict[str, Any] = {
        "voice": voice, "tempo": VERSE_TEMPO, "keys": keys | {"expression.phrasing": 0},
        "transpose": TRANSPOSITIONS[voice.removeprefix("classic-")], "cache": False,
    }  # fmt: skip
    verses = read_verses()["en"][: args.songs]
    scores = (verse.write(args.folder / "verse.musicxml") for verse in verses)
    return measure(svs.render(score, **options).samples for score in scores)


def of_verses(args: argparse.Namespace) -> Iterator[Row]:
    for voice in args.voice or SINGERS:
        yield voice, sing_verses(args, voice, {})


def of_feedback(args: argparse.Namespace) -> Iterator[Row]:
    """No vibrato is added by rule. Each row is the mean over the voices."""
    for name, keys in FEEDBACKS.items():
        keys = keys | {"expression.vibrato": "model"}
        rows = [sing_verses(args, voice, keys) for voice in args.voice or SINGERS]
        yield name, {key: float(np.mean([row[key] for row in rows])) for key in COLUMNS}


def of_exercises(args: argparse.Namespace) -> Iterator[Row]:
    for voice in args.voice or SINGERS:
        singer = SINGERS[voice.removeprefix("classic-")]
        for take, (pitches, beats, tempo, dynamic) in EXERCISES.items():
            path = args.paths[0] / singer / f"{singer}_{take}.flac"
            notes = [Note(), *(Note(midi, beats, f"[{take[-1]}]") for midi in pitches), Note()]
            score = write_melody(args.folder / "exercise.musicxml", [notes], tempo, dynamic)
            keys = {"expression.vibrato_cents": 10} if "straight" in take else {}
            sung = svs.render(
                score, voice=voice, language="it", transpose=-12 * singer.startswith("m"),
                keys=keys | {"expression.phrasing": 0}, cache=False,
            )  # fmt: skip
            yield f"{singer}, {take}", measure([read_audio(path)])
            yield voice, measure([sung.samples])


def of_recordings(args: argparse.Namespace) -> Iterator[Row]:
    rows = [measure([read_audio(path)]) for path in args.paths]
    for name, statistic in (
        ("lowest", np.nanmin),
        ("median", np.nanmedian),
        ("highest", np.nanmax),
    ):
        yield name, {key: float(statistic([row[key] for row in rows])) for key in COLUMNS}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("test", choices=["verses", "feedback", "exercises", "recordings"])
    parser.add_argument("paths", nargs="*", type=Path)
    voices = [*SINGERS, *(f"classic-{voice}" for voice in SINGERS)]
    parser.add_argument("--voice", action="append", choices=voices, help="default: the choir")
    parser.add_argument("--songs", type=int, metavar="N", help="only the first N verses")
    args = parser.parse_args()
    if bool(args.paths) != (args.test in ("exercises", "recordings")):
        parser.error(f"{args.test} takes {'no path' if args.paths else 'a path'}")
    print(f"| | {' | '.join(COLUMNS.values())} |\n{'|---' * (len(COLUMNS) + 1)}|")
    with tempfile.TemporaryDirectory() as scratch:
        args.folder = Path(scratch)
        for name, row in globals()[f"of_{args.test}"](args):
            cells = ("" if np.isnan(value) else f"{value:.1f}" for value in row.values())
            print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    try:
        main()
    except svs.SvsError as error:
        raise SystemExit(f"error: {error}") from None
