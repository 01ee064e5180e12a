"""Latin as it is sung in Rome."""

from collections.abc import Sequence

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
    "e": "ɛ", "o": "ɔ", "y": "i", "g": "ɡ", "z": "dz", "w": "v",
    **{letter: letter for letter in "aiubdfjklmnprstv"},
})  # fmt: skip


class Latin:
    """Church Latin, with the Greek and Hebrew words of the liturgy."""

    def pronounce(self, words: Sequence[Word]) -> list[Reading]:
        return [_RULES.read([_plain(text) for text in word.syllables]) for word in words]


def _plain(text: str) -> str:
    return without_accents(text.replace("ë", "-e").replace("'", ""))
