"""A part's words as passages in one language each, with a warning wherever that is a guess."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from svs.core import registry
from svs.lyrics.detection.choice import REMEDY, find_language, lacking, verse_language
from svs.lyrics.detection.phrases import phrase_languages, strange_phrase
from svs.lyrics.joining import is_bare, joining_remark, rejoin
from svs.lyrics.lexicon import Lexicon
from svs.lyrics.plugins import language_name
from svs.lyrics.words import PlacedWord, declared_language
from svs.score.song import Notice, Part

_MOST_QUOTED = 5  # words


@dataclass(frozen=True, slots=True)
class Passage:
    words: tuple[PlacedWord, ...]
    language: str
    verse_language: str


def find_passages(
    part: Part,
    verses: Sequence[tuple[int, Sequence[PlacedWord]]],
    language: str,
    lexicon: Lexicon,
    *,
    fixed: bool,
) -> tuple[list[Passage], list[Notice]]:
    """``verses`` are stretches of words, numbered. A ``fixed`` language is the user's choice."""
    if fixed:
        verses = [(1, [placed for _, row in verses for placed in row])]
    languages, notices = _verse_languages(part, verses, language)
    passages = []
    joined: list[str] = []
    said: set[str] = set()
    for number, row in verses:
        own = languages[number]
        words, names = rejoin(row, own, lexicon)
        joined += names
        guess = own == "en" or not is_bare(row)  # loose syllables pass for words of any language
        codes = [own] * len(words) if fixed else _word_languages(words, own, guess=guess)
        for code, group in itertools.groupby(zip(codes, words, strict=True), lambda pair: pair[0]):
            passage = Passage(tuple(placed for _, placed in group), code, own)
            passages.append(passage)
            tag = passage.words[0].pieces[0].language
            guessed = code not in (own, tag and find_language(tag))
            if guessed and (message := _remark(passage)) not in said:
                said.add(message)
                bar = part.notes[passage.words[0].pieces[0].note].bar
                notices.append(Notice(message, part.name, bar, kind="phrase-language"))
            if code == "en" and not fixed:
                notices += _not_english(part, passage.words, lexicon)
    if remark := joining_remark([w for _, row in verses for w in row], language, joined, part.name):
        notices.append(remark)
    return passages, notices


def _word_languages(words: Sequence[PlacedWord], language: str, *, guess: bool) -> list[str]:
    """A word that the file marks apart from its verse is believed."""
    usual = declared_language(words)
    row = [placed.word for placed in words]
    guessed = phrase_languages(row, language) if guess else [language] * len(row)
    tags = [
        tag if (tag := placed.pieces[0].language) and tag != usual else found
        for placed, found in zip(words, guessed, strict=True)
    ]
    codes = {tag: find_language(tag) or language for tag in set(tags)}
    return [codes[tag] for tag in tags]


def _verse_languages(
    part: Part, verses: Sequence[tuple[int, Sequence[PlacedWord]]], language: str
) -> tuple[dict[int, str], list[Notice]]:
    """Each verse's language, and which verses are translations of the first."""
    words: dict[int, list[PlacedWord]] = {}
    for number, row in verses:
        words.setdefault(number, []).extend(row)
    if len(words) < 2:
        return dict.fromkeys(words, language), []
    found: dict[int, str] = {}
    notices = []
    for number, row in words.items():
        tag = declared_language(row)
        declared = find_language(tag) if tag and tag != part.language else None
        own = verse_language(declared or language, [placed.word.text for placed in row])
        if own != language and own not in registry.plugins("language"):
            notices.append(Notice(lacking(own, f"The words of verse {number}"), part.name))
        elif found and own not in (language, declared):
            message = f"Verse {number} is read as '{own}', and not as '{language}'. " + REMEDY
            notices.append(Notice(message, part.name))
        if not found:
            language = own
        found[number] = own
    return found, notices


def _not_english(part: Part, words: Sequence[PlacedWord], lexicon: Lexicon) -> list[Notice]:
    words = [w for w in words if not (lexicon.find(w.written) or w.pieces[0].brackets)]
    span = strange_phrase([placed.word for placed in words])
    if span is None:
        return []
    message = f"'{_quote(words[slice(*span)])}' is read as English, which is a guess. " + REMEDY
    return [Notice(message, part.name, part.notes[words[span[0]].pieces[0].note].bar)]


def _remark(passage: Passage) -> str:
    quoted = _quote(passage.words)
    if passage.language not in registry.plugins("language"):
        return lacking(passage.language, f"The words '{quoted}'")
    return f"'{quoted}' is read as {language_name(passage.language)}. " + REMEDY


def _quote(words: Sequence[PlacedWord]) -> str:
    quoted = " ".join(placed.written for placed in words[:_MOST_QUOTED])
    return quoted + "…" * (len(words) > _MOST_QUOTED)
