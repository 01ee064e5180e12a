"""The sections of a lyric sheet, in the order in which they are typed."""

import itertools
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from svs.core.lazy import late_pattern
from svs.lyrics.phonetics.spelling import without_markup
from svs.lyrics.sheet import labels
from svs.lyrics.sheet.labels import Label

_RULE = late_pattern(r"(?:[-=~*_–—]\s?){3,}")
_TIMESTAMP = late_pattern(r"[\[<]\d{1,2}:\d\d(?:[.:]\d{1,3})?[\]>]")  # of an LRC file
_DIRECTIVE = late_pattern(r"\{\s*(\w+)\s*:?\s*([^{}]*)\}")  # of ChordPro
_DIRECTIVE_LABELS = {
    "soc": "[Chorus]", "start_of_chorus": "[Chorus]", "chorus": "[Repeat chorus]",
    "sov": "[Verse]", "start_of_verse": "[Verse]", "sob": "[Bridge]", "start_of_bridge": "[Bridge]",
}  # fmt: skip
_BARE_NUMBER = late_pattern(r"(\d{1,2})\s+(?=[^\d\s])")
_SIGNATURE = late_pattern(
    r"[-–—~(\s]*(?:(?:[A-ZÀ-Þ][\w.'’-]*|and|von|van|de|[&-]),?\s){1,8}\(?(?:ca?\. ?|b\. ?)?"
    r"(?:1\d|20)\d\d\b[\d\s–().,-]*|[-–—~]{1,2}\s?(?:[A-ZÀ-Þ][\w.'’-]*\s?){2,4}"
)
_REPEAT_SIGNS = late_pattern(r"(\|{1,2}:|:\|{1,2}|:,:|[𝄆𝄇]|/:|:/)")
_MOST_TITLE_WORDS = 10


class Line(NamedTuple):
    number: int
    text: str


class Omission(NamedTuple):
    """Text that is not sung."""

    line: int
    what: str  # "a heading", "a credit"
    is_sure: bool


@dataclass(slots=True)
class TypedSection:
    line: int
    label: Label | None = None
    # Runs of lines, each with how often it is sung. A section without any names an earlier one.
    runs: list[tuple[list[Line], int]] = field(default_factory=list)

    @property
    def lines(self) -> list[Line]:
        return [line for lines, _ in self.runs for line in lines]

    @property
    def word_count(self) -> int:
        return sum(len(line.text.split()) for line in self.lines)


def read_layout(text: str) -> tuple[list[TypedSection], list[Omission]]:
    """A blank line or a label starts a section."""
    omissions: list[Omission] = []
    text = unicodedata.normalize("NFKC", without_markup(text))
    text = labels.without_inline_chords(_TIMESTAMP.sub("", text))
    lines = [Line(number, _plain(line)) for number, line in enumerate(text.split("\n"), 1)]
    lines = [x for x in lines if not x.text.startswith("#") or labels.leading_label(x.text)]
    paragraphs = _paragraphs(list(_without_chords(lines, omissions)))
    paragraphs = list(_without_credits(paragraphs, omissions))
    numbers = _bare_verse_numbers(paragraphs, omissions)
    builder = _Sections(omissions)
    for paragraph in paragraphs:
        for line in paragraph:
            builder.add(line, numbers.get(line.number))
        builder.end_paragraph()
    return builder.sections, omissions


def remove_title(sections: list[TypedSection], omissions: list[Omission]) -> None:
    """A title, perhaps with its author, stands above the first verse and is far shorter."""
    while len(sections) > 1 and not sections[0].label:
        first, *others = sections[:4]
        size, label = first.word_count, others[0].label
        opens = bool(label and (label.number == 1 or label.name in ("intro", "verse")))
        has_verses = any(len(s.lines) > 1 or (s.label and s.label.is_heading) for s in others)
        longest = max(section.word_count for section in others)
        if opens:
            is_title = len(first.lines) <= 3 and size <= _MOST_TITLE_WORDS * len(first.lines)
        else:
            short = len(first.lines) <= 2 and size <= min(_MOST_TITLE_WORDS, longest / 2)
            is_title = has_verses and short
        if not is_title:
            return
        is_sure = opens and len(first.lines) <= 2 and size < longest
        omissions.append(Omission(sections.pop(0).line, "a heading", is_sure))


def _plain(line: str) -> str:
    line = line.strip()
    if directive := _DIRECTIVE.fullmatch(line):
        name, value = directive[1].lower(), directive[2]
        if name in _DIRECTIVE_LABELS:
            return _DIRECTIVE_LABELS[name]
        if name.startswith(("eo", "end_of")):
            return ""
        is_label = name in ("c", "comment", "ci") and labels.leading_label(value)
        return value if is_label else line if labels.leading_label(line) else "#"
    return line


