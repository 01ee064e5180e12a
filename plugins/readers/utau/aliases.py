"""A note's lyric as the name of a voicebank's sample, and the syllable that it stands for."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from cantilena_plugins.readers.shared.words import HOLD, NEXT_SYLLABLE
from cantilena_plugins.readers.utau import hints

_SILENT = re.compile(r"R|r|AP|SP|pau|sil|br(?:eath)?\d*|[息吸吐]+\d*|")
_BEFORE = re.compile(r"(?:[aiueonN*-]|[あいうえおん]) (\S+)")  # VCV: the sound that it follows
_CONSONANT = re.compile(r"[kgsztdnhbpmrwvfjy]y?|[sc]h|ts|ng")
_MORA = re.compile(rf"(?:{_CONSONANT.pattern})?[aiueo]|[nN]")
_SPACED_MORAE = re.compile(
    rf"(?:cl )?(?:{_CONSONANT.pattern}) [aiueoIU](?: (?:(?:{_CONSONANT.pattern}) )?[aiueoIU]"
    r"| N| cl)*"
)
_NASAL_END = re.compile(r"[んンnN]$")
_KANA = re.compile(
    r"[・_?'-]?([ぁ-ゖァ-ヺー]{1,3})(?:[^ぁ-ヿ一-鿿]|[・強弱囁息裏柔明暗中高低長短巻])*"
)
_SUFFIX = re.compile(r"(?<=[a-z])_?[A-G][#b]?\d$|[↑↓→←]+$")  # which of several recordings
_HINT = re.compile(r"\s*\[([^\[\]]*)\]")


class Alias(NamedTuple):
    text: str
    phonemes: str = ""  # in Cantilena's brackets
    language: str | None = None


def read_aliases(lyrics: Sequence[str], phonemizer_name: str) -> list[Alias | None]:
    """A track's lyrics, in order. None is a rest or a breath."""
    phonemizer = hints.find_phonemizer(phonemizer_name)
    split = {lyric: _split_hint(lyric) for lyric in dict.fromkeys(lyrics)}
    texts = [text for text, _ in split.values()]
    alphabets = hints.choose_alphabets(phonemizer, texts, [h for _, h in split.values() if h])
    aliases: list[Alias | None] = []
    before = ""
    for text, hint in map(split.__getitem__, lyrics):
        alias = None if hint else _spaced_phonemes(text, before)
        if not alias and (syllable := _syllable(text, hinted=bool(hint))) is not None:
            is_word = not (HOLD.fullmatch(syllable) and syllable) and syllable[:1] != "+"
            alias = Alias(syllable, hints.read_hint(hint, syllable, alphabets) if is_word else "")
        aliases.append(alias and alias._replace(language=phonemizer.language or alias.language))
        before = alias.text if alias else ""
    return aliases


def _split_hint(lyric: str) -> tuple[str, str]:
    """A leading "?" or "!" only tells UTAU's tools to leave the alias as it is."""
    text = re.sub("[^ʰʲ]+", lambda match: unicodedata.normalize("NFKC", match[0]), lyric[:200])
    text = " ".join(text.split()).lstrip("?!")
    hint = match[1].strip() if (match := _HINT.search(text)) else ""
    if re.search("[ぁ-ヿ]", hint):  # the Japanese phonemizers take another alias as their hint
        return hint, ""
    return _SUFFIX.sub("", _HINT.sub("", text)), hint


def _spaced_phonemes(text: str, before: str) -> Alias | None:
    """ENUNU takes a lyric of phonemes, such as "k a". But after ん, "n a" is VCV's alias for あ."""
    symbols = text.split()
    if len(symbols) < 2 or (symbols[0] == "n" and len(symbols) == 2 and _NASAL_END.search(before)):
        return None
    if _SPACED_MORAE.fullmatch(text):
        spelling = "".join(symbol for symbol in symbols if symbol != "cl").lower()
        return Alias(spelling, hints.read_hint(text, "", [hints.japanese]), "ja")
    vowels = [symbol[0] in "aeiou" for symbol in symbols]
    if text.islower() and hints.is_arpabet(symbols) and any(vowels) and not all(vowels):
        return Alias("", f"[{text.upper()}]")
    return None


def _syllable(text: str, *, hinted: bool) -> str | None:
    if match := _BEFORE.fullmatch(text):
        sound = match[1]
        if sound == "-" or (_SILENT.fullmatch(sound) and sound != "r"):
            return None  # the sample that ends a phrase
        if _CONSONANT.fullmatch(sound) and (sound != "n" or text[0] == "n"):
            return "-"  # CVVC: the transition into the next note's consonant
        if _KANA.fullmatch(sound) or _MORA.fullmatch(sound) or text[0] in "-*":
            text = sound
    if _SILENT.fullmatch(text) and not hinted:
        return None
    if (HOLD.fullmatch(text) and text) or NEXT_SYLLABLE.fullmatch(text):
        return text
    kana = _KANA.fullmatch(text)
    return kana[1] if kana else {"cl": "っ"}.get(text, text)
