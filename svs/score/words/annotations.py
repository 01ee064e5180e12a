"""Text that is typed as lyrics but is not for singing: credits, chords, analysis, directions."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from svs.core.errors import Advice, Message
from svs.core.lazy import late_pattern
from svs.score.notation.lyric_lines import line_id
from svs.score.notation.parts import tidy
from svs.score.song import Notice
from svs.score.staves.evidence import is_instrument_name
from svs.score.staves.names import is_accompaniment, is_keyboard, is_plain_bass

_CREDIT = late_pattern(
    r"©|℗|\(c\) ?\d{4}|https?://|\bwww\.|\w@\w+\.\w|all rights reserved|\bcopyright\W+\w|"
    r"^\W*(?:arr\.|arrangement\b|satz:|(?:words|music|text|tune|lyrics|musik):) ?\w|"
    r"^\W*(?:arranged|transcribed|sequenced|edited|typeset|engraved|composed|harmoni[sz]ed|"
    r"translated|words and music|lyrics|arrangiert|bearbeitet|arrangé) (?:by|for|von|für|par)\b|"
    r"^\W*(?:作詞|作曲|編曲)",
    re.IGNORECASE,
)
_ROOT = r"[A-H][#b♯♭]?"
_QUALITY = r"(?:maj|min|dim|aug|sus|add|alt|[mM+°øΔ]|[#b♯♭-]?\d{1,2}|[(),])"
_CHORD = late_pattern(rf"\(?(?:{_ROOT}{_QUALITY}{{0,8}}(?:/{_ROOT})?|N\.?C\.?)\)?")
_NOTE_NAME = late_pattern(_ROOT)
_DEGREE = r"[#b♯♭]?(?:VI{0,2}|I[VI]?|III|vi{0,2}|i[vi]?|iii)"
_NUMERAL = late_pattern(rf"{_DEGREE}[°oø+]?[\d/ ]{{0,4}}(?:/{_DEGREE})?")
_FIGURE = late_pattern(r"(?:[#b♯♭♮n+]?\d{0,2}[#b♯♭♮+\\]?[ /-]?){1,4}")
_PLAYING = late_pattern(
    r"\(?(?:pizz\w*|arco|(?:con|senza) sord\w*|sol[oi]|tutti|div\w*|unis\w*|muted?|tacet)\.?\)?",
    re.IGNORECASE,
)
_DIRECTION = late_pattern(
    r"\s*\((?:spoken|whisper(?:ed)?|shout(?:ed)?|sung|solo|tutti|unis\w*\.?|echo|opt\w*\.?|"
    r"clap|snap|stomp|breathe?|gesprochen|parlato|parlé)\)\s*",
    re.IGNORECASE,
)
_MOSTLY = 0.9
_SENTENCE = 3  # words
_NOTES_PER_REMARK = 6  # a line with less text than this under its notes is no underlay


@dataclass(frozen=True, slots=True)
class _Typed:
    text: str
    bar: str
    note: Element
    lyric: Element


def remove_annotations(root: Element, notices: list[Notice]) -> None:
    """Take such lyrics out of the tree before it is read, with a notice for each."""
    names = {
        entry.get("id"): tidy(entry.findtext("part-name")) for entry in root.iter("score-part")
    }
    for part in root.iterfind("part"):
        lines = _lines(part)
        name = names.get(part.get("id")) or None
        fullest = max(map(len, lines.values()), default=0)
        for line in lines.values():
            if kind := _symbols(line, fullest, name or ""):
                text = (
                    f"The {kind} that are typed as lyrics, such as '{line[0].text}', are not sung."
                )
                notices.append(Notice(text, name, line[0].bar, kind="symbols", routine=True))
                _remove(line)
                continue
            credits = [each for each in line if _CREDIT.search(each.text)]
            for each in credits:
                text = f"'{_opening(each.text)}' is a credit, and is not sung."
                notices.append(Notice(text, name, each.bar, kind="credit", routine=True))
            _remove(credits)
            others = [each for each in line if not _CREDIT.search(each.text)]
            if _are_remarks(others, part):
                notices += [Notice(_unsung(e.text), name, e.bar, kind="remark") for e in others]
                _remove(others)
            elif _are_for_a_player(others, name or ""):
                text = "The directions that are typed as lyrics are neither sung nor performed."
                notices.append(Notice(text, name, others[0].bar, kind="symbols", routine=True))
                _remove(others)
            else:
                notices += _without_directions(others, name)


def _lines(part: Element) -> dict[str, list[_Typed]]:
    lines = defaultdict(list)
    for index, measure in enumerate(part.iterfind("measure"), 1):
        for note in measure.iterfind("note[lyric]"):
            for lyric in note.iterfind("lyric"):
                texts = (each.text or "" for each in lyric.iterfind("text"))
                if text := " ".join("".join(texts)[:500].split()):
                    bar = measure.get("text") or measure.get("number") or str(index)
                    lines[line_id(lyric)].append(_Typed(text, tidy(bar), note, lyric))
    return lines


def _symbols(line: Sequence[_Typed], fullest: int, name: str) -> str | None:
    """What the line consists of, if not words. ``fullest`` is the size of its part's longest."""
    texts = [each.text for each in line]

    def mostly(pattern: re.Pattern[str]) -> bool:
        return sum(bool(pattern.fullmatch(text)) for text in texts) >= _MOSTLY * len(texts)

    if len(set(texts)) < 2:
        return None
    # Plain letters may be sung, as note names are. Beside a much fuller line they are chords.
    letters = all(_NOTE_NAME.fullmatch(text.rstrip(",")) for text in texts)
    if mostly(_CHORD) and (not letters or 2 * len(texts) <= fullest):
        return "chord names"
    # In lower case alone, "vi" and "i" are syllables.
    if len(texts) >= 3 and mostly(_NUMERAL) and any(re.search(r"V|II|\d", t) for t in texts):
        return "Roman numerals"
    played = is_keyboard(name) or is_accompaniment(name) or is_plain_bass(name)
    return "figures" if played and mostly(_FIGURE) else None


