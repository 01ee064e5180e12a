"""The statistical detector, py3langid. It takes half a second to load, so it is asked last."""

import functools
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

# What it may answer besides the languages that have a plugin. eSpeak NG reads them all.
OTHER_LANGUAGES = tuple((  # noqa: SIM905
    "af ca cs cy da et eu fi ga hr hu id is lt lv nl no pl pt ro sk sl sq sv sw tr vi"
).split())  # fmt: skip
_LANGUAGES_OF_SCRIPT = {
    "CYRILLIC": ("ru", "uk", "bg", "sr"), "GREEK": ("el",), "HEBREW": ("he",), "HANGUL": ("ko",),
    "ARMENIAN": ("hy",), "GEORGIAN": ("ka",), "DEVANAGARI": ("hi",), "ARABIC": ("ar", "fa", "ur"),
    "TAMIL": ("ta",), "BENGALI": ("bn",),
}  # fmt: skip
# It never learned Hawaiian or Maori, which have few letters and only open syllables.
_UNLEARNED = {
    "haw": "(?:[hklmnpw'ʻ]?[aeiouāēīōū])+",
    "mi": "(?:(?:ng|wh|[hkmnprtw])?[aeiouāēīōū])+",
}
_ENOUGH_WORDS = 300


def likeliest(words: Sequence[str], among: Collection[str]) -> tuple[str, dict[str, float]]:
    """The likeliest language, and how far each falls behind it, in natural log units."""
    text = " ".join(list(dict.fromkeys(words))[:_ENOUGH_WORDS])  # a refrain counts once
    ranked = [(code, score) for code, score in _model().rank(f" {text} ") if code in among]
    best, most = ranked[0]
    behind = {code: most - score for code, score in ranked}
    if best in OTHER_LANGUAGES:
        for code, pattern in _UNLEARNED.items():
            if sum(bool(re.fullmatch(pattern, word)) for word in words) >= 0.75 * len(words):
                return code, behind
    return best, behind


@functools.cache
def _model() -> Any:
    from py3langid.langid import MODEL_FILE, LanguageIdentifier

    return LanguageIdentifier.from_model_file(MODEL_FILE)


def in_script(words: Sequence[str]) -> str | None:
    """The language of words that are in neither Latin letters, kana nor Chinese characters."""
    names = Counter(unicodedata.name(word[0], "?").split()[0] for word in words if word)
    among = _LANGUAGES_OF_SCRIPT.get(names.most_common(1)[0][0], ()) if names else ()
    return likeliest(words, among)[0] if len(among) > 1 else next(iter(among), None)
