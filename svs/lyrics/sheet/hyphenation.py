"""Splitting words into syllables. The pronunciation gives the count, and the letters the cuts.

The cuts need not be a dictionary's, since a word is joined again before it is pronounced.
"""

import contextlib
import re
from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from svs.core.errors import SvsError
from svs.core.lazy import late_pattern
from svs.lyrics.detection.choice import choose_languages
from svs.lyrics.detection.phrases import phrase_languages
from svs.lyrics.language import Word
from svs.lyrics.phonetics.inventory import VOWELS
from svs.lyrics.phonetics.spelling import normalize, script, vowel_groups, without_accents
from svs.lyrics.plugins import read_words
from svs.lyrics.respelling import read_pronunciation
from svs.lyrics.syllabify import spoken_syllables
from svs.lyrics.words import PlacedWord, join_words
from svs.score.song import Note, Part, Syllable

MORA = late_pattern(r"[^\W_][ぁぃぅぇぉゃゅょゎっァィゥェォャュョヮッ]*")
_VOWEL_RUN = late_pattern(r"(?:(?<!q)u|[aeio]|(?<=[a-z])y|y(?![aeiou]))+")
_MUTE_E = late_pattern(r"e(?:[sd]|nt|'s)?\W*$")
_MUTE_E_INSIDE = late_pattern(r"e(?:ly|ful|less|ment|ness|ty|[^aeiou]{2}|[fwbth])")
_HIATUS = late_pattern(
    r".(?=ing|est|eth)|[iy](?=[aeou])|u(?=[aeio])|e(?=[aou])|a(?=[eo])|o(?=[ae])"
)
_SYLLABIC = late_pattern(r"(?<=[a-z])'(?=[nrlm])|(?<=[^aeiou])[mln]\W*$|(?<=[aeiou])r")
_ONSET = late_pattern(r"(?:[tsc]hr?|[pgw]h|[qg]u|gn|[bcfgp][lr]|[dt]r|(?<=.)[dkstz]l(?=$)|.)$")


def count_syllables(
    words: Sequence[str],
    language: str | None,
    declared: str | None = None,
    skipped: Container[int] = (),
) -> tuple[list[int], str]:
    """As the words are spoken in a row, and the language that they are read in.

    ``declared`` is the language that a file names, which the words may overrule.
    The words at the places ``skipped`` help to tell the language, but count as one syllable.
    """
    notes = tuple(Note(at, at + 1, 60, "", (Syllable(word),)) for at, word in enumerate(words))
    placed = join_words(notes)
    texts = [each.word.text for each in placed]
    ((found, _),) = choose_languages([Part("", notes, declared)], [texts], language)
    row = [each.word for each in placed]
    languages = [found] * len(row) if language else phrase_languages(row, found)
    wanted = (pair for pair in zip(languages, placed, strict=True) if _at(pair[1]) not in skipped)
    counts: Counter[int] = Counter()
    for code, group in groupby(wanted, lambda pair: pair[0]):
        own = [each for _, each in group]
        readings = read_words([_roomy(w.word) for w in own], [w.written for w in own], code)
        for each, reading in zip(own, readings, strict=True):
            counts[_at(each)] += _count(each, reading[0] or (), code)
    return [max(counts[at], 1) for at in range(len(words))], found


def _at(placed: PlacedWord) -> int:
    return placed.pieces[0].note


def _roomy(word: Word) -> Word:
    """With notes to spare, or it would be sung contracted."""
    notes = max(vowel_groups(word.text) + 1, 4)
    return replace(word, notes=notes, lengths=(notes,))


def _count(placed: PlacedWord, phonemes: Sequence[str], language: str) -> int:
    if brackets := placed.pieces[0].brackets:
        with contextlib.suppress(SvsError):  # it is reported when the word is sung
            phonemes = read_pronunciation(brackets, language, placed.written or "?")
    syllables = spoken_syllables(phonemes)
    return sum(bool(VOWELS.intersection(each)) or each == ("ɴ",) for each in syllables)


def hyphenate(
    words: Sequence[str], most: Sequence[int] | None = None, declared: str | None = None
) -> list[tuple[str, ...]]:
    """Each word's syllables, but no more than ``most``. ``declared`` is the file's language."""
    counts = count_syllables(words, None, declared)[0] if words else []
    limits = counts if most is None else most
    return [
        split_spelling(word, min(count, limit))
        for word, count, limit in zip(words, counts, limits, strict=True)
    ]


def split_spelling(word: str, count: int) -> tuple[str, ...]:
    """``count`` pieces with a vowel each. Where the letters give fewer, the last ones are empty."""
    if count < 2 or "[" in word:
        pieces = [word]
    elif script(normalize(word)) == "latin":
        cuts = _cuts("".join(without_accents(sign.lower())[:1] or "'" for sign in word), count)
        pieces = [word[start:end] for start, end in zip([0, *cuts], [*cuts, None], strict=True)]
    else:
        morae = MORA.findall(word) if script(normalize(word)) else [word]
        pieces = [*morae[: count - 1], "".join(morae[count - 1 :])]
    return (*pieces, *[""] * (count - len(pieces)))


def _cuts(letters: str, count: int) -> list[int]:
    nuclei = [match.span() for match in _VOWEL_RUN.finditer(letters)]
    while len(nuclei) > count:
        nuclei.remove(max(nuclei[1:], key=lambda span: _muteness(letters, span)))
    while len(nuclei) < count and (added := _one_more(letters, nuclei)):
        nuclei = added
    cuts = []
    for (_, end), (start, _) in pairwise(nuclei):
        onset = _ONSET.search(letters[end:start])
        if onset and onset[0] in ("x", "'", "w") and len(onset[0]) == start - end:
            onset = None
        elif re.match(r"[^aeiou]{0,2}[^aeioul](?:ing|eth|ed)\W*$", letters[end:]):
            onset = onset if letters[end] == letters[end + 1] else None  # "sing-ing", "run-ning"
        cuts.append(end + onset.start() if onset else start)
    return cuts


def _muteness(letters: str, span: tuple[int, int]) -> tuple[int, int]:
    """How likely the vowel is to be silent. Of two that are alike, it is the later."""
    start, end = span
    vowel, rest = letters[start:end], letters[end - 1 :]
    if vowel in ("e", "ue") and _MUTE_E.match(rest):
        sounded = re.search("[^aeiou][lr]$", letters[:start]) or re.match(
            "[td]ed|[cgsxz]es", letters[start - 1 :]
        )
        return (2 if sounded else 5), start
    if vowel == "e" and _MUTE_E_INSIDE.match(rest):
        return 4, start
    return (3 if re.match("[aeiou][rnl][aeiouy]", rest) else 1), start


def _one_more(letters: str, nuclei: list[tuple[int, int]]) -> list[tuple[int, int]] | None:
    """Two vowels that are sung apart, as in "li-on", or else a consonant, as in "heav-'n"."""
    runs = [(at, start, end) for at, (start, end) in enumerate(nuclei) if end - start > 1]
    for likely in (True, False):
        for at, start, end in runs:
            for cut in range(end - 1, start, -1):
                if not likely or _HIATUS.match(letters, cut - 1):
                    return [*nuclei[:at], (start, cut), (cut, end), *nuclei[at + 1 :]]
    for match in _SYLLABIC.finditer(letters):
        if (match.start(), match.start() + 1) not in nuclei:
            return sorted([*nuclei, (match.start(), match.start() + 1)])
    return None
