"""Tones to the notes that are heard: ties merged, and the words' syllables linked."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from svs.score.form.unrolled import Unrolled
from svs.score.notation.model import Lyric
from svs.score.parts.tones import Tone


def merge_ties(tones: Iterable[Tone]) -> list[Tone]:
    """A tie holds unless this verse has a syllable on the tied-to note.

    A note that is there for another verse's syllable is tied too if it repeats the pitch, and
    is silent if it follows a rest.
    """
    merged: list[Tone] = []
    silent_until = -1
    for tone in tones:
        note = tone.note
        last = merged[-1] if merged and merged[-1].end == tone.start else None
        if tone.lyric is None and last is None and (note.lyrics or tone.start == silent_until):
            silent_until = tone.end
        elif (
            tone.lyric is None
            and last is not None
            and last.note.midi == note.midi
            and (last.note.tie_start or note.tie_stop or note.lyrics)
        ):
            last.tie(tone)
        else:
            merged.append(tone)
    return merged


def link_words(tones: Sequence[Tone], unrolled: Unrolled) -> None:
    """Make each syllable agree with the next on whether they are one word.

    Programs lose the hyphen where a word runs into an ending or into another voice.
    """
    worded = [tone for tone in tones if tone.lyric]
    written = [tone.lyric.syllables for tone in worded if tone.lyric]
    # Some exporters call a word's first syllable "middle", and a whole word "end".
    begins = any(syllables[-1].starts_word and not syllables[-1].ends_word for syllables in written)
    # A "middle" between two words is a "begin", since a hyphen is printed only after it.
    openers = {
        at
        for at in range(1, len(written) - 1)
        if written[at - 1][-1].ends_word and written[at + 1][0].starts_word
        if not (written[at][0].starts_word or written[at][-1].ends_word)
    }
    for at, ((left, right), syllables) in enumerate(zip(pairwise(worded), written, strict=False)):
        assert left.lyric and right.lyric
        before, after = left.lyric.syllables[-1], right.lyric.syllables[0]
        if before.ends_word == after.starts_word:
            continue
        bars = unrolled.visits[right.visit].index - unrolled.visits[left.visit].index
        seam = bars != right.visit - left.visit or left.note.voice != right.note.voice
        typed = left.lyric.hyphenated or right.lyric.hyphenated
        middle = not after.starts_word and not after.ends_word
        parted = left.lyric.punctuated or after.text.istitle()
        ended = before.ends_word and not (syllables[-1].starts_word and begins)
        lost = (seam or (middle and at + 1 not in openers)) and not (
            ended and (middle or not begins)
        )
        joined = (typed or lost or at in openers) and not parted
        left.lyric = _with_edges(left.lyric, ends=not joined)
        right.lyric = _with_edges(right.lyric, starts=not joined)
    if worded and worded[0].lyric:
        worded[0].lyric = _with_edges(worded[0].lyric, starts=True)
    if worded and worded[-1].lyric:
        worded[-1].lyric = _with_edges(worded[-1].lyric, ends=True)


def own_words(tones: Sequence[Tone]) -> list[Tone]:
    """The whole words in which a singer has a note of her own."""
    words: list[list[Tone]] = []
    for tone in tones:
        if not words or (tone.lyric and tone.lyric.syllables[0].starts_word):
            words.append([])
        words[-1].append(tone)
    return [tone for word in words if any(tone.own for tone in word) for tone in word]


def _with_edges(lyric: Lyric, *, starts: bool | None = None, ends: bool | None = None) -> Lyric:
    syllables = list(lyric.syllables)
    if starts is not None:
        syllables[0] = replace(syllables[0], starts_word=starts)
    if ends is not None:
        syllables[-1] = replace(syllables[-1], ends_word=ends)
    return replace(lyric, syllables=tuple(syllables))
