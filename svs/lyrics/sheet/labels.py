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
_REMARK = late_pattern(
    r"\s?\([^()]{0,60}\)|,?\s(?i:after|before|between|for|sung|last|only)\b[^:]{0,40}(?=:$)"
)
_DASH = late_pattern(r"\s[-–—]\s")
_SHORTEST_NAME = 5  # letters; a shorter word before a dash may be a syllable, as in "Coro - na"
_TRAILING_REPEAT = late_pattern(rf"(?:^|\s|(?=[(\[]))({_REPEAT})[.\s]*$", re.IGNORECASE)
_TRAILING_LABEL = late_pattern(r"[(\[]([^()\[\]]+)[)\]][.\s]*$|(?<=[.!;]\s)([A-Z]\w+\.?)$")
_VERSE_NUMBER = late_pattern(
    rf"[(\[*#\s]*(?:(?P<digits>\d{{1,2}})(?:[.):\]番]+(?!\d)|\s?[-–]\s(?!\d)|$)"
    rf"|(?P<roman>{'|'.join(_ROMAN).upper()})(?:[.):\]]+(?!\w\.)|(?<!^I)$)"
    rf"|(?P<small>{'|'.join(_ROMAN)})[.)](?!\S))[*\s]*"
)
_WHO = (
    "all|leader|cantor|people|congregation|choir|solo(?:ist)?|tutti|men|women|both|boys|girls"
    "|children|sopranos?|altos?|tenors?|bass(?:es)?|spoken|echo"
)
_SINGERS = late_pattern(
    rf"[(\[]?(?:{_WHO})(?::[)\]]?|[)\]]:)\s*|\((?!all\))(?:{_WHO})\)\s*", re.IGNORECASE
)
_DIRECTION = late_pattern(
    r"\[[A-Z][a-z][^\[\]]*\]|(?i:\((?:(?:repeat|ad lib\.?) (?:and|to|until|&) )?fade(?:[ -]?out)?\)"
    r"|\((?:key change|modulat\w+|a cappella|ad lib\.?|slowly|slower|faster|softly|whispered)\))"
)
_ET_CETERA = late_pattern(r"[\s,]*(?:\betc\b|&c\b|\busw\b|\.\.)[.\s]*$", re.IGNORECASE)
_QUALITY = r"[#b♯♭]?(?:maj|min|dim|aug|sus|add|[mM+°øΔ]|[#b♯♭-]?(?:1[13]|[2-79])|[()]){0,8}"
_CHORD = rf"[A-H]{_QUALITY}(?:/[A-H][#b♯♭]?)?"
_SOLFEGE = "(?:Do|R[eé]|Mi|Fa|Sol|La|Si|DO|R[EÉ]|MI|FA|SOL|LA|SI)"
_CHORD_TOKEN, _SOLFEGE_TOKEN = (
    late_pattern(rf"[(\[|]?({chord})[)\]|*,]?|(?:[|/:.%-]+|N\.?C\.?|\(?x\d\)?)")
    for chord in (_CHORD, rf"{_SOLFEGE}{_QUALITY}(?:/{_SOLFEGE}[#b♯♭]?)?")
)
_TABLATURE = late_pattern(r"(?:[A-Ha-h][#b]?\s?)?[|:](?=.*--)[-\d|hpbrsvx/\\~()* ]{6,}")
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
    r"|(?i:written|composed|arranged|translated|adapted|performed|collected|edited) by [A-Z]"
    r"|(?i:(?:(?:lyrics|chords) (?:provided|powered|licensed)|submitted|transcribed|tabbed) by \w)"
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
            closing = closing or _open_ending(match, rest)
        short = match["short_refrain"] or match["short_verse"]
        stop_only = closing and closing[0] in (". ", ") ") and not (short or match["number"])
        bare_short = short and not (opening[1] or match["number"] or (closing and closing[0]))
        letter = opening[1] and short and not match["number"] and rest.startswith("]")  # [CH]
        if closing and not (stop_only or bare_short or letter):
            rest, times = trailing_repeat(rest[closing.end() :].strip("*_ "))
            rest = "" if re.fullmatch(_WHO, rest, re.IGNORECASE) else rest  # "Chorus - All"
            if times > 1 and rest:  # the repeat is the line's, and not the section's
                rest, times = f"{rest} x{times}", 1
            return _label(match, times), rest
    if match := _VERSE_NUMBER.match(line):
        roman = match["roman"] or match["small"]
        number = _ROMAN.index(roman.lower()) + 1 if roman else int(match["digits"])
        return verse_number(number), line[match.end() :]
    return None


def _open_ending(section: re.Match[str], rest: str) -> re.Match[str] | None:
    """What parts a label without a colon from its words: a dash, or a space after "Verse 2"."""
    name = section["verse"] or section["refrain"] or ""
    if len(name) < _SHORTEST_NAME and not section["number"]:
        return None
    in_capitals = name.isupper() and not rest.isupper()
    spaces = r"\s+" if name and (section["number"] or in_capitals) else r"\t|\s{2,}"
    return _DASH.match(rest) or re.match(spaces, rest)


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


def is_direction(line: str) -> bool:
    """Such as "[Slowly]" or "(fade out)". Other words in round brackets are a backing vocal's."""
    return bool(_DIRECTION.fullmatch(line))


def incipit(line: str) -> str:
    """The words before a last "etc." or "...", which may stand for a whole refrain."""
    match = _ET_CETERA.search(line, max(len(line) - 12, 0))
    return line[: match.start()] if match else ""


def is_credit(line: str) -> bool:
    return bool(_CREDIT.match(line))


def chord_evidence(line: str) -> Literal["none", "weak", "strong"]:
    """How surely the line holds only chord names. "Am" and "A B C D" may be lyrics."""
    if _TABLATURE.fullmatch(line):
        return "strong"
    if not (chords := _chords(line, _CHORD_TOKEN)):
        return _solfege_evidence(line)
    letters = "".join(chords)
    if len(letters) == len(chords) > 1 and letters in "ABCDEFGH" and "  " not in line:
        return "none"
    return "weak" if len(chords) == 1 and chords[0] in ("A", "Am", "E") else "strong"


def _solfege_evidence(line: str) -> Literal["none", "weak", "strong"]:
    """Rows such as "Do Re Mi" and "La La" are lyrics, unless they are spaced as chords are."""
    chords = _chords(line, _SOLFEGE_TOKEN)
    qualified = any(not re.fullmatch(_SOLFEGE, chord) for chord in chords)
    if qualified and (len(set(chords)) > 1 or re.search(r"[\d#/]", line)):
        return "strong"
    return "weak" if len(chords) == 1 or (chords and re.search(r"\s\s|[\t|]", line)) else "none"


def _chords(line: str, token: re.Pattern[str]) -> list[str]:
    """Empty if the line has anything besides chords and barlines."""
    matches = [token.fullmatch(text) for text in line.split(maxsplit=64)]
    return [match[1] for match in matches if match and match[1]] if all(matches) else []


def without_inline_chords(text: str) -> str:
    """ChordPro's "A[G]mazing". A single "[A]" is a word that an editor supplied."""
    found = set(_INLINE_CHORD.findall(text))
    return _INLINE_CHORD.sub("", text) if found - {"[A]", "[Am]"} else text
