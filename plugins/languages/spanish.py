"""Spanish, by its spelling."""

import re
from collections.abc import Sequence

from cantilena_plugins.languages.shared.letter_rules import LetterRules
from svs.plugin import Reading, Word
from svs.plugin.phonetics import without_accents

_VOWEL = "[aeiouáéíóú]"
_RULES = LetterRules({
    "ch": "tʃ", "h": "", "c(?=[eiéíy])|z": "s", "qu(?=[eiéí])|[cq]": "k", "gu(?=[eiéí])": "ɡ",
    "g(?=[eiéí])|j": "x", "g": "ɡ", f"ll|y(?=-?{_VOWEL})": "j", "ñ": "ɲ",
    "rr|^r|(?<=[lns])r": "r", "r": "ɾ", "n(?=[bpv])": "m", "n(?=[gjkq]|c[^eiéíh])": "ŋ",
    "^[bv]|(?<=[mn])[bv]": "b", "[bv]": "β", "^d|(?<=[ln])d": "d", "d": "ð",
    "^x": "s", "(?<=^m[eé])x(?=ic)": "x", "x": "k s",
    "u(?=y$)|ú": "u", "í": "i", "[iy]": "I", "[uü]": "U", "á": "a", "é": "e", "ó": "o",
    **{letter: letter for letter in "aeofklmnpstw"},
})  # fmt: skip


class Spanish:
    """Spanish, with c and z as s and ll as y, as in most of the Americas."""

    def pronounce(self, words: Sequence[Word]) -> list[Reading]:
        return [_RULES.read([_plain(text) for text in word.syllables]) for word in words]


def _plain(text: str) -> str:
    return re.sub("[^áéíóúüñ]+", lambda other: without_accents(other[0]), text.replace("'", ""))
