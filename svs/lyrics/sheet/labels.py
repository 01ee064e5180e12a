"""Recognizing the text of a lyric sheet that is not sung: labels, chord names and credits."""

import re
from dataclasses import dataclass
from typing import Literal

from svs.core.lazy import late_pattern

Kind = Literal["verse", "refrain", "other", "instrumental"]
_NAMES: dict[Kind, str] = {
    "refrain": "refrain|chorus|kehrvers|kehrreim|ritornello|estribillo|coro|refrão|refrein|refräng"
    "|refren|refrén|припев|antiphon|サビ|副歌",
    "verse": "verse|stanza|strophe|couplet|strofa|estrofa|verso|vers|zwrotka|куплет|主歌",
    "other": "bridge|pont|puente|ponte|coda|outro|ending|tag|hook|vamp|rap|doxology|descant"
    "|middle (?:8|eight)|(?:pre|post|pré)[- ]?(?:chorus|refrain|coro|hook)|[abc]メロ",
    "instrumental": "intro(?:duction)?|interlude|instrumental(?: break)?|break(?:down)?|turnaround"
    "|(?:(?:guitar|piano|sax|organ|drum|bass) )?solo|間奏",
}
# These are labels only with a number, a full stop, a colon or brackets.
_ABBREVIATIONS: dict[Kind, str] = {"refrain": "refr?|rit|ch|cho|r|℟|kv", "verse": "vs?|st|str"}
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_CARDINALS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth")
_TIMES = (
    r"[x×]\s?\d{1,2}|\d{1,2}\s?(?:[x×]|times|mal|fois|veces|volte)"
    r"|twice|bis|(?:two|three|four) times"
)
_REPEAT = rf"[(\[]\s?(?:(?:repeat|sing) )?(?:{_TIMES}|repeat)\s?[)\]]|[x×]\s?\d\b|\d[x×]"
_SECTION = late_pattern(
    r"(?P<again>(?:repeat|sing|back to|to) (?:the )?)?"
    rf"(?P<before>final|last|alt(?:ernat\w+|\.)?|double|half|{'|'.join(_ORDINALS)}"
    r"|\d{1,2}(?:\.|st|nd|rd|th|er|e))?\s?"
    + "(?:{}|{})".format(
        "|".join(f"(?P<{kind}>{names})" for kind, names in _NAMES.items()),
        "|".join(f"(?P<short_{kind}>{names})" for kind, names in _ABBREVIATIONS.items()),
    )
    + rf"(?:\.?\s?#?(?P<number>\d{{1,2}}(?![\dx×]|\s[x×]$|\stimes)[a-d]?)"
    rf"|\s(?P<spelled>{'|'.join((*_CARDINALS, *_ROMAN))}|[a-d]|final)\b(?!\s?\d|\stimes))?"
    rf"(?:[\s,-]{{0,3}}(?P<times>{_REPEAT}|{_TIMES}))?",
    re.IGNORECASE,
)
_REMARK = late_pattern(r"\s?\([^()]{0,60}\)")
_TRAILING_REPEAT = late_pattern(rf"(?:^|\s|(?=[(\[]))({_REPEAT})[.\s]*$", re.IGNORECASE)
_TRAILING_LABEL = late_pattern(r"[(\[]([^()\[\]]+)[)\]][.\s]*$|(?<=[.!;]\s)([A-Z]\w+\.?)$")
_VERSE_NUMBER = late_pattern(
    rf"[(\[*#\s]*(?:(?P<digits>\d{{1,2}})(?:[.):\]番]+(?!\d)|$)"
    rf"|(?P<roman>{'|'.join(_ROMAN).upper()})(?:[.):\]]+(?!\w\.)|(?<!^I)$))[*\s]*"
)
_SINGERS = late_pattern(
    r"[(\[]?(?:all|leader|cantor|people|congregation|choir|solo(?:ist)?|tutti|men|women|both"
    r"|boys|girls|children|sopranos?|altos?|tenors?|bass(?:es)?|spoken|echo)(?::[)\]]?|[)\]]:)\s*",
    re.IGNORECASE,
)
_CHORD = (
    r"[A-H][#b♯♭]?(?:maj|min|dim|aug|sus|add|[mM+°øΔ]|[#b♯♭-]?(?:1[13]|[2-79])|[()]){0,8}"
    r"(?:/[A-H][#b♯♭]?)?"
)
_CHORD_TOKEN = late_pattern(rf"[(\[|]?({_CHORD})[)\]|*,]?|(?:[|/:.%-]+|N\.?C\.?|\(?x\d\)?)")
_INLINE_CHORD = late_pattern(rf"\[(?:{_CHORD}|N\.?C\.?)\]")
_FIELDS = (
    "title|subtitle|tune|melody|music|words|lyrics|text|authors?|composers?|(?:song)?writers?|artist"
    "|album|translat(?:ion|or)|arrange(?:r|ment)|harmony|source|topics?|met(?:er|re)|scripture|key"
    "|capo|tempo|time|year|date|licen[cs]e|ccli|publisher|melodie|musik|satz|worte|paroles|musique"
    "|auteur|letra|m[uú]sica|autore?|testo|作詞|作曲|編曲|作词"
)
_CREDIT = late_pattern(
    rf"[(\[*\s]*(?:(?i:(?:{_FIELDS})"
    rf"(?:(?: and | & |\s?[/,]\s?| und | et | y | e )(?:{_FIELDS})){{0,2}})"
    r"(?:\*{0,2}\s?:|\s(?i:by|von|de|di)\s[A-Z])"
    r"|(?i:written|composed|arranged|translated|adapted|performed) by [A-Z]"
    r"|(?i:arr|trans|tr)\. [A-Z]"
    r"|(?i:©|\(c\) ?\d|copyright\b|ccli\b|capo \d|https?://|www\.|all rights reserved|public domain"
    r"|used (?:by|with) permission)|\[(?:ar|ti|al|au|by|length|offset|re|ve):)"
)


