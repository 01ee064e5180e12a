"""From a part's syllables to phonemes on notes, and to phrases."""

import bisect
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from svs.core.errors import Advice, Message, SvsError, require
from svs.lyrics.detection.choice import choose_languages
from svs.lyrics.language import Reading
from svs.lyrics.lexicon import Lexicon
from svs.lyrics.passages import Passage, find_passages
from svs.lyrics.phonetics.inventory import DIPHTHONGS
from svs.lyrics.phonetics.spelling import script
from svs.lyrics.phrase import Phrase
from svs.lyrics.phrasing import SHORTEST_REST, make_phrases
from svs.lyrics.plugins import read_words
from svs.lyrics.respelling import Correction
from svs.lyrics.syllabify import Sound, deal_notes, deal_word, spoken_syllables
from svs.lyrics.vocables import HUSHES, hushed, is_open_vowel, vocable_reading, with_humming
from svs.lyrics.words import PlacedWord, declared_language, join_words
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
    language: str | None = None  # that word's


@dataclass(frozen=True, slots=True)
class SungWord:
    placed: PlacedWord
    language: str
    is_vocable: bool  # such as "ah" or "mm"


@dataclass(frozen=True, slots=True)
class SungPart:
    name: str
    language: str
    male: bool
    notes: tuple[ListedNote, ...]
    phrases: tuple[Phrase, ...]  # as written, until ``svs.lyrics.prosody`` adds its phrasing
    warnings: tuple[Notice, ...]
    words: tuple[SungWord, ...] = ()
    sounds: tuple[tuple[Sound, ...], ...] = ()  # of each note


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
    lexicon = lexicon or Lexicon()
    words = [join_words(part.notes) for part in parts]
    texts = [[placed.word.text for placed in row] for row in words]
    parts = [
        replace(part, language=declared_language(row) or part.language)
        for part, row in zip(parts, words, strict=True)
    ]
    languages = choose_languages(parts, texts, option)
    sung = []
    for part, row, (language, notices) in zip(parts, words, languages, strict=True):
        verses = _verses(part, row, bars)
        passages, remarks = find_passages(part, verses, language, lexicon, fixed=option is not None)
        if not option and verses:
            language = passages[0].verse_language
        sung.append(_sing(part, passages, language, lexicon, [*notices, *remarks]))
    return tuple(sung)


def _verses(
    part: Part, words: Sequence[PlacedWord], bars: Sequence[Bar]
) -> list[tuple[int, list[PlacedWord]]]:
    """Each stretch of words with the number of its verse."""
    starts = [bar.start - SHORTEST_REST for bar in bars]

    def verse(word: PlacedWord) -> int:
        passed = bisect.bisect(starts, part.notes[word.pieces[0].note].start)
        return bars[passed - 1].verse if passed else 1

    return [(number, list(row)) for number, row in itertools.groupby(words, verse)]


def _read(passages: Sequence[Passage]) -> Iterator[tuple[PlacedWord, Reading, str]]:
    for language, group in itertools.groupby(passages, lambda passage: passage.language):
        words = [placed for passage in group for placed in passage.words]
        readings = read_words([w.word for w in words], [w.written for w in words], language)
        yield from zip(words, readings, itertools.repeat(language))


def _sing(
    part: Part,
    passages: Sequence[Passage],
    language: str,
    lexicon: Lexicon,
    notices: list[Notice],
) -> SungPart:
    runs: list[list[Sequence[str]]] = [[] for _ in part.notes]
    names: dict[int, str] = {}
    languages: dict[int, str] = {}
    words: list[SungWord] = []
    hushes: list[tuple[slice, str]] = []
    for placed, reading, own in _read(passages):
        vocable = vocable_reading(placed.word, after_pause=_is_apart(words))
        words.append(SungWord(placed, own, bool(vocable) or is_open_vowel(placed.word)))
        phonemes, problems = _correct(placed, [vocable] if vocable else reading, lexicon, own)
        if vocable and vocable[0] in HUSHES and phonemes == [vocable] and not placed.word.elided:
            first = placed.pieces[0].note
            hushes.append((slice(first, first + placed.word.notes), vocable[0]))
        for piece, run in zip(placed.pieces, phonemes, strict=True):
            runs[piece.note].append(run)
            names.setdefault(piece.note, placed.written)
            languages.setdefault(piece.note, own)
        notices += [Notice(problem, part.name, part.notes[at].bar) for at, problem in problems]
    if runs and not any(runs[0]):
        runs[0] = [_LA]
        message = 'The first note has no syllable and is sung on "la".'
        notices.append(Notice(message, part.name, part.notes[0].bar))
    sounds = deal_notes(part.notes, runs)
    for span, consonant in hushes:
        sounds[span] = hushed(sounds[span], consonant)
    sounds = with_humming(part.notes, sounds)
    listed = tuple(
        ListedNote(
            note.start,
            note.end,
            note.midi,
            note.bar,
            "‿".join(syllable.text for syllable in note.syllables) or None,
            _listed_phonemes(sounds[at], at + 1 < len(sounds) and sounds[at + 1][0].held),
            names.get(at) or None,
            languages.get(at),
        )
        for at, note in enumerate(part.notes)
    )
    return SungPart(
        part.name, language, part.male, listed, make_phrases(part.notes, sounds, male=part.male),
        tuple(dict.fromkeys(notices)), tuple(words), tuple(map(tuple, sounds)),
    )  # fmt: skip


def _is_apart(before: Sequence[SungWord]) -> bool:
    """Whether the next word begins a phrase, or follows a vocable."""
    return not before or before[-1].placed.word.pause or before[-1].is_vocable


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
                correction = Correction.parse(piece.brackets)
                given[at], doubt = correction.read(
                    placed.written or "?", language, in_brackets=True
                )
                problems += [(piece.note, doubt)] if doubt else []
            except SvsError as error:
                problems.append((piece.note, f"[{piece.brackets}] is ignored: {error}"))
    if len(given) == 1 and len(spoken_syllables(*given.values())) >= len(written):
        reading, given = list(given.values()), {}
    if len(reading) != len(written):
        whole = reading[0]
        reading = (
            [None] * len(written)
            if whole is None
            else deal_word(whole, written, placed.word.lengths)
        )
    # In any language, a dash by itself holds the vowel.
    runs = [given.get(at, run if written[at] != "ー" else ()) for at, run in enumerate(reading)]
    if unread := [piece for piece, run in zip(placed.pieces, runs, strict=True) if run is None]:
        text = "".join(piece.written for piece in unread)
        kana = "kanji in kana, or " if script(text) == "han" else ""
        remedy = f"Write {kana}its phonemes in brackets or in a lexicon."
        message = Message(
            f"'{text}' cannot be pronounced and is sung on \"la\". ",
            Advice("lexicon", remedy, page="Say how it sounds under {}."),
        )
        if kana:
            try:
                require("fugashi", "kanji", "Reading kanji")
            except SvsError as error:
                message += f" {error}"
        if text:
            problems.append((unread[0].note, message))
    return [_LA if run is None else run for run in runs], problems


def _listed_phonemes(sounds: Sequence[Sound], goes_on: bool) -> tuple[str, ...]:
    phonemes = [phoneme for sound in sounds for phoneme in (*sound.onset, sound.vowel, *sound.coda)]
    if goes_on and phonemes[-1] in DIPHTHONGS:
        phonemes[-1] = DIPHTHONGS[phonemes[-1]][0]
    return tuple(phonemes)
