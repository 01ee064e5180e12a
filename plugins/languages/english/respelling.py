"""Syllables that spell an English sound, as dictionaries' keys do: "ay-men", "zhuh", "loo"."""

import re

_VOWELS = {
    "ah": "ɑ", "aa": "ɑ", "ay": "eɪ", "ee": "i", "eh": "ɛ", "ih": "ɪ", "oh": "oʊ", "oo": "u",
    "uh": "ə", "aw": "ɔ", "oy": "ɔɪ", "igh": "aɪ", "eye": "aɪ", "uu": "ʊ", "air": "ɛ ɹ",
    "eer": "ɪ ɹ", "ur": "ɝ", "er": "ɝ", "ar": "ɑ ɹ", "or": "ɔ ɹ", "ow": "aʊ", "ew": "j u",
}  # fmt: skip
_SHORT = {"a": "æ", "e": "ɛ", "i": "ɪ", "o": "ɑ", "u": "ʌ"}
_CONSONANTS = {
    "tch": "tʃ", "ch": "tʃ", "sh": "ʃ", "zh": "ʒ", "th": "θ", "dh": "ð", "ng": "ŋ", "nk": "ŋ k",
    "kh": "x", "ph": "f", "ck": "k", "gh": "ɡ", "wh": "w", "g": "ɡ", "j": "dʒ", "y": "j", "r": "ɹ",
    "x": "k s", **{letter: letter for letter in "bdfhklmnpstvwz"},
}  # fmt: skip
_CONSONANT = re.compile("|".join(_CONSONANTS))
_SYLLABLE = re.compile(
    "((?:{0})*)({1})((?:{0})*)".format(
        _CONSONANT.pattern, "|".join(sorted([*_VOWELS, *_SHORT], key=len, reverse=True))
    )
)
_PLAIN = re.compile("[^aeiou]*(?:[aeiou]h[^aeiou]*|aa|ay|ee|oo|aw|oy|igh|eye|uu)")


def is_plain(syllable: str) -> bool:
    """Whether the key must read it, whatever name or abbreviation is spelled the same."""
    return syllable != "the" and bool(_PLAIN.fullmatch(syllable))


def by_key(syllable: str) -> tuple[str, ...] | None:
    match = _SYLLABLE.fullmatch(re.sub(r"([^aeiou])\1", r"\1", syllable)[:12])
    if match is None or (match[2] in _SHORT and not match[3]):
        return None
    onset, coda = ([_CONSONANTS[sign] for sign in _CONSONANT.findall(match[at])] for at in (1, 3))
    return tuple(" ".join([*onset, (_VOWELS | _SHORT)[match[2]], *coda]).split())
