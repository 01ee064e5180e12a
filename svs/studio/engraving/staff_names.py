"""A name for every staff, on every system."""

import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement

from svs.score.song import Part

_KEPT_WHOLE = re.compile(r"[\dIVX]+\.?|\W+")
_REMARK = re.compile(r"\([^\d()]{4,}\)")  # such as "(for rehearsal only)"
_USUAL = {"piano": "Pno.", "pianoforte": "Pno.", "organ": "Org.", "baritone": "Bar."}


def list_parts(root: Element) -> None:
    """Verovio draws only the parts that have an entry of their own in the list of parts."""
    if (listing := root.find("part-list")) is None:
        root.insert(0, listing := Element("part-list"))
    free, unlisted = listing.findall("score-part"), []
    for at, part in enumerate(root.iterfind("part")):
        if own := [entry for entry in free if entry.get("id", "") == part.get("id")]:
            free.remove(own[0])
        else:
            unlisted.append((f"unlisted-{at}", part))
    for name, part in unlisted:
        entry = free.pop(0) if free else SubElement(listing, "score-part")
        entry.set("id", name)
        part.set("id", name)
    listing[:] = [entry for entry in listing if entry not in free]


def name_staves(root: Element, singers: Sequence[Part]) -> None:
    """Later systems show a part's abbreviation, and many files have none."""
    listed = root.findall("part-list/score-part")
    places = {part.get("id"): at for at, part in enumerate(root.iterfind("part"))}
    for entry in listed:
        name, short = (_label(entry, tag) for tag in ("part-name", "part-abbreviation"))
        if len(listed) == 1:  # a solo needs no label
            name.text = short.text = ""
            continue
        here = [p.name for p in singers if p.staff and p.staff[0] == places.get(entry.get("id"))]
        name.text = _lines(name.text) or _lines(short.text) or _lines("\n".join(here))
        short.text = _lines(short.text) or _lines(_abbreviated(name.text))


def shorten_names(root: Element) -> None:
    """On a phone, whole names would take a third of the first system."""
    for entry in root.iterfind("part-list/score-part"):
        _label(entry, "part-name").text = entry.findtext("part-abbreviation")


def _lines(text: str | None) -> str:
    """An empty line in a label crashes Verovio."""
    return "\n".join(filter(None, map(str.strip, (text or "").splitlines())))


def _label(entry: Element, tag: str) -> Element:
    for display in entry.findall(f"{tag}-display"):
        if display.get("print-object") == "no" or not "".join(display.itertext()).strip():
            entry.remove(display)
    label = entry.find(tag)
    label = SubElement(entry, tag) if label is None else label
    label.attrib.pop("print-object", None)
    return label


def _abbreviated(name: str) -> str:
    def short(word: str) -> str:
        if _KEPT_WHOLE.fullmatch(word) or len(word) < 3 or not word[0].isalpha():
            return word
        initial = word[0] + ("." if word[0].lower() != word[0].upper() else "")
        return _USUAL.get(word.lower(), initial + re.sub(r"\D", "", word))

    name = _REMARK.sub("", name).strip() or name
    lines = (re.findall(r"[^\s/,&+]+", line)[:3] for line in name.splitlines())
    return "\n".join(" ".join(map(short, words)) for words in lines)
