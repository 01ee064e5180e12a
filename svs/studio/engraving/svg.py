"""Verovio's SVG, cut down to shapes and text, since it is drawn from anyone's file."""

import re
from xml.etree.ElementTree import Element, fromstring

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
    root.set("xmlns", "http://www.w3.org/2000/svg")
    return root


def _clean(element: Element) -> None:
    element.tag = _local(element)
    element.attrib = {name: value for name, value in element.items() if _is_kept(name, value)}
    element[:] = [child for child in element if _local(child) in _ELEMENTS]
    for child in element:
        _clean(child)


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
