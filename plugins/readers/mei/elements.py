"""MEI's editorial markup, attribute values and text."""

import re
from collections.abc import Iterator
from fractions import Fraction
from xml.etree.ElementTree import Element

from cantilena_plugins.readers.shared.notation import Lyric
from cantilena_plugins.readers.shared.words import SUNG
from svs.plugin import SvsError

ID = "{http://www.w3.org/XML/1998/namespace}id"
_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"
_ALTERNATIVES = {"app": ("lem",), "choice": ("corr", "reg", "expan"), "subst": ("add",)}
_TRANSPARENT = frozenset(
    ("lem", "rdg", "rdgGrp", "corr", "reg", "expan", "abbr", "sic", "orig", "add", "supplied",
     "unclear", "damage", "restore", "beam", "bTrem", "ligature")
)  # fmt: skip
_LONG_VALUES = {"breve": 8, "long": 16, "maxima": 32}  # quarter notes


def children(element: Element) -> Iterator[Element]:
    """Its children, through beams and editorial markup. Of alternatives, the editor's choice."""
    for child in element:
        if child.tag in _ALTERNATIVES and len(child):
            chosen = next((c for c in child if c.tag in _ALTERNATIVES[child.tag]), child[0])
            yield from children(chosen) if chosen.tag in _TRANSPARENT else ()
        elif child.tag in _TRANSPARENT:
            yield from children(child)
        elif child.tag != "del":
            yield child


def text_of(element: Element | None, *, own_only: bool = False) -> str:
    """With ``own_only``, a subtitle or the like inside it is left out if it has text itself."""
    if element is None:
        return ""
    own = own_only and (element.text or "").strip()
    return " ".join((own or "".join(element.itertext())).split())[:1000]


def number(element: Element, name: str, default: float, low: float, high: float) -> float:
    text = element.get(name)
    try:
        value = default if text is None else float(text)
    except ValueError:
        value = low - 1
    if not low <= value <= high:
        raise SvsError(
            f"{name}='{(text or '')[:20]}' of <{element.tag}> is not a number from {low:g} to "
            f"{high:g}. Correct it."
        )
    return value


def note_value(value: str, dots: int) -> Fraction:
    """In quarter notes, from a value such as "8" or "breve"."""
    if value not in _LONG_VALUES and not re.fullmatch(r"[1-9]\d{0,3}", value):
        raise SvsError(f"dur='{value[:20]}' is not a note value. Write one such as 4 or breve.")
    plain = Fraction(_LONG_VALUES[value]) if value in _LONG_VALUES else Fraction(4, int(value))
    return plain * (2 - Fraction(1, 2**dots)) if dots else plain


def read_lyrics(element: Element) -> dict[int, Lyric]:
    """By verse. Several syllables of one verse are an elision."""
    parts = list(children(element))
    verses = [part for part in parts if part.tag in ("verse", "refrain")]
    lyrics = {}
    for at, verse in enumerate(verses or [element], 1):
        inner = (v for c in children(verse) for v in (children(c) if c.tag == "volta" else [c]))
        syllables = [part for part in inner if part.tag == "syl"]
        text = " ".join(map(text_of, syllables)) or verse.get("syl", "")
        if not SUNG.search(text):
            continue
        first, last = (syllables[0], syllables[-1]) if syllables else (verse, verse)
        goes_on = last.get("wordpos") in ("i", "m") or last.get("con") == "d"
        label = verse.get("n", "") if verses else ""
        lyrics[int(label) if re.fullmatch(r"[1-9]\d?", label) else at] = Lyric(
            text,
            starts_word=first.get("wordpos") not in ("m", "t"),
            ends_word=not goes_on,
            extended=last.get("con") == "u",
            language=verse.get(_LANGUAGE),
        )
    return lyrics
