"""Engraved systems and lines of text as grey pixels."""

import base64
import functools
import importlib.util
import io
import re
from collections.abc import Sequence
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np
import resvg_py
from fontTools.ttLib import TTFont
from PIL import Image

from svs.studio.engraving import fonts

_FAMILY = "STIXGeneral"  # it comes with matplotlib, and has the widths of Times
_STYLE = f"""
svg {{ font-family: {_FAMILY} }}
path, rect, ellipse, polygon, polyline {{ stroke: black }}
.ending, .fing, .reh, .tempo {{ font-weight: bold }}
.dir, .dynam, .mNum {{ font-style: italic }}
.placeholder {{ visibility: hidden }}
"""
_BEYOND_STIX = re.compile("[\u0180-\u024f\u0530-\u1fff\u2700-\ud7ff\uf900-\U0010ffff]")
_LINE_HEIGHT = 1.25  # ems


class Raster:
    """Its results are rows of uint8, in which 255 is the paper."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.system = functools.lru_cache(maxsize=8)(self._system)
        self.text = functools.lru_cache(maxsize=32)(self._text)

    def _system(self, svg: str, width: int) -> np.ndarray:
        matplotlib = importlib.util.find_spec("matplotlib")
        assert matplotlib and matplotlib.origin
        files = [*Path(matplotlib.origin).with_name("mpl-data").glob(f"fonts/ttf/{_FAMILY}*.ttf")]
        files += [self._music_font(f) for f in fonts.MUSIC_FONTS if f'font-family="{f}"' in svg]
        png = resvg_py.svg_to_bytes(
            # A font size of zero, which Verovio gives the outer text elements, hides them here.
            svg_string=svg.replace('font-size="0px"', ""),
            width=width,
            background="white",
            style_sheet=_STYLE,
            font_files=[str(file) for file in files],
            serif_family=_FAMILY,
            skip_system_fonts=not _BEYOND_STIX.search(svg),
        )
        return np.asarray(Image.open(io.BytesIO(bytes(png))).convert("L"))

    def _text(self, lines: Sequence[str], size: int, width: int) -> np.ndarray:
        """Centred."""
        step = round(_LINE_HEIGHT * size)
        texts = "".join(
            f'<text x="{width / 2}" y="{at * step + size}">{escape(line)}</text>'
            for at, line in enumerate(lines)
        )
        return self._system(
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {step * len(lines)}"'
            f' font-size="{size}" text-anchor="middle">{texts}</svg>',
            width,
        )

    def _music_font(self, name: str) -> Path:
        """Verovio has it only as WOFF2 in a style sheet, which resvg cannot read."""
        file = self._folder / f"{name}.ttf"
        if not file.exists():
            packed = fonts.style_sheet(name).partition("base64,")[2].partition(")")[0]
            font = TTFont(io.BytesIO(base64.b64decode(packed)))
            font.flavor = None
            font.save(file)
        return file


def wrapped(text: str, ems: float) -> list[str]:
    """Lines no wider than that. A word that is wider still is broken anywhere."""
    lines = [""]
    for word in "".join(filter(str.isprintable, " ".join(text.split()))).split():
        fits = fonts.text_width(word) <= ems
        for at, piece in enumerate([word] if fits else word):
            longer = f"{lines[-1]}{'' if at else ' '}{piece}".strip()
            if fonts.text_width(longer) <= ems:
                lines[-1] = longer
            else:
                lines.append(piece)
    return lines