def _without_chords(lines: Sequence[Line], omissions: list[Omission]) -> Iterator[Line]:
    evidence = [labels.chord_evidence(line.text) for line in lines]
    chords = ("strong", "weak") if "strong" in evidence else ()
    for line, found in zip(lines, evidence, strict=True):
        labelled = labels.leading_label(line.text) if found == "none" else None
        if found in chords:
            omissions.append(Omission(line.number, "a row of chords", True))
        elif labelled and labelled[0].is_heading and labels.chord_evidence(labelled[1]) == "strong":
            yield Line(line.number, line.text.removesuffix(labelled[1]).strip())  # Intro: C G
        else:
            yield line


def _paragraphs(lines: Sequence[Line]) -> list[list[Line]]:
    """Without blank lines. A ruled line ends a paragraph, and stays as the start of the next."""
    paragraphs: list[list[Line]] = [[]]
    gaps: list[int] = []  # blank lines before each paragraph but the first
    blanks = 0
    for line in lines:
        if not line.text:
            blanks += 1
            continue
        if paragraphs[-1] and (blanks or _RULE.fullmatch(line.text)):
            paragraphs.append([])
            gaps.append(blanks)
        paragraphs[-1].append(line)
        blanks = 0
    if len(paragraphs) < 4 or any(len(paragraph) > 1 for paragraph in paragraphs):
        return paragraphs
    # With a blank line after every line, only wider gaps and labels divide the text.
    labelled = sum(bool(labels.leading_label(paragraph[0].text)) for paragraph in paragraphs)
    wider = sum(gap > min(gaps) for gap in gaps)
    if not (wider or labelled) or len(paragraphs) < 2 * max(wider + 1, labelled):
        return paragraphs
    merged = [paragraphs[0]]
    for paragraph, gap in zip(paragraphs[1:], gaps, strict=True):
        if gap > min(gaps) or _RULE.fullmatch(paragraph[0].text):
            merged.append([])
        merged[-1] += paragraph
    return merged


def _without_credits(
    paragraphs: Sequence[list[Line]], omissions: list[Omission]
) -> Iterator[list[Line]]:
    """Credits stand above and below the words, and a ruled line may set a footer apart."""
    footer = len(paragraphs)
    rules = [at for at, own in enumerate(paragraphs) if own and _RULE.fullmatch(own[0].text)]
    if rules and rules[-1] and len(paragraphs) - rules[-1] <= 3:
        below = [line.text for own in paragraphs[rules[-1] :] for line in own][1:]
        is_sourced = len(rules) == 1 and any(map(_is_source, below[:1]))
        if len(below) <= 20 and (is_sourced or any(map(_is_credit, below[:2]))):
            footer = rules[-1]
    for at, paragraph in enumerate(paragraphs):
        lines = [line for line in paragraph if not _RULE.fullmatch(line.text)]
        is_last, is_first = at == len(paragraphs) - 1 > 0, at == 0 < len(paragraphs) - 1
        credits = [labels.is_credit(line.text) for line in lines]
        if lines and (is_last or at == 1) and (len(lines) <= 2 or lines[-1].text[0] in "-–—~("):
            credits[-1] = _is_credit(lines[-1].text) and not labels.leading_label(lines[-1].text)
        # The other lines of a block of credits are its title, names and further fields.
        others = [line for line, credit in zip(lines, credits, strict=True) if not credit]
        unlabelled = not any(labels.leading_label(line.text) for line in others)
        block = any(credits) and unlabelled and len(others) <= sum(credits)
        block = block and (is_first or (is_last and credits[0]) or (is_last and len(others) == 0))
        kept = []
        for line, credit in zip(lines, credits, strict=True):
            if credit or block or at >= footer:
                omissions.append(Omission(line.number, "a credit", True))
            else:
                kept.append(line)
        if kept:
            yield kept


def _is_source(text: str) -> bool:
    """As "From an old hymnal, 1901" or "Collected: Devon". Only below a rule is that a credit."""
    is_sung = labels.leading_label(text) or labels.without_singer(text) != text
    return not is_sung and bool(re.search(r"^(?:\w+ )?\w+: |\b(?:1\d|20)\d\d\b", text[:200]))


def _is_credit(text: str) -> bool:
    return labels.is_credit(text) or (len(text) < 100 and bool(_SIGNATURE.fullmatch(text)))


