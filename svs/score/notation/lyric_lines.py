"""Which verse each lyric belongs to."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from svs.core.errors import SvsError
from svs.core.lazy import late_pattern
from svs.score.limits import MAX_VERSES
from svs.score.notation.lyrics import LANGUAGE, read_lyric
from svs.score.notation.model import Lyric

_ID = late_pattern(r"(?:part\d+)?(?:verse)?\s*(?:(\d{1,6})|chorus\d*|refrain\d*)?(.*)", re.DOTALL)


def number_lines(root: Element) -> dict[str, int]:
    """A line number from 1 for each id in use, be it "2", "part1verse2" or "2translation"."""
    ids = dict.fromkeys(
        line_id(lyric)
        for lyric in root.iter("lyric")
        if any(re.search(r"[\w&]", text.text or "") for text in lyric.iterfind("text"))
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


def line_id(lyric: Element) -> str:
    return (lyric.get("number") or lyric.get("name") or "1").strip()


def declared_languages(root: Element) -> dict[tuple[str, str], str]:
    """By the number and the name of the lyrics that each is for. An empty one stands for any."""
    return {
        (item.get("number", "").strip(), item.get("name", "").strip()): language
        for item in reversed(root.findall("defaults/lyric-language"))
        if (language := item.get(LANGUAGE))
    }


@dataclass
class LyricReader:
    """Reads one part's lyrics, note after note."""

    lines: Mapping[str, int]
    declared: Mapping[tuple[str, str], str]
    languages: dict[int, str]  # is filled, by line
    # After labels such as "1 & 2." over "3.", the lines stand for those verses.
    _relabelled: dict[int, tuple[int, ...]] = field(default_factory=dict)
    _unfinished: set[int] = field(default_factory=set)  # the lines that are in mid-sentence

    def read(self, elements: list[Element]) -> dict[int, Lyric]:
        found: dict[int, Lyric] = {}
        labels = {}
        for element in elements[:MAX_VERSES]:
            line = self.lines.get(line_id(element), 1)
            language = self._language(element)
            lyric, verses = read_lyric(element, language, mid_sentence=line in self._unfinished)
            while lyric and line in found:  # one number with several names
                line += 1
            if verses:
                labels[line] = verses
            self._unfinished.discard(line)
            if lyric:
                found[line] = lyric
                if not lyric.punctuated or lyric.syllables[-1].text.isdecimal():
                    self._unfinished.add(line)
                if language := lyric.syllables[0].language:
                    self.languages.setdefault(line, language)
        if any(lyric.passes for lyric in found.values()):
            return _by_pass(found)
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

    def _language(self, element: Element) -> str | None:
        if not self.declared:
            return None
        number, name = element.get("number", "1").strip(), element.get("name", "").strip()
        keys = {(number, name): 0, (number, ""): 0, ("", name): 0}
        return next((self.declared[key] for key in keys if any(key) and key in self.declared), None)


def _by_pass(found: Mapping[int, Lyric]) -> dict[int, Lyric]:
    """A lyric that names its passes is the words of those verses, whatever line it is on."""
    lyrics = {line: lyric for line, lyric in found.items() if not lyric.passes}
    always = list(lyrics.values())
    for lyric in found.values():
        for verse in sorted(lyric.passes.numbers) if lyric.passes else ():
            lyrics[min(verse, MAX_VERSES)] = lyric
    for lyric in always:
        if lyric not in lyrics.values():
            lyrics[min(set(range(1, len(lyrics) + 2)) - lyrics.keys())] = lyric
    return lyrics
