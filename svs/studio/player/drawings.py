"""A player's engravings: one for each of a few widths, each system zipped by itself."""

import gzip
import json
import re
from dataclasses import dataclass, field

from svs.studio.engraving.cache import Engraving

WIDTHS = (260, 380, 560, 900)  # pixels: a phone's, zoomed in and out, and a larger screen's
# The drawings were written by ElementTree, so text holds no "<", and an attribute no quote.
_DEFINITIONS = re.compile(r"<defs>.*?</defs>", re.DOTALL)
_GLYPH = re.compile(r'<g id="([0-9A-F]{4})-\w+">(.*?)</g>', re.DOTALL)
_USE = re.compile(r'(<use [^>]*?href="#[0-9A-F]{4})-\w+"')


@dataclass(slots=True)
class Drawings:
    widths: list[int] = field(default_factory=list)
    blocks: dict[str, bytes] = field(default_factory=dict)
    glyphs: dict[str, str] = field(default_factory=dict)  # held once for all systems
    need_font: bool = False

    def add(self, engraving: Engraving, width: int) -> None:
        layout = engraving.layout(width)
        self.blocks[f"layout-{width}"] = gzip.compress(layout, mtime=0)
        for number in range(len(json.loads(layout)["systems"])):
            drawing = (engraving.system(width, number) or b"").decode()
            for code, shape in _GLYPH.findall("".join(_DEFINITIONS.findall(drawing))):
                self.glyphs[code] = f'<g id="{code}">{shape}</g>'
            drawing = _USE.sub(r'\1"', _DEFINITIONS.sub("", drawing))
            self.need_font |= 'font-family="Leipzig"' in drawing
            self.blocks[f"system-{width}-{number}"] = gzip.compress(drawing.encode(), mtime=0)
        self.widths.append(width)
