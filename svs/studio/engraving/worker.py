"""The process that runs Verovio: ``python -m svs.studio.engraving.worker SOURCE FOLDER WIDTH``."""

import json
import sys
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import fromstring, tostring

import verovio

from svs.core.paths import path_for_c
from svs.studio.engraving.geometry import find_bars, find_staves, size
from svs.studio.engraving.staff_names import shorten_names
from svs.studio.engraving.svg import clean

_NARROW_PX = 600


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


def engrave(source: Path, folder: Path, width_px: int) -> None:
    marked = json.loads(source.read_text())
    if width_px < _NARROW_PX:
        root = fromstring(marked["xml"])
        shorten_names(root)
        marked["xml"] = tostring(root, "unicode")
    fonts = Path(verovio.__file__).with_name("data")
    verovio.setDefaultResourcePath(path_for_c(fonts, longest=200))
    toolkit = verovio.toolkit()
    toolkit.setOptions(_options(width_px))
    if not toolkit.loadData(marked["xml"]) or not toolkit.getPageCount():
        sys.exit("Verovio cannot read the score.")
    systems, staves, bars = [], [], {}
    for number in range(toolkit.getPageCount()):
        drawing = clean(toolkit.renderToSVG(number + 1))
        systems.append(size(drawing))
        staves.append(find_staves(drawing))
        for index, place in find_bars(drawing, marked["beats"]):
            bars[index] = {"system": number, **place}
        (folder / f"{number}.svg").write_bytes(tostring(drawing, "utf-8"))
    layout = {"systems": systems, "staves": staves, "bars": bars}
    (folder / "layout.json").write_text(json.dumps(layout))


if __name__ == "__main__":
    engrave(Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3]))
