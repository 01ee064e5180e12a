"""The singers along the unrolled score, each with words, as notes in seconds."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, groupby

from svs.score.form.unrolled import Unrolled
from svs.score.notation.model import Lyric, WrittenPart
from svs.score.parts.borrowing import best_donor, borrow_openings, borrow_words
from svs.score.parts.manner import read_directions
from svs.score.parts.shared_verses import SharedVerses, clear_other_verses, share_verses
from svs.score.parts.singers import VocalLine
from svs.score.parts.sounding import Sounding
from svs.score.parts.split_words import join_split_words, lift_phrases
from svs.score.parts.ties import link_words, merge_ties, own_words
from svs.score.parts.tones import Tone, lay_out
from svs.score.parts.underlay import underlay
from svs.score.song import Part, Syllable
from svs.score.time.clock import Clock
from svs.score.time.dynamics import KINDS, read_dynamics

_LA = Lyric((Syllable("la"),))


def sing(
    singers: Sequence[VocalLine],
    shared: Sequence[SharedVerses],
    unrolled: Unrolled,
    clock: Clock,
    *,
    ornaments: bool,
) -> tuple[list[Part], set[int]]:
    """Each singer's part, and the lyric lines that are sung."""
    rows = [lay_out(singer.line, unrolled) for singer in singers]
    cleared = [clear_other_verses(tones, shared, unrolled) for tones in rows]
    sung: set[int] = set()
    for tones in rows:
        sung |= underlay(tones, unrolled)
    share_verses(rows, cleared, shared, unrolled)
    for _, staff in groupby(range(len(singers)), key=lambda at: id(singers[at].staff)):
        lift_phrases(rows, list(staff))
    join_split_words(rows)
    _share_words(singers, rows, unrolled)
    lead = next((s.staff.part for s in singers if s.staff.part.has_lyrics), singers[0].staff.part)
    parts = []
    for singer, tones in zip(singers, rows, strict=True):
        tones = merge_ties(tones)
        if singer.staff.vocalise:
            tones = _on_one_vowel(tones, singer.staff.vocalise)
        elif not sung:
            tones = [replace(tone, lyric=_LA) for tone in tones]
        link_words(tones, unrolled)
        if singer.optional:
            tones = own_words(tones)
        written = singer.staff.part
        # A hymn prints its dynamics, like its words, once for everyone.
        guide = written if written.has_lyrics or _has_dynamics(written) else lead
        dynamics = read_dynamics(guide, unrolled, [tone.start for tone in tones])
        directions = read_directions(tones, written, singer.staff.number, guide, unrolled)
        sounding = Sounding(unrolled, clock, dynamics, ornaments, shift=singer.shift)
        parts.append(
            Part(
                singer.name,
                tuple(chain.from_iterable(map(sounding.notes, tones, directions, strict=True))),
                (written.languages or lead.languages).get(min(sung, default=1)),
                singer.male,
                voice_type=singer.voice_type,
                section=singer.section,
                staff=(written.place, singer.staff.number),
                former_name=singer.former_name,
                vocalise=bool(singer.staff.vocalise),
            )
        )
    return parts, sung


def _share_words(singers: Sequence[VocalLine], rows: list[list[Tone]], unrolled: Unrolled) -> None:
    """Those with the most words go first, so that each can borrow from any before."""
    counts = [sum(tone.lyric is not None for tone in tones) for tones in rows]
    order = sorted(range(len(rows)), key=lambda at: (singers[at].line.occasional, -counts[at]))
    # Even the first may lack words, as where an echo has more syllables than the verse.
    first = order[0]
    if others := [
        rows[at] for at in order if counts[at] and singers[at].staff is not singers[first].staff
    ]:
        rows[first] = borrow_openings(rows[first], others, unrolled)
    done: list[int] = []
    for at in order:
        if singers[at].staff.vocalise:
            continue
        beside = [other for other in done if singers[other].staff is singers[at].staff]
        donors = [rows[other] for other in beside or done]
        if donors:
            donor = best_donor(rows[at], donors)
            rows[at] = borrow_words(rows[at], donor, singers[at].line.main_voice, unrolled)
        if any(tone.lyric for tone in rows[at]):
            done.append(at)


def _on_one_vowel(tones: Sequence[Tone], text: str) -> list[Tone]:
    """Legato: the vowel begins anew only after a rest."""
    lyric = Lyric((Syllable(text),))
    return [
        replace(tone, lyric=None if at and tones[at - 1].end == tone.start else lyric)
        for at, tone in enumerate(tones)
    ]


def _has_dynamics(part: WrittenPart) -> bool:
    return any(mark.kind in KINDS for measure in part.measures for mark in measure.marks)
