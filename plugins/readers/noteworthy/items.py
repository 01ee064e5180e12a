"""A NoteWorthy file as a row of items, such as ``|Note|Dur:4th|Pos:-2`` in a text file."""

import re
import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

from cantilena_plugins.readers.shared.limits import check_counts
from svs.plugin import SvsError
from svs.plugin.reader import decode_text

EXPORT = "In NoteWorthy Composer choose File > Export, and save it as a NoteWorthy text file."
_FIELD = re.compile(r"\|((?:[^|\\]|\\.)*)")
_ESCAPES = {"r": "\n", "n": "\n", "t": " "}

_VERSIONS = (0x014B, 0x0200, 0x0201)  # 1.75, 2.0 and 2.01
# The names of the values that a binary file stores by their index.
_VALUES = ("Whole", "Half", "4th", "8th", "16th", "32nd", "64th")
_CLEFS = ("Treble", "Bass", "Alto", "Tenor", "Percussion")
_SHIFTS = ("", "Octave Up", "Octave Down")
_BARS = (
    "", "Double", "SectionOpen", "SectionClose", "LocalRepeatOpen", "LocalRepeatClose",
    "MasterRepeatOpen", "MasterRepeatClose",
)  # fmt: skip
_BEATS = ("Eighth", "Eighth Dotted", "Quarter", "Quarter Dotted", "Half", "Half Dotted")
_STYLED = {
    "Dynamic": ("Dynamic", ("ppp", "pp", "p", "mp", "mf", "f", "ff", "fff")),
    "FlowDir": ("Flow", (
        "Coda", "Segno", "Fine", "ToCoda", "DaCapo", "DCalCoda", "DCalFine", "DalSegno", "DSalCoda",
        "DSalFine",
    )),
    "TempoVariation": ("TempoVariance", (
        "Breath Mark", "Fermata", "Accelerando", "Allargando", "Rallentando", "Ritardando",
        "Ritenuto", "Rubato", "Stringendo",
    )),
    "DynamicVariation": ("DynamicVariance", (
        "Crescendo", "Decrescendo", "Diminuendo", "Rinforzando", "Sforzando",
    )),
    "Performance": ("PerformanceStyle", (
        "Ad Libitum", "Animato", "Cantabile", "Con brio", "Dolce", "Espressivo", "Grazioso",
        "Legato", "Maestoso", "Marcato", "Meno mosso", "Poco a poco", "Più mosso", "Semplice",
        "Simile", "Solo", "Sostenuto", "Sotto Voce", "Staccato", "Subito", "Tenuto", "Tutti",
    )),
}  # fmt: skip
_INSTRUMENT, _NOTE, _CHORD, _REST_CHORD = 4, 8, 10, 18  # types of object
_TEXT_FIELDS = ("Title", "Author", "Name", "Label", "Text")
_MOST_SYLLABLES = 1000  # music21 reads no more of a verse


class Item(NamedTuple):
    kind: str
    fields: dict[str, str]
    place: str  # for messages


def read_text(text: str, warnings: list[str]) -> Iterator[Item]:
    check_counts(notes=text.count("|Dur:"))
    if not re.search("!NoteWorthyComposer(?:Clip)?-End", text):
        warnings.append("The file has no !NoteWorthyComposer-End, so it may have been cut short.")
    for number, line in enumerate(text.split("\n"), 1):
        if line.lstrip().startswith("|"):
            kind, *pairs = _FIELD.findall(line.strip())
            fields = {}
            for name, _, value in (pair.partition(":") for pair in pairs):
                bare = value.strip().removeprefix('"').removesuffix('"')
                fields[name.strip()] = re.sub(r"\\(.)", lambda m: _ESCAPES.get(m[1], m[1]), bare)
            yield Item(kind.strip(), fields, f"line {number}")


def read_binary(data: bytes) -> tuple[list[Item], list[str]]:
    """The files of format versions 1.75, 2.0 and 2.01. Their texts are decoded together."""
    from music21.exceptions21 import Music21Exception

    if int.from_bytes(data[45:47], "little") not in _VERSIONS:
        raise SvsError(f"this version of NoteWorthy's binary file is not read. {EXPORT}")
    try:
        items = list(_binary_items(data))
    except (Music21Exception, LookupError, TypeError, ValueError, struct.error) as error:
        raise SvsError(f"the NoteWorthy file is damaged, or cannot be read. {EXPORT}") from error
    places = [(item.fields, key) for item in items for key in item.fields if key in _TEXT_FIELDS]
    raw = [re.sub(r"\s", " ", fields[key], flags=re.ASCII) for fields, key in places]
    text, warnings = decode_text("\n".join(raw).encode("latin-1"))
    for (fields, key), decoded in zip(places, text.split("\n"), strict=False):
        fields[key] = decoded
    return items, warnings


