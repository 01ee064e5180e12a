"""Where the staves, bars and beats are in an engraved system, as shares of its size."""

import re
import statistics
from collections.abc import Iterator, Sequence
from typing import Any
from xml.etree.ElementTree import Element

from svs.studio.engraving.markup import Beat

_HALF_A_HEAD, _ABOVE_A_STAFF = 113, 450  # in the drawing's units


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


def find_bars(
    drawing: Element, beats: Sequence[Sequence[Beat]]
) -> Iterator[tuple[int, dict[str, Any]]]:
    page, (width, height), (left, top) = _page(drawing)

    def across(x: float) -> float:
        return round((x + left) / width, 4)

    for bar in page.iter("g"):
        name = re.fullmatch(r"bar-(\d+)", bar.get("id", ""))
        lines = [_numbers(line.get("d")) for line in bar.iterfind("g[@class='staff']/path")]
        if not name or not lines:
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
