"""Which verse each lyric belongs to."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from svs.core.errors import SvsError
from svs.score.limits import MAX_VERSES
from svs.score.notation.lyrics import read_lyric
from svs.score.notation.model import Lyric

_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
_ID = re.compile(r"(?:part\d+)?(?:verse)?\s*(?:(\d{1,6})|chorus\d*|refrain\d*)?(.*)", re.DOTALL)


def number_lines(root: Element) -> dict[str, int]:
    """A line number from 1 for each id in use, be it "2", "part1verse2" or "2translation"."""
    ids = dict.fromkeys(
        _identity(lyric)
        for lyric in root.iter("lyric")
        if any(re.search(r"\w", text.text or "") for text in lyric.iterfind("text"))
    )
    families = {"": 0}
    places = {}
    for key in ids:
        match = _ID.fullmatch(key.lower())
        assert match
        places[key] = families.setdefault(match[2], len(families)), int(match[1] or 1)
    ranks = {place: rank for rank, place in enumerate(sorted(set(places.values())), 1)}
    if len(ranks) > MAX_VERSES:
        raise SvsError(f"the score has over {MAX_VERSES} lines of lyrics. Export fewer verses.")
    return {key: ranks[place] for key, place in places.items()}


def _identity(lyric: Element) -> str:
    return (lyric.get("number") or lyric.get("name") or "1").strip()


@dataclass
class LyricReader:
    """Reads one part's lyrics, note after note."""

    lines: Mapping[str, int]
    languages: dict[int, str] = field(default_factory=dict)
    # After labels such as "1 & 2." over "3.", the lines stand for those verses.
    _relabelled: dict[int, tuple[int, ...]] = field(default_factory=dict)

    def read(self, elements: list[Element]) -> dict[int, Lyric]:
        found: dict[int, Lyric] = {}
        labels = {}
        for element in elements[:MAX_VERSES]:
            lyric, verses = read_lyric(element)
            line = self.lines.get(_identity(element), 1)
            while lyric and line in found:  # one number with several names
                line += 1
            if verses:
                labels[line] = verses
            if lyric:
                found[line] = lyric
                text = element.find("text")
                if text is not None and (language := text.get(_LANG)):
                    self.languages.setdefault(line, language)
        if labels:
            shared = len(labels) > 1 and any(len(verses) > 1 for verses in labels.values())
            self._relabelled = labels if shared else {}
        if not self._relabelled:
            return found
        return {
            verse: lyric
            for line, lyric in found.items()
            for verse in self._relabelled.get(line, (line,))
            if 0 < verse <= MAX_VERSES
        }
