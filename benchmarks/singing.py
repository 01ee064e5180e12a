"""How well the voices sing: words by Whisper, and tuning by Praat.

    python benchmarks/singing.py                   the test verses, in each language and part
    python benchmarks/singing.py folder FOLDER     scores, each beside its words in a .txt file
    python benchmarks/singing.py corpus CORPUS     a corpus's test songs, from their scores alone
    python benchmarks/singing.py stems SCORE...    the tuning of each part
    python benchmarks/singing.py range             the tuning in each octave from C2 to C6
    python benchmarks/singing.py notes             vowels after rests, and ten-second notes

Each prints a table. docs/research.md defines the measures.
"""

import argparse
import functools
import itertools
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from inputs.melody import Note, write_melody
from inputs.verses import TRANSPOSITIONS, read_verses
from measures.pitch import STEP_S, between, cents_off, track_midi, tuning

import svs
from svs.corpus.importers import read_corpus
from svs.corpus.split import is_test
from svs.metrics import whisper
from svs.score import read_song
from svs.voice.recipe import parse_value

MEASURES = ("words", "tuning")
SYLLABLES = ["sing", "a", "song", "of", "blue", "skies", "and", "bright", "days", "to", "me"]
Row = dict[str, str]
Song = tuple[Path, str]  # a score and its words


class Benchmark:
    def __init__(self, args: argparse.Namespace, folder: Path) -> None:
        self.args, self.folder = args, folder
        pairs = (pair.partition("=") for pair in args.set)
        self.options: dict[str, Any] = {
            "voice": args.voice, "recipe": args.recipe, "vocoder": args.vocoder,
            "keys": {key: parse_value(value) for key, _, value in pairs},
            "singers": args.singers, "tempo": args.tempo, "seed": args.seed, "cache": False,
        }  # fmt: skip

    @functools.cached_property
    def listener(self) -> whisper.Whisper:
        return whisper.Whisper(self.args.whisper_model)

    def sing(self, score: Path, name: str, **options: Any) -> tuple[np.ndarray, list[Any]]:
        """The mono sound, and the notes of the first part."""
        options = self.options | options
        audio = svs.render(score, **options)
        if self.args.keep:
            audio.save(self.folder / f"{name}.wav")
        mono = audio.samples.reshape(len(audio.samples), -1).mean(axis=1)
        return mono, svs.notes(score, **options)["parts"][0]["notes"]

    def songs(self, songs: Sequence[Song], language: str, part: str | None) -> Row:
        """Words and notes are pooled over the songs."""
        asked, transpose = self.args.measure or MEASURES, TRANSPOSITIONS.get(part or "", 0)
        heard, errors = [], []
        for score, words in songs[: self.args.songs]:
            name = f"{score.stem}-{part or 'written'}"
            sound, notes = self.sing(score, name, language=language, transpose=transpose)
            if "words" in asked:
                heard.append((words, self.listener.transcribe(sound, language)))
                (self.folder / f"{name}.heard.txt").write_text(heard[-1][1] + "\n", "utf-8")
            if "tuning" in asked:
                errors += cents_off(sound, notes)
        row = {"Language": language, "Part": part or "as written"}
        if heard:
            row["Words or kana"] = str(sum(len(whisper.units(w, language)) for w, _ in heard))
            row["Error"] = f"{whisper.error_percent(heard, language) or 0:.1f} %"
        if "tuning" in asked:
            row |= tuning(errors)
        return row

    def of_verses(self) -> Iterator[Row]:
        verses = read_verses()
        if unknown := set(self.args.language) - verses.keys():
            raise svs.SvsError(
                f"No verse is in '{unknown.pop()}'. Choose from {', '.join(verses)}."
            )
        for language in self.args.language or verses:
            scores = [
                verse.write(self.folder / f"{language}-verse{number}.musicxml")
                for number, verse in enumerate(verses[language], 1)
            ]
            for part in self.args.part or TRANSPOSITIONS:
                yield self.songs([with_words(score) for score in scores], language, part)

    def of_folder(self) -> Iterator[Row]:
        for folder in self.args.paths:
            yield from self._given(folder, list(map(with_words, sorted(folder.glob("*.musicxml")))))

    def of_corpus(self) -> Iterator[Row]:
        for corpus in map(read_corpus, self.args.paths):
            tested = [each for each in corpus.recordings if is_test(corpus, each)]
            scores = [each.audio.with_name(f"{each.name}.musicxml") for each in tested]
            yield from self._given(corpus.folder, [(score, lyrics(score)) for score in scores])

    def _given(self, place: Path, songs: Sequence[Song]) -> Iterator[Row]:
        if not songs:
            raise svs.SvsError(f"{place}: has no score to test on. See --help.")
        languages = self.args.language or [svs.notes(songs[0][0])["parts"][0]["language"]]
        for language, part in itertools.product(languages, self.args.part or [None]):
            yield self.songs(songs, language, part)

    def of_stems(self) -> Iterator[Row]:
        options = self.options | {"verses": self.args.verses}
        for score in self.args.paths:
            tracks = svs.stems(score, **options)
            for part in svs.notes(score, **options)["parts"]:
                errors = cents_off(tracks[part["name"]].samples, part["notes"])
                yield {"Score": score.stem, "Part": part["name"], **tuning(errors)}

    def of_range(self) -> Iterator[Row]:
        """An octave's 13 notes in four random orders, a third or two thirds of a second long."""
        for octave in self.args.octave or range(2, 6):
            rng, words = np.random.default_rng(octave), itertools.cycle(SYLLABLES)
            bars = [
                [Note(), *(Note(int(midi), rng.integers(1, 3), next(words)) for midi in order)]
                for order in (12 * octave + 12 + rng.permutation(13) for _ in range(4))
            ]
            score = write_melody(self.folder / f"C{octave}.musicxml", bars[: self.args.songs], 180)
            errors = cents_off(*self.sing(score, score.stem, language="en"))
            yield {"Octave": f"C{octave} to C{octave + 1}", **tuning(errors)}

    def of_notes(self) -> Iterator[Row]:
        for octave in self.args.octave or range(2, 7):
            midi = 12 * octave + 12
            bars = [[Note(), Note(midi, 1, f"[/{vowel}/]")] for vowel in "aeiou"]
            bars.append([Note(), Note(midi, 10, "[/a/]"), Note()])
            score = write_melody(self.folder / f"C{octave}.musicxml", bars, 60)
            sound, notes = self.sing(score, score.stem, language="it", tempo=None)
            yield {"Note": f"C{octave}", **onsets_and_held_note(sound, notes)}


