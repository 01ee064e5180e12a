"""Tuning, timing and intelligibility of the shipped voices, by an outside judge.

python benchmarks/singing.py JUDGE tuning|notes [--vocoder NAME]
python benchmarks/singing.py JUDGE stems SCORE... [--verses all]
python benchmarks/singing.py JUDGE words FOLDER    scores beside their lyrics in .txt files
python benchmarks/singing.py JUDGE kana CORPUS     a corpus's test songs, from their scores

JUDGE is a Python file with load(wav), track_f0(audio), pitch(wav, notes) and
words(pairs, language), which use Praat and Whisper.
"""

import argparse
import json
import runpy
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import svs

sys.path.pop(0)  # this folder's kernels.py would hide a package that Whisper looks for
sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "kits"))
from earkit import between, level_db, swing
from scorekit import part, write

VOICES = ("nangong", "pjs")
STEPS = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
SYLLABLES = {
    "nangong": ["sing", "a", "song", "of", "blue", "skies", "and", "bright", "days", "to", "me"],
    "pjs": list("さくらのはなびらがまう"),
}
Rows = Iterator[tuple[str, Any]]


class Bench:
    def __init__(self, args: argparse.Namespace, folder: Path) -> None:
        self.judge, self.folder, self.args = runpy.run_path(args.judge), folder, args

    def sing(self, score: Path, **options: Any) -> Path:
        path = self.folder / f"{score.stem}.wav"
        svs.render(score, vocoder=self.args.vocoder, cache=False, **options).save(path)
        return path

    def tuning(self) -> Rows:
        """Each octave's 13 notes, shuffled four times, with words, at two lengths."""
        rng = np.random.default_rng(0)
        for voice in VOICES:
            for octave in range(2, 6):
                steps = np.concatenate([rng.permutation(13) for _ in range(4)])
                music = " ".join(
                    f"{STEPS[step % 12]}{octave + step // 12}*{rng.choice([0.5, 1])}"
                    f"={SYLLABLES[voice][at % 11]}{' r' * (at % 8 == 7)}"
                    for at, step in enumerate(steps)
                )
                score = write(self.folder, part(music, tempo=90, time=None))
                notes = svs.notes(score)["parts"][0]["notes"]
                yield (
                    f"{voice} C{octave}-C{octave + 1}",
                    self.judge["pitch"](self.sing(score), notes),
                )

    def notes(self) -> Rows:
        """Vowel onsets after rests, and ten-second notes."""
        for voice, vowels in zip(
            VOICES, (["ah", "eat", "oh", "ooh", "air"], "あいうえお"), strict=True
        ):
            sung = [f"r {pitch}={vowel}" for pitch in ("C3", "A3", "E4", "C5") for vowel in vowels]
            f0 = self._f0(
                self.sing(write(self.folder, part(" ".join(sung), time=None)), voice=voice)
            )
            starts = [
                np.argmax(between(f0, 2 * n + 0.5, 2 * n + 1.5) > 0) for n in range(len(sung))
            ]
            yield (
                f"{voice} voicing onset",
                {"worst_ms": int(np.abs(5 * np.array(starts) - 500).max())},
            )
            for pitch in ("C2", "A3", "C6"):
                score = write(self.folder, part(f"r {pitch}*10={vowels[0]} r", time=None))
                wav = self.sing(score, voice=voice)
                f0, samples = (
                    self._f0(wav),
                    svs.render(score, vocoder=self.args.vocoder, voice=voice).samples,
                )
                levels = [level_db(samples, at, at + 0.5) for at in np.arange(1.25, 10.3, 0.5)]
                rate_hz, cents = swing(1200 * np.log2(np.maximum(between(f0, 2, 10.7), 1)))
                yield f"{voice} ten seconds of {pitch}", {
                    "voiced": float(np.mean(between(f0, 1.05, 10.95) > 0)),
                    "level_range_db": round(float(np.ptp(levels)), 2),
                    "vibrato_hz": round(rate_hz, 2),
                    "vibrato_cents": round(cents),
                }  # fmt: skip

    def stems(self) -> Rows:
        for score in self.args.paths:
            options = {"verses": self.args.verses, "vocoder": self.args.vocoder, "cache": False}
            tracks = svs.stems(score, **options)
            for singer in svs.notes(score, **options)["parts"]:
                tracks[singer["name"]].save(self.folder / "stem.wav")
                figures = self.judge["pitch"](self.folder / "stem.wav", singer["notes"])
                yield f"{score.stem}: {singer['name']}", figures

    def words(self) -> Rows:
        scores = sorted(self.args.paths[0].glob("*.musicxml"))
        pairs = [(self.sing(s), s.with_suffix(".txt").read_text("utf-8")) for s in scores]
        yield "words", self._without_transcripts(self.judge["words"](pairs, "en"))

    def kana(self) -> Rows:
        corpus, pairs = self.args.paths[0], []
        for name in (corpus / "test.txt").read_text().split():
            score = corpus / name / f"{name}.musicxml"
            notes = svs.notes(score)["parts"][0]["notes"]
            pairs.append((self.sing(score), "".join(note["syllable"] or "" for note in notes)))
        yield "kana", self._without_transcripts(self.judge["words"](pairs, "ja"))

    def _f0(self, wav: Path) -> np.ndarray:
        return self.judge["track_f0"](self.judge["load"](wav))

    @staticmethod
    def _without_transcripts(result: dict[str, Any]) -> dict[str, Any]:
        """Test lyrics that nobody reads cannot be tuned for."""
        return {key: value for key, value in result.items() if key != "heard"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("judge")
    parser.add_argument("measure", choices=["tuning", "notes", "stems", "words", "kana"])
    parser.add_argument("paths", nargs="*", type=Path)
    parser.add_argument("--vocoder")
    parser.add_argument("--verses")
    args = parser.parse_args()
    warnings.simplefilter("ignore", svs.SvsWarning)
    with tempfile.TemporaryDirectory() as scratch:
        for name, figures in getattr(Bench(args, Path(scratch)), args.measure)():
            print(name, json.dumps(figures), flush=True)


if __name__ == "__main__":
    main()
