"""Which words go on which note: the verse's own line, or a refrain's."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from svs.score.form.unrolled import Unrolled
from svs.score.notation.model import QUARTER
from svs.score.parts.tones import Tone, nearest_line

_SURELY_A_REFRAIN = 6  # syllables; no verse holds one vowel while another sings so many
_LONGER_THAN_A_PICKUP = 2 * QUARTER


def underlay(tones: Sequence[Tone], unrolled: Unrolled) -> set[int]:
    """Give the tones their lyrics. Returns the lines that are sung."""
    sung: set[int] = set()
    for verse, grouped in groupby(tones, key=lambda tone: unrolled.visits[tone.visit].verse):
        passages = [(verse, [t for t in grouped if t.note.lyrics and _is_open(t, unrolled, sung)])]
        while passages:
            wanted, worded = passages.pop()
            if not worded:
                continue
            line = nearest_line({n for tone in worded for n in tone.note.lyrics}, wanted)
            sung.add(line)
            for tone in worded:
                tone.lyric = tone.note.lyrics.get(line)
            passages += [(wanted, run) for run in _refrains(worded, unrolled, unrolled.verses)]
    return sung


def _is_open(tone: Tone, unrolled: Unrolled, sung: set[int]) -> bool:
    """Whether its words are still to be chosen. A lyric that names this pass settles them."""
    lyrics = tone.note.lyrics
    if not any(lyric.passes for lyric in lyrics.values()):
        return True
    due = [
        n for n, own in lyrics.items() if own.passes and unrolled.includes(own.passes, tone.visit)
    ]
    if due:
        line = nearest_line(due, unrolled.visits[tone.visit].time)
        tone.lyric = lyrics[line]
        sung.add(line)
    elif always := {line: lyric for line, lyric in lyrics.items() if not lyric.passes}:
        tone.note = replace(tone.note, lyrics=always)
        return True
    return False


def _refrains(worded: Sequence[Tone], unrolled: Unrolled, verses: int) -> Iterator[list[Tone]]:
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
        named = any(lyric.refrain for lyric in run[0].note.lyrics.values())
        if named or len(run) >= _SURELY_A_REFRAIN:
            yield run
            continue
        opens_bar = not (before and before.visit == run[0].visit)
        ends_bar = not (after and after.visit == run[-1].visit)
        closes = after is None or unrolled.visits[run[0].visit].in_ending
        bound = before and before.note.slurred and verses < 3
        melisma = (held and held.extended) or bound or any(tone.note.tie_stop for tone in run)
        # Of two lines, one may be a translation with more syllables, so more proof is needed.
        fresh = opens_bar or not held or held.punctuated
        enough = len(run) >= 2 if verses > 2 else fresh and len(run) >= 3
        once = enough and all(len(tone.note.lyrics) == 1 for tone in run)
        fills_bars = opens_bar and ends_bar and run[-1].end - run[0].start >= _LONGER_THAN_A_PICKUP
        if (opens_bar and closes) or ((once or fills_bars) and not melisma and _ends_word(run[-1])):
            yield run


def _starts_word(tone: Tone) -> bool:
    return any(lyric.syllables[0].starts_word for lyric in tone.note.lyrics.values())


def _ends_word(tone: Tone) -> bool:
    return any(lyric.syllables[-1].ends_word for lyric in tone.note.lyrics.values())