def _bare_verse_numbers(
    paragraphs: Sequence[Sequence[Line]], omissions: list[Omission]
) -> dict[int, tuple[Label, str]]:
    """By line, the numbers that label verses although no full stop follows them.

    They rise from 1 or 2. Any others are sung, as in "12 drummers drumming".
    """
    found = [
        (line, int(match[1]), line.text[match.end() :], at == 0)
        for paragraph in paragraphs
        for at, line in enumerate(paragraph)
        if (match := _BARE_NUMBER.match(line.text))
    ]
    labelled: list[tuple[Line, int, str]] = []
    for line, number, rest, opens_paragraph in found:
        last = labelled[-1][1] if labelled else 0
        may_be_next = last < number <= last + 2 and (
            last or number == 1 or line != paragraphs[0][0]
        )
        if may_be_next and (opens_paragraph or not rest[0].islower()):
            labelled.append((line, number, rest))
    # A song that counts has its numbers in other places too.
    if labelled and all(rest[0].islower() for _, _, rest in labelled):
        if len(labelled) < max(len(found), 2):
            return {}
        omissions.append(Omission(labelled[0][0].number, "a verse number", False))
    return {line.number: (labels.verse_number(number), rest) for line, number, rest in labelled}


def _words_in(text: str) -> list[str]:
    return re.findall(r"\w+", re.sub("[-'’_]", "", text[:500].casefold()))


class _Sections:
    """Gathers lines into sections."""

    def __init__(self, omissions: list[Omission]) -> None:
        self.sections: list[TypedSection] = []
        self._omissions = omissions
        self._is_open = False  # whether the next line belongs to the last section
        self._with_words: set[str] = set()  # the names of the sections that have words
        self._refrains: dict[str, TypedSection] = {}  # the latest of each name that has words
        self._repeat_from: int | None = None  # the run after an open repeat sign

    def add(self, line: Line, numbered: tuple[Label, str] | None) -> None:
        text = line.text
        while labelled := numbered or labels.leading_label(text):  # "Verse 1: 1. O come"
            self._start(line.number, labelled[0])
            text, numbered = labelled[1], None
        text, after = labels.trailing_label(labels.without_singer(text))
        text, times = labels.trailing_repeat(text)
        if labels.is_direction(text):
            self._omissions.append(Omission(line.number, "a direction", False))
        elif refrain := self._abbreviated(text):
            if self._is_open and not self.sections[-1].runs:  # "Chorus: Praise him..."
                times *= (self.sections.pop().label or refrain).times
            self._start(line.number, replace(refrain, times=times, is_reference=True))
        elif re.search(r"[\w*]", text):
            self._add_words(Line(line.number, text), times)
        elif times > 1 and self.sections:  # "(x2)" on a line of its own repeats the section
            section = self.sections[-1]
            label = section.label or Label("verse", "verse", is_heading=False)
            section.label = replace(label, times=times)
        if after:
            self._start(line.number, replace(after, is_reference=True))

    def end_paragraph(self) -> None:
        """A new heading waits for its words. One that has had words names them."""
        if self.sections:
            section = self.sections[-1]
            label = section.label
            waits = label and not section.runs and label.kind != "instrumental"
            known = label and label.kind != "verse" and label.name in self._with_words
            self._is_open = self._is_open and bool(waits) and not known

    def _abbreviated(self, text: str) -> Label | None:
        """The label of the earlier refrain that a line such as "Praise him, etc." stands for."""
        opening = _words_in(labels.incipit(text))
        for section in self._refrains.values() if opening else ():
            typed = " ".join(line.text for line in section.lines[:4])
            words = _words_in(typed)
            # A refrain may itself have dots there, and is then written out again.
            if words[: len(opening)] == opening != words and not typed.startswith(text):
                return None if self._is_open and section is self.sections[-1] else section.label
        return None

    def _start(self, number: int, label: Label | None) -> None:
        self.sections.append(TypedSection(number, label))
        self._is_open, self._repeat_from = not (label and label.is_reference), None

    def _add_words(self, line: Line, times: int) -> None:
        if not self._is_open:
            self._start(line.number, None)
        section = self.sections[-1]
        if section.label:
            self._with_words.add(section.label.name)
            if section.label.kind == "refrain":
                self._refrains[section.label.name] = section
        runs, start = section.runs, len(section.runs)
        pieces = _REPEAT_SIGNS.split(line.text)
        for text, sign in itertools.zip_longest(pieces[::2], pieces[1::2]):
            if text.strip():
                runs.append(([Line(line.number, text)], 1))
            if sign and (sign[0] in "|/𝄆" or (sign == ":,:" and self._repeat_from is None)):
                self._repeat_from = len(runs)
            elif sign:
                first = start if self._repeat_from is None else self._repeat_from
                repeated = [each for lines, _ in runs[first:] for each in lines]
                runs[first:], self._repeat_from = [(repeated, max(times, 2))], None
                start, times = len(runs), 1
        runs[start:] = [(lines, times) for lines, _ in runs[start:]]
