"""Words for the voices under which none are printed, as in a hymnal."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from svs.score.parts.tones import Tone

_PASSAGE = 6  # syllables


def best_donor(tones: Sequence[Tone], donors: Sequence[Sequence[Tone]]) -> Sequence[Tone]:
    """The singer that moves most nearly with these tones."""
    onsets = {tone.start for tone in tones}

    def likeness(donor: Sequence[Tone]) -> float:
        theirs = {tone.start for tone in donor}
        return len(onsets & theirs) / (len(onsets | theirs) or 1)

    return max(donors, key=likeness, default=())


def borrow_words(tones: Sequence[Tone], donor: Sequence[Tone], main_voice: str) -> list[Tone]:
    """The tones with the donor's syllables wherever they have no words of their own.

    A syllable goes on the note that starts with it, or on the nearest free one. Failing that it
    divides the note under it, so that no word is left incomplete.
    """
    worded = [tone for tone in donor if tone.lyric]
    starts = [tone.start for tone in worded]
    sounding = {tone.start: tone for tone in donor}
    open_to = _open_to_borrow(tones, set(starts), main_voice)
    result: list[Tone] = []
    used = 0  # the donor's syllables before this one are sung or passed
    for at, tone in enumerate(tones):
        low, high = bisect_left(starts, tone.start), bisect_left(starts, tone.end)
        if not open_to[at]:
            result.append(tone)
            used = high
            continue
        enters = not at or tones[at - 1].end < tone.start
        on_time = low < high and starts[low] == tone.start
        if low and not on_time and not tone.note.tie_stop and (enters or used < low):
            low -= 1  # join the syllable that the donor is already on
        following = tones[at + 1] if at + 1 < len(tones) and open_to[at + 1] else None
        if (
            high > low
            and starts[high - 1] > tone.start
            and following
            and following.start == tone.end
            and not following.note.tie_stop
            and (high == len(starts) or starts[high] >= following.end)
        ):
            high -= 1  # the next note is free for it
        used = high
        held = tone.note.tie_stop or tone.start in sounding
        cuts = [tone.start, *starts[low + 1 : high], tone.end]
        lyrics = [source.lyric for source in worded[low:high]] or [None]
        if low < high and starts[low] > tone.start and held and not enters:
            cuts.insert(1, starts[low])
            lyrics.insert(0, None)
        for start, end, lyric in zip(cuts, cuts[1:], lyrics, strict=False):
            note = tone.note if end == tone.end else replace(tone.note, breath=False)
            result.append(replace(tone, start=start, end=end, note=note, lyric=lyric))
    return result


def _open_to_borrow(tones: Sequence[Tone], offered: set[int], main_voice: str) -> list[bool]:
    """For each tone, whether its lack of words is an omission rather than a melisma."""
    own = sum(bool(tone.note.lyrics) for tone in tones)
    missed = sum(tone.start in offered for tone in tones if not tone.note.lyrics)
    sparse = missed > 2 * own or not own
    unworded = _unworded_passages(tones, offered)
    flags = []
    holding: Tone | None = None  # the note with this voice's own last syllable
    for at, tone in enumerate(tones):
        if tone.note.lyrics:
            holding = tone
        elif holding:
            last = tones[at - 1]
            bound = last.note.slurred or last.note.tie_start
            if lyric := holding.lyric:
                bound |= not lyric.syllables[-1].ends_word
            moved_on = last.end < tone.start or last.note.voice != tone.note.voice
            if moved_on or (sparse and tone.start in offered and not bound):
                holding = None
        omitted = sparse or at in unworded or tone.note.voice != main_voice
        flags.append(holding is None and omitted)
    return flags


def _unworded_passages(tones: Sequence[Tone], offered: set[int]) -> set[int]:
    """The places of tones in long runs without words that move with the donor's syllables."""
    places: set[int] = set()
    vocalise = False  # the last word is unfinished, so it goes on even after a rest
    for worded, run in groupby(range(len(tones)), key=lambda at: bool(tones[at].note.lyrics)):
        members = list(run)
        if worded:
            lyric = tones[members[-1]].lyric
            vocalise = bool(lyric and (lyric.extended or not lyric.syllables[-1].ends_word))
        elif not vocalise:
            together = sum(tones[at].start in offered for at in members)
            if together >= max(_PASSAGE, len(members) / 2):
                places.update(members)
    return places
