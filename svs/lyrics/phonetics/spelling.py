"""Normalizing the spelling of a text, and finding its script."""

import re
import unicodedata

from svs.core.lazy import late_pattern

# Vowel signs and points, which are part of a word although a regular expression's \w lacks them:
# Hebrew, Arabic, Indic, Thai, Lao, Tibetan, Burmese and Khmer.
MARKS = (
    "\u05b0-\u05bd\u05c1\u05c2\u064b-\u065f\u0670\u0900-\u0963\u0970-\u0dff\u0e31-\u0e3a"
    "\u0e47-\u0e4e\u0eb1-\u0ecd\u0f71-\u0f84\u102b-\u103e\u17b6-\u17d3"
)
_APOSTROPHES = str.maketrans(dict.fromkeys("’‘ʼ´`′", "'") | {"゛": "\u3099", "゜": "\u309a"})
_KANA = late_pattern("[ぁ-ゖゝゞァ-ヺヽヾ]")
_HAN = late_pattern("[々〇\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003134f]")
_LATIN = late_pattern("[a-zß-öø-ɏḀ-ỿ]")
_TAG_PAIR = late_pattern(
    r"<(b|i|u|em|strong|span|font|p|div)(?: [^<>]{0,200})?>"
    r"([^<]*+(?:<(?!/?\1[ >])[^<]*+){0,200})</\1>",
    re.IGNORECASE,
)
_EMPHASIS = late_pattern(r"(?<![\w*])\*\*(\w[^*\n]*+)\*\*|^([*_])([^\W_][^*_\n]*+)(?<!\s)\2$", re.M)


def without_markup(text: str) -> str:
    """Without what a copy from a web page, a chat or a terminal leaves in a text.

    A tag goes only with its closing tag, since "<i>" by itself is a respelling.
    """
    text = re.sub(r"\x1b\[[0-9;]*m|^```\w*[^\S\n]*$", "", text, flags=re.MULTILINE)
    text = re.sub(r"(?i)<br ?/?>(?=\n)", "", text)
    for _ in range(3 if "</" in text else 0):  # tags may be nested
        text = _TAG_PAIR.sub(r"\2", text)
    text = re.sub(r"(?i)<br ?/?>", "\n", text)
    text = re.sub(
        r"&(?:amp|nbsp|quot|apos|[lr][sd]quo|\w(?:uml|acute|grave)|#x?\w{1,6});", _entity, text
    )
    return _EMPHASIS.sub(lambda match: match[1] or match[3], text)


def _entity(match: re.Match[str]) -> str:
    import html

    return html.unescape(match[0])


def normalize(text: str) -> str:
    """Lower case, composed accents, ordinary widths and straight apostrophes."""
    return unicodedata.normalize("NFKC", text.translate(_APOSTROPHES)).lower()


def without_accents(text: str) -> str:
    decomposed = unicodedata.normalize("NFD", text)
    bare = "".join(letter for letter in decomposed if not unicodedata.combining(letter))
    return bare.replace("æ", "ae").replace("œ", "oe").replace("ø", "o").replace("ı", "i")


def script(text: str) -> str | None:
    """Which of "kana", "han" and "latin" the normalized text has, in that order."""
    for name, letters in (("kana", _KANA), ("han", _HAN), ("latin", _LATIN)):
        if letters.search(text):
            return name
    return None


def vowel_groups(text: str) -> int:
    """A guess at the number of syllables, from the letters alone."""
    if script(text) != "latin":
        return len(text)
    return len(re.findall("[aeiouy]+", without_accents(text)))
