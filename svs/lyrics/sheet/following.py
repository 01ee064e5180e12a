"""The other singers' share of the new words that one of them has been given."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from svs.score.song import Note, Syllable

_TOUCHING = 1e-3  # seconds


def by_time(notes: Sequence[Note], lead: Sequence[Note]) -> list[Note]:
    """As hymn voices do: each syllable when the lead has it, dividing a long note if need be."""
    worded = [note for note in lead if note.syllables]
    starts = [note.start for note in worded]
    result: list[Note] = []
    used = 0
    for at, note in enumerate(notes):
        low, high = (bisect_left(starts, time - _TOUCHING) for time in (note.start, note.end))
        on_time = low < high and starts[low] < note.start + _TOUCHING
        enters = not at or notes[at - 1].end < note.start - _TOUCHING
        if low and not on_time and (enters or used < low):
            low -= 1  # the syllable that the lead is on already
        elif low < high and not on_time and not enters:
            result.append(replace(note.piece(note.start, starts[low]), syllables=()))
            note = note.piece(starts[low], note.end)
        cuts = [note.start, *starts[low + 1 : high], note.end]
        texts = [source.syllables for source in worded[low:high]] or [()]
        for start, end, syllables in zip(cuts, cuts[1:], texts, strict=False):
            result.append(replace(note.piece(start, end), syllables=syllables))
        used = high
    return result


def by_old_words(notes: Sequence[Note], old: Sequence[Note], new: Sequence[Note]) -> list[Note]:
    """Each of the singer's old syllables becomes what that syllable has become in the lead.

    So a voice that enters late, or repeats a word, still does.
    """
    theirs = _groups(old)
    starts = [old[group.start].start for group in theirs]
    by_text: dict[str, list[int]] = defaultdict(list)
    for at, group in enumerate(theirs):
        by_text[_text(old[group.start])].append(at)
    result = list(notes)
    source = -1
    for group in _groups(notes):
        first = notes[group.start]
        same = by_text.get(_text(first), [])
        now = max(bisect_right(starts, first.start + _TOUCHING) - 1, 0)
        if (now in same and first.start - starts[now] < _TOUCHING) or not same:
            source = now
        elif source + 1 in same:
            source += 1
        else:
            source = min(same, key=lambda at: (at > now, abs(at - now)))
        wanted = [new[at].syllables for at in theirs[source]]
        if not wanted[0] and (
            not group.start or notes[group.start - 1].end < first.start - _TOUCHING
        ):
            wanted[0] = _last_syllable(new, theirs[source].start)
        shares: list[tuple[Syllable, ...]] = [() for _ in group]
        for at, syllables in enumerate(wanted):
            shares[min(at, len(group) - 1)] += syllables
        for at, syllables in zip(group, shares, strict=True):
            result[at] = replace(notes[at], syllables=syllables)
    return result


def _groups(notes: Sequence[Note]) -> list[range]:
    """Each syllable's notes."""
    firsts = [at for at, note in enumerate(notes) if note.syllables]
    return [range(a, b) for a, b in zip(firsts, [*firsts[1:], len(notes)], strict=False)]


def _text(note: Note) -> str:
    return " ".join(syllable.text for syllable in note.syllables).casefold()


def _last_syllable(notes: Sequence[Note], before: int) -> tuple[Syllable, ...]:
    return next((note.syllables[-1:] for note in reversed(notes[:before]) if note.syllables), ())
