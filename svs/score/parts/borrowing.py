"""Words for the voices under which none are printed, as in a hymnal."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, groupby

from svs.score.form.unrolled import Unrolled
from svs.score.parts.tones import Tone

_PASSAGE, _PHRASE = 6, 4  # syllables
_IN_STEP = 0.8  # no melisma has so many of its notes on another voice's syllables


def best_donor(tones: Sequence[Tone], donors: Sequence[Sequence[Tone]]) -> Sequence[Tone]:
    """The singer that moves most nearly with these tones."""
    onsets = {tone.start for tone in tones}

    def likeness(donor: Sequence[Tone]) -> float:
        theirs = {tone.start for tone in donor}
        return len(onsets & theirs) / (len(onsets | theirs) or 1)

    return max(donors, key=likeness, default=())


def borrow_words(
    tones: Sequence[Tone], donor: Sequence[Tone], main_voice: str, unrolled: Unrolled
) -> list[Tone]:
    """The tones with the donor's syllables wherever they have no words of their own."""
    return borrow_where(tones, donor, _open_to_borrow(tones, donor, main_voice, unrolled))


def borrow_openings(
    tones: Sequence[Tone], donors: Sequence[Sequence[Tone]], unrolled: Unrolled
) -> list[Tone]:
    """The same only for the passages before the singer's own words begin, in each verse."""
    bare = [tone for tone in tones if not tone.note.lyrics]
    donor = best_donor(bare, [[tone for tone in own if tone.lyric] for own in donors])
    _, fresh = _unworded_passages(tones, {tone.start for tone in donor}, unrolled)
    return borrow_where(tones, donor, [at in fresh for at in range(len(tones))], keep=True)


def put_syllables(tones: Sequence[Tone], word: Sequence[Tone]) -> list[Tone]:
    """The tones with a word's syllables at their times, where notes sound then."""
    result = list(tones)
    for source in word:
        at = bisect_right(result, source.start, key=lambda tone: tone.start) - 1
        if at < 0 or result[at].end <= source.start or not source.lyric:
            continue
        tone = result[at]
        if tone.start == source.start and tone.lyric:
            continue
        head = [tone.piece(tone.start, source.start, tone.lyric)] * (tone.start < source.start)
        result[at : at + 1] = [*head, _as_own(tone.piece(source.start, tone.end, source.lyric))]
    return result


def _as_own(tone: Tone) -> Tone:
    return replace(tone, note=replace(tone.note, lyrics={1: tone.lyric} if tone.lyric else {}))


def borrow_where(
    tones: Sequence[Tone], donor: Sequence[Tone], open_to: Sequence[bool], *, keep: bool = False
) -> list[Tone]:
    """The tones with the donor's syllables on those that are open. With ``keep``, as their own.

    A syllable goes on the note that starts with it, or on the nearest free one. Failing that it
    divides the note under it, so that no word is left incomplete.
    """
    worded = [tone for tone in donor if tone.lyric]
    starts = [tone.start for tone in worded]
    sounding = {tone.start: tone for tone in donor}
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
        elif high > low and starts[high - 1] > tone.start and _is_next(worded[high - 1], tones, at):
            high -= 1
        used = high
        held = tone.note.tie_stop or tone.start in sounding
        cuts = [tone.start, *starts[low + 1 : high], tone.end]
        lyrics = [source.lyric for source in worded[low:high]] or [None]
        if low < high and starts[low] > tone.start and held and not enters:
            cuts.insert(1, starts[low])
            lyrics.insert(0, None)
        for start, end, lyric in zip(cuts, cuts[1:], lyrics, strict=False):
            piece = tone.piece(start, end, lyric)
            result.append(_as_own(piece) if keep else piece)
    return result


def _is_next(source: Tone, tones: Sequence[Tone], at: int) -> bool:
    """Whether the singer has the same syllable, a little later, on her next note."""
    own = (
        tones[at + 1].lyric
        if at + 1 < len(tones) and tones[at + 1].start == tones[at].end
        else None
    )
    return bool(own and source.lyric and own.syllables[0].text == source.lyric.syllables[0].text)


def _open_to_borrow(
    tones: Sequence[Tone], donor: Sequence[Tone], main_voice: str, unrolled: Unrolled
) -> list[bool]:
    """For each tone, whether its lack of words is an omission rather than a melisma."""
    offered = {tone.start for tone in donor if tone.lyric}
    words = {t.start for t in donor if t.lyric and t.lyric.syllables[0].starts_word}
    own = sum(bool(tone.note.lyrics) for tone in tones)
    missed = sum(tone.start in offered for tone in tones if not tone.note.lyrics)
    # Words that never fall with the donor's are echoes or asides, and the rest is shared.
    apart = not any(tone.start in offered for tone in tones if tone.note.lyrics)
    sparse = missed > 2 * own or not own or (apart and missed > 0)
    unworded, fresh = _unworded_passages(tones, offered, unrolled)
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
            resumes = unworded.get(at, 0) >= _IN_STEP and tone.start in words
            if (
                moved_on
                or at in fresh
                or (not bound and (resumes or (sparse and tone.start in offered)))
            ):
                holding = None
        omitted = sparse or at in unworded or at in fresh or tone.note.voice != main_voice
        flags.append(holding is None and omitted)
    return flags


def _unworded_passages(
    tones: Sequence[Tone], offered: set[int], unrolled: Unrolled
) -> tuple[dict[int, float], set[int]]:
    """The places of tones in runs without words that move with the donor's syllables.

    First the long runs, with the share of their tones that do so. Then those that no syllable can
    be held into, as they open the song or the music has gone back, and those known to borrow.
    """
    long: dict[int, float] = {}
    fresh: set[int] = set()
    indices = [unrolled.visits[tone.visit].index for tone in tones]
    returns = accumulate(
        at > 0 and tone.visit > tones[at - 1].visit and indices[at] <= indices[at - 1]
        for at, tone in enumerate(tones)
    )
    keys = [(count, bool(tone.note.lyrics)) for count, tone in zip(returns, tones, strict=True)]
    closed = False  # it ends a sentence or a clause
    vocalise = False  # the last word is unfinished, so it goes on even after a rest
    for (count, worded), run in groupby(range(len(tones)), key=keys.__getitem__):
        members = list(run)
        together = sum(tones[at].start in offered for at in members)
        if worded:
            lyric = tones[members[-1]].lyric
            closed = bool(lyric and lyric.punctuated)
            vocalise = bool(lyric and (lyric.extended or not lyric.syllables[-1].ends_word))
        elif not members[0] or keys[members[0] - 1][0] != count:
            if together >= max(2, len(members) / 2):
                fresh.update(members)
        elif not vocalise:
            least = _PHRASE if closed and together == len(members) else _PASSAGE
            if together >= max(least, len(members) / 2):
                long |= dict.fromkeys(members, together / len(members))
    return long, fresh | {at for at, tone in enumerate(tones) if tone.borrows}
