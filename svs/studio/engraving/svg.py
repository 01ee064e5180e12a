"""Verovio's SVG, cut down to shapes and text, since it is drawn from anyone's file."""

import re
from xml.etree.ElementTree import Element, fromstring

from svs.studio.engraving.fonts import MUSIC_FONTS, MUSIC_SIGN, is_measured, music_sign, text_width

_ELEMENTS = frozenset(
    ("svg", "defs", "g", "use", "path", "rect", "ellipse", "polygon", "polyline", "text", "tspan")
)
_ATTRIBUTE = re.compile(
    r"id|class|data-n|viewBox|transform|d|points|[cdr]?[xy]|width|height|text-anchor|visibility"
    r"|font-(family|size|style|weight)|(fill|stroke)-opacity|stroke-(width|line\w+|dasharray)"
)
_GLYPH = re.compile(r"#[\w-]+")
_KEPT_ID = re.compile(r"(bar|note)-\d+|[0-9A-F]{4}-\w+")
_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"  # chooses the forms of Chinese characters


def clean(svg: str) -> Element:
    root = fromstring(svg)
    _clean(root)
    for kind in ("syl", "label", "labelAbbr"):
        for text in root.iterfind(f".//g[@class='{kind}']/text"):
            _fix_width(text)
    root.set("xmlns", "http://www.w3.org/2000/svg")
    return root


def _clean(element: Element) -> None:
    element.tag = _local(element)
    element.attrib = {name: value for name, value in element.items() if _is_kept(name, value)}
    element[:] = [child for child in element if _local(child) in _ELEMENTS]
    for child in element:
        _clean(child)
    if element.text and MUSIC_SIGN.search(element.text):
        _set_music_signs(element)


def _set_music_signs(element: Element) -> None:
    """Gives each sign a font that has it. One that no font has is left out."""
    element.text, *rest = MUSIC_SIGN.split(element.text or "")
    spans = []
    for character, tail in zip(rest[::2], rest[1::2], strict=True):
        font, sign = music_sign(character) or (MUSIC_FONTS[0], "")
        spans.append(Element("tspan", {"font-family": font}))
        spans[-1].text, spans[-1].tail = sign, tail
    element[:0] = spans


def font_size(text: Element) -> float:
    """Of its letters. A music sign among them, such as an elision, is set larger."""
    spans = (each for each in text.iter() if each.get("font-family") not in MUSIC_FONTS)
    sizes = (re.match(r"[\d.]+", each.get("font-size", "")) for each in spans)
    return max((float(size[0]) for size in sizes if size), default=0)


def _fix_width(text: Element) -> None:
    """Verovio leaves room for Times. Android lacks it, and its wider font would overprint."""
    letters = "".join(text.itertext()).strip()
    is_one_line = not any(span.get("y") for span in text.iter("tspan"))
    if letters and is_one_line and is_measured(MUSIC_SIGN.sub("", letters).replace("‿", "")):
        text.set("textLength", str(round(font_size(text) * text_width(letters))))
        text.set("lengthAdjust", "spacingAndGlyphs")


def _local(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _is_kept(name: str, value: str) -> bool:
    if name == "href":
        return bool(_GLYPH.fullmatch(value))
    if name == "id":
        return bool(_KEPT_ID.fullmatch(value))
    if name in ("fill", "stroke"):
        return value == "none"
    return name == _LANGUAGE or bool(_ATTRIBUTE.fullmatch(name))
