"""A player's engravings: one for each of a few widths, each system zipped by itself."""

import gzip
import json
import re
from collections.abc import Collection
from dataclasses import dataclass, field

from svs.studio.engraving.cache import Engraving
from svs.studio.engraving.fonts import MUSIC_FONTS

# Pixels, the most needed first: a phone's, a larger screen's, a phone's zoomed out and in, and a
# large screen's.
WIDTHS = (380, 900, 560, 260, 1400)
# The drawings were written by ElementTree, so text holds no "<", and an attribute no quote.
_DEFINITIONS = re.compile(r"<defs>.*?</defs>", re.DOTALL)
_GLYPH = re.compile(r'<g id="([0-9A-F]{4})-\w+">(.*?)</g>', re.DOTALL)
_USE = re.compile(r'(<use [^>]*?href="#[0-9A-F]{4})-\w+"')


@dataclass(slots=True)
class Drawings:
    blocks: dict[int, dict[str, bytes]] = field(default_factory=dict)  # by width, and by name
    glyphs: dict[str, str] = field(default_factory=dict)  # held once for all systems
    fonts: set[str] = field(default_factory=set)  # of music signs within text

    def add(self, engraving: Engraving, width: int, sung: Collection[int]) -> None:
        """Only the systems from the first to the last of the bars that are ``sung``."""
        layout, blocks = json.loads(engraving.layout(width)), {}
        used = [bar["system"] for index, bar in layout["bars"].items() if int(index) in sung]
        kept = range(min(used, default=0), max(used, default=0) + 1)
        for at, number in enumerate(kept):
            drawing = (engraving.system(width, number) or b"").decode()
            for code, shape in _GLYPH.findall("".join(_DEFINITIONS.findall(drawing))):
                self.glyphs[code] = f'<g id="{code}">{shape}</g>'
            drawing = _USE.sub(r'\1"', _DEFINITIONS.sub("", drawing))
            self.fonts |= {font for font in MUSIC_FONTS if f'font-family="{font}"' in drawing}
            blocks[f"system-{width}-{at}"] = zipped(drawing)
        bars = {
            index: {**bar, "system": bar["system"] - kept.start}
            for index, bar in layout["bars"].items()
            if bar["system"] in kept
        }
        cut = {key: layout[key][kept.start : kept.stop] for key in ("systems", "staves", "lines")}
        blocks[f"layout-{width}"] = zipped(json.dumps({**cut, "bars": bars}))
        self.blocks[width] = blocks


def zipped(text: str) -> bytes:
    return gzip.compress(text.encode(), mtime=0)
