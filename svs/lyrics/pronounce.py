"""From a part's syllables to phonemes on notes, and to phrases."""

import bisect
from collections.abc import Sequence
from dataclasses import dataclass

from svs.core.errors import SvsError
from svs.lyrics.detection import choose_languages, verse_language
from svs.lyrics.language import Reading, Word
from svs.lyrics.lexicon import Lexicon
from svs.lyrics.phonetics.inventory import DIPHTHONGS
from svs.lyrics.phonetics.spelling import script
from svs.lyrics.phrase import Phrase
from svs.lyrics.phrasing import SHORTEST_REST, make_phrases
from svs.lyrics.plugins import read_words
from svs.lyrics.respelling import Correction
from svs.lyrics.syllabify import Sound, deal_notes, deal_word, spoken_syllables
from svs.lyrics.words import PlacedWord, join_words
from svs.score.song import Bar, Notice, Part, Song

_LA = ("l", "a")


@dataclass(frozen=True, slots=True)
class ListedNote:
    """A written note with what is sung on it. Where a vowel is held on there is no syllable."""

    start: float
    end: float
    midi: float
    bar: str
    syllable: str | None
    phonemes: tuple[str, ...]
    word: str | None  # the word that the syllable belongs to, as a lexicon would name it


@dataclass(frozen=True, slots=True)
class SungPart:
    name: str
    language: str
    male: bool
    notes: tuple[ListedNote, ...]
    phrases: tuple[Phrase, ...]
    warnings: tuple[Notice, ...]


def pronounce(
    part: Part, *, language: str | None = None, lexicon: Lexicon | None = None
) -> SungPart:
    """The part with phonemes, in ``language`` or in that of the file or the words."""
    return _pronounce_parts((part,), (), language, lexicon)[0]


def pronounce_song(
    song: Song, *, language: str | None = None, lexicon: Lexicon | None = None
) -> tuple[SungPart, ...]:
    """Every part with phonemes, all in one language unless their words plainly differ."""
    return _pronounce_parts(song.parts, song.bars, language, lexicon)


def _pronounce_parts(
    parts: Sequence[Part], bars: Sequence[Bar], option: str | None, lexicon: Lexicon | None
) -> tuple[SungPart, ...]:
    words = [join_words(part.notes) for part in parts]
    texts = [[placed.word.text for placed in row] for row in words]
    languages = choose_languages(parts, texts, option)
    sung = []
    for part, row, (language, warnings) in zip(parts, words, languages, strict=True):
        verses = _verses(part, row, () if option else bars)
        language, readings, remarks = _read_verses(
            [placed.word for placed in row], verses, language
        )
        notices = [*warnings, *(Notice(message, part.name) for message in remarks)]
        sung.append(_sing(part, row, readings, language, lexicon or Lexicon(), notices))
    return tuple(sung)


def _read_verses(
    words: Sequence[Word], verses: dict[int, list[int]], language: str
) -> tuple[str, list[Reading], list[str]]:
    """The first verse's language, each word's reading, and which verses are translations."""
    found: dict[int, Reading] = {}
    messages = []
    for verse, places in verses.items():
        texts = [words[at].text for at in places]
        own = verse_language(language, texts) if len(verses) > 1 else language
        if not found:
            language = own
        elif own != language:
            messages.append(f"Verse {verse} is read as '{own}', and not as '{language}'.")
        found.update(zip(places, read_words([words[at] for at in places], own), strict=True))
    return language, [found[at] for at in range(len(words))], messages


def _verses(part: Part, words: Sequence[PlacedWord], bars: Sequence[Bar]) -> dict[int, list[int]]:
    """The indices of the words that each verse has."""
    starts = [bar.start - SHORTEST_REST for bar in bars]
    verses: dict[int, list[int]] = {}
    for at, word in enumerate(words):
        passed = bisect.bisect(starts, part.notes[word.pieces[0].note].start)
        verses.setdefault(bars[passed - 1].verse if passed else 1, []).append(at)
    return verses


def _sing(
    part: Part,
    words: Sequence[PlacedWord],
    readings: Sequence[Reading],
    language: str,
    lexicon: Lexicon,
    notices: list[Notice],
) -> SungPart:
    runs: list[list[Sequence[str]]] = [[] for _ in part.notes]
    names: dict[int, str] = {}
    for placed, reading in zip(words, readings, strict=True):
        phonemes, problems = _correct(placed, reading, lexicon, language)
        for piece, run in zip(placed.pieces, phonemes, strict=True):
            runs[piece.note].append(run)
            names.setdefault(piece.note, placed.written)
        notices += [Notice(problem, part.name, part.notes[at].bar) for at, problem in problems]
    if runs and not any(runs[0]):
        runs[0] = [_LA]
        message = 'The first note has no syllable and is sung on "la".'
        notices.append(Notice(message, part.name, part.notes[0].bar))
    sounds = deal_notes(part.notes, runs)
    listed = tuple(
        ListedNote(
            note.start,
            note.end,
            note.midi,
            note.bar,
            "‿".join(syllable.text for syllable in note.syllables) or None,
            _listed_phonemes(sounds[at], at + 1 < len(sounds) and sounds[at + 1][0].held),
            names.get(at) or None,
        )
        for at, note in enumerate(part.notes)
    )
    phrases = make_phrases(part.notes, sounds)
    return SungPart(part.name, language, part.male, listed, phrases, tuple(dict.fromkeys(notices)))


def _correct(
    placed: PlacedWord, reading: Reading, lexicon: Lexicon, language: str
) -> tuple[list[Sequence[str]], list[tuple[int, str]]]:
    """Each written syllable's phonemes after brackets, and the problems by note index."""
    written = placed.word.syllables
    problems = []
    given = {}
    if entry := lexicon.find(placed.written):
        try:
            phonemes, doubt = entry.read(placed.written, language)
            reading = [phonemes]
            problems += [(placed.pieces[0].note, doubt)] if doubt else []
        except SvsError as error:
            problems.append((placed.pieces[0].note, f"The correction is ignored: {error}"))
    for at, piece in enumerate(placed.pieces):
        if piece.brackets is not None:
            try:
                given[at], _ = Correction.parse(piece.brackets).read(
                    placed.written or "?", language
                )
            except SvsError as error:
                problems.append((piece.note, f"[{piece.brackets}] is ignored: {error}"))
    if len(given) == 1 and len(spoken_syllables(*given.values())) >= len(written):
        reading, given = list(given.values()), {}
    if len(reading) != len(written):
        whole = reading[0]
        reading = (
            [None] * len(written) if whole is None else deal_word(whole, written, placed.notes)
        )
    # In any language, a dash by itself holds the vowel.
    runs = [given.get(at, run if written[at] != "ー" else ()) for at, run in enumerate(reading)]
    if unread := [piece for piece, run in zip(placed.pieces, runs, strict=True) if run is None]:
        text = "".join(piece.written for piece in unread)
        kana = "kanji in kana, or " if script(text) == "han" else ""
        message = (
            f"'{text}' cannot be pronounced and is sung on \"la\". "
            f"Write {kana}its phonemes in brackets or in a lexicon."
        )
        if text:
            problems.append((unread[0].note, message))
    return [_LA if run is None else run for run in runs], problems


def _listed_phonemes(sounds: Sequence[Sound], goes_on: bool) -> tuple[str, ...]:
    phonemes = [phoneme for sound in sounds for phoneme in (*sound.onset, sound.vowel, *sound.coda)]
    if goes_on and phonemes[-1] in DIPHTHONGS:
        phonemes[-1] = DIPHTHONGS[phonemes[-1]][0]
    return tuple(phonemes)
