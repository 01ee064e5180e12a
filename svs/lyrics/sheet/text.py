"""A lyric sheet as sections of words, each word with the ways in which it can be sung."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from svs.core.errors import InFile, Message, SvsError
from svs.core.files import read_bytes
from svs.core.lazy import late_pattern
from svs.lyrics.phonetics.numbers import spell_out
from svs.lyrics.phonetics.spelling import MARKS, normalize, script
from svs.lyrics.sheet.encoding import decode_sheet
from svs.lyrics.sheet.hyphenation import MORA, count_syllables, split_spelling
from svs.lyrics.sheet.labels import Label
from svs.lyrics.sheet.layout import Line, Omission, TypedSection, read_layout, remove_title
from svs.score.limits import too_long
from svs.score.song import Notice

MOST_WORDS = 10_000
_MOST_BYTES = 2**20
_MOST_LINES = 50_000
_UNUSUAL = 0.5  # the highest cost of a split that is no guess
_RESPELLED = str.maketrans(
    dict.fromkeys("’‘ʼ´`", "'")
    | dict.fromkeys("‐‑\xad·", "-")
    | dict.fromkeys("\u200c\u200d\u200e\u200f", "")
    | {"‿": "~", "—": ", ", "…": ", ", "।": ".", "॥": "."}
)
_LETTER = r"(?:[^\W_]|&)"
_TOKEN = late_pattern(
    rf"(?:'?{_LETTER}(?:{_LETTER}|['\u0300-\u036f{MARKS}]|-_*(?='?{_LETTER})|(?<=\d)[.,](?=\d))*"
    r"(?:\[[^\[\]]*\])?)|[_*~,.;:!?、。]"
)
# LilyPond's "a -- ma", a hymnal's "a - ma" and ABC's "a- ma" are all "a-ma".
_HYPHEN = late_pattern(rf"(?<=[\w'{MARKS}])(?:–|\s*+-++\s*+)((?:[_*]\s*+)*+)(?='?[^\W_])")
_LONGEST_WORD = 100  # characters
_CJK = late_pattern("[ぁ-ヿ々\u3400-\u9fff]")
_CJK_PIECE = late_pattern(rf"[A-Za-z']+|\d[\d,.]*[つ\u3400-\u9fff]?|&|{MORA.pattern}")
# English words that verse has with a syllable more, or with one less, than speech has.
_LONGER = late_pattern(r"[^aeioutd]ed$|[iy]res?$|^h?ours?$|every|^ev'n$")
_SHORTER = late_pattern(
    r"(?:[aei]v|[ai]s|oll|all)e[nr]|[aeiouy]w?e[rl]s?$|[^aeiou][eiou][rnl][aeiouy]|[^aeiou][ieu][aeou]"
    r"|spirit|[iy]res?$|ours?$|^being$"
)


@dataclass(frozen=True, slots=True)
class SheetWord:
    # Ways to split it, each with its cost. An empty piece is a note held on.
    splits: tuple[tuple[tuple[str, ...], float], ...]
    line: int
    punctuated: bool = False
    elision: float | None = None  # the cost of sharing a note with the word before

    def is_usual(self, syllables: int) -> bool:
        usual = (pieces for pieces, cost in self.splits if cost <= _UNUSUAL)
        return any(len(pieces) - pieces.count("") == syllables for pieces in usual)

    @property
    def size(self) -> int:
        """The notes that it is likeliest to take."""
        return len(self.splits[0][0]) - (self.elision is not None and self.elision <= 0)


@dataclass(frozen=True, slots=True)
class Section:
    line: int
    label: Label | None
    words: tuple[SheetWord, ...]  # none if it only names an earlier section

    @property
    def kind(self) -> str:
        return self.label.kind if self.label else "verse"

    @property
    def times(self) -> int:
        return self.label.times if self.label else 1


@dataclass(frozen=True, slots=True)
class Sheet:
    name: str
    sections: tuple[Section, ...]  # as they are typed
    notices: tuple[Notice, ...]


@dataclass(slots=True)
class _Typed:
    parts: list[str]  # as hyphens and underscores divide it
    line: int
    tied: bool  # to the word before, by ~
    punctuated: bool = False
    goes_on: bool = False  # a hyphen follows it at the end of its line
    spelled_out: bool = False  # it stands for digits, so nobody has hyphenated it


def read_sheet(path: Path, language: str | None, most_syllables: float = math.inf) -> Sheet:
    """A sheet that plainly has over ``most_syllables`` is refused before it is pronounced."""
    data = read_bytes(path)
    try:
        text, doubt = _decoded(data, language)
        typed, omissions = read_layout(text)
        remove_title(typed, omissions)
        weighed = _weighed_sections(typed, text, language, most_syllables)
        if not any(weighed):
            raise SvsError(f"has 0 words. Give 1 to {MOST_WORDS:,}.")
    except SvsError as error:
        raise SvsError(Message(InFile(path), error)) from error
    notices = [Notice(f"{path.name} " + doubt)] if doubt else []
    notices += [_notice(path.name, omission) for omission in sorted(omissions)]
    sections = (
        Section(section.line, section.label, words)
        for section, words in zip(typed, weighed, strict=True)
        if words or section.label
    )
    return Sheet(path.name, tuple(sections), tuple(notices))


def read_words(text: str, language: str | None) -> list[SheetWord]:
    """The words of a printed verse. A date or a source among the verses raises ``SvsError``."""
    sections, _ = read_layout(text)
    tokens = [token for s in sections for line in s.lines for token in line.text.split()]
    figures = [token for token in tokens if re.search(r"\d", token) and "[" not in token]
    if 10 * len(figures) > len(tokens) or any(re.search(r"(?<![,.])\d{3}", x) for x in figures):
        raise SvsError("it is a date or a source, and not a verse.")
    return [word for words in _weighed_sections(sections, text, language) for word in words]


def too_many_words(count: int) -> SvsError:
    return SvsError(
        f"has at least {count:,} words, counting its repeats. Give 1 to {MOST_WORDS:,}."
    )


def _decoded(data: bytes, language: str | None) -> tuple[str, Message | None]:
    if len(data) > _MOST_BYTES:
        raise SvsError("is over the limit of 1 MB. Give the words of one song.")
    if data.startswith((b"PK", b"%PDF", b"{\\rtf", b"<?xml", b"MThd", b"\xd0\xcf\x11")):
        raise SvsError("is not plain text. Save the words as a .txt file.")
    text, doubt = decode_sheet(data, language)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise SvsError(f"line {line}: there is a zero byte, so it is damaged or not plain text.")
    if text.count("\n") > _MOST_LINES:
        raise SvsError(f"has over {_MOST_LINES:,} lines. Give the words of one song.")
    return text, doubt


def _notice(name: str, omission: Omission) -> Notice:
    what = "starts with" if omission.what == "a verse number" else "is taken for"
    message = f"{name}, line {omission.line} {what} {omission.what}, which is not sung."
    return Notice(message, kind=f"sheet: {omission.what}", routine=omission.is_sure)


def _weighed_sections(
    sections: Sequence[TypedSection],
    text: str,
    language: str | None,
    most_syllables: float = math.inf,
) -> list[tuple[SheetWord, ...]]:
    """Each section's words. The limits are checked before any word is pronounced."""
    dashes = text.count("-") < 0.08 * len(text.split())  # too few to be between syllables
    runs: list[list[_Typed]] = []
    count = 0
    for lines, times in (run for section in sections for run in section.runs):
        runs.append(_typed_words(lines, dashes, runs[-1] if runs else []))
        if (count := count + times * len(runs[-1])) > MOST_WORDS:
            raise too_many_words(count)
    if sum(_rough_size(word) for run in runs for word in run) > most_syllables:
        raise too_long()
    weighed = iter(_weigh(runs, language) if count else [[]] * len(runs))
    return [
        tuple(word for _, times in section.runs for word in next(weighed) * times)
        for section in sections
    ]


