"""Humdrum's tokens: notes, syllables, clefs and instruments."""

import functools
import html
import re
from fractions import Fraction

from cantilena_plugins.readers.shared import marks
from cantilena_plugins.readers.shared.notation import Clef, Event, Lyric, Pitch
from cantilena_plugins.readers.shared.words import SUNG
from svs.plugin import SvsError

_RHYTHM = re.compile(r"(\d{1,9})(?:%(\d{1,9}))?")
_PITCH = re.compile(r"([a-gA-G])\1*")
_SIGNIFIER = re.compile(r"\^\^|[;'`~^,TtMmWwS$]")
_NOTATIONS = {
    ";": "fermata", "'": "staccato", "`": "staccatissimo", "~": "tenuto", "^": "accent",
    "^^": "strong-accent", ",": "breath-mark", "t": "trill-mark", "m": "inverted-mordent",
    "w": "mordent", "s": "turn", "$": "inverted-turn",
}  # fmt: skip
_VOICES = {
    "soprn": "Soprano", "mezzo": "Mezzo-soprano", "calto": "Alto", "alto": "Alto", "tenor": "Tenor",
    "ctenor": "Countertenor", "barit": "Baritone", "bass": "Bass", "vox": "Voice", "false": "Voice",
    "feme": "Voice", "male": "Voice", "nfant": "Treble", "cant": "Cantus", "quint": "Quintus",
}  # fmt: skip
_UMLAUT = re.compile(r"\\([aou])3|([aou])2")
_GRACE_LENGTH = Fraction(1, 2)


def read_event(token: str) -> Event:
    """A note, a chord or a rest. The pitches of ``**kern`` are those that sound."""
    heads = token.split()
    grace = "q" in token.lower()
    length = _length(heads[0]) or (_GRACE_LENGTH if grace else None)
    event = Event(length or Fraction(0), grace=grace, slashed="q" in token and "qq" not in token)
    for head in heads:
        if "r" not in head and (match := _PITCH.search(head)):
            count = len(match[0])
            octave = 3 + count if match[0].islower() else 4 - count
            alter = head.count("#") - head.count("-")
            event.pitches.append(Pitch(match[1].upper(), alter, octave, "[" in head or "_" in head))
    if not length or not (event.pitches or "r" in token or "R" in token):
        raise SvsError(f"'{token[:20]}' is not a note or a rest. Write one such as 4c# or 2r.")
    event.hidden = not event.pitches and "yy" in token
    for sign in dict.fromkeys(_SIGNIFIER.findall(token)):
        event.notations.append(marks.notation(_NOTATIONS[sign.lower()]))
    return event


@functools.lru_cache(maxsize=1024)
def _length(head: str) -> Fraction | None:
    """4 is a quarter note, 0 a breve, 00 a long, and 3%2 is two thirds of a whole note."""
    if not (match := _RHYTHM.search(head)):
        return None
    parts = int(match[1])
    whole_notes = Fraction(int(match[2] or 1), parts) if parts else 2 ** len(match[1])
    return 4 * whole_notes * (2 - Fraction(1, 2 ** min(head.count("."), 8)))


def read_syllable(token: str, kind: str) -> Lyric | None:
    text = html.unescape(token).strip()
    if kind == "silbe":  # "|" continues a melisma, and "u2" is ü
        text = _UMLAUT.sub(lambda m: "äöü"["aou".index(m[1] or m[2])], text).replace("|", "")
    if not SUNG.search(text):
        return None
    bare = text.strip("_")
    return Lyric(bare.strip("-"), bare[0] != "-", bare[-1] != "-", extended=text[-1] == "_")


def read_clef(token: str) -> Clef | None:
    match = re.fullmatch(r"\*clef([GFC])(v{0,2}|\^{0,2})([1-5])", token)
    return match and Clef(match[1], int(match[3]), match[2].count("^") - match[2].count("v"))


def instrument_name(code: str) -> str:
    if code in _VOICES:
        return _VOICES[code]
    from music21.humdrum.instruments import humdrumInstrumentClassToInstrument

    name = humdrumInstrumentClassToInstrument.get(code) or code.capitalize()
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
