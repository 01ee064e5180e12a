"""A file's text as a partwise MusicXML tree, with no entity expanded and nothing fetched."""

import contextlib
import re
from xml.etree.ElementTree import Element, ParseError, SubElement, fromstring
from xml.parsers import expat

from svs.core.errors import SvsError
from svs.score.file.encoding import decode
from svs.score.limits import MAX_DEPTH, MAX_ELEMENTS, MAX_WRITTEN_NOTES

_EXPORT = "Export the score again as MusicXML."
_ROOT = re.compile(
    r"(?:[\s\ufeff]|<!--.*?-->|<\?.*?\?>|<!(?!--)[^>\[]*+(?:\[.*?\]\s*)?>)*+<(?:\w+:)?([\w.-]+)",
    re.DOTALL,
)
_CONTROLS = (*range(9), 11, 12, *range(14, 32), 0xFEFF)


class _RootReached(Exception):
    pass


def xml_root_name(text: str) -> str:
    """The name of the first element, without its prefix. It is empty if the text is not XML."""
    match = _ROOT.match(text)
    return match[1] if match else ""


def parse_xml(data: bytes) -> Element:
    """Any XML within the limits, with no namespaces in the names of its elements."""
    root = _parse(decode(data))
    _check_depth(root)
    if root.tag.startswith("{"):
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
    return root


def parse_musicxml(data: bytes) -> Element:
    root = parse_xml(data)
    if root.tag == "score-timewise":
        return _partwise(root)
    if root.tag == "opus":
        raise SvsError("this file only lists other scores. Give one of those.")
    if root.tag != "score-partwise":
        raise SvsError(
            f"this is XML (<{root.tag[:40]}>) but not a MusicXML score. "
            "Export MusicXML from a notation program."
        )
    return root


def _parse(text: str) -> Element:
    for code in _CONTROLS:  # XML forbids them, but they come with text pasted into lyrics
        text = text.replace(chr(code), "")
    body = text.lstrip()
    if not body.startswith("<"):
        raise SvsError(
            "this is not a MusicXML score, nor a MuseScore, MIDI, ABC, UST, USTX, Humdrum, MEI, "
            "Capella or NoteWorthy file. "
            "Export MusicXML from a notation program."
        )
    if (
        body.count("</note>") > MAX_WRITTEN_NOTES
        or body.count("<") - body.count("</") > MAX_ELEMENTS
    ):
        raise SvsError(
            f"the score is over the limit of {MAX_WRITTEN_NOTES:,} notes or {MAX_ELEMENTS:,} XML "
            "elements, which is more than 2 hours of music need. "
            "Export one movement, or fewer parts."
        )
    # The declaration has done its work, and may name an encoding that the text is not in.
    skipped = text.count("\n", 0, len(text) - len(body))
    body = re.sub(r"\A<\?xml\s[^>\n]*>", "", body)
    try:
        _check_prolog(body)
        return fromstring(body)
    except ParseError as error:
        line, reason = error.position[0] + skipped, expat.ErrorString(error.code)
        raise SvsError(
            f"line {line}: the XML is damaged or cut short ({reason}). {_EXPORT}"
        ) from error
    except ValueError as error:
        raise SvsError(f"the XML is damaged. {_EXPORT}") from error


def _check_prolog(text: str) -> None:
    """Refuse declarations, so that the fast parser, which would expand them, meets none."""
    parser = expat.ParserCreate()

    def refuse(*_: object) -> None:
        raise SvsError(
            f"line {parser.CurrentLineNumber}: the file declares XML entities or attributes of "
            f"its own, which are never expanded. {_EXPORT}"
        )

    def stop(*_: object) -> None:
        raise _RootReached

    parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse
    parser.StartElementHandler = stop
    # A syntax error is left for the real parse, which stops at the same place and reports it.
    with contextlib.suppress(_RootReached, expat.ExpatError):
        parser.Parse(text, True)


def _check_depth(root: Element) -> None:
    level = [root]
    for _ in range(MAX_DEPTH):
        level = [child for element in level for child in element if len(child)]
    if level:
        raise SvsError(f"the XML is nested more deeply than any score is. {_EXPORT}")


def _partwise(timewise: Element) -> Element:
    root = Element("score-partwise", timewise.attrib)
    root.extend([child for child in timewise if child.tag != "measure"])
    parts: dict[str, Element] = {}
    for index, measure in enumerate(timewise.iterfind("measure")):
        for content in measure.iterfind("part"):
            key = content.get("id", "")
            if key not in parts:
                parts[key] = SubElement(root, "part", id=key)
            if len(parts) * index > MAX_ELEMENTS:
                raise SvsError(f"the score has too many parts and bars. {_EXPORT}")
            while len(parts[key]) < index:  # a part may be left out where it rests
                SubElement(parts[key], "measure")
            SubElement(parts[key], "measure", measure.attrib).extend(list(content))
    return root
