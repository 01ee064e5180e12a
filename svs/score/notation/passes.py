"""Which times through a passage something is performed, from an attribute or from prose."""

import re
from xml.etree.ElementTree import Element

from svs.core.lazy import late_pattern
from svs.score.notation.model import Passes

_ORDINALS = (
    r"1st|first|erste[ns]?|premiere|prima|primera",
    r"2nd|second|zweite[ns]?|deuxieme|seconde|seconda|segunda",
    r"3rd|third|dritte[ns]?|troisieme|terza|tercera",
    r"4th|fourth|vierte[ns]?|quatrieme|quarta|cuarta",
    r"5th|fifth|funfte[ns]?|cinquieme|quinta",
)
_LAST = r"last|final|letzte[ns]?|derniere?|ultima"
_COUNT = rf"(?:{'|'.join(_ORDINALS)}|{_LAST}|\d{{1,2}}(?:\.|th|e?re|e?me|e|da|[ao])?)"
_LIST = rf"{_COUNT}(?: ?(?:[,&+–-]|and|und|et|[ey]) ?{_COUNT})*"
_VERSE = r"verses?|stanzas?|strophen?|couplets?|strofa|estrofa"
_WHEN = late_pattern(
    rf"\b({_LIST})\.? ?(?:times?|x|×|mal|fois|volta|vez|{_VERSE})(?!\w)"
    rf"|\b(?:{_VERSE}|vv?s?\.?|st\.) ?({_LIST})(?!\w)|\b(?:on|in) (?:the )?(repeat)\b"
)
_ONLY = late_pattern(r"\b(?:only|nur|seulement|solo|soltanto|solamente|descant|oberstimme)\b")
_SILENT = late_pattern(r"\b(?:tacet|tacit|tace|silent|omit|except|not|nicht)\b")
_ALWAYS = late_pattern(r"\b(?:(?:both|all) (?:times|verses)|(?:every|each) (?:time|verse))\b")
_FILLER = late_pattern(
    r"\b(?:sing|sung|play|played|optional|opt|do|the|on|in|for|at|to|be|through|beim?|das|zum|la|"
    r"a|alla|singen|ad lib|sopranos?|altos?|tenors?|bass(?:es)?|choir|men|women)\b|[\W_]"
)


def numbers_in(text: str) -> list[int]:
    """The numbers in a label such as "1, 2" or "1.-3."."""
    numbers: list[int] = []
    for first, last in re.findall(r"(\d{1,3})(?:\.?\s?[-–]\s?(\d{1,3}))?", text[:100]):
        numbers += range(int(first), int(last or first) + 1)
    return numbers


def time_only(element: Element) -> Passes | None:
    text = element.get("time-only")
    numbers = frozenset(filter(None, numbers_in(text))) if text else None
    return Passes(numbers) if numbers else None


def is_always(text: str) -> bool:
    """Words such as "both times", which end an instruction to sing only once."""
    return bool(_ALWAYS.search(text))


def read_passes(text: str) -> tuple[Passes, bool, bool] | None:
    """The passes that lower-case words name.

    With them, whether the words restrict something to those passes, and whether they say no more.
    """
    match = _WHEN.search(text)
    if match is None:
        return None
    named = match[1] or match[2] or "2"
    for value, spellings in enumerate(_ORDINALS, 1):
        named = re.sub(rf"\b(?:{spellings})\b", str(value), named)
    rest = f"{text[: match.start()]} {text[match.end() :]}"
    silent = bool(_SILENT.search(rest))
    # In English, "solo" says who sings. In Italian and Spanish it is "only".
    soloist = re.search(r"\bsolo\b", rest) and not re.search("volta|vez|strofa", text)
    restricts = silent or (bool(_ONLY.search(rest)) and not soloist)
    bare = not _FILLER.sub("", _SILENT.sub("", _ONLY.sub("", rest)))
    verses = bool(match[2] or re.search(_VERSE, match[0]))
    passes = Passes(frozenset(numbers_in(named)), bool(re.search(_LAST, named)), silent, verses)
    return passes, restricts, bare
