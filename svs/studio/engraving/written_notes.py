"""Finding each sung note, and its syllable, among those that are written."""

import bisect
import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from svs.score.song import Note, Part, Song

_SLACK_S = 1e-4
_WRONG_PITCH, _NOT_WRITTEN = 1.0, 1.5  # costs, where a whole bar too early or late costs 1


@dataclass(slots=True)
class Head:
    number: int  # its name in the engraving is ``note-NUMBER``
    at: float  # from 0 to 1 of the bar
    midi: float
    tied_to: "Head | None" = None


class Word(NamedTuple):
    number: int  # of the note that it stands under
    at: float
    staff: int
    line: int
    letters: str


class Place(NamedTuple):
    heads: list[int]  # several if they are tied; none for a grace note
    worded: int | None  # the note under which the syllable stands
    line: int | None


def letters_of(text: str) -> str:
    return "".join(filter(str.isalpha, text.casefold()))


@dataclass(slots=True)
class WrittenNotes:
    staves: dict[tuple[int, int], int] = field(default_factory=dict)  # numbers in the engraving
    heads: dict[tuple[int, int], list[Head]] = field(default_factory=dict)  # by staff and bar
    words: dict[int, list[Word]] = field(default_factory=dict)  # by bar

    def staff_of(self, part: Part) -> int | None:
        return self.staves.get(part.staff) if part.staff else None

    def places(self, song: Song, which: int, transpose: float) -> Iterator[tuple[Note, Place]]:
        """Each note of one part. In a melisma, the syllable is the one that is held."""
        part, starts = song.parts[which], [bar.start for bar in song.bars]
        staff = self.staff_of(part) or 0
        rank = sum(other.staff == part.staff for other in song.parts[:which])
        word = None
        for at, group in itertools.groupby(
            part.notes, lambda note: max(bisect.bisect(starts, note.start + _SLACK_S) - 1, 0)
        ):
            bar, notes = song.bars[at], list(group)
            length = max(bar.end - bar.start, _SLACK_S)
            sung = [((note.start - bar.start) / length, note.midi - transpose) for note in notes]
            moments = _matched(sung, self.heads.get((staff, bar.index), []))
            for note, (share, midi), moment in zip(notes, sung, moments, strict=True):
                head = _nearest(moment, midi, rank)
                if note.syllables:
                    spot = head or Head(-1, share, midi)
                    word = _word(self.words.get(bar.index, []), note, spot, staff, bar.verse)
                yield (
                    note,
                    Place(_tied(head), *((word.number, word.line) if word else (None, None))),
                )


def _matched(sung: Sequence[tuple[float, float]], heads: Sequence[Head]) -> list[list[Head]]:
    """For each sung note of a bar, what is written at its moment.

    Fermatas and changes of tempo bend the time, so the two are aligned, in order, at least cost.
    """
    by_moment = defaultdict(list)
    for head in heads:
        by_moment[head.at].append(head)
    moments = [by_moment[at] for at in sorted(by_moment)]
    # best[j]: the cost and the choices for the notes so far, within the first j moments.
    best: list[tuple[float, tuple[int | None, ...]]] = [(0.0, ())] * (len(moments) + 1)
    for share, midi in sung:
        row = [(cost + _NOT_WRITTEN, (*taken, None)) for cost, taken in best[:1]]
        for j, moment in enumerate(moments):
            has_pitch = any(round(head.midi - midi) % 12 == 0 for head in moment)
            cost = abs(share - moment[0].at) + _WRONG_PITCH * (not has_pitch)
            ways = (
                (best[j][0] + cost, (*best[j][1], j)),
                (best[j + 1][0] + _NOT_WRITTEN, (*best[j + 1][1], None)),
                row[j],
            )
            row.append(min(ways, key=lambda way: way[0]))
        best = row
    return [[] if j is None else moments[j] for j in best[-1][1]]


def _nearest(moment: Sequence[Head], midi: float, rank: int) -> Head | None:
    """Where two voices of a staff meet on one pitch, each has its own head."""

    def distance(head: Head) -> tuple[bool, float]:
        return round(head.midi - midi) % 12 != 0, abs(head.midi - midi)

    alike = [head for head in moment if distance(head) == min(map(distance, moment))]
    return alike[min(rank, len(alike) - 1)] if alike else None


def _tied(head: Head | None) -> list[int]:
    numbers = []
    while head:
        numbers.append(head.number)
        head = head.tied_to
    return numbers


def _word(words: Sequence[Word], note: Note, head: Head, staff: int, verse: int) -> Word | None:
    """Its own, or else the nearest that reads the same: a hymn prints its words once for all."""
    letters = letters_of(note.syllables[0].text.partition("[")[0])
    alike = [word for word in words if letters in word.letters]
    return min(
        alike,
        key=lambda w: (
            abs(w.at - head.at) + abs(w.staff - staff),
            w.line != verse,
            w.number != head.number,
        ),
        default=None,
    )
