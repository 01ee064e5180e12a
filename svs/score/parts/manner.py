"""How each of a singer's notes is sung, from the words of expression that are in force."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from svs.score.form.unrolled import Moment, Unrolled
from svs.score.markings import Articulation, Manner
from svs.score.notation.model import Kind, Mark, WrittenPart
from svs.score.parts.tones import Tone

_KINDS = (Kind.MANNER, Kind.ARTICULATION, Kind.LEVEL)
_OF_ONE_STAFF = Manner.PRODUCTION | Manner.SOLO  # the rest is for all the staves of a part
_SPEECH = Manner.SPOKEN | Manner.SPRECHGESANG | Manner.WHISPERED
_HEADING_BARS = 2  # a pickup and the first full bar
_VOCABLE = re.compile(r"h?u?m+|n+g?|[ld]?(?:a+|o+|u+)h*", re.IGNORECASE)
_HUM = re.compile(r"h?u?m+|n+g?", re.IGNORECASE)


class Directions(NamedTuple):
    """What words ask of one note."""

    manner: Manner = Manner.NONE
    changes: tuple[tuple[int, Manner], ...] = ()  # by tick, inside the note
    articulations: Articulation = Articulation.NONE


def read_directions(
    tones: Sequence[Tone], part: WrittenPart, staff: int, guide: WrittenPart, unrolled: Unrolled
) -> list[Directions]:
    """One for each tone. ``guide`` is the part whose dynamics the singer follows."""

    def marks_of(index: int) -> Iterator[Mark]:
        if index < _HEADING_BARS:  # a heading such as "Tenderly" is printed once for everyone
            headings = (m for m in unrolled.grid[index].marks if m.kind is Kind.MANNER and m.value)
            yield from (mark for mark in headings if not mark.ends & _OF_ONE_STAFF)
        for source in (part,) if guide is part else (guide, part):
            for mark in source.measures[index].marks if index < len(source.measures) else ():
                is_own = source is part and mark.staff in (0, staff)
                if is_own or not (mark.begins & _OF_ONE_STAFF):
                    yield mark

    moments = unrolled.moments(marks_of, _KINDS)
    if not any(moment.first(Kind.MANNER, Kind.ARTICULATION) for moment in moments):
        moments = []
    ticks, states = _states(moments, tones)
    found = []
    for tone in tones:
        now, last = bisect_right(ticks, tone.start) - 1, bisect_left(ticks, tone.end)
        manner = states[now]
        if tone.note.spoken and not manner & _SPEECH:
            manner = manner & ~Manner.PRODUCTION | Manner.SPRECHGESANG
        changes = [
            (ticks[at], states[at]) for at in range(now + 1, last) if states[at] != states[at - 1]
        ]
        found.append(Directions(manner, tuple(changes), _articulations(moments, tone)))
    return found


def _articulations(moments: Sequence[Moment], tone: Tone) -> Articulation:
    """Words such as "no breath" are printed between two notes, so they count for both."""
    found = Articulation.NONE
    low = bisect_left(moments, tone.start, key=lambda moment: moment.tick)
    high = bisect_right(moments, tone.end, key=lambda moment: moment.tick)
    for moment in moments[low:high]:
        for mark in moment.marks:
            inside = moment.tick < tone.end
            found |= mark.articulations if inside else mark.articulations & Articulation.NO_BREATH
    return found


def _states(moments: Sequence[Moment], tones: Sequence[Tone]) -> tuple[list[int], list[Manner]]:
    """The ticks at which the manner may change, and the manner from each on."""
    ticks, states = [-1], [Manner.NONE]
    lapses: int | None = None  # where the notation itself shows that the production ends

    def lapse(before: float) -> None:
        nonlocal lapses
        if lapses is not None and lapses <= before:
            ticks.append(lapses)
            states.append(states[-1] & ~Manner.PRODUCTION)
            lapses = None

    for moment in moments:
        lapse(moment.tick)
        state = states[-1]
        if moment.recalls is not None:
            state = states[bisect_left(ticks, moment.recalls) - 1]
        if level := moment.first(Kind.LEVEL):
            state &= ~_contradicted(level.value)
        begun, ended = Manner.NONE, Manner.NONE
        for mark in moment.marks:
            begun, ended = begun | mark.begins, ended | mark.ends
        if state & (Manner.NO_VIBRATO | Manner.LESS_VIBRATO):  # then "vib." is the usual vibrato
            begun &= ~Manner.WITH_VIBRATO
        state = state & ~ended | begun
        if (state ^ states[-1]) & Manner.PRODUCTION or moment.recalls is not None:
            lapses = _lapse(state, tones, moment.tick)
        if ticks[-1] == moment.tick:
            del ticks[-1], states[-1]
        ticks.append(moment.tick)
        states.append(state)
    lapse(float("inf"))
    return ticks, states


def _contradicted(level_db: float) -> Manner:
    """The characters that a later dynamic cancels."""
    if level_db > 0:
        return Manner.SOFT
    return Manner.SOTTO_VOCE if level_db == 0 else Manner.CON_FORZA


def _lapse(state: Manner, tones: Sequence[Tone], tick: int) -> int | None:
    """Few scores cancel "hum" when the words return, or "spoken" when the noteheads do."""
    first = bisect_right(tones, tick, key=lambda tone: tone.end)
    later = (tones[at] for at in range(first, len(tones)))
    if first == len(tones):
        return None
    if state & _SPEECH and tones[first].note.spoken:
        return next((tone.start for tone in later if not tone.note.spoken), None)
    if not state & Manner.HUMMED:
        return None
    opening = _own_text(tones[first]) if tones[first].start >= tick else ""
    if opening and not _VOCABLE.fullmatch(opening):
        return None
    for tone in later:
        text = _own_text(tone)
        if tone.start > tick and text not in ("", opening) and not _HUM.fullmatch(text):
            return tone.start
    return None


def _own_text(tone: Tone) -> str:
    """Its first syllable, unless that is borrowed from another part."""
    return tone.lyric.syllables[0].text.lower() if tone.lyric and tone.note.lyrics else ""
