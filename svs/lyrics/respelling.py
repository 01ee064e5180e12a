"""A correction as people type it: phonemes, or an ordinary spelling of how the word sounds.

The studio, lexicons and brackets in a lyric all take this one syntax.
"""

import re
import unicodedata
from dataclasses import dataclass

from svs.core.errors import SvsError
from svs.core.lazy import late_pattern
from svs.lyrics.language import BREAK
from svs.lyrics.phonetics.inventory import INVENTORY
from svs.lyrics.phonetics.notation import is_arpabet, parse_phonemes
from svs.lyrics.phonetics.spelling import normalize, vowel_groups
from svs.lyrics.plugins import knows, respell

_IPA_ONLY = late_pattern("[ɐ-˿æðθŋβ.·:,0-9]")
_LETTERS = late_pattern(r"[^\W\d_]+(?:(?:'|[\s-]+)[^\W\d_]+)*'?")
# Letters that spell a sound in an ordinary spelling, and that nobody would write as phonemes.
_SPELLED = late_pattern("[stpz]h|ng(?![aeiou])|[aeiou]h(?![aeiou])")
_SPELLED_IN_ENGLISH = late_pattern("y|ee|oo|air|[aeo]w(?![aeiou])|[aeiou][^aeiou]e[sd]$")
_ENGLISH_SHAPE = late_pattern("[^aeiou]+(?:(?:e|ea|oa)[^aeiou]+|[aeiou][^aeiou]e|[iou]e)")
_ENGLISH_KEY = late_pattern("sh|ee|oo|[aeiou]h(?![aeiou])|ay|aw")


@dataclass(frozen=True, slots=True)
class Correction:
    """What was typed for a word. Plain letters may be both phonemes and a spelling."""

    phonemes: tuple[str, ...] | None = None
    spelling: str | None = None

    @classmethod
    def parse(cls, text: str) -> Correction:
        """The error does not name a place: the caller adds it."""
        text = unicodedata.normalize("NFC", text).strip()
        if marked := re.fullmatch("<(.*)>", text):
            if not _LETTERS.fullmatch(normalize(marked[1]).strip()):
                raise SvsError(f"'{text}' is not a spelling. Use letters and hyphens: <ay-men>.")
            return cls(spelling=normalize(marked[1]).strip())
        spelling = normalize(text)
        if _is_phonemes(text) or not _LETTERS.fullmatch(spelling):
            return cls(parse_phonemes(text))
        try:
            phonemes = parse_phonemes(text)
        except SvsError:
            return cls(spelling=spelling)
        return cls(phonemes, spelling if text.isascii() else None)

    def __str__(self) -> str:
        if self.phonemes is None:
            return f"<{self.spelling}>"
        return self.spelling or f"/{' '.join(self.phonemes)}/"

    def read(
        self, word: str, language: str, *, in_brackets: bool = False
    ) -> tuple[tuple[str, ...], str | None]:
        """The phonemes for ``word``, and a warning if plain letters could be meant otherwise."""
        letters = self.spelling
        if letters is None:
            return self.phonemes or (), None
        if self.phonemes is None:
            return _sound_out(letters, language), None
        is_spelling = _is_spelling(letters, word, language)
        ways = [
            (f"the phonemes {' '.join(self.phonemes)}", f"/{letters}/"),
            ("a spelling", f"<{letters}>"),
        ]
        (reading, mark), (other, other_mark) = reversed(ways) if is_spelling else ways
        warning = (
            f"'{letters}' is read as {reading}. Write {mark} if that is meant, or {other_mark} "
            f"for {other}."
        )
        if in_brackets:  # where plain IPA is usual
            in_doubt = _has_silent_e(letters)
        else:
            in_doubt = language == "en" and not is_spelling and letters not in INVENTORY
        phonemes = _sound_out(letters, language) if is_spelling else self.phonemes
        return phonemes, warning if in_doubt else None


def read_pronunciation(text: str, language: str, word: str = "") -> tuple[str, ...]:
    """The phonemes that a correction means. With no ``word``, plain letters are a spelling."""
    return Correction.parse(text).read(word, language)[0]


def _is_phonemes(text: str) -> bool:
    tokens = text.split()
    if _IPA_ONLY.search(text.replace("ʼ", "")) or text.startswith(("/", "[")):
        return True
    if len(tokens) < 2:
        return text.isupper() and is_arpabet(text)
    # One symbol to a token. A token with no vowel letter is no syllable of a spelling.
    spelled = all(vowel_groups(token.lower()) for token in tokens)
    single = all(token in INVENTORY or is_arpabet(token) for token in tokens)
    return single or not spelled


def _is_spelling(spelling: str, word: str, language: str) -> bool:
    """Whether letters that are also phonemes were more likely typed as a spelling."""
    if not word or (language in ("ja", "zh") and re.search("y[aeiou]", spelling)):
        return True
    if spelling in INVENTORY:
        return False
    if is_arpabet(spelling):
        return spelling in ("ah", "aw")
    if _SPELLED.search(spelling):
        return True
    if language != "en":
        return language in ("la", "it") and bool(_ENGLISH_KEY.search(spelling))
    pieces = re.split(r"[\s-]+", spelling)
    own = re.sub(r"\W", "", normalize(word))
    if any(_SPELLED_IN_ENGLISH.search(piece) for piece in pieces):
        return True
    if "".join(pieces) == own:  # as a spelling it would say nothing new
        return False
    if len(pieces) == 1:
        too_long = vowel_groups(spelling) > len(re.findall("[aeiouy]", own)) > 0
        # As phonemes "red" means much the same, and "tare" nothing. But "rid" may be "reed".
        is_safe = bool(own and _ENGLISH_SHAPE.fullmatch(spelling))
        return too_long or (is_safe and knows(spelling, "en"))
    return any(piece[-1] not in "aeiou" for piece in pieces)


def _has_silent_e(letters: str) -> bool:
    """Whether they are an English word that has a syllable more when read as IPA: "sine"."""
    return bool(re.fullmatch("[^aeiou]+[aeiou][^aeiou]e", letters)) and knows(letters, "en")


def _sound_out(spelling: str, language: str) -> tuple[str, ...]:
    # Choirs spell Latin and Italian the English way: "ek-shell-sees".
    if language in ("la", "it") and _ENGLISH_KEY.search(spelling):
        language = "en"
    runs = respell(re.split(r"[\s-]+", spelling), language)
    if not all(runs):
        raise SvsError(f"'{spelling}' cannot be pronounced. Try ordinary letters, or phonemes.")
    return tuple(phoneme for run in runs for phoneme in (BREAK, *(run or ())))[1:]
