"""A user's own pronunciations, which win over any language's."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from pathlib import Path

from svs.core.errors import SvsError
from svs.core.files import read_text
from svs.core.lazy import late_pattern
from svs.lyrics.phonetics.spelling import (
    MARKS,
    normalize,
    script,
    vowel_groups,
    without_accents,
    without_markup,
)
from svs.lyrics.respelling import Correction

FORMAT_VERSION = 1
_HEADER = late_pattern(
    r"#?\s*cantilena[ -]lexicon\b\W*(?:version\s*|v)?(.*?)[\s,;]*", re.IGNORECASE
)
_ENTRY = late_pattern(r"([^\s=:,;]*)[\s=:,;]*(.*?)[\s,;]*")
_WORD_COLUMN = late_pattern("(?:word|lyric|text)s?")
_SOUND_COLUMN = late_pattern(r"(?:phoneme|pronunciation|ipa|arpabet|(?:re)?spelling|sound)s?\b.*")
_MOST_TITLE_ROWS = 4


@dataclass(frozen=True, slots=True)
class Lexicon:
    """Corrections by word. Capitals, hyphens and the kind of apostrophe do not matter."""

    corrections: Mapping[str, Correction] = field(default_factory=dict)

    @classmethod
    def from_words(cls, words: Mapping[str, str]) -> Lexicon:
        """From words and their sounds, such as ``{"read": "ɹ ɛ d", "amen": "ay-men"}``."""
        return cls(dict(_entry(word, sound) for word, sound in words.items()))

    @property
    def entries(self) -> dict[str, tuple[str, ...] | None]:
        """Each word's phonemes in an English text."""
        return {word: self.get(word) for word in self.corrections}

    def find(self, word: str) -> Correction | None:
        return self.corrections.get(_key(word))

    def get(self, word: str, language: str = "en") -> tuple[str, ...] | None:
        found = self.find(word)
        return found.read(word, language)[0] if found else None

    def __or__(self, other: Lexicon) -> Lexicon:
        """The words of both; ``other`` wins where they differ."""
        return Lexicon({**self.corrections, **other.corrections})

    def __hash__(self) -> int:
        return hash(frozenset(self.corrections.items()))


def read_lexicon(path: Path) -> Lexicon:
    """A text file with a word and its sound on each line, or a spreadsheet with such columns."""
    corrections: dict[str, Correction] = {}
    started = False
    lines = _named_columns(path, without_markup(read_text(path)).split("\n"))
    for number, line in enumerate(lines, start=1):
        try:
            line = re.sub('["“”„]', "", line).strip()
            if header := _HEADER.fullmatch(line):
                _check_version(header[1].partition("#")[0].strip())
                started = True
                continue
            if re.fullmatch("sep=.?", line):  # a spreadsheet's note of its separator
                continue
            entry = _ENTRY.fullmatch(line.partition("#")[0])
            if entry is None or not any(entry.groups()):
                continue
            word, correction = _entry(entry[1], entry[2].replace(";", " "))
            if not entry[2].startswith("<"):
                _check_likeness(word, correction, may_be_title=not started)
            started = True
            if corrections.setdefault(word, correction) != correction:
                raise SvsError(
                    f"'{entry[1]}' already has other phonemes. Keep one line, and correct "
                    "single places with brackets in the lyric."
                )
        except SvsError as error:
            raise SvsError(f"{path}, line {number}: {error}") from None
    return Lexicon(corrections)


def lexicon_text(lexicon: Lexicon) -> str:
    """The file that ``read_lexicon`` reads back as this lexicon. Save it as UTF-8."""
    lines = (f"{word}\t{correction}\n" for word, correction in lexicon.corrections.items())
    return f"cantilena-lexicon {FORMAT_VERSION}\n" + "".join(lines)


def _named_columns(path: Path, lines: list[str]) -> list[str]:
    """Where a row names the columns, only the two that matter, and nothing of the titles above."""
    for at, line in enumerate(lines[: _MOST_TITLE_ROWS + 1]):
        separator = next((sign for sign in "\t;," if sign in line), " ")
        names = [name.strip('" ').lower() for name in line.split(separator)]
        word, sound = (
            next((column for column, name in enumerate(names) if pattern.fullmatch(name)), None)
            for pattern in (_WORD_COLUMN, _SOUND_COLUMN)
        )
        if word is None or sound is None or line.lstrip().startswith("#"):
            continue
        kept = [above if _HEADER.fullmatch(above.strip('" ')) else "" for above in lines[: at + 1]]
        for row in lines[at + 1 :]:
            cells = row.split(separator)
            plain = separator == " " or len(cells) != len(names) or row.startswith("#")
            if not plain and len(cells[word].strip('" \xa0').split()) > 1:
                raise SvsError(
                    f"{path}, line {len(kept) + 1}: '{cells[word].strip()}' is more than one word. "
                    "Give each word a row of its own."
                )
            kept.append(row if plain else f"{cells[word]}\t{cells[sound]}")
        return kept
    return lines


def _check_likeness(word: str, correction: Correction, *, may_be_title: bool) -> None:
    """A title or a remark would otherwise pass for a word and its spelling."""
    spelling = correction.spelling
    if not spelling or "-" in spelling or script(word) != "latin" or not vowel_groups(word):
        return
    count = sum(vowel_groups(re.sub(r"e[sd]?\b", "", piece)) for piece in spelling.split())
    longer = count - len(re.findall("[aeiouy]", without_accents(word)))
    unlike = (
        min(len(word), len(spelling)) > 3 and SequenceMatcher(None, word, spelling).ratio() < 0.35
    )
    if (longer > 1 and not correction.phonemes) or (may_be_title and unlike):
        raise SvsError(
            f"'{spelling}' is nothing like '{word}'. Start a remark with #, or write "
            f"<{spelling}> if that is how the word sounds."
        )


def _check_version(version: str) -> None:
    if not re.fullmatch("[1-9][0-9]{0,5}", version):
        raise SvsError(f"the header has no version. Write 'cantilena-lexicon {FORMAT_VERSION}'.")
    if int(version) > FORMAT_VERSION:
        raise SvsError(
            f"the lexicon has format version {version}, and this Cantilena reads up to "
            f"{FORMAT_VERSION}. Upgrade Cantilena."
        )


def _key(word: str) -> str:
    return re.sub(rf"[^\w'&{MARKS}]", "", normalize(word))


def _entry(word: str, sound: str) -> tuple[str, Correction]:
    if not _key(word):
        raise SvsError(f"'{word}' is not a word. Write the word first, then its phonemes.")
    try:
        return _key(word), Correction.parse(sound)
    except SvsError as error:
        raise SvsError(f"in the entry for '{word}', {error}") from None