def _are_remarks(line: Sequence[_Typed], part: Element) -> bool:
    """A few sentences, each under one note, in a line that has nothing under the other notes."""
    if not line or any(len(each.text.split()) < _SENTENCE or "[" in each.text for each in line):
        return False
    notes = sum(note.find("chord") is None for note in part.iterfind("measure/note[pitch]"))
    return notes >= _NOTES_PER_REMARK * len(line)


def _are_for_a_player(line: Sequence[_Typed], name: str) -> bool:
    """Words such as "pizz." under an instrument's notes."""
    directions = bool(line) and all(_PLAYING.fullmatch(each.text) for each in line)
    return directions and is_instrument_name(name)


def _without_directions(line: Sequence[_Typed], name: str | None) -> Iterator[Notice]:
    """Take "(spoken)" and its like from before a syllable. Where they end is not written."""
    for each in line:
        first = each.lyric.find("text")
        match = _DIRECTION.match(each.text)
        if first is not None and match and match.end() < len(each.text):
            first.text = _DIRECTION.sub("", first.text or "", count=1)
            text = f"'{match[0].strip()}' stands among the words, and is not sung or performed."
            yield Notice(text, name, each.bar, kind="direction-in-lyric")


def _unsung(text: str) -> Message:
    return Message(
        f"'{_opening(text)}' stands under one note, so it is taken for a remark and is not sung. ",
        Advice("as-written", "{} sings it there."),
        Advice("lyrics", " To spread it over the tune, put it in a file for {}."),
    )


def _opening(text: str) -> str:
    return tidy(text if len(text) <= 40 else text[:39] + "…")


def _remove(typed: Sequence[_Typed]) -> None:
    for each in typed:
        each.note.remove(each.lyric)
