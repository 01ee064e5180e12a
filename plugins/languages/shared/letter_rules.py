"""Reading a regular spelling by rule, so that each vowel stays in its written syllable."""

import re
from collections.abc import Mapping, Sequence

from svs.plugin import Reading
from svs.plugin.phonetics import BREAK, VOWELS, spoken_syllables, without_accents

_WEAK = {"I": ("i", "j"), "U": ("u", "w")}  # as a vowel, and as a glide
_FALLING = {("a", "I"): "aɪ", ("a", "U"): "aʊ", ("ɔ", "I"): "ɔɪ", ("e", "I"): "eɪ"}


class LetterRules:
    """Patterns with their spaced phonemes. At each letter, the first pattern that matches wins.

    Patterns see the whole word, with a hyphen where the score parts two vowels. The phonemes
    I and U are an i and a u that turn into glides beside another vowel of their syllable.
    """

    def __init__(self, rules: Mapping[str, str]) -> None:
        self._rules = [(re.compile(letters), sounds.split()) for letters, sounds in rules.items()]

    def read(self, syllables: Sequence[str]) -> Reading:
        text, owners = "", []
        for at, written in enumerate(syllables):
            parted = re.fullmatch("[aeiouy]+", without_accents(text[-1:] + written[:1]))
            letters = "-" + written if text and parted else written
            text += letters
            owners += [at] * len(letters)
        placed = self._transcribe(text, owners)
        return _by_syllable(_glide(placed), len(syllables)) if placed else [None]

    def _transcribe(self, text: str, owners: Sequence[int]) -> list[tuple[str, int]]:
        """Each phoneme with the index of its written syllable; none if a letter has no rule."""
        placed: list[tuple[str, int]] = []
        at = 0
        while at < len(text):
            for pattern, phonemes in self._rules:
                if match := pattern.match(text, at):
                    at = match.end()
                    placed += [(phoneme, owners[at - 1]) for phoneme in phonemes]
                    break
            else:
                if text[at] != "-":
                    return []
                at += 1
        return placed


def _glide(placed: Sequence[tuple[str, int]]) -> list[tuple[str, int]]:
    resolved: list[tuple[str, int]] = []
    for at, (phoneme, owner) in enumerate(placed):
        if phoneme in _WEAK:
            before = resolved[-1][0] if resolved and resolved[-1][1] == owner else ""
            after = placed[at + 1][0] if at + 1 < len(placed) and placed[at + 1][1] == owner else ""
            rises = after in VOWELS or after in _WEAK
            if not rises and (before, phoneme) in _FALLING:
                resolved.pop()
                phoneme = _FALLING[before, phoneme]
            else:
                phoneme = _WEAK[phoneme][rises or before in VOWELS]
        resolved.append((phoneme, owner))
    return resolved


def _by_syllable(placed: Sequence[tuple[str, int]], count: int) -> Reading:
    phonemes = [phoneme for phoneme, _ in placed]
    owners = [owner for phoneme, owner in placed if phoneme in VOWELS]
    if not owners:
        return [phonemes]
    runs: list[tuple[str, ...]] = [()] * count
    for spoken, owner in zip(spoken_syllables(phonemes), owners, strict=True):
        runs[owner] += (BREAK, *spoken) if runs[owner] else spoken
    return runs
