"""The fonts that come with Verovio: the widths of its text, and its music signs within text."""

import functools
import importlib.util
import re
import unicodedata
from pathlib import Path
from xml.etree.ElementTree import parse

MUSIC_FONTS = ("Leipzig", "Bravura")  # the second has signs that the first lacks
# Unicode's musical symbols, which few phones have a font for, as SMuFL code points.
_SMUFL = {
    "𝄆": "\ue040", "𝄇": "\ue041", "𝄋": "\ue047", "𝄌": "\ue048", "𝄐": "\ue4c0", "𝄑": "\ue4c1",
    "𝄒": "\ue4ce", "𝄞": "\ue050", "𝄡": "\ue05c", "𝄢": "\ue062", "𝄪": "\ue263", "𝄫": "\ue264",
    "𝄴": "\ue08a", "𝄵": "\ue08b", "𝅝": "\ueca2", "\U0001d15e": "\ueca3", "\U0001d15f": "\ueca5",
    "\U0001d160": "\ueca7", "\U0001d161": "\ueca9", "\U0001d16d": "\uecb7", "𝆏": "\ue520",
    "𝆐": "\ue521", "𝆑": "\ue522",
}  # fmt: skip
MUSIC_SIGN = re.compile(f"([\ue000-\uf8ff{''.join(_SMUFL)}])")


def data_folder() -> Path:
    verovio = importlib.util.find_spec("verovio")
    assert verovio and verovio.origin
    return Path(verovio.origin).with_name("data")


def style_sheet(font: str) -> str:
    """An ``@font-face`` rule that holds the font."""
    return (data_folder() / f"{font}.css").read_text("utf-8")


def music_sign(character: str) -> tuple[str, str] | None:
    """The font that has the sign, and its character there."""
    sign = _SMUFL.get(character, character)
    return next(((font, sign) for font in MUSIC_FONTS if ord(sign) in _advances(font)), None)


def text_width(text: str) -> float:
    """In ems, in Times."""
    widths = _advances("text/Times")
    return sum(
        widths.get(ord(letter), 1 if unicodedata.east_asian_width(letter) in "WF" else 0.5)
        for letter in unicodedata.normalize("NFD", text)
        if not unicodedata.combining(letter)
    )


@functools.cache
def _advances(font: str) -> dict[int, float]:
    root = parse(data_folder() / f"{font}.xml").getroot()
    em = float(root.attrib["units-per-em"])
    return {int(g.attrib["c"], 16): float(g.get("h-a-x", 0)) / em for g in root.iterfind("g")}
