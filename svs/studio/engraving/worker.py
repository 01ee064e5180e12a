"""The process that runs Verovio: ``python -m svs.studio.engraving.worker FOLDER``.

The folder holds the arguments of ``engrave`` in ``task.json``, and gets the results.
"""

import json
import sys
from collections import defaultdict
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, fromstring, tostring

import verovio

from svs.core.paths import path_for_c
from svs.studio.engraving import fonts
from svs.studio.engraving.geometry import find_bars, find_lines, find_staves, is_crowded, size
from svs.studio.engraving.staff_names import shorten_names
from svs.studio.engraving.svg import clean

_NARROW_PX = 600
_WIDENINGS = (1.15, 1.35, 1.65, 2.1, 3)  # of a system whose words do not fit


def _options(width_px: int) -> dict[str, Any]:
    """A page for each system, so that the browser need hold only those that are in sight."""
    pixels_a_unit = 0.36 if width_px < _NARROW_PX else 0.42
    return {
        "inputFrom": "musicxml",
        "pageWidth": round(width_px / pixels_a_unit),
        "pageHeight": 60_000,
        "adjustPageHeight": True,
        "systemMaxPerPage": 1,
        "pageMarginTop": 20,
        "pageMarginBottom": 20,
        "pageMarginLeft": 40,
        "pageMarginRight": 20,
        "header": "none",
        "footer": "none",
        "condense": "none",  # a system in which all rest would have no staves for the cursor
        "expandNever": True,
        "lyricWordSpace": 2.8 if width_px < _NARROW_PX else 2.0,  # a short system is squeezed more
        "lyricTopMinMargin": 3.0,
        "lyricHeightFactor": 1.1,
        "defaultBottomMargin": 1.0,
        "spacingStaff": 10,
        "spacingLinear": 0.3,
        "minLastJustification": 0.4,
        "smuflTextFont": "none",
        "svgViewBox": True,
        "svgRemoveXlink": True,
        "svgFormatRaw": True,
        "svgAdditionalAttribute": ["verse@n", "staff@n"],
    }


def engrave(
    folder: Path,
    file: str | Path,
    source: str,
    width_px: int,
    words: Sequence[Sequence[int]] | None = None,
    parts: Collection[int] | None = None,
) -> None:
    marked = json.loads(Path(file).read_text())
    root = fromstring(marked["original" if source == "original" else "xml"])
    options = _options(width_px)
    if source == "own-names":
        root[:] = [fromstring(marked["names"]) if e.tag == "part-list" else e for e in root]
    elif source == "marked" and width_px < _NARROW_PX:
        shorten_names(root)
    if words is not None and source != "original":
        _reduce(root, {(f"note-{note}", str(line)) for note, line in words}, parts)
        options |= {"lyricVerseCollapse": True, "lyricSize": 5.2, "spacingStaff": 7}
    verovio.setDefaultResourcePath(path_for_c(fonts.data_folder(), longest=200))
    toolkit = verovio.toolkit()
    _load(toolkit, root, options)
    drawings = [clean(toolkit.renderToSVG(n + 1)) for n in range(toolkit.getPageCount())]
    if source == "original":
        for index, bar in enumerate(bar for drawing in drawings for bar in _bars(drawing)):
            bar.set("id", f"bar-{index}")
    else:
        _widen_crowded(toolkit, root, options, drawings)
    bars = {}
    for number, drawing in enumerate(drawings):
        for index, place in find_bars(drawing, marked["beats"]):
            bars[index] = {"system": number, **place}
        (folder / f"{number}.svg").write_bytes(tostring(drawing, "utf-8"))
    if not bars:
        sys.exit("Verovio has drawn no bars.")
    found = {"systems": size, "staves": find_staves, "lines": find_lines}
    layout = {name: [*map(find, drawings)] for name, find in found.items()}
    (folder / "layout.json").write_text(json.dumps({**layout, "bars": bars}))


def _load(toolkit: Any, root: Element, options: dict[str, Any]) -> None:
    toolkit.setOptions(options)
    if not toolkit.loadData(tostring(root, "unicode")) or not toolkit.getPageCount():
        sys.exit("Verovio cannot read the score.")


def _bars(drawing: Element) -> list[Element]:
    return drawing.findall(".//g[@class='measure']")


def _reduce(
    root: Element, words: Collection[tuple[str, str]], parts: Collection[int] | None
) -> None:
    for note in root.iter("note"):
        name = note.get("id")
        note[:] = [e for e in note if e.tag != "lyric" or (name, e.get("number")) in words]
    for bar in root.iter("measure"):
        _close_up_lines(bar)
    if parts:
        gone = {p.get("id") for at, p in enumerate(root.iterfind("part")) if at not in parts}
        for parent in (root, *root.iterfind("part-list")):
            parent[:] = [e for e in parent if e.tag != "part-group" and e.get("id", 0) not in gone]


def _close_up_lines(bar: Element) -> None:
    """A verse may share some words with another, and so stand on several lines. It gets one.

    Lines stay apart, in their order, where a staff has two sets of words at once.
    """
    staves: dict[str | None, list[Element]] = defaultdict(list)
    for note in bar.iterfind("note[lyric]"):
        staves[note.findtext("staff")].append(note)
    for notes in staves.values():
        lyrics = [lyric for note in notes for lyric in note.iterfind("lyric")]
        lines = sorted({int(lyric.attrib["number"]) for lyric in lyrics})
        at_once = len(lyrics) > len(notes) or len({note.findtext("voice") for note in notes}) > 1
        for lyric in lyrics:
            lyric.set("number", str(1 + at_once * lines.index(int(lyric.attrib["number"]))))


def _widen_crowded(
    toolkit: Any, root: Element, options: dict[str, Any], drawings: list[Element]
) -> None:
    """Verovio cannot break a bar, so it overprints the words of one that is wider than the page.

    Such a system is engraved again on a wider page, and is then shown smaller.
    """
    crowded = [number for number, drawing in enumerate(drawings) if is_crowded(drawing)]
    if not crowded:
        return
    names = [[bar.get("id") for bar in _bars(drawing)] for drawing in drawings]
    starts = {bars[0] for bars in names[1:] if bars}
    for bar in root.iter("measure"):
        bar[:] = [child for child in bar if child.tag != "print"]
        if bar.get("id") in starts:
            bar.insert(0, Element("print", {"new-system": "yes"}))
    for at, factor in enumerate(_WIDENINGS):
        wider = options | {"breaks": "line", "pageWidth": round(options["pageWidth"] * factor)}
        if at:
            toolkit.setOptions(wider)
            toolkit.redoLayout()
        else:
            _load(toolkit, root, wider)
        if toolkit.getPageCount() != len(drawings):
            return
        for number in crowded:
            drawing = clean(toolkit.renderToSVG(number + 1))
            if [bar.get("id") for bar in _bars(drawing)] == names[number]:
                drawings[number] = drawing
        crowded = [number for number in crowded if is_crowded(drawings[number])]
        if not crowded:
            return


if __name__ == "__main__":
    engrave(Path(sys.argv[1]), **json.loads(Path(sys.argv[1], "task.json").read_text()))