def _rough_size(word: _Typed) -> int:
    """A low estimate of the notes that it takes, from its letters alone."""
    text = "".join(word.parts).lower()
    vowels = len(re.findall("[aeiouy]+", re.sub("e[sd]?$", "", text)))
    return max(len(word.parts), vowels, sum(map(str.isdigit, text)))


def _typed_words(lines: Sequence[Line], dashes: bool, before: Sequence[_Typed]) -> list[_Typed]:
    """``before`` are the words of the last line, whose vowel a leading _ holds."""
    words = list(before[-1:])
    for number, text in lines:
        text = re.sub(r" -+ ", ", ", text) if dashes else text
        first = len(words)
        _add_words(words, text.translate(_RESPELLED), number)
        if 0 < first < len(words) and words[first - 1].goes_on and text.lstrip("- ")[0].islower():
            rest = words.pop(first)
            words[first - 1].parts += rest.parts
            words[first - 1].punctuated = rest.punctuated
        if words:
            words[-1].goes_on = bool(re.search(r"\w-$", text[-2:]))
    return words[len(before[-1:]) :]


def _add_words(words: list[_Typed], line: str, number: int) -> None:
    line = _HYPHEN.sub(_hyphen, line)
    tied = False
    for match in _TOKEN.finditer(re.sub("(?<!_)__++(?=\\s|$)", _extender, line)):
        token = match[0]
        if token in "_*":
            if words:
                words[-1].parts.append("")
        elif token in ",.;:!?、。":
            if words:
                words[-1].punctuated = True
            continue
        elif token != "~":
            pieces = [token]
            if _CJK.search(token) and "[" not in token:
                pieces = _CJK_PIECE.findall(token)
            elif len(token) > _LONGEST_WORD:  # such as a line of romaji with hyphens throughout
                pieces = re.findall(rf"[^-_]{{1,{_LONGEST_WORD}}}_*", token.replace("-_", "_"))
            for piece in pieces:
                if piece == "ー" and words:
                    words[-1].parts.append("")
                else:
                    words.append(_Typed(re.split("[-_]", piece[:_LONGEST_WORD]), number, tied))
        tied = token == "~"
        if len(words) > MOST_WORDS + 1:
            raise too_many_words(len(words) - 1)


