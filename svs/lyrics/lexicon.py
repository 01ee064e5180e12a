"""A user's own pronunciations, which win over any language's."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from svs.core.errors import SvsError
from svs.core.files import read_text
from svs.lyrics.phonetics.notation import parse_phonemes
from svs.lyrics.phonetics.spelling import normalize

FORMAT_VERSION = 1
_HEADER = re.compile(r"#?\s*cantilena[ -]lexicon\b\W*(?:version\s*|v)?(.*?)[\s,;]*", re.IGNORECASE)
_ENTRY = re.compile(r"([^\s=:,;]*)[\s=:,;]*(.*?)[\s,;]*")


@dataclass(frozen=True, slots=True)
class Lexicon:
    """Phonemes by word. Capitals, hyphens and the kind of apostrophe do not matter."""

    entries: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @classmethod
    def from_words(cls, words: Mapping[str, str]) -> "Lexicon":
        """From words and their phonemes in IPA or ARPAbet, such as ``{"read": "ɹ ɛ d"}``."""
        return cls(dict(_entry(word, phonemes) for word, phonemes in words.items()))

    def get(self, word: str) -> tuple[str, ...] | None:
        return self.entries.get(_key(word))

    def __or__(self, other: "Lexicon") -> "Lexicon":
        """The words of both; ``other`` wins where they differ."""
        return Lexicon({**self.entries, **other.entries})

    def __hash__(self) -> int:
        return hash(frozenset(self.entries.items()))


def read_lexicon(path: Path) -> Lexicon:
    """A text file with a word and its phonemes on each line."""
    entries: dict[str, tuple[str, ...]] = {}
    for number, line in enumerate(read_text(path).split("\n"), start=1):
        try:
            line = line.replace('"', "").strip()
            if header := _HEADER.fullmatch(line):
                _check_version(header[1].partition("#")[0].strip())
                continue
            if re.fullmatch("sep=.?", line):  # a spreadsheet's note of its separator
                continue
            entry = _ENTRY.fullmatch(line.partition("#")[0])
            if entry is None or not any(entry.groups()):
                continue
            word, phonemes = _entry(entry[1], entry[2].replace(";", " "))
            if entries.setdefault(word, phonemes) != phonemes:
                raise SvsError(
                    f"'{entry[1]}' already has other phonemes. Keep one line, and correct "
                    "single places with brackets in the lyric."
                )
        except SvsError as error:
            raise SvsError(f"{path}, line {number}: {error}") from None
    return Lexicon(entries)


def _check_version(version: str) -> None:
    if not re.fullmatch("[1-9][0-9]{0,5}", version):
        raise SvsError(f"the header has no version. Write 'cantilena-lexicon {FORMAT_VERSION}'.")
    if int(version) > FORMAT_VERSION:
        raise SvsError(
            f"the lexicon has format version {version}, and this Cantilena reads up to "
            f"{FORMAT_VERSION}. Upgrade Cantilena."
        )


def _key(word: str) -> str:
    return re.sub(r"[^\w']", "", normalize(word))


def _entry(word: str, phonemes: str) -> tuple[str, tuple[str, ...]]:
    if not _key(word):
        raise SvsError(f"'{word}' is not a word. Write the word first, then its phonemes.")
    try:
        return _key(word), parse_phonemes(phonemes)
    except SvsError as error:
        raise SvsError(f"in the entry for '{word}', {error}") from None
