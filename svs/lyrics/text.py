"""Plain text as it is spoken, for learning from speech."""

import re
import unicodedata

from svs.core.lazy import late_pattern
from svs.lyrics.detection.choice import likeliest_language, require_language
from svs.lyrics.language import BREAK, Word
from svs.lyrics.phonetics.spelling import MARKS, normalize, script, vowel_groups, without_markup
from svs.lyrics.plugins import read_words

_APOSTROPHE = "['’ʼ´`]"
_ASIAN = "ぁ-ゖゝゞァ-ヺー-ヾ々〇\u3400-\u9fff\uf900-\ufaff"
_LETTERS = rf"(?:(?![{_ASIAN}])[^\W_]|[{MARKS}])+"
_WORD = late_pattern(
    rf"[{_ASIAN}]+|\d+(?:[.,]\d+)+|(?:{_APOSTROPHE}(?=t(?:is|was)\b|em\b))?"
    rf"{_LETTERS}(?:(?:{_APOSTROPHE}|-){_LETTERS})*|[&%$€£+=@]",
    re.IGNORECASE,
)
_PAUSE = late_pattern(r"[,.;:!?…—–()、。]|--")


def pronounce_text(text: str, language: str) -> list[tuple[str, tuple[str, ...] | None]]:
    """Each word of a sentence with its phonemes as spoken, or None if it cannot be pronounced.

    Chinese and Japanese are written without spaces, so there a word runs to the next punctuation.
    """
    text = unicodedata.normalize("NFKC", without_markup(text))
    found = list(_WORD.finditer(text))
    words: list[Word] = []
    written: list[str] = []
    sizes = []
    for match, after in zip(found, [*found[1:], None], strict=False):
        pause = after is None or bool(_PAUSE.search(text, match.end(), after.start()))
        *inner, last = normalize(match[0]).split("-")
        words += [*(_word(part, False) for part in inner), _word(last, pause)]
        written += match[0].split("-")
        sizes.append(len(inner) + 1)
    readings = iter(read_words(words, written, require_language(language), "speak"))
    said: list[tuple[str, tuple[str, ...] | None]] = []
    for match, size in zip(found, sizes, strict=True):
        runs = [run for _ in range(size) for run in next(readings)]
        phonemes = tuple(phoneme for run in runs for phoneme in run or () if phoneme != BREAK)
        said.append((match[0], None if None in runs or not phonemes else phonemes))
    return said


def text_language(text: str) -> str:
    """The likeliest language of a page of prose."""
    words = [normalize(word) for word in _WORD.findall(unicodedata.normalize("NFKC", text))]
    signs = [list(word) if script(word) in ("kana", "han") else [word] for word in words]
    return likeliest_language([sign for row in signs for sign in row])


def _word(text: str, pause: bool) -> Word:
    # Notes to spare, so that no syllable is dropped to fit them.
    return Word((text,), notes=len(text) + vowel_groups(text) + 20 * text.isdigit(), pause=pause)
