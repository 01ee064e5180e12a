"""Latin as it is sung in Rome."""

import re
from collections.abc import Sequence

from cantilena_plugins.languages.latin_words import WORDS
from cantilena_plugins.languages.shared.letter_rules import LetterRules
from svs.plugin import Reading, Word
from svs.plugin.phonetics import without_accents

_FRONT = "(?=[eiy]|[ao]e)"
_RULES = LetterRules({
    # In these names and Greek words the two vowels are sung apart.
    "(?:(?<=^isr)|(?<=^mich)|(?<=^raph)|(?<=^ism)|(?<=^nathan))a(?=el)": "a",
    "^a(?=er(?:e|is|em|a)?$)": "a",
    "(?<=^p)o(?=e[tms])|(?<=^n)o(?=e$)|(?<=^c)o(?=e(?:g|o|unt|rc))": "ɔ",
    "[ao]e": "ɛ", "au": "aʊ", "(?:^|(?<=[aeou-])|(?<=^ad))i(?=[aeou])": "j",
    f"sc{_FRONT}": "ʃ", f"xc{_FRONT}": "k ʃ", f"cc{_FRONT}": "t tʃ", f"c{_FRONT}": "tʃ",
    f"gg{_FRONT}": "d dʒ", f"g{_FRONT}": "dʒ", "gn": "ɲ", "(?<=n)gu(?=[aeiou])": "ɡ w",
    f"n(?=[cg]{_FRONT})": "n", "n(?=[cgqx])": "ŋ", "qu": "k w", "ch|[cq]": "k", "ph": "f",
    "(?<=^[mn]i)h(?=i)": "k", "h": "", "(?<![stx])t(?=i-?[aeiou])": "ts",
    "(?<=[aeiouy])s(?=[aeiouy])": "z", "(?<=^e)x(?=h?[aeiou])": "ɡ z", "xs?": "k s",
    "(?<=[aeiouy])r(?=[aeiouy])": "ɾ",
    "e": "ɛ", "o": "ɔ", "y": "i", "g": "ɡ", "z": "dz", "w": "v", "J": ". j",
    **{letter: letter for letter in "aiubdfjklmnprstv"},
})  # fmt: skip
# Old prints have one letter for u and v, and one for i and j. "|" parts the written syllables.
_PREFIX = r"^(?:a\|?[bd]|o\|?b|i\|?n|co\|?n|su\|?b|pe\|?r)\|?"
_STEM = r"^(?:sa|se|si|pa|ce|cu|pu|(?:ab|ex|re|dis)?\|?so)\|?[lr]\|?"
_OLD_SPELLINGS = (
    ("(?<=q)v|v(?![aeiouyv|])", "u"),
    (r"(?<=i)(\|?)j$", r"\1i"),
    (r"^u(?=\|?[aeiou])|(?<=[^gqs]\|)u(?=[aeiou])", "v"),
    (r"((?:[aeo]|[^aeiou|]i|[^q]u)\|?)u(?=\|?[aeiou])", r"\1v"),
    (f"({_PREFIX}|{_STEM})u(?=[aeiou])", r"\1v"),
    (f"({_PREFIX})(?:j|i(?=u|[ae]c))", r"\1J"),  # a j that begins the stem
)
_MOST_SYLLABLES = 7
_ENDING = re.compile("bus|[rt]um|[mt]ur|mus|[b-df-hj-np-tvx]+unt|que")


class Latin:
    """Church Latin, with the Greek and Hebrew words of the liturgy."""

    def pronounce(self, words: Sequence[Word]) -> list[Reading]:
        return [_RULES.read(_modern(word.syllables)) for word in words]

    def knows(self, text: str) -> bool:
        return _folded(text) in _KNOWN

    def lost_hyphens(self, words: Sequence[Word], bare: bool) -> list[tuple[int, int]]:
        """The longest listed words. In others, an ending or "ti" before a vowel shows a join."""
        spans: list[tuple[int, int]] = []
        listed_to = at = 0
        while bare and at < len(words):
            if size := self._word_size(words[at : at + _MOST_SYLLABLES]):
                spans.append((at, at + size))
                listed_to = at + size
            elif at > listed_to and not words[at - 1].punctuated:
                text = words[at].text
                if _ENDING.fullmatch(text) or (words[at - 1].text == "ti" and text[:1] in "aeou"):
                    first = spans.pop()[0] if spans and spans[-1][1] == at else at - 1
                    spans.append((first, at + 1))
            at += size or 1
        return spans

    def _word_size(self, words: Sequence[Word]) -> int:
        for size in range(len(words), 1, -1):
            unbroken = not any(word.punctuated for word in words[: size - 1])
            if unbroken and self.knows("".join(word.text for word in words[:size])):
                return size
        return 0


def _modern(syllables: Sequence[str]) -> list[str]:
    text = without_accents("|".join(syllables).replace("ë", "-e").replace("'", ""))
    for old, new in _OLD_SPELLINGS:
        text = re.sub(old, new, text)
    return text.split("|")


def _folded(text: str) -> str:
    """One spelling for the variants that editions have."""
    text = text if text.isascii() else without_accents(text)
    return text.replace("v", "u").replace("j", "i").replace("oe", "ae")


_KNOWN = frozenset(map(_folded, WORDS))
