"""Warnings about what a score has, and a performance leaves out."""

from collections.abc import Sequence

from svs.core.errors import Advice, Message
from svs.score.notation.model import WrittenPart
from svs.score.parts.singers import VocalLine
from svs.score.song import Notice
from svs.score.staves.staff import Staff

_MOST_NAMED = 20


def unperformed(
    parts: Sequence[WrittenPart], sung: Sequence[Staff], *, of_singers: bool
) -> list[Notice]:
    """One warning for the singers' parts, or for the others. It names each marking once."""
    singing = {id(staff.part) for staff in sung}
    places: dict[str, tuple[str, str]] = {}
    for part in parts:
        if (id(part) in singing) == of_singers:
            for name, bar in part.unperformed.items():
                if of_singers or not name.startswith("'"):  # the piano follows no such words
                    places.setdefault(name, (part.name, bar))
    if not places:
        return []
    (first, (part_name, bar)), *others = places.items()
    names = [first, *(f"{name} (bar {bar})" for name, (_, bar) in others[:_MOST_NAMED])]
    if len(others) > _MOST_NAMED:
        names.append(f"{len(others) - _MOST_NAMED} more markings")
    listed = " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
    verb = "is" if not others and first.startswith("'") else "are"
    message = f"{listed[0].upper()}{listed[1:]} {verb} not performed."
    kind = "unperformed" if of_singers else "unperformed-accompaniment"
    return [Notice(message, part_name or None, bar, kind)]


def unsung_words(staves: Sequence[Staff]) -> list[Notice]:
    notices = []
    for staff in staves:
        name, measures = staff.part.name or "Voice", staff.part.measures
        notices += [
            Notice("Words that stand on a rest are not sung.", name, measures[index].number)
            for index, notes in staff.bars.items()
            if any(note.midi is None and note.lyrics for note in notes)
        ]
        for index, note in [pair for pair in staff.notes() if pair[1].spoken][:1]:
            how = "one low pitch" if note.unpitched else "the pitches where they are printed"
            message = f"The words are spoken, around {how}."
            notices.append(Notice(message, name, measures[index].number, routine=True))
    return notices


def silent_staves(sung: Sequence[Staff], singers: Sequence[VocalLine]) -> list[Notice]:
    """Staves that were cast as sung, and turn out to have nothing for a singer."""
    singing = {id(singer.staff) for singer in singers}
    message = "It has only cue notes or hidden notes, and is left out."
    return [
        Notice(message, staff.part.name or f"Staff {staff.part.place + 1}")
        for staff in sung
        if id(staff) not in singing and staff.notes()
    ]


def left_over(lines: set[int]) -> list[Notice]:
    if not lines:
        return []
    listed = ", ".join(map(str, sorted(lines)))
    which = f"line {listed} is" if len(lines) == 1 else f"lines {listed} are"
    advice = Advice(
        "verses",
        "Choose verses or translations with {}.",
        page="Choose verses or translations under {}.",
    )
    return [Notice(Message(f"Lyric {which} not sung. ", advice), kind="verses-left")]


def fitted(lines: set[int], *, exact: bool) -> list[Notice]:
    if not lines:
        return []
    listed = ", ".join(map(str, sorted(lines)))
    which = f"Lyric line {listed} is" if len(lines) == 1 else f"Lyric lines {listed} are"
    message = "printed as text, and fitted to the tune by counting syllables. "
    advice = Advice("as-written", "{} leaves such verses out.")
    return [Notice(Message(f"{which} {message}", advice), routine=exact)]
