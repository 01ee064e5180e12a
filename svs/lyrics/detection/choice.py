"""Which language a part or a verse is in: by the option, the file or the words."""

import re
from collections.abc import Sequence

from svs.core import registry
from svs.core.errors import Advice, Message, SvsError, choices
from svs.lyrics.detection.clues import LANGUAGES, SPELLED
from svs.lyrics.detection.scores import DEFAULT, PLAIN, best, english_share, overrule, score
from svs.lyrics.phonetics import espeak
from svs.lyrics.plugins import language_name
from svs.score.song import Notice, Part

REMEDY = Message(Advice("language", "Choose another with {}."))
_OTHER_CODES = {
    "eng": "en", "english": "en", "jp": "ja", "jpn": "ja", "japanese": "ja", "lat": "la",
    "latin": "la", "ita": "it", "italian": "it", "deu": "de", "ger": "de", "german": "de",
    "fra": "fr", "fre": "fr", "french": "fr", "spa": "es", "spanish": "es", "zho": "zh",
    "chi": "zh", "cmn": "zh", "chinese": "zh", "mandarin": "zh", "no": "nb", "nn": "nb",
    "nor": "nb", "por": "pt", "swe": "sv", "fin": "fi", "nld": "nl", "dut": "nl", "rus": "ru",
    "pol": "pl", "ces": "cs", "cze": "cs", "hun": "hu", "dan": "da", "cat": "ca", "cym": "cy",
}  # fmt: skip


def choose_languages(
    parts: Sequence[Part], words: Sequence[Sequence[str]], option: str | None
) -> list[tuple[str, list[Notice]]]:
    """Each part's language, with any warning about it, given each part's normalized words."""
    if option is not None:
        return [(require_language(option), []) for _ in parts]
    everything = [word for row in words for word in row]
    together = score(everything)
    shared = next((part.language for part in parts if part.language), None)
    chosen: list[tuple[str, list[Notice]]] = []
    for part, row in zip(parts, words, strict=True):
        tag = part.language or shared
        declared = find_language(tag) if tag else None
        if declared in registry.plugins("language") and declared not in LANGUAGES:
            chosen.append((declared, []))  # nothing is known of its words that could gainsay it
            continue
        if declared and declared not in LANGUAGES and _is_english(everything):
            tag = declared = None  # an exporter wrote down the language of its menus
        song = _keep_or_overrule(declared, together) if declared else _code(best(together))
        language = _keep_or_overrule(song, score(row)) if len(parts) > 1 else song
        message = None
        if language not in registry.plugins("language"):
            message = lacking(language, "The words")
        elif tag and not declared and best(together) != DEFAULT:
            message = (
                f"The file's language '{tag}' is not installed, so the words are read as "
                f"'{language}'. " + REMEDY
            )
        elif not declared and language == song and _is_doubtful(song, together, everything):
            message = f"The words are read as {language_name(song)}, which is a guess. " + REMEDY
        # What holds for the whole song is said once.
        if message and not any(message == n.message for _, row in chosen for n in row):
            chosen.append((language, [Notice(message, None if language == song else part.name)]))
        else:
            chosen.append((language, []))
    return chosen


def lacking(language: str, subject: str) -> str:
    return (
        f"{subject} are read as {language_name(language)} ('{language}'), a language that "
        "Cantilena does not know, so eSpeak NG pronounces them. " + REMEDY
    )


def verse_language(language: str, words: Sequence[str]) -> str:
    """The part's language, unless this verse is plainly in another."""
    is_strangers = language not in LANGUAGES and language in registry.plugins("language")
    return language if is_strangers else _keep_or_overrule(language, score(words))


def likeliest_language(words: Sequence[str]) -> str:
    """Of those that have a plugin."""
    return best({code: points for code, points in score(words).items() if code in LANGUAGES})


def require_language(tag: str) -> str:
    code = find_language(tag)
    if code is None:
        raise SvsError(
            f"There is no language '{tag}'. {choices(tag, registry.plugins('language'))} "
            f"eSpeak NG reads these too: {', '.join(sorted(espeak.voices().keys() - LANGUAGES))}."
        )
    return code


def find_language(tag: str) -> str | None:
    """The plugin, or else the voice of eSpeak NG, that a tag such as "en-US" or "Latin" means."""
    known = registry.plugins("language")
    whole = tag.strip().lower().replace("_", "-")
    primary = whole.partition("-")[0]
    codes = (tag, whole, primary, _OTHER_CODES.get(primary))
    if found := next((code for code in codes if code in known), None):
        return found
    voices = espeak.voices()
    named = (
        code for code in voices if re.match(rf"{re.escape(whole)}\b", voices[code].name.lower())
    )
    return next((code for code in (*codes, *named) if code in voices), None) if whole else None


def _code(detected: str) -> str:
    return _OTHER_CODES.get(detected, detected)


def _keep_or_overrule(language: str, scores: dict[str, float]) -> str:
    """Only a language with a plugin overrules one without: the detector confuses close kin."""
    found = _code(overrule(language, scores))
    if language in LANGUAGES:
        return found
    strong = found in LANGUAGES and scores.get(found, 0.0) >= 2 * PLAIN
    return found if strong else language


def _is_english(words: Sequence[str]) -> bool:
    return len(set(words)) > 3 and english_share(words) >= 0.9


def _is_doubtful(language: str, scores: dict[str, float], words: Sequence[str]) -> bool:
    if language == DEFAULT:
        long = [word for word in set(words) if len(word) > 3]
        return len(long) >= 3 and scores.get(DEFAULT, 0.0) < PLAIN and english_share(long) < 0.5
    rival = max((points for code, points in scores.items() if code != language), default=0.0)
    return language in SPELLED and scores.get(language, 0.0) < min(PLAIN, max(2.0, 2 * rival))