def with_words(score: Path) -> Song:
    if not (text := score.with_suffix(".txt")).is_file():
        raise svs.SvsError(f"{text}: is missing. Write the words of {score.name} into it.")
    return score, text.read_text("utf-8-sig")


def lyrics(score: Path) -> str:
    """The first part's, with a space after each word."""
    syllables = (each for note in read_song(score).parts[0].notes for each in note.syllables)
    return "".join(each.text + " " * each.ends_word for each in syllables)


def onsets_and_held_note(sound: np.ndarray, notes: list[Any]) -> Row:
    curve, (start, end) = track_midi(sound), (notes[-1][key] for key in ("start", "end"))
    around = [np.isfinite(between(curve, n["start"] - 0.3, n["start"] + 0.3)) for n in notes]
    late_s = max(abs(voiced.argmax() * STEP_S - 0.3) for voiced in around)
    halves = sound[round((start + 0.25) * svs.RATE) :][: 9 * svs.RATE].reshape(18, -1)
    held = between(curve, start + 1, end - 0.3)
    cents = 100 * np.nan_to_num(held - np.nanmean(held))
    waves = np.abs(np.fft.rfft(cents * np.hanning(len(cents)), 8192))
    voiced = np.isfinite(between(curve, start + 0.05, end - 0.05)).mean()
    return {
        "Worst onset, ms": f"{1000 * late_s:.0f}",
        "Ten seconds: voiced": f"{voiced:.0%}",
        "Level range, dB": f"{np.ptp(10 * np.log10(np.square(halves).mean(axis=1))):.1f}",
        "Vibrato, Hz": f"{waves.argmax() / 8192 / STEP_S:.1f}",
        "Cents to each side": f"{2**0.5 * cents.std():.0f}",
    }


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    given = ("folder", "corpus", "stems")
    add("test", nargs="?", default="verses", choices=["verses", *given, "range", "notes"])
    add("paths", nargs="*", type=Path)
    add("--measure", action="append", choices=MEASURES, help="default: all")
    add("--language", action="append", default=[], metavar="CODE", help="default: all")
    add("--part", action="append", choices=list(TRANSPOSITIONS), help="from F4, A3, D3 or G2")
    add("--octave", action="append", type=int, help="of range and notes: 4 starts at middle C")
    add("--songs", type=int, metavar="N", help="only the first N of each row")
    add("--tempo", type=float, help="syllables a minute; the verses are written at 104")
    add("--whisper-model", default=whisper.DEFAULT_MODEL, metavar="NAME|DIR")
    add("--keep", type=Path, metavar="DIR", help="for the scores, sound and transcripts")
    add = parser.add_argument_group("as in svs render").add_argument
    for flag in ("--voice", "--recipe", "--vocoder", "--verses"):
        add(flag)
    add("--set", action="append", default=[], metavar="KEY=VALUE")
    add("--singers", type=int, default=1)
    add("--seed", type=int, default=0)
    args = parser.parse_args()
    if bool(args.paths) != (args.test in given):
        parser.error(f"{args.test} takes {'a path' if args.test in given else 'no path'}")
    return args


def main() -> None:
    args = parse_arguments()
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.simplefilter("ignore", svs.SvsWarning)
        (folder := args.keep or Path(scratch)).mkdir(parents=True, exist_ok=True)
        for number, row in enumerate(getattr(Benchmark(args, folder), f"of_{args.test}")()):
            if not number:
                print(f"| {' | '.join(row)} |\n{'|---' * len(row)}|")
            print(f"| {' | '.join(row.values())} |", flush=True)


if __name__ == "__main__":
    try:
        main()
    except svs.SvsError as error:
        raise SystemExit(f"error: {error}") from None
