"""Asking a language plugin for readings, and checking them, since the plugin may be anyone's."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

from svs.core import registry
from svs.core.errors import SvsError
from svs.lyrics.language import BREAK, Reading, Word
from svs.lyrics.phonetics import espeak
from svs.lyrics.phonetics.espeak_language import EspeakLanguage
from svs.lyrics.phonetics.inventory import INVENTORY
from svs.lyrics.phonetics.normalization import read_normalized
from svs.lyrics.phonetics.spelling import script

_LANGUAGE_OF_SCRIPT = {"kana": "ja", "han": "zh", "latin": "en"}
_NAMES = {
    "de": "German", "en": "English", "es": "Spanish", "fr": "French", "it": "Italian",
    "ja": "Japanese", "la": "Latin", "zh": "Mandarin",
}  # fmt: skip
_SYMBOLS = INVENTORY | {BREAK}


def read_words(
    words: Sequence[Word], written: Sequence[str], language: str, method: str = "pronounce"
) -> list[Reading]:
    """A reading for each word. ``written`` has the same words with their capitals.

    ``method`` may name an optional method of the plugin, which defaults to ``pronounce``.
    """
    return read_normalized(words, written, language, lambda row: _read_all(row, language, method))


def _read_all(words: Sequence[Word], language: str, method: str) -> list[Reading]:
    """Words that the language cannot read go to the usual language of their script."""
    readings = _read(words, language, method)
    unread = [at for at, reading in enumerate(readings) if all(run is None for run in reading)]
    for name, other in _LANGUAGE_OF_SCRIPT.items():
        places = [at for at in unread if script(words[at].text) == name]
        # Kanji read as Mandarin would be wrong words, sung with no warning.
        if places and other != language and (language, other) != ("ja", "zh"):
            found = _read([words[at] for at in places], other, method)
            for at, reading in zip(places, found, strict=True):
                readings[at] = reading
    return readings


def _read(words: Sequence[Word], language: str, method: str) -> list[Reading]:
    plugin = _load(language)
    remedy = "Tell its author, or choose another language."
    try:
        reader = plugin()
        readings = list(getattr(reader, method, reader.pronounce)(words))
    except SvsError:
        raise
    except Exception as error:
        raise SvsError(
            f"The language plugin '{language}' failed: {type(error).__name__}: {error}. {remedy}"
        ) from error
    if len(readings) != len(words):
        raise SvsError(
            f"The language plugin '{language}' gave {len(readings)} readings for {len(words)} "
            f"words. {remedy}"
        )
    for word, reading in zip(words, readings, strict=True):
        shaped = isinstance(reading, Sequence) and len(reading) in (1, len(word.syllables))
        if not shaped or not all(_SYMBOLS.issuperset(run or ()) for run in reading):
            raise SvsError(
                f"The language plugin '{language}' read '{word.text}' as {reading!r}, which is not "
                f"one run of known phonemes for the word or for each syllable. {remedy}"
            )
    return readings


@functools.lru_cache(maxsize=8192)
def knows(text: str, language: str) -> bool:
    """Whether the word is in the language's dictionary. Not every language has one."""
    reader = _load(language)()
    return hasattr(reader, "knows") and bool(reader.knows(text))


def lost_hyphens(words: Sequence[Word], language: str, bare: bool) -> list[tuple[int, int]]:
    """The spans of words that are really one. ``bare`` says that the text has no hyphen at all."""
    plugin = _load(language)
    return list(plugin().lost_hyphens(words, bare)) if hasattr(plugin, "lost_hyphens") else []


def respell(pieces: Sequence[str], language: str) -> list[tuple[str, ...] | None]:
    """The phonemes of each piece of a spelling such as "is-ray-el", each read by itself."""
    words = [Word((piece,), notes=len(piece), pause=True) for piece in pieces]
    readings = _read_all(words, language, "respell")
    return [None if None in row else tuple(p for run in row for p in run or ()) for row in readings]


def languages() -> dict[str, str]:
    """The name of every language that can be sung, by code. Those with a plugin come first."""
    codes = dict.fromkeys((*registry.plugins("language"), *espeak.voices()))
    return {code: language_name(code) for code in codes}


def language_name(code: str) -> str:
    if code in _NAMES:
        return _NAMES[code]
    return (
        espeak.voices()[code].name.replace(" (Portugal)", "") if code in espeak.voices() else code
    )


def _load(language: str) -> Callable[[], Any]:
    if language not in registry.plugins("language") and language in espeak.voices():
        return functools.partial(EspeakLanguage, language)
    return registry.load("language", language)
