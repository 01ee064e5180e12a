"""Where the staves, bars, beats and words are in an engraved system, as shares of its size."""

import itertools
import re
import statistics
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from svs.studio.engraving.fonts import text_width
from svs.studio.engraving.markup import Beat
from svs.studio.engraving.svg import font_size

_HALF_A_HEAD, _ABOVE_A_STAFF = 113, 450  # in the drawing's units
_ASCENT, _DESCENT = 0.8, 0.25  # ems


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float


class DrawnWord(NamedTuple):
    staff: str
    line: str
    notes: list[str]  # the names of the note, or of the chord's notes, that it stands under
    box: Box


def _numbers(text: str | None) -> list[float]:
    return [float(found) for found in re.findall(r"-?\d+(?:\.\d+)?", text or "")]


def size(drawing: Element) -> list[float]:
    return _numbers(drawing.get("viewBox"))[2:]


def _page(drawing: Element) -> tuple[Element, list[float], list[float]]:
    """What is drawn, the size of the whole, and its left and top margins."""
    (inner,) = drawing.iterfind("svg")
    (page,) = inner.iterfind("g[@class='page-margin']")
    return page, size(inner), _numbers(page.get("transform"))


def find_staves(drawing: Element) -> dict[str, list[float]]:
    """By number, the top of each staff and of the next, between which its words stand."""
    page, (_, height), (_, top) = _page(drawing)
    tops = {
        staff.attrib["data-n"]: (_numbers(line.get("d"))[1] + top - _ABOVE_A_STAFF) / height
        for staff in page.iterfind(".//g[@class='staff'][@data-n]")
        if (line := staff.find("path")) is not None
    }
    return {
        number: [round(y, 4), round(min((t for t in tops.values() if t > y), default=1), 4)]
        for number, y in tops.items()
    }


def find_words(drawing: Element) -> Iterator[DrawnWord]:
    page, (width, height), (left, top) = _page(drawing)
    for staff in page.iterfind(".//g[@class='staff'][@data-n]"):
        for owner in staff.iterfind(".//g[@class='verse']/.."):
            notes = [e.attrib["id"] for e in owner.iter("g") if e.get("id", "").startswith("note-")]
            for verse in owner.iterfind("g[@class='verse']"):
                boxes = [box for text in verse.iterfind("g/text") if (box := _text_box(text))]
                if boxes:
                    first, right = boxes[0], max(box.right for box in boxes)
                    box = Box(
                        (first.left + left) / width, (first.top + top) / height,
                        (right + left) / width, (first.bottom + top) / height,
                    )  # fmt: skip
                    yield DrawnWord(staff.attrib["data-n"], verse.get("data-n", "1"), notes, box)


def _text_box(text: Element) -> Box | None:
    size = font_size(text)
    letters = "".join(text.itertext()).strip()
    if not (letters and text.get("x") and text.get("y")):
        return None
    x, y = float(text.attrib["x"]), float(text.attrib["y"])
    return Box(x, y - _ASCENT * size, x + size * text_width(letters), y + _DESCENT * size)


def find_lines(drawing: Element) -> dict[str, list[float]]:
    """The top and the bottom of each line of words, by "STAFF LINE"."""
    return {
        f"{word.staff} {word.line}": [round(word.box.top, 4), round(word.box.bottom, 4)]
        for word in find_words(drawing)
    }


def is_crowded(drawing: Element) -> bool:
    """Whether two syllables overlap, or one runs off the page."""
    words = sorted((word.staff, word.line, word.box) for word in find_words(drawing))
    return any(box.right > 1 for *_, box in words) or any(
        one[:2] == other[:2] and one[2].left + 0.01 < other[2].left < one[2].right
        for one, other in itertools.pairwise(words)  # two voices may begin a syllable together
    )


def find_heads(drawing: Element) -> dict[str, tuple[str, Box]]:
    """By its name, each note's staff and the place of its head."""
    page, (width, height), (left, top) = _page(drawing)
    heads = {}
    for staff in page.iterfind(".//g[@class='staff'][@data-n]"):
        for note in staff.iterfind(".//g[@class='note'][@id]"):
            if (glyph := note.find("g[@class='notehead']/use")) is not None:
                x, y = _numbers(glyph.get("transform"))[:2]
                x, y, reach = x + left + _HALF_A_HEAD, y + top, 1.7 * _HALF_A_HEAD
                edges = (x - reach) / width, (y - reach) / height
                box = Box(*edges, (x + reach) / width, (y + reach) / height)
                heads[note.attrib["id"]] = staff.attrib["data-n"], box
    return heads


def find_bars(
    drawing: Element, beats: Sequence[Sequence[Beat]]
) -> Iterator[tuple[int, dict[str, Any]]]:
    page, (width, height), (left, top) = _page(drawing)

    def across(x: float) -> float:
        return round((x + left) / width, 4)

    for bar in page.iter("g"):
        name = re.fullmatch(r"bar-(\d+)", bar.get("id", ""))
        lines = [_numbers(line.get("d")) for line in bar.iterfind("g[@class='staff']/path")]
        if not name or not lines or int(name[1]) >= len(beats):
            continue
        index, signs = int(name[1]), dict(_signs(bar))
        placed = [
            {"at": at, "struck": struck, "x": across(statistics.median(xs))}
            for at, struck, notes in beats[index]
            if (xs := [signs[note] for note in notes if note in signs])
        ]
        place = {
            "left": across(min(line[0] for line in lines)),
            "right": across(max(line[2] for line in lines)),
            "top": round((min(line[1] for line in lines) + top) / height, 4),
            "beats": placed,
        }
        yield index, place


def _signs(bar: Element) -> Iterator[tuple[str, float]]:
    """The middle of each note's head, and of each rest but a whole bar's, which is centred."""
    for kind, path in (("note", "g[@class='notehead']/use"), ("rest", "use")):
        for sign in bar.iterfind(f".//g[@class='{kind}'][@id]"):
            if (glyph := sign.find(path)) is not None:
                yield sign.attrib["id"], _numbers(glyph.get("transform"))[0] + _HALF_A_HEAD
