"""Verses that are printed for one singer, and that the others sing too."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from svs.score.form.unrolled import Unrolled
from svs.score.notation.model import Lyric, WrittenNote
from svs.score.parts.borrowing import borrow_where
from svs.score.parts.tones import Tone
from svs.score.staves.staff import Place


@dataclass(frozen=True, slots=True)
class SharedVerses:
    verses: frozenset[int]
    bars: frozenset[int]
    first: Place
    last: Place
    # Words on rests and cues, which are there for the singers who do not rest.
    unsung: Mapping[Place, Mapping[int, Lyric]] = field(default_factory=dict)

    @classmethod
    def over(cls, verses: Collection[int], places: Collection[Place]) -> SharedVerses:
        bars = frozenset(index for index, _ in places)
        return cls(frozenset(verses), bars, min(places), max(places))

    def covers(self, tone: Tone, unrolled: Unrolled) -> bool:
        place = unrolled.visits[tone.visit].index, tone.start - unrolled.starts[tone.visit]
        return place[0] in self.bars and self.first <= place <= self.last


def clear_other_verses(
    tones: Sequence[Tone], shared: Sequence[SharedVerses], unrolled: Unrolled
) -> set[int]:
    """Take the words from tones whose verse is printed elsewhere. Returns those tones' starts."""
    if not shared:
        return set()
    cleared: dict[int, Tone] = {}
    for passage in shared:
        covered = [tone for tone in tones if passage.covers(tone, unrolled)]
        own = {line for tone in covered for line in tone.note.lyrics}
        lacking = passage.verses - own if own else ()
        cleared |= {t.start: t for t in covered if unrolled.visits[t.visit].verse in lacking}
    outside = [t for t in tones if not any(passage.covers(t, unrolled) for passage in shared)]
    if not any(tone.note.lyrics for tone in outside):  # the refrain is printed once
        for tone in outside:
            tone.borrows = True
    for tone in cleared.values():
        tone.note = replace(tone.note, lyrics={})
    return set(cleared)


def share_verses(
    rows: list[list[Tone]],
    cleared: Sequence[set[int]],
    shared: Sequence[SharedVerses],
    unrolled: Unrolled,
) -> None:
    """Give the cleared tones the words of the singer who has the most of that verse."""
    if not any(cleared):
        return
    bars = {
        tone.visit
        for row, own in zip(rows, cleared, strict=True)
        for tone in row
        if tone.start in own
    }
    best: dict[int, list[Tone]] = {}
    for row, own in zip(rows, cleared, strict=True):
        by_verse = defaultdict(list)
        for tone in row:
            if tone.visit in bars and tone.start not in own:
                by_verse[unrolled.visits[tone.visit].verse].append(tone)
        for verse, tones in by_verse.items():
            best[verse] = max(
                best.get(verse, []), tones, key=lambda some: sum(bool(t.lyric) for t in some)
            )
    donor = [tone for tones in best.values() for tone in tones]
    donor = sorted([*donor, *_unsung(shared, unrolled)], key=lambda tone: tone.start)
    for at, own in enumerate(cleared):
        if own:
            rows[at] = borrow_where(rows[at], donor, [t.start in own for t in rows[at]], keep=True)


def _unsung(shared: Sequence[SharedVerses], unrolled: Unrolled) -> Iterator[Tone]:
    by_bar = defaultdict(list)
    for passage in shared:
        for (index, tick), lyrics in passage.unsung.items():
            by_bar[index].append((tick, lyrics))
    for at, (visit, start) in enumerate(zip(unrolled.visits, unrolled.starts, strict=False)):
        for tick, lyrics in by_bar.get(visit.index, ()):
            rest = WrittenNote(tick, tick, None)
            yield Tone(start + tick, start + tick, rest, at, lyric=lyrics.get(visit.verse))
