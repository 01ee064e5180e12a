"""Label files: HTK's and Audacity's, with a phoneme on each line, and HTS's full-context ones."""

import bisect
import itertools
import math
import re
import unicodedata
from dataclasses import dataclass, replace
from pathlib import Path

from svs.core.errors import SvsError
from svs.core.files import read_text
from svs.corpus.labels.symbols import LEFT_OUT, note_number, to_labels, to_symbol
from svs.corpus.recording import Labels, Marks
from svs.lyrics.phonetics.inventory import NUCLEI, PAUSES, VOWELS
from svs.lyrics.phrase import SungNote

HTK_SUFFIX, AUDACITY_SUFFIX = ".lab", ".txt"
_HTK_UNIT_S = 1e-7
_LONGEST_S = 20_000  # an end below this is in seconds: in HTK's unit it would be 2 ms
_SLACK_S = 0.005  # editors round, so lines may overlap by this much
_GAP_S = 0.05  # a longer gap between two lines is a pause
_PHONEME = re.compile(r"[^-]*\^[^-]*-([^+]+)\+")  # of p1@p2^p3-p4+p5=...
_PITCH = re.compile(r"/E:([A-G][#b]?\d)\]")
_STATE = re.compile(r"(.+)\[(\d{1,2})\]")  # HTS's five states of a phoneme are [2] to [6]
_TIMED_LINE = re.compile(r"^[ \t]*\d[\d.,eE+-]*[ \t]+\d[\d.,eE+-]*([ \t]|$)", re.MULTILINE)


@dataclass(frozen=True, slots=True)
class _Row:
    line: int
    start: float
    end: float
    symbol: str
    midi: float | None = None
    state: int | None = None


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
        """Whether the times are only those of the notes. Sinsy writes such labels."""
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
            if row.midi is not None and self._has_nucleus(self._phonemes(row, language))
        )

    def notes(self, language: str) -> tuple[SungNote, ...]:
        """The notes that full-context labels encode. The syllables of a note share it equally."""
        notes: list[SungNote] = []
        onset: list[str] = []
        for (start, end), group in itertools.groupby(self.rows, lambda row: (row.start, row.end)):
            rows = [(row.midi, self._phonemes(row, language)) for row in group]
            count = sum(midi is not None and self._has_nucleus(parts) for midi, parts in rows)
            share, first = (end - start) / max(count, 1), len(notes)
            for midi, parts in rows:
                if midi is None or parts[0] in PAUSES:
                    continue
                if not self._has_nucleus(parts):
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
    def _has_nucleus(phonemes: tuple[str, ...]) -> bool:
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
        state = _STATE.fullmatch(label)
        if rest and not state:
            float(rest[0])  # HTK's aligner adds a log likelihood; any other word is an error
        if not all(map(math.isfinite, times)):
            raise ValueError(times)
    except ValueError as error:
        raise SvsError(f"{path}, line {number}: is not 'START END PHONEME'. Correct it.") from error
    label = state[1] if state else label
    context, pitch = _PHONEME.match(label), _PITCH.search(label)
    midi = note_number(pitch[1]) if pitch else None
    symbol = context[1] if context else label
    return _Row(number, times[0], times[1], symbol, midi, int(state[2]) if state else None)


def _states_joined(rows: list[_Row]) -> list[_Row]:
    """One row for each phoneme. Where the states start again, the same phoneme is sung again."""
    joined = rows[:1]
    for row in rows[1:]:
        last = joined[-1]
        if last.state and row.state and row.state > last.state and row.symbol == last.symbol:
            joined[-1] = replace(last, end=row.end, state=row.state)
        else:
            joined.append(row)
    return joined


def holds_labels(path: Path) -> bool:
    """Whether most lines of a text file open with two times, as those of a transcript do not."""
    try:
        text = read_text(path, fallback="latin-1")
    except SvsError:
        return False
    lines = [line for line in text.split("\n") if line.strip()[:1] not in ("", "#", "\\")]
    return 2 * len(_TIMED_LINE.findall(text)) > len(lines)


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
    rows.sort(key=lambda row: (row.start, row.end))
    return LabelFile(path, tuple(_states_joined(rows)))


def label_text(labels: Labels, language: str, *, audacity: bool = False) -> str:
    """In HTK's unit, or in seconds and with tabs for Audacity."""
    unit_s = 1e-6 if audacity else _HTK_UNIT_S
    bounds = [round(bound / unit_s) for bound in labels.bounds]
    left_out = [(round(start / unit_s), round(end / unit_s)) for start, end in labels.left_out]
    lines = []
    for start, end in itertools.pairwise(sorted({*bounds, *itertools.chain(*left_out)})):
        if any(first <= start < last for first, last in left_out):
            symbol = LEFT_OUT
        else:
            symbol = to_symbol(labels.phonemes[bisect.bisect(bounds, start) - 1], language)
        seconds = f"{start * unit_s:.6f}\t{end * unit_s:.6f}\t"
        lines.append(f"{seconds if audacity else f'{start} {end} '}{symbol}\n")
    return "".join(lines)
