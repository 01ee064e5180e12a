"""HTK label files: plain ones, with a phoneme on each line, and HTS's full-context ones."""

import itertools
import math
import re
import unicodedata
from dataclasses import dataclass, replace
from pathlib import Path

from svs.core.errors import SvsError
from svs.core.files import read_text
from svs.corpus.labels.symbols import note_number, to_labels, to_symbol
from svs.corpus.recording import Labels, Marks
from svs.lyrics.phonetics.inventory import NUCLEI, PAUSES, VOWELS
from svs.lyrics.phrase import SungNote

_HTK_UNIT_S = 1e-7
_LONGEST_S = 20_000  # an end below this is in seconds: in HTK's unit it would be 2 ms
_SLACK_S = 0.005  # editors round, so lines may overlap by this much
_GAP_S = 0.05  # a longer gap between two lines is a pause
_PHONEME = re.compile(r"[^-]*\^[^-]*-([^+]+)\+")  # of p1@p2^p3-p4+p5=...
_PITCH = re.compile(r"/E:([A-G][#b]?\d)\]")


@dataclass(frozen=True, slots=True)
class _Row:
    line: int
    start: float
    end: float
    symbol: str
    midi: float | None = None


@dataclass(frozen=True, slots=True)
class LabelFile:
    path: Path
    rows: tuple[_Row, ...]  # in order of time, in seconds

    @property
    def symbols(self) -> list[str]:
        return [row.symbol for row in self.rows]

    @property
    def has_pitches(self) -> bool:
        return any(row.midi is not None for row in self.rows)

    @property
    def is_score(self) -> bool:
        """Sinsy gives all the phonemes of a note that note's times, which say nothing of theirs."""
        spans = [(row.start, row.end) for row in self.rows if row.end > row.start]
        return self.has_pitches and len(set(spans)) < len(spans)

    def labels(self, language: str) -> Labels:
        symbols, bounds = [], [self.rows[0].start]
        for row in self.rows:
            self._phonemes(row, language)
            if row.start < bounds[-1] - _SLACK_S:
                raise SvsError(
                    f"{self.path}, line {row.line}: starts before the phoneme ahead of it ends. "
                    "Correct the times."
                )
            if row.start > bounds[-1] + _GAP_S:
                symbols.append("pau")
                bounds.append(row.start)
            symbols.append(row.symbol)
            bounds[-1:] = row.start, row.end
        return to_labels(symbols, bounds, language)

    def marks(self, language: str) -> Marks:
        return tuple(
            (row.start, row.midi)
            for row in self.rows
            if row.midi is not None and self._carries(self._phonemes(row, language))
        )

    def notes(self, language: str) -> tuple[SungNote, ...]:
        """The score that full-context labels spell. The syllables of a note share it equally."""
        notes: list[SungNote] = []
        onset: list[str] = []
        for (start, end), group in itertools.groupby(self.rows, lambda row: (row.start, row.end)):
            rows = [(row.midi, self._phonemes(row, language)) for row in group]
            count = sum(midi is not None and self._carries(parts) for midi, parts in rows)
            share, first = (end - start) / max(count, 1), len(notes)
            for midi, parts in rows:
                if midi is None or parts[0] in PAUSES:
                    continue
                if not self._carries(parts):
                    onset += parts
                    continue
                at = next((at for at, part in enumerate(parts) if part in VOWELS), 0)
                begins = start + share * (len(notes) - first)
                lead, vowel, coda = (*onset, *parts[:at]), parts[at], parts[at + 1 :]
                held = (
                    not lead and bool(notes) and (notes[-1].vowel, notes[-1].end) == (vowel, begins)
                )
                notes.append(SungNote(begins, begins + share, midi, lead, vowel, coda, held))
                onset = []
            if onset and notes and (len(notes) > first or not count):
                notes[-1], onset = replace(notes[-1], coda=(*notes[-1].coda, *onset)), []
        return tuple(notes)

    @staticmethod
    def _carries(phonemes: tuple[str, ...]) -> bool:
        return not (NUCLEI - {"m", "n", "ŋ"}).isdisjoint(phonemes)

    def _phonemes(self, row: _Row, language: str) -> tuple[str, ...]:
        try:
            return to_labels([row.symbol], [0, 1], language).phonemes
        except SvsError as error:
            raise SvsError(f"{self.path}, line {row.line}: {error}") from error


def _row(path: Path, number: int, line: str) -> _Row:
    try:
        start, end, label, *rest = line.split()
        times = [
            float(unicodedata.normalize("NFKC", time).replace(",", ".")) for time in (start, end)
        ]
        if rest:
            float(rest[0])  # HTK's own aligner adds a score
        if not all(map(math.isfinite, times)):
            raise ValueError(times)
    except ValueError as error:
        raise SvsError(f"{path}, line {number}: is not 'START END PHONEME'. Correct it.") from error
    context, pitch = _PHONEME.match(label), _PITCH.search(label)
    midi = note_number(pitch[1]) if pitch else None
    return _Row(number, times[0], times[1], context[1] if context else label, midi)


def read_label_file(path: Path) -> LabelFile:
    lines = enumerate(map(str.strip, read_text(path).split("\n")), 1)
    # Audacity follows a label that has a range of frequencies with a line that opens with "\".
    rows = [_row(path, number, line) for number, line in lines if line and line[0] not in "#\\"]
    if not rows:
        raise SvsError(f"{path}: is empty. Delete it to have the recording aligned.")
    # Sinsy writes -1 for the times inside a note.
    for at in range(1, len(rows)):
        if rows[at].start == -1:
            rows[at] = replace(rows[at], start=rows[at - 1].start)
    for at in range(len(rows) - 2, -1, -1):
        if rows[at].end == -1:
            rows[at] = replace(rows[at], end=rows[at + 1].end)
    if wrong := [row for row in rows if not 0 <= row.start <= row.end]:
        raise SvsError(f"{path}, line {wrong[0].line}: its times run backwards. Correct them.")
    unit = 1 if max(row.end for row in rows) < _LONGEST_S else _HTK_UNIT_S
    rows = [replace(row, start=row.start * unit, end=row.end * unit) for row in rows]
    return LabelFile(path, tuple(sorted(rows, key=lambda row: (row.start, row.end))))


def label_text(labels: Labels, language: str) -> str:
    times = [round(bound / _HTK_UNIT_S) for bound in labels.bounds]
    return "".join(
        f"{times[at]} {times[at + 1]} {to_symbol(phoneme, language)}\n"
        for at, phoneme in enumerate(labels.phonemes)
    )
