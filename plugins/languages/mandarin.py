"""Mandarin, from characters or pinyin. The melody takes the place of the tones."""

import itertools
import re
from collections.abc import Sequence
from typing import Any, cast

from svs.plugin import Reading, Word
from svs.plugin.phonetics import BREAK, script, syllable_phonemes, without_accents

_LONGEST_SYLLABLE = len("zhuangr")
_HUMS = {"m": ("m",), "n": ("n",), "ng": ("ŋ",), "hm": ("x", "m"), "hng": ("x", "ŋ")}


class Mandarin:
    """Mandarin in simplified or traditional characters, or in pinyin with or without tones."""

    def pronounce(self, words: Sequence[Word]) -> list[Reading]:
        readings: list[Reading] = []
        has_characters = any(script(word.text) == "han" for word in words)
        for is_han, group in itertools.groupby(words, lambda word: script(word.text) == "han"):
            run = list(group)
            readings += _characters(run) if is_han else _pinyin_run(run, has_characters)
        return readings


def _characters(words: Sequence[Word]) -> list[Reading]:
    from pypinyin import lazy_pinyin  # its dictionaries take a fifth of a second to load

    # Read as lines, since a character's neighbours choose among its readings: 音乐, 快乐.
    text = "".join(word.text + " " * word.pause for word in words)
    # Each letter without a reading comes back by itself. The package's type hints omit that form.
    spelled = iter(lazy_pinyin(text, errors=cast(Any, list)))
    readings: list[Reading] = []
    for word in words:
        pinyin = ["'".join(itertools.islice(spelled, len(text))) for text in word.syllables]
        readings.append([_pinyin(text) for text in pinyin])
        if word.pause:
            next(spelled)
    return readings


def _pinyin_run(words: Sequence[Word], among_characters: bool) -> list[Reading]:
    readings = [[_pinyin(text) for text in word.syllables] for word in words]
    # Among characters, "you" and "make" are English unless all around them is pinyin too.
    if among_characters and any(run is None or BREAK in run for row in readings for run in row):
        toned = [re.search("[^a-z']", word.text) for word in words]
        readings = [row if tone else [None] for row, tone in zip(readings, toned, strict=True)]
    return [[None] if None in row else row for row in readings]


def _pinyin(text: str) -> tuple[str, ...] | None:
    plain = without_accents(re.sub("[üǖǘǚǜ]", "v", text))
    if plain.rstrip("012345") in _HUMS:
        return _HUMS[plain.rstrip("012345")]
    phonemes: list[str] = []
    for letters in re.split("[0-5']", plain):
        while letters:
            found = _first_syllable(letters)
            if found is None:
                return None
            syllable, letters = found
            phonemes += [BREAK, *syllable]
    return tuple(phonemes[1:]) or None


def _first_syllable(letters: str) -> tuple[tuple[str, ...], str] | None:
    """The first syllable's phonemes, and the letters after it."""
    for size in range(min(len(letters), _LONGEST_SYLLABLE), 0, -1):
        head, rest = letters[:size], letters[size:]
        if rest.startswith(tuple("aeiouv")):  # pinyin would have put an apostrophe there
            continue
        if phonemes := syllable_phonemes(head):
            return phonemes, rest
        if head.endswith("r") and (phonemes := syllable_phonemes(head[:-1])):  # huār, diǎnr
            return (*(phonemes[:-1] if phonemes[-1] == "n" else phonemes), "ɹ"), rest
    return None
