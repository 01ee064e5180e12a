"""Finding each sung note, and its syllable, among those that are written."""

import bisect
import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from svs.score.song import Bar, Note, Part, Song

_SLACK_S = 1e-4
_NO_WORD = 20.0  # the cost of a syllable that a line lacks, where a staff too high or low costs 1
_WRONG_PITCH, _NOT_WRITTEN = 1.0, 1.5  # costs, where a whole bar too early or late costs 1


@dataclass(slots=True)
class Head:
    number: int  # its name in the engraving is ``note-NUMBER``
    at: float  # from 0 to 1 of the bar
    midi: float
    tied_to: Head | None = None


class Word(NamedTuple):
    number: int  # of the note that it stands under
    at: float
    staff: int
    line: int
    letters: str
    verse: int  # that its line most likely stands for


class Place(NamedTuple):
    heads: list[int]  # several if they are tied; none for a grace note
    worded: int | None  # the note under which the syllable stands
    line: int | None
    staff: int | None  # of that syllable


def letters_of(text: str) -> str:
    return "".join(filter(str.isalpha, text.casefold()))


def first_letters(note: Note) -> str:
    return letters_of(note.syllables[0].text.partition("[")[0])


@dataclass(slots=True)
class WrittenNotes:
    staves: dict[tuple[int, int], int] = field(default_factory=dict)  # numbers in the engraving
    heads: dict[tuple[int, int], list[Head]] = field(default_factory=dict)  # by staff and bar
    words: dict[int, list[Word]] = field(default_factory=dict)  # by bar

    def staff_of(self, part: Part) -> int | None:
        return self.staves.get(part.staff) if part.staff else None

    def heads_by_bar(
        self, song: Song, which: int, transpose: float
    ) -> Iterator[tuple[Bar, list[tuple[Note, Head | None]]]]:
        """For each pass through a bar, the notes of one part with the heads that they begin on.

        A written note that is divided among several syllables is the head of them all.
        """
        part, starts = song.parts[which], [bar.start for bar in song.bars]
        staff = self.staff_of(part) or 0
        rank = sum(other.staff == part.staff for other in song.parts[:which])
        before: tuple[Note, Head | None] | None = None
        for at, group in itertools.groupby(
            part.notes, lambda note: max(bisect.bisect(starts, note.start + _SLACK_S) - 1, 0)
        ):
            bar, notes, found = song.bars[at], list(group), []
            sung = [(_share(note, bar), note.midi - transpose) for note in notes]
            moments = _matched(sung, self.heads.get((staff, bar.index), []))
            for note, (_, midi), moment in zip(notes, sung, moments, strict=True):
                head = _nearest(moment, midi, rank)
                if before and head is None and _continues(before[0], note):
                    head = before[1]
                found.append(before := (note, head))
            yield bar, found

    def places(self, song: Song, which: int, transpose: float) -> Iterator[tuple[Note, Place]]:
        """Each note of one part. In a melisma, the syllable is the one that is held."""
        staff, word = self.staff_of(song.parts[which]) or 0, None
        for bar, notes in self.heads_by_bar(song, which, transpose):
            syllables = [
                (first_letters(note), head or Head(-1, _share(note, bar), note.midi))
                for note, head in notes
                if note.syllables
            ]
            words = _words(self.words.get(bar.index, []), syllables, staff, bar.verse)
            for note, head in notes:
                word = next(words) if note.syllables else word
                where = (word.number, word.line, word.staff) if word else (None, None, None)
                yield note, Place(_tied(head), *where)


def _share(note: Note, bar: Bar) -> float:
    return (note.start - bar.start) / max(bar.end - bar.start, _SLACK_S)


def _continues(before: Note, note: Note) -> bool:
    return before.midi == note.midi and note.start - before.end < _SLACK_S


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


def _words(
    words: Sequence[Word], syllables: Sequence[tuple[str, Head]], staff: int, verse: int
) -> Iterator[Word | None]:
    """For each syllable of a bar, its own word or else the nearest that reads the same.

    A hymn prints its words once for all staves. The line that fits the whole bar best comes first.
    """

    def distance(word: Word, head: Head) -> float:
        return abs(word.at - head.at) + abs(word.staff - staff)

    alike = [([w for w in words if letters in w.letters], head) for letters, head in syllables]

    def misfit(of: Word) -> tuple[float, bool]:
        costs = (
            min((distance(w, head) for w in found if w.line == of.line), default=_NO_WORD)
            for found, head in alike
        )
        return round(sum(costs), 3), of.verse != verse

    best = min({word.line: word for word in words}.values(), key=misfit, default=None)
    for found, head in alike:
        yield min(
            found,
            key=lambda w: (
                best and w.line != best.line,
                distance(w, head),
                w.number != head.number,
            ),
            default=None,
        )
