"""Following prose such as "2nd time only" or "Descant (verse 4)" over a staff."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import takewhile

from svs.core.errors import Advice, Message
from svs.score.form.playing_order import Visit
from svs.score.form.repeats import Section
from svs.score.notation.model import Kind, Mark, Passes, WrittenNote
from svs.score.notation.passes import read_passes
from svs.score.song import Notice
from svs.score.staves.staff import Place, Staff

_Notes = list[tuple[int, WrittenNote]]


def follow_instructions(
    sung: Sequence[Staff],
    played: Sequence[Staff],
    sections: Sequence[Section],
    order: Sequence[Visit],
    notices: list[Notice],
) -> None:
    """Give the notes their passes, where it is plain which notes are meant."""
    verses = max((max(n.lyrics) for staff in sung for _, n in staff.notes() if n.lyrics), default=1)
    visits = Counter(visit.index for visit in order)
    staves = [*sung, *(staff for staff in played if not staff.tune_only)]
    for at, staff in enumerate(staves):
        sings = at < len(sung)
        marks = [] if staff.chosen else list(_instructions(staff, sings, verses))
        for (index, mark), following in zip(marks, [*marks[1:], None], strict=False):
            if mark.passes is None:
                continue
            end = (following[0], following[1].at) if following else None
            notes = _scope(staff, (index, mark.at), end, mark.passes, sections)
            times = max(visits[index], verses)
            others = (s for s in staves if s.part is not staff.part or (sings and s is not staff))
            followed = bool(mark.value and notes) and _can_rest(
                notes, mark.passes, times, list(others), sings
            )
            if followed:
                for _, note in notes:
                    note.passes = note.passes or mark.passes
                last = staff.part.measures[notes[-1][0]].number
                message: str = Message(
                    f"'{mark.text}' is followed from here to bar {last}. ",
                    Advice("as-written", "{} ignores it."),
                )
            else:
                message = (
                    f"'{mark.text}' is not followed, as it is not plain which notes it is for."
                )
                message += " Give them a staff of their own."
            notices.append(
                Notice(
                    message,
                    staff.part.name or None,
                    staff.part.measures[index].number,
                    routine=followed,
                )
            )


def _instructions(staff: Staff, sings: bool, verses: int) -> Iterator[tuple[int, Mark]]:
    found = [
        (index, mark)
        for index, measure in enumerate(staff.part.measures)
        for mark in sorted(measure.marks, key=lambda mark: mark.at)
        if mark.kind is Kind.ONLY and (mark.staff == staff.number or not sings)
    ]
    name = staff.part.name
    if found or not sings or not staff.notes():
        yield from found
        return
    first = staff.notes()[0][0]
    if (named := read_passes(name.lower())) and named[1]:
        yield first, Mark(Kind.ONLY, 0, 1, name, passes=named[0])
    elif "descant" in name.lower():  # whose words are one later verse's
        lyrics = [item for _, note in staff.notes() for item in note.lyrics.items()]
        if len({line for line, _ in lyrics}) == 1:
            numbers = lyrics[0][1].label or (lyrics[0][0],)
            if min(numbers) > 1 and max(numbers) <= verses:
                text = f"{name}, verse {', '.join(map(str, numbers))}"
                yield (
                    first,
                    Mark(Kind.ONLY, 0, 1, text, passes=Passes(frozenset(numbers), verses=True)),
                )


def _scope(
    staff: Staff, start: Place, end: Place | None, passes: Passes, sections: Sequence[Section]
) -> _Notes:
    """The notes that an instruction covers.

    At a staff's first entry in a repeat it lasts to the repeat's end, and at a later entry to the
    next empty bar.
    """
    section = next((s for s in sections if s.first <= start[0] <= s.last), None)
    notes = staff.notes()
    if section and not passes.verses:
        notes = [(index, note) for index, note in notes if section.first <= index <= section.last]
    before = [(index, note) for index, note in notes if (index, note.start) < start]
    own = [(i, n) for i, n in notes if start <= (i, n.start) and not (end and end <= (i, n.start))]
    if not before or not own or end:
        return own
    (index, last), (entry, first) = before[-1], own[0]
    gap = first.start > last.end if entry == index else first.start > 0 or entry > index + 1
    if not gap and (entry == index or last.end >= staff.part.measures[index].length):
        return []
    sounding = {index for index, _ in own}
    silence = next(index for index in range(entry, own[-1][0] + 2) if index not in sounding)
    return list(takewhile(lambda pair: pair[0] < silence, own))


def _can_rest(
    notes: _Notes, passes: Passes, times: int, others: Sequence[Staff], sings: bool
) -> bool:
    """Whether the notes can be left out on the other passes.

    The named pass must exist, another staff must sound, and the notes must have no words for the
    other passes.
    """
    if times < 2 or min(passes.numbers, default=1) > times:
        return False
    if sings and len({note.voice for _, note in notes}) > 1:
        return False
    bars = {index for index, _ in notes}
    covered = any(index in bars for staff in others for index, _ in staff.notes())
    return covered and max(len(note.lyrics) for _, note in notes) < times
