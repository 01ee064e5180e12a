"""Lyric lines that are no verses: words that are merely typed at another height."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from svs.score.notation.model import WrittenNote
from svs.score.staves.staff import Staff


def close_up_lines(staves: Sequence[Staff]) -> None:
    """Number each line one higher than the lines that it stands under, wherever that is.

    So a refrain or a stray syllable, which stands under nothing, is on line 1.
    """
    for staff in staves:
        _lift_strays(staff)
    stacks = {lines for staff in staves for _, lines in _stacks(staff)}
    above = defaultdict(set)
    for lines in stacks:
        for upper, lower in combinations(sorted(lines), 2):
            above[lower].add(upper)
    numbers: dict[int, int] = {}
    for line in sorted(set().union(*stacks)):
        numbers[line] = 1 + max((numbers[upper] for upper in above[line]), default=0)
    if all(line == number for line, number in numbers.items()):
        return
    # Beside verses, a line of its own is for all of them.
    common = numbers.keys() - {line for lines in stacks if len(lines) > 1 for line in lines}
    for staff in staves:
        for _, note in staff.notes():
            note.lyrics = {
                numbers[line]: replace(lyric, refrain=True) if line in common else lyric
                for line, lyric in note.lyrics.items()
            }
    for part in {id(staff.part): staff.part for staff in staves}.values():
        languages = sorted(part.languages.items(), reverse=True)
        part.languages = {numbers[line]: code for line, code in languages if line in numbers}


def _stacks(staff: Staff) -> Iterator[tuple[WrittenNote, frozenset[int]]]:
    """Each note with words, and the lines that have a syllable while it sounds."""
    for notes in staff.bars.values():
        worded = [note for note in notes if note.lyrics and note.midi is not None]
        for at, note in enumerate(worded):
            near = worded[max(at - 8, 0) : at + 8]
            together = (
                other for other in near if other.start < note.end and note.start < other.end
            )
            yield note, frozenset(line for other in together for line in other.lyrics)


def _lift_strays(staff: Staff) -> None:
    """A line that fills the first one's gaps, and seldom stands under it, belongs to it."""
    stacks = list(_stacks(staff))
    first = min((min(lines) for _, lines in stacks), default=1)
    alone = Counter(min(lines) for _, lines in stacks if len(lines) == 1)
    stacked = Counter(line for _, lines in stacks if len(lines) > 1 for line in lines)
    for note, lines in stacks:
        line = min(lines)
        if len(lines) == 1 and line != first and 0 < 3 * stacked[first] <= alone[line]:
            note.lyrics = {first: note.lyrics[line]}