@dataclass(frozen=True, slots=True)
class Label:
    kind: Kind
    name: str  # the same for all labels of one section: "refrain", "bridge 2"
    times: int = 1
    number: int | None = None
    is_heading: bool = True  # a word, and not only a verse's number
    is_reference: bool = False  # as in "Repeat chorus": no words of its own follow


def leading_label(line: str) -> tuple[Label, str] | None:
    """The label that a line starts with, and the rest of the line."""
    opening = re.match(r"[#*_=\-\s]*([(\[{<]?)\s?", line)
    assert opening
    if match := _SECTION.match(line, opening.end()):
        rest = line[match.end() :]
        if opening[1]:  # the brackets may also name the singer: [Verse 1: Anna]
            closing = re.match(r"(?:(?:\s?[:,(/&]|\s[-–])[^\]}>]{0,60})?\.?\s?[)\]}>]:?", rest)
        else:
            remark = _REMARK.match(rest)
            rest = rest[remark.end() :] if remark else rest
            closing = re.match(r"\.?[*_]*\s?:[*_]*|[.*_=\-\s]*$|[.)]\s", rest)
        short = match["short_refrain"] or match["short_verse"]
        stop_only = closing and closing[0] in (". ", ") ") and not (short or match["number"])
        bare_short = short and not (opening[1] or match["number"] or (closing and closing[0]))
        letter = opening[1] and short and not match["number"] and rest.startswith("]")  # [CH]
        if closing and not (stop_only or bare_short or letter):
            rest, times = trailing_repeat(rest[closing.end() :].strip("*_ "))
            if times > 1 and rest:  # the repeat is the line's, and not the section's
                rest, times = f"{rest} x{times}", 1
            return _label(match, times), rest
    if match := _VERSE_NUMBER.match(line):
        number = int(match["digits"] or _ROMAN.index(match["roman"].lower()) + 1)
        return verse_number(number), line[match.end() :]
    return None


def verse_number(number: int) -> Label:
    return Label("verse", f"verse {number}", number=number, is_heading=False)


def _label(match: re.Match[str], times: int) -> Label:
    kind = next(kind for kind in _NAMES if match[kind] or match.groupdict().get(f"short_{kind}"))
    word = kind if kind in ("verse", "refrain") else re.sub(r"\W", "", match[kind].lower())
    mark = (match["number"] or match["spelled"] or match["before"] or "").lower()
    times *= _times(match["times"] or "") * (2 if mark == "double" else 1)
    number = None
    if digits := re.match(r"\d+", mark):
        number = int(digits[0])
    for names in (_CARDINALS, _ROMAN, _ORDINALS):
        number = names.index(mark) + 1 if mark in names else number
    name = f"{word} {number or mark}" if mark and mark != "double" else word
    return Label(kind, name, times, number, is_reference=bool(match["again"]))


def _times(text: str) -> int:
    if digits := re.search(r"\d+", text):
        return max(int(digits[0]), 1)
    return 4 if "four" in text.lower() else 3 if "three" in text.lower() else 2 if text else 1


def trailing_repeat(line: str) -> tuple[str, int]:
    """The line without a last "(x2)" or "(bis)", and how often it is sung."""
    match = _TRAILING_REPEAT.search(line, max(len(line) - 40, 0))
    return (line[: match.start()].rstrip(), _times(match[1])) if match else (line, 1)


def trailing_label(line: str) -> tuple[str, Label | None]:
    """The line without a last "[Refrain]", and that label."""
    match = _TRAILING_LABEL.search(line, max(len(line) - 40, 0))
    found = match and leading_label(match[1] or match[2])
    if not match or not found or found[1] or found[0].kind == "verse":
        return line, None
    if found[0].kind != "refrain" and not match[0].startswith("["):
        return line, None  # "(break)" may be a backing vocal's word
    return line[: match.start()].rstrip(), found[0]


def without_singer(line: str) -> str:
    """Without a leading "Leader:" or "All:"."""
    match = _SINGERS.match(line)
    return line[match.end() :] if match else line


def is_credit(line: str) -> bool:
    return bool(_CREDIT.match(line))


def chord_evidence(line: str) -> Literal["none", "weak", "strong"]:
    """How surely the line holds only chord names. "Am" and "A B C D" may be lyrics."""
    matches = [_CHORD_TOKEN.fullmatch(token) for token in line.split(maxsplit=64)]
    chords = [match[1] for match in matches if match and match[1]]
    if not chords or not all(matches):
        return "none"
    letters = "".join(chords)
    if len(letters) == len(chords) > 1 and letters in "ABCDEFGH" and "  " not in line:
        return "none"
    return "weak" if len(chords) == 1 and chords[0] in ("A", "Am", "E") else "strong"


def without_inline_chords(text: str) -> str:
    """ChordPro's "A[G]mazing". A single "[A]" is a word that an editor supplied."""
    found = set(_INLINE_CHORD.findall(text))
    return _INLINE_CHORD.sub("", text) if found - {"[A]", "[Am]"} else text