def _binary_items(data: bytes) -> Iterator[Item]:
    from music21.noteworthy import binaryTranslate, constants

    file = binaryTranslate.NWCConverter()
    file.fileContents = data
    file.parseHeader()
    yield Item("SongInfo", {"Title": _raw(file.title), "Author": _raw(file.author)}, "")
    total = 0
    for number in range(1, file.numberOfStaves + 1):
        staff, place = binaryTranslate.NWCStaff(file), f"staff {number}"
        staff.parseHeader()
        if not 0 <= staff.numberOfLyrics <= 8:
            raise ValueError("verses")
        yield Item("AddStaff", {"Name": _raw(staff.name), "Label": _raw(staff.label)}, place)
        sound = {"Trans": str(staff.transposition)}
        if _raw(staff.instrumentName) in constants.MidiInstruments:
            sound["Patch"] = str(constants.MidiInstruments.index(_raw(staff.instrumentName)))
        yield Item("StaffInstrument", sound, place)
        for verse, syllables in enumerate(staff.parseLyrics(), 1):
            if len(syllables) >= _MOST_SYLLABLES:
                raise ValueError("syllables")
            yield Item(f"Lyric{verse}", {"Text": _raw(b"".join(syllables))}, place)
        count = file.readLEShort() - 2
        total += count
        check_counts(notes=total)
        for _ in range(count):
            if found := _read_object(file, staff):
                yield Item(*found, place)
    # Nothing else would show that an object of an unknown size has been misread.
    if len(data[file.parsePosition :].strip(b"\0")) > 4:
        raise ValueError("trailing bytes")


def _raw(text: bytes | None) -> str:
    return (text or b"").decode("latin-1")


def _read_object(file: Any, staff: Any) -> tuple[str, dict[str, str]] | None:
    from music21.noteworthy.binaryTranslate import NWCObject

    kind = file.readLEShort(updateParsePosition=False)
    if kind in (_CHORD, _REST_CHORD):  # music21 reads only the chords of version 1.75
        return _read_chord(file, with_rest=kind == _REST_CHORD)
    if kind == _NOTE:  # the upper bits of a note's value are spacing, which music21 stops at
        return "Note", _read_note(file)
    found = NWCObject(staff, file)
    found.parse()
    if kind == _INSTRUMENT and file.version >= 200:  # its name and its velocities follow
        file.readToNUL()
        file.skipBytes(9)
    if found.type == "Rest":
        return "Rest", {"Dur": _duration(bytes([found.duration]) + (found.data2 or b""))}
    if found.type == "Clef":
        return "Clef", {"Type": _CLEFS[found.clefType], "OctaveShift": _SHIFTS[found.octaveShift]}
    if found.type == "KeySig":
        signs = ((found.sharps, "#"), (found.flats, "b"))
        steps = [f"{'ABCDEFG'[n]}{sign}" for bits, sign in signs for n in range(7) if bits >> n & 1]
        return "Key", {"Signature": ",".join(steps)}
    if found.type == "TimeSig":
        return "TimeSig", {"Signature": f"{found.numerator}/{found.denominator}"}
    if found.type == "Barline":
        return "Bar", {"Style": _BARS[found.style & 0x7F], "Repeat": str(found.localRepeatCount)}
    if found.type == "Ending":
        return "Ending", {
            "Endings": ",".join("1234567D"[n] for n in range(8) if found.style >> n & 1)
        }
    if found.type == "Tempo":
        return "Tempo", {"Tempo": str(found.value), "Base": _BEATS[found.base]}
    if found.type == "Text":
        return "Text", {"Text": _raw(found.text)}
    name, styles = _STYLED.get(found.type or "", ("", ()))
    return (name, {"Style": styles[found.style & 31]}) if found.style & 31 < len(styles) else None


def _read_note_bytes(file: Any) -> bytes:
    """The eight bytes of a note or of a chord's head, after its type and its visibility."""
    data = file.readBytes(11)[3:]
    file.skipBytes(file.version >= 200 and bool(data[7] & 0x40))  # the stem's length
    return bytes(data)


def _read_note(file: Any) -> dict[str, str]:
    data = _read_note_bytes(file)
    accidental = ("#", "b", "n", "x", "v", "", "", "")[data[7] & 7]
    position = -int.from_bytes(data[6:7], signed=True)
    return {
        "Dur": _duration(data),
        "Pos": f"{accidental}{position}{'^' * bool(data[4] & 0x10)}",
        "Opts": "Lyric=Always" if data[2] & 0x80 else "Lyric=Never" * (data[3] & 1),
    }


def _read_chord(file: Any, *, with_rest: bool) -> tuple[str, dict[str, str]]:
    head = _read_note_bytes(file)
    groups: dict[str, list[dict[str, str]]] = {}  # the notes of each value
    for _ in range(file.readLEShort()):
        note = _read_note(file)
        groups.setdefault(re.sub(",(?!Dot|Dbl|Trip)\\w+", "", note["Dur"]), []).append(note)
    fields = {"Dur": _duration(head)} if with_rest else {}
    for suffix, notes in zip(("2",) if with_rest else ("", "2"), groups.values(), strict=False):
        fields[f"Dur{suffix}"], fields["Opts"] = notes[0]["Dur"], notes[0]["Opts"]
        fields[f"Pos{suffix}"] = ",".join(note["Pos"] for note in notes)
    return "RestChord" if with_rest else "Chord", fields


def _duration(data: bytes) -> str:
    flags = {
        "DblDotted": data[4] & 0x01, "Dotted": data[4] & 0x04, "Triplet": data[2] & 0x0C,
        "Staccato": data[4] & 0x02, "Accent": data[4] & 0x20, "Tenuto": data[5] & 0x04,
        "Grace": data[5] & 0x20, "Slur": data[5] & 0x01,
    }  # fmt: skip
    return ",".join([_VALUES[data[0] & 0x0F], *(name for name, bit in flags.items() if bit)])
