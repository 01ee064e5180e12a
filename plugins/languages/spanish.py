"""Spanish, by its spelling."""

import re
from collections.abc import Sequence

from cantilena_plugins.languages.shared.letter_rules import LetterRules
from svs.plugin import Reading, Word
from svs.plugin.phonetics import without_accents

_VOWEL = "[aeiouáéíóú]"
_RULES = LetterRules({
    "ch": "tʃ", "h": "", "c(?=[eiéíy])|z(?![bdglmnv])": "s", "qu(?=[eiéí])|[cq]": "k",
    "gu(?=[eiéí])": "ɡ", "g(?=[eiéí])|j": "x", "g": "ɡ", f"ll|y(?=-?{_VOWEL})": "j", "ñ": "ɲ",
    "rr|^r|(?<=[lns])r|(?<=^sub)r": "r", "r": "ɾ", "n(?=[bpvm])": "m", "n(?=[gjkq]|c[^eiéíh])": "ŋ",
    "^[bv]|(?<=[mn])[bv]": "b", "[bv]": "β", "^d|(?<=[ln])d": "d", "d": "ð",
    "[sz](?=[bdglmnv])": "z", "^p(?=s)": "", "^x": "s", "(?<=^m[eé])x(?=ic)": "x", "x": "k s",
    "u(?=y$)|ú": "u", "í": "i", "[iy]": "I", "[uü]": "U", "á": "a", "é": "e", "ó": "o",
    **{letter: letter for letter in "aeofklmnpstw"},
})  # fmt: skip


class Spanish:
    """Spanish, with c and z as s and ll as y, as in most of the Americas."""

    def pronounce(self, words: Sequence[Word]) -> list[Reading]:
        alone = [_RULES.read([_plain(text) for text in word.syllables]) for word in words]
        return _linked(words, alone)


def _linked(words: Sequence[Word], readings: list[Reading]) -> list[Reading]:
    """Within a breath, b and d are as soft at the start of a word as inside one: "la vida"."""
    for at in range(1, len(words)):
        before, (first, *rest) = readings[at - 1][-1], readings[at]
        if before and first and not words[at - 1].pause:
            soft = {"b": "β"} if before[-1] == "l" else {"b": "β", "d": "ð"}
            if before[-1] not in ("m", "n"):
                readings[at] = [(soft.get(first[0], first[0]), *first[1:]), *rest]
    return readings


def _plain(text: str) -> str:
    return re.sub("[^áéíóúüñ]+", lambda other: without_accents(other[0]), text.replace("'", ""))
