"""The text that a sequencer keeps with each note, as syllables of words."""

import re
from collections.abc import Sequence

from cantilena_plugins.readers.shared.notation import Lyric
from svs.plugin.reader import hyphenate

SUNG = re.compile(r"[^\W_]|&")  # in a text that is more than punctuation
NEXT_SYLLABLE = re.compile(r"\+\d*")  # of the word before
HOLD = re.compile(r"\+[~*]|[-_~*ー]*")


def join_syllables(texts: Sequence[str], language: str | None = None) -> list[Lyric | None]:
    """One lyric for each text. A hyphen joins two of them, and "+" takes a word's next syllable."""
    lyrics: list[Lyric | None] = [None] * len(texts)
    places: list[list[int]] = []  # each word's own note, and those marked "+"
    for at, text in enumerate(texts):
        if NEXT_SYLLABLE.fullmatch(text):
            if places:
                places[-1].append(at)
        elif not HOLD.fullmatch(text):
            places.append([at])
    words = [texts[own[0]].strip("-") for own in places]
    pieces: Sequence[Sequence[str]] = [(word,) for word in words]
    if any(len(own) > 1 for own in places):
        pieces = hyphenate(words, [len(own) for own in places], language)
    last: Lyric | None = None
    for own, syllables in zip(places, pieces, strict=True):
        for count, (at, syllable) in enumerate(zip(own, syllables, strict=False)):
            if not syllable:
                continue
            if last and (count or texts[own[0]].startswith("-")):
                last.ends_word = False
            last = lyrics[at] = Lyric(syllable, last is None or last.ends_word, language=language)
        if last and re.search(r"[^,.;:!?]-$", texts[own[0]]):  # after a comma it is a dash
            last.ends_word = False
    return lyrics