def _hyphen(match: re.Match[str]) -> str:
    return "-" + "_" * len(re.findall("[_*]", match[1]))


def _extender(match: re.Match[str]) -> str:
    """LilyPond's "__", standing by itself, only draws a line."""
    return "" if match[0] == "__" and match.string[match.start() - 1].isspace() else match[0]


def _weigh(runs: Sequence[Sequence[_Typed]], language: str | None) -> list[list[SheetWord]]:
    typed = [word for run in runs for word in run]
    counts, found = _spoken_counts(typed, language)
    if any(re.search(r"[\d&]", part) for word in typed for part in word.parts):
        runs = [[each for word in run for each in _in_words(word, found)] for run in runs]
        typed = [word for run in runs for word in run]
        if len(typed) > MOST_WORDS:
            raise too_many_words(len(typed))
        counts, found = _spoken_counts(typed, language)
    texts = [normalize("".join(word.parts)) for word in typed]
    hyphened = sum(map(_is_hyphenated, typed))
    long = sum(
        count > 1 and not word.spelled_out for word, count in zip(typed, counts, strict=True)
    )
    words = []
    for at, (word, count) in enumerate(zip(typed, counts, strict=True)):
        before, text = texts[at - 1], texts[at]
        by_hand = 2 * hyphened > long and not word.spelled_out
        splits = _splits(word.parts, _counts(text, count, found), by_hand=by_hand)
        meets = bool(re.search("[aeiouyàèéìòù]$", before) and re.match("h?[aeiouàèéáíóú]|y$", text))
        elides = found in ("it", "es") and meets and at > 0 and typed[at - 1].line == word.line
        elision = -100 if word.tied else 0.1 if elides else None
        words.append(SheetWord(splits, word.line, word.punctuated, elision))
    queue = iter(words)
    return [[next(queue) for _ in run] for run in runs]


def _is_hyphenated(word: _Typed) -> bool:
    return len(word.parts) - word.parts.count("") > 1


def _spoken_counts(typed: Sequence[_Typed], language: str | None) -> tuple[list[int], str]:
    """Where most long words are hyphenated, those are taken as typed and are not pronounced."""
    hyphened = {at for at, word in enumerate(typed) if _is_hyphenated(word)}
    others = (word for word in typed if not _is_hyphenated(word))
    may_be_long = sum(len(max(word.parts, key=len)) > 3 for word in others)
    skipped = hyphened if len(hyphened) > may_be_long else set()
    counts, found = count_syllables(
        ["".join(word.parts) for word in typed], language, skipped=skipped
    )
    return [len(typed[at].parts) if at in skipped else n for at, n in enumerate(counts)], found


def _in_words(word: _Typed, language: str) -> Iterator[_Typed]:
    """The word, or the words that its digits and "&" stand for."""
    spelled = ["[" not in part and spell_out(normalize(part), language) for part in word.parts]
    if not any(spelled):
        yield word
        return
    texts = (" ".join(own or [part or "_"]) for own, part in zip(spelled, word.parts, strict=True))
    words: list[_Typed] = []
    _add_words(words, " ".join(texts), word.line)
    for at, each in enumerate(words):
        stop = word.punctuated and at == len(words) - 1
        yield replace(each, tied=word.tied and not at, punctuated=stop, spelled_out=True)


def _counts(text: str, spoken: int, language: str) -> dict[int, float]:
    """The numbers of syllables that a word may be sung with, and the cost of each."""
    options = {spoken: 0.0}
    if script(text) != "latin":
        return options
    if language == "fr" and re.search("[^aeiou]u?e(?:s|nt)?$|[éiu]es?$", text) and len(text) > 3:
        options |= {spoken - 1: 0.3} if spoken > 1 else {}  # the mute e
    elif language == "en":
        options |= {spoken + 1: 0.8} if _LONGER.search(text) else {}
        options |= {spoken - 1: 0.6} if spoken > 1 and _SHORTER.search(text) else {}
    elif re.search("[iu][aeo]|[aeo][aeiou]", text):
        options |= {spoken + 1: 0.9} | ({spoken - 1: 0.7} if spoken > 1 else {})
    return options


def _splits(
    parts: Sequence[str], counts: dict[int, float], *, by_hand: bool
) -> tuple[tuple[tuple[str, ...], float], ...]:
    """In a text that is hyphenated ``by_hand``, a word is likeliest to be as it is typed."""
    written = [part for part in parts if part]
    held = ("",) * (len(parts) - len(written))
    if len(written) > 1 and (by_hand or held or len(written) >= max(counts)):
        return ((tuple(parts), 0.0),)
    splits = {}
    for count, cost in counts.items():
        pieces = split_spelling("".join(written), count)
        if all(pieces) or not cost:
            splits[(*pieces, *held)] = cost + _UNUSUAL * (by_hand and count > 1)
    if by_hand or len(written) > 1:
        splits[tuple(parts)] = 0.0 if by_hand else _UNUSUAL
    return tuple(sorted(splits.items(), key=lambda split: split[1]))
