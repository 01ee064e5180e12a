"""Which words go on which note: the verse's own line, or a refrain's."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from svs.score.timeline import Timeline
from svs.score.tones import Tone, nearest_line

_SURELY_A_REFRAIN = 6  # syllables; no verse holds one vowel while another sings so many


def underlay(tones: Sequence[Tone], timeline: Timeline, verses: int) -> set[int]:
    """Give the tones their lyrics. Returns the lines that are sung."""
    sung: set[int] = set()
    for verse, grouped in groupby(tones, key=lambda tone: timeline.visits[tone.visit].verse):
        passages = [(verse, [tone for tone in grouped if tone.note.lyrics])]
        while passages:
            wanted, worded = passages.pop()
            if not worded:
                continue
            line = nearest_line({n for tone in worded for n in tone.note.lyrics}, wanted)
            sung.add(line)
            for tone in worded:
                tone.lyric = tone.note.lyrics.get(line)
            passages += [(wanted, run) for run in _refrains(worded, timeline, verses)]
    return sung


def _refrains(worded: Sequence[Tone], timeline: Timeline, verses: int) -> Iterator[list[Tone]]:
    """The runs that the line lacks because their words are printed once for all verses.

    In other runs the verse simply has fewer syllables than its neighbour.
    """
    runs = [list(run) for _, run in groupby(worded, key=lambda tone: tone.lyric is None)]
    for at, run in enumerate(runs):
        if run[0].lyric:
            continue
        before = runs[at - 1][-1] if at else None
        after = runs[at + 1][0] if at + 1 < len(runs) else None
        held = before.lyric if before else None
        goes_on = bool(held and not held.syllables[-1].ends_word)
        if goes_on and after and after.lyric and not after.lyric.syllables[0].starts_word:
            continue
        if held and not goes_on:  # the tail of another verse's last word
            while run and not _starts_word(run[0]):
                run = run[1:]
        if not run or all(tone.note.cue for tone in run):
            continue
        alone = not (before and before.visit == run[0].visit)
        closes = alone and (after is None or timeline.visits[run[0].visit].in_ending)
        melisma = (held and held.extended) or (before and before.note.slurred)
        shared = all(len(tone.note.lyrics) == 1 and not tone.note.tie_stop for tone in run)
        short = shared and not melisma and len(run) >= (2 if verses > 2 else 3)
        if closes or len(run) >= _SURELY_A_REFRAIN or (short and _ends_word(run[-1])):
            yield run


def _starts_word(tone: Tone) -> bool:
    return any(lyric.syllables[0].starts_word for lyric in tone.note.lyrics.values())


def _ends_word(tone: Tone) -> bool:
    return any(lyric.syllables[-1].ends_word for lyric in tone.note.lyrics.values())
