"""Singers and instruments along the unrolled score, as notes in seconds."""

from collections.abc import Sequence
from dataclasses import replace

from svs.score.form.unrolled import Unrolled
from svs.score.notation.model import Lyric, WrittenPart
from svs.score.parts.borrowing import best_donor, borrow_words
from svs.score.parts.roles import Staff
from svs.score.parts.singers import VocalLine
from svs.score.parts.ties import link_words, merge_ties, own_words
from svs.score.parts.tones import Tone, lay_out
from svs.score.parts.underlay import underlay
from svs.score.song import Note, Notice, Part, Syllable
from svs.score.time.clock import Clock
from svs.score.time.dynamics import KINDS, Dynamics, read_dynamics

_LA = Lyric((Syllable("la"),))


def sing(
    singers: Sequence[VocalLine],
    unrolled: Unrolled,
    clock: Clock,
    verses: int,
    notices: list[Notice],
) -> tuple[list[Part], set[int]]:
    """Each singer's part, and the lyric lines that are sung."""
    rows = [lay_out(singer.line, unrolled) for singer in singers]
    sung: set[int] = set()
    for tones in rows:
        sung |= underlay(tones, unrolled, verses)
    _share_words(singers, rows)
    lead = next((s.staff.part for s in singers if s.staff.part.has_lyrics), singers[0].staff.part)
    parts = []
    for singer, tones in zip(singers, rows, strict=True):
        tones = merge_ties(tones)
        if not sung:
            tones = [replace(tone, lyric=_LA) for tone in tones]
        link_words(tones, unrolled)
        if singer.line.occasional:
            tones = own_words(tones)
        written = singer.staff.part
        # A hymn prints its dynamics, like its words, once for everyone.
        guide = written if written.has_lyrics or _has_dynamics(written) else lead
        dynamics = read_dynamics(guide, unrolled)
        notes = tuple(_note(tone, unrolled, clock, dynamics) for tone in tones)
        language = (written.languages or lead.languages).get(min(sung, default=1))
        parts.append(Part(singer.name, notes, language, singer.male))
        notices += _words_on_rests(singer)
    return parts, sung


def play(staves: Sequence[Staff], unrolled: Unrolled, clock: Clock) -> tuple[Note, ...]:
    notes = []
    for staff in staves:
        tones: list[Tone] = []
        tied: dict[tuple[float | None, int], Tone] = {}  # by pitch and end
        for at, (visit, start) in enumerate(zip(unrolled.visits, unrolled.starts, strict=False)):
            for note in staff.bars.get(visit.index, ()):
                if note.midi is None or note.cue:
                    continue
                tone = tied.pop((note.midi, start + note.start), None)
                if tone is None:
                    tones.append(tone := Tone(start + note.start, 0, note, at))
                tone.end = start + note.end
                if note.tie_start:
                    tied[note.midi, tone.end] = tone
        dynamics = read_dynamics(staff.part, unrolled)
        notes += [_note(tone, unrolled, clock, dynamics) for tone in tones]
    return tuple(sorted(notes, key=lambda note: (note.start, note.midi)))


def _share_words(singers: Sequence[VocalLine], rows: list[list[Tone]]) -> None:
    """Those with the most words go first, so that each can borrow from any before."""
    counts = [sum(tone.lyric is not None for tone in tones) for tones in rows]
    done: list[int] = []
    for at in sorted(range(len(rows)), key=lambda at: (singers[at].line.occasional, -counts[at])):
        beside = [other for other in done if singers[other].staff is singers[at].staff]
        donors = [rows[other] for other in beside or done]
        if donors:
            donor = best_donor(rows[at], donors)
            rows[at] = borrow_words(rows[at], donor, singers[at].line.main_voice)
        if any(tone.lyric for tone in rows[at]):
            done.append(at)


def _has_dynamics(part: WrittenPart) -> bool:
    return any(mark.kind in KINDS for measure in part.measures for mark in measure.marks)


def _words_on_rests(singer: VocalLine) -> list[Notice]:
    if singer.line.occasional:
        return []
    part = singer.staff.part
    message = "Words that stand on a rest are not sung."
    return [
        Notice(message, part.name or singer.name, part.measures[index].number)
        for index, notes in singer.staff.bars.items()
        if any(note.midi is None and note.lyrics for note in notes)
    ]


def _note(tone: Tone, unrolled: Unrolled, clock: Clock, dynamics: Dynamics) -> Note:
    written, level = tone.note, dynamics.level_db
    assert written.midi is not None
    return Note(
        start=clock.start(tone.start),
        end=clock.end(tone.end),
        midi=written.midi,
        bar=unrolled.number(tone.visit),
        syllables=tone.lyric.syllables if tone.lyric else (),
        level_db=(level.at(tone.start), level.at(tone.end, before=True)),
        staccato=written.staccato,
        accent=written.accent or tone.start in dynamics.stresses,
        slurred=written.slurred,
        breath=written.breath,
    )
