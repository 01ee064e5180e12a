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
_USUAL_EMS = 0.722  # the width of most capitals in Times
_BEYOND_LATIN_1 = {"‘": 0.333, "’": 0.333, "“": 0.444, "”": 0.444, "–": 0.5, "—": 1, "œ": 0.722}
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
    return next(((font, sign) for font in MUSIC_FONTS if sign in _signs(font)), None)


def text_width(text: str) -> float:
    """In ems, in Times."""
    widths = _times_widths()
    return sum(
        widths.get(letter, 1 if unicodedata.east_asian_width(letter) in "WF" else 0.5)
        for letter in unicodedata.normalize("NFD", text)
        if not unicodedata.combining(letter)
    )


def is_measured(text: str) -> bool:
    """Whether ``text_width`` is exact, as it is for the Latin alphabet."""
    letters = unicodedata.normalize("NFD", text)
    return all(c in _times_widths() or unicodedata.combining(c) for c in letters)


@functools.cache
def _signs(font: str) -> frozenset[str]:
    glyphs = parse(data_folder() / f"{font}.xml").iterfind("g")
    return frozenset(chr(int(glyph.attrib["c"], 16)) for glyph in glyphs)


@functools.cache
def _times_widths() -> dict[str, float]:
    """In ems. The file gives each character as UTF-8, and omits the most common width."""
    root = parse(data_folder() / "text" / "Times.xml").getroot()
    em = float(root.attrib["units-per-em"])
    return _BEYOND_LATIN_1 | {
        bytes.fromhex(glyph.attrib["c"]).decode(): float(glyph.get("h-a-x", _USUAL_EMS * em)) / em
        for glyph in root.iterfind("g")
    }
