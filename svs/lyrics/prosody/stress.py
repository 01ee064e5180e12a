"""Which syllables of the words are stressed."""

import re
import unicodedata
from collections.abc import Sequence

from svs.lyrics.phonetics import espeak
from svs.lyrics.phonetics.spelling import without_accents

# Articles, prepositions, conjunctions and possessives: unstressed, and bound to the next word.
_PROCLITICS = {
    "en": "a an the and or but nor as of to for from with at by in on my thy his our your their "
    "its than if",
    "de": "der die das den dem des ein und zu zum zur von vom mit im in am an bei aus mein dein "
    "sein als wie wenn dass",
    "fr": "le la les un une de du des et ou a à au aux en mon ton son ma ta sa mes tes ses nos vos "
    "ce ces que qui je ne me te se dans par pour sur",
    "it": "il lo la i gli le un di a da in con su per del dei al ai dal nel sul col e ed o che mi "
    "ti si ci vi non",
    "es": "el la los las un de del a al en con por sin y e o que mi tu su mis tus sus me te se",
    "la": "et in ad de a ab ex cum per pro sub ut ac sed qui",
}
_PROCLITIC_WORDS = {code: frozenset(words.split()) for code, words in _PROCLITICS.items()}
_WITHOUT_STRESS = ("ja", "zh", "yue", "ko", "vi", "th")
_ESPEAK_VOICES = {"en": "en-us"}
_VOWEL_SIGN = re.compile("[aeiouyæøœɐɑɒɔəɚɛɜɝɤɨɪɯɵʉʊʌʏᵻε\u0329]")
_LATIN_VOWEL = re.compile("ae|oe|au|(?<![qg])u|(?<!^)i|i(?![aeou])|[aeoy]")
_LATIN_LONG_PENULT = re.compile("maria|messia|elia|(?:div|reg|pereg?r|am|inim|aud|ven)i[nct].*")


def is_proclitic(text: str, language: str) -> bool:
    return text in _PROCLITIC_WORDS.get(language, ())


def has_stress(language: str) -> bool:
    return language not in _WITHOUT_STRESS and language in espeak.voices()


def stressed_syllable(text: str, vowels: Sequence[str], language: str) -> int | None:
    """Which of the sung ``vowels`` of a word has its main stress, if that is known."""
    full = [at for at, vowel in enumerate(vowels) if vowel != "ə"] or [0]
    if language == "fr" or len(full) == 1:
        return full[-1]
    found = _latin_stress(text) if language == "la" else _espeak_stress(text, language)
    if found is None:
        return None
    # A singer may drop or add a syllable, as in "ev'ry". That is seldom before the stress.
    place = min(found, len(vowels) - 1)
    return min(full, key=lambda at: abs(at - place))


def _espeak_stress(text: str, language: str) -> int | None:
    voice = _ESPEAK_VOICES.get(language) or espeak.voices()[language].file
    vowels = [sign for sign in espeak.ask(text, voice) if _VOWEL_SIGN.search(sign)]
    return next((at for at, vowel in enumerate(vowels) if "ˈ" in vowel), None)


def _latin_stress(text: str) -> int | None:
    """By a printed accent, or by the weight of the penult. Spelling does not show a long vowel,
    so an open penult is taken to be short only if it is i or u, or stands before a vowel.
    """
    plain = without_accents(text.replace("æ", "ae").replace("œ", "oe"))
    vowels = list(_LATIN_VOWEL.finditer(plain))
    before, accent, _ = unicodedata.normalize("NFD", text).partition("\u0301")
    if accent:
        return len(_LATIN_VOWEL.findall(without_accents(before.replace("æ", "ae")))) - 1
    if len(vowels) < 3:
        return 0 if vowels else None
    penult, between = vowels[-2], plain[vowels[-2].end() : vowels[-1].start()]
    is_open = re.fullmatch("[^x]?|qu|[bcdgpt][hlr]", between)
    short = is_open and len(penult[0]) == 1 and (penult[0] in "iu" or not between)
    return len(vowels) - (3 if short and not _LATIN_LONG_PENULT.fullmatch(plain) else 2)
