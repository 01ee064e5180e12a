"""Text normalization: what is not read by a language's rules of spelling.

That is numbers, "&", the names of letters, vocables such as "ooo", and letters that are repeated
to draw a vowel out.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from string import ascii_lowercase

from svs.core.lazy import late_pattern
from svs.lyrics.language import BREAK, Reading, Word
from svs.lyrics.phonetics import espeak
from svs.lyrics.phonetics.numbers import AND, spell_out
from svs.lyrics.phonetics.spelling import vowel_groups

_Expansion = list[list[str]]  # the words to read for a whole word, or for each of its syllables
# From a to z, spelled so that the language's own rules read them.
_LETTER_NAMES = {
    "en": " ".join(f"{letter}." for letter in ascii_lowercase),  # as the dictionary lists them
    "de": "ah beh zeh deh eh eff geh hah ih jott kah ell emm enn oh peh kuh err ess teh uh fau weh "
    "iks üpsilon zett",
    "fr": "a bé cé dé euh èf gé hache i ji ka èl èm èn o pé ku èr ès té u vé "
    "double-vé ixe i-grec zèd",
    "es": "a be ce de e efe ge hache i jota ka ele eme ene o pe cu erre ese te u uve uve-doble "
    "equis ye zeta",
    "it": "a bi ci di e effe gi acca i i-lunga cappa elle emme enne o pi cu erre esse ti u vu "
    "doppia-vu ics ipsilon zeta",
}
_VOCABLE = late_pattern("([bdlnw]?)(?:(oo+h*|uu+h*)|(aa+h*|ahh+)|(ohh+))")
_BESIDE_A_VOCABLE = late_pattern("([ln]?)(?:()(ah?)|(oh))")  # ooh-la-la, ooh-ah
_HUM = late_pattern("h*mm+")
_DRAWN_OUT = late_pattern(r"([aeiouy])\1{2,}")


def read_normalized(
    words: Sequence[Word],
    written: Sequence[str],
    language: str,
    read: Callable[[Sequence[Word]], list[Reading]],
) -> list[Reading]:
    """A reading for each word. ``written`` has the words with their capitals.

    ``read`` gets all the expanded words in one row, so that its rules for neighbours apply.
    """
    if language not in AND and language not in espeak.voices():  # a plugin has its own rules
        return read(words)
    named = set(_named_letters(words, written, language))
    expansions = [
        _letters(word, language) if at in named else _numbers(word, language)
        for at, word in enumerate(words)
    ]
    row = [
        each
        for word, expansion in zip(words, expansions, strict=True)
        for each in (
            _expanded(word, expansion, language) if expansion else [_plain(word, language)]
        )
    ]
    found = iter(read(row))
    readings: list[Reading] = []
    for word, expansion in zip(words, expansions, strict=True):
        if expansion:
            readings.append([_joined([next(found)[0] for _ in texts]) for texts in expansion])
        else:
            by_rule = next(found)
            readings.append(_vocable(word, language) or by_rule)
    return readings


def _numbers(word: Word, language: str) -> _Expansion | None:
    if all(text.isdecimal() and text[0] != "0" for text in word.syllables):  # 1-2-3
        apart = [spell_out(text, language) or [] for text in word.syllables]
        return apart if all(apart) else None
    whole = spell_out(word.text, language)
    if whole and len(word.syllables) == len(whole):  # rock-&-roll
        return [[text] for text in whole]
    return [whole] if whole else None


def _letters(word: Word, language: str) -> _Expansion:
    names = dict(zip(ascii_lowercase, _LETTER_NAMES[language].split(), strict=True))
    return [names[letter].split("-") for letter in word.syllables]


def _named_letters(words: Sequence[Word], written: Sequence[str], language: str) -> Iterator[int]:
    """The words that are letters to be named. A lone letter may also be a word, a hum or a coda."""
    if language not in _LETTER_NAMES:
        return

    def case(at: int) -> bool | None:
        single = all(len(text) == 1 and text in ascii_lowercase for text in words[at].syllables)
        return written[at].isupper() if single else None

    capitals_tell = not all(text == text.upper() for text in written if len(text) > 1)
    for capital, group in itertools.groupby(range(len(words)), case):
        places = list(group)
        letters = {letter for at in places for letter in words[at].syllables}
        consonants = letters - set("aeiouy")
        if capital and language == "en":
            spelled = any(len(set(words[at].syllables)) > 1 for at in places)  # E-I-E-I-O
            lone = capitals_tell and consonants - set("mn")
            is_named = bool(spelled or lone or (len(letters) > 1 and consonants))
        else:
            is_named = capital is not None and len(letters) > 2 and len(consonants) > 1
        if is_named:
            yield from places


def _expanded(word: Word, expansion: _Expansion, language: str) -> list[Word]:
    *inner, last = (text for texts in expansion for text in texts)
    if not inner:
        return [replace(word, syllables=(last,), lengths=(word.notes,))]

    def notes(text: str) -> int:  # enough for no syllable to be dropped, but none for a mute e
        return 1 if language == "fr" else vowel_groups(text) + 1

    ending = replace(word, syllables=(last,), notes=notes(last), lengths=())
    return [*(Word((text,), notes(text)) for text in inner), ending]


def _joined(runs: Sequence[Sequence[str] | None]) -> tuple[str, ...] | None:
    if None in runs:
        return None
    return tuple(phoneme for run in runs for phoneme in (BREAK, *(run or ())))[1:]


def _plain(word: Word, language: str) -> Word:
    """Gloooria becomes gloria. English asks its dictionary whether one letter stays, or two."""
    if language in ("en", "ja", "zh") or not _DRAWN_OUT.search(word.text):
        return word
    return replace(word, syllables=tuple(_DRAWN_OUT.sub(r"\1", text) for text in word.syllables))


def _vocable(word: Word, language: str) -> Reading | None:
    """Backing vocals spell these alike in every language."""
    # In Dutch, Finnish, romaji and others a doubled vowel is an ordinary long one.
    ordinary = language not in AND or language in ("ja", "zh")
    if word.syllables == ("ah",) and language != "en":
        return [("a",)]
    beside = [bool(_BESIDE_A_VOCABLE.fullmatch(text)) for text in word.syllables]
    if all(beside) or (any(beside) and "ooh" not in word.text):
        return None
    runs: list[tuple[str, ...]] = []
    for text in word.syllables:
        match = _VOCABLE.fullmatch(text) or _BESIDE_A_VOCABLE.fullmatch(text)
        if _HUM.fullmatch(text):
            runs.append(("h", "m") if text[0] == "h" else ("m",))
        elif not match or (match[1] and language == "en" and len(word.syllables) == 1):
            # English has "doo" in its dictionary, and "nooo" is a word drawn out.
            return None
        elif ordinary and (match[1] or len(text) < 3):
            return None
        else:
            ah, oh = ("ɑ", "oʊ") if language == "en" else ("a", "o")
            oo = "ɯ" if language == "ja" else "u"
            runs.append((*match[1], oo if match[2] else ah if match[3] else oh))
    return runs
