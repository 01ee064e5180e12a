"""Which language a part is in: by the option, the file or the words."""

import re
from collections import Counter
from collections.abc import Sequence

from svs.core import registry
from svs.core.errors import SvsError, choices
from svs.lyrics.clues import LANGUAGES, weigh
from svs.lyrics.phonetics.spelling import script
from svs.score.song import Notice, Part

_DEFAULT = "en"
_OTHER_CODES = {
    "eng": "en", "english": "en", "jp": "ja", "jpn": "ja", "japanese": "ja", "lat": "la",
    "latin": "la", "ita": "it", "italian": "it", "deu": "de", "ger": "de", "german": "de",
    "fra": "fr", "fre": "fr", "french": "fr", "spa": "es", "spanish": "es", "zho": "zh",
    "chi": "zh", "cmn": "zh", "chinese": "zh", "mandarin": "zh",
}  # fmt: skip
_LEAST = 1.0  # one telling word, or three telling spellings
_PLAIN = 3.0  # about three telling words


def choose_languages(
    parts: Sequence[Part], words: Sequence[Sequence[str]], option: str | None
) -> list[tuple[str, tuple[Notice, ...]]]:
    """Each part's language, with any warning about it, given each part's normalized words."""
    if option is not None:
        return [(require_language(option), ())] * len(parts)
    together = _scores([word for row in words for word in row])
    shared = next((part.language for part in parts if part.language), None)
    chosen: list[tuple[str, tuple[Notice, ...]]] = []
    for part, row in zip(parts, words, strict=True):
        tag = part.language or shared
        declared = installed_language(tag) if tag else None
        language = _overrule(declared or _best(together), together)
        if len(parts) > 1:
            language = _overrule(language, _scores(row))
        if declared and declared not in LANGUAGES:
            language = declared  # nothing is known of its words that could speak against it
        if tag and not declared and _best(together) != _DEFAULT:
            message = (
                f"The file's language '{tag}' is not installed, so the words are read as "
                f"'{language}'. Choose another with --language."
            )
            chosen.append((language, (Notice(message, part.name),)))
        else:
            chosen.append((language, ()))
    return chosen


def verse_language(language: str, words: Sequence[str]) -> str:
    """The part's language, unless this verse is plainly in another."""
    return _overrule(language, _scores(words)) if language in LANGUAGES else language


def likeliest_language(words: Sequence[str]) -> str:
    return _best(_scores(words))


def require_language(tag: str) -> str:
    code = installed_language(tag)
    if code is None:
        known = registry.plugins("language")
        raise SvsError(f"There is no language '{tag}'. {choices(tag, known)}")
    return code


def installed_language(tag: str) -> str | None:
    """The plugin that a tag such as "en-US" or "Latin" means."""
    known = registry.plugins("language")
    primary = re.split("[-_]", tag.strip().lower())[0]
    codes = (tag, tag.lower(), primary, _OTHER_CODES.get(primary))
    return next((code for code in codes if code in known), None)


def _scores(words: Sequence[str]) -> dict[str, float]:
    scripts = Counter(script(word) for word in words)
    asian = scripts["kana"] + scripts["han"]
    # A few kana among Latin letters are a quotation; a third of the words make the song.
    if asian and 2 * asian >= scripts["latin"]:
        if 10 * scripts["kana"] >= asian:
            return {"ja": float("inf")}
        return {"zh": _PLAIN + 1, "ja": _PLAIN}  # a file that says Japanese is believed
    return weigh({word for word in words if script(word) == "latin"})


def _best(scores: dict[str, float]) -> str:
    best = max((_DEFAULT, *scores), key=lambda code: scores.get(code, 0.0))
    return best if scores.get(best, 0.0) >= _LEAST else _DEFAULT


def _overrule(language: str, scores: dict[str, float]) -> str:
    """``language``, unless the words plainly speak another."""
    best = _best(scores)
    plain = scores.get(best, 0.0) >= max(_PLAIN, 2 * scores.get(language, 0.0))
    return best if plain else language
