"""The fields that say how notes are read: key, clef, meter, unit length and tempo."""

import re
from dataclasses import dataclass, field
from fractions import Fraction

from cantilena_plugins.readers.shared.notation import BASS, TREBLE, Clef, Meter, signature
from svs.plugin import SvsError

ACCIDENTAL = r"\^\^|__|[\^_](?:\d{0,2}/\d{0,2})?|="
_MODES = {
    "": 0, "maj": 0, "ion": 0, "m": -3, "min": -3, "aeo": -3, "mix": -1, "dor": -2, "phr": -4,
    "lyd": 1, "loc": -5,
}  # fmt: skip
_KEY = re.compile(
    r"([A-G])([#b♯♭]?)\s*"
    r"((?i:maj|min|ion|aeo|mix|dor|phr|lyd|loc)[a-zA-Z]*(?![a-zA-Z:])|m\b|m(?=_))?"
)
_CLEFS = {
    "treble": TREBLE, "bass": BASS, "alto": Clef("C", 3), "tenor": Clef("C", 4), "none": TREBLE,
    "baritone": Clef("F", 3), "perc": Clef("percussion", 3), "g": TREBLE, "f": BASS,
    "c": Clef("C", 3), "soprano": Clef("C", 1), "mezzosoprano": Clef("C", 2),
    "mezzo": Clef("C", 2),
}  # fmt: skip
_CLEF = re.compile(rf"({'|'.join(_CLEFS)})([1-5])?(?:([-+^_])(8|15))?", re.IGNORECASE)
_PARAMETER = re.compile(r'([A-Za-z][\w:-]{0,40})\s?=\s?(?:"([^"]*)"|(\S+))|(\S+)')
_STEPS = "CDEFGAB"
_CLEF_STEPS = {"C": 7 * 4, "F": 7 * 3 + 3}  # the note that the clef marks, in steps from C0


@dataclass(slots=True)
class Settings:
    """The header's hold for every voice, until a field in that voice changes them."""

    meter: Meter | None = None
    unit: Fraction | None = None  # in quarter notes
    fifths: int = 0
    alters: dict[str, float] = field(default_factory=lambda: signature(0))
    clef: Clef | None = None
    clef_octaves: int = 0
    octaves: int = 0
    semitones: int = 0
    middle: int | None = None  # the note that middle= puts on the middle line, in steps from C0
    name: str = ""

    def octave_shift(self) -> int:
        """The octaves between a note as it is typed and as it sounds.

        By the standard, middle= changes only the print. But "bass middle=d" is the usual way to
        type a low part without commas, so it is lowered unless the file already does that.
        """
        shift = self.octaves + self.clef_octaves
        if self.middle is None or not self.clef or self.clef.sign not in _CLEF_STEPS:
            return shift
        usual = _CLEF_STEPS[self.clef.sign] + 2 * (3 - self.clef.line)
        octaves, steps = divmod(self.middle - usual, 7)
        lowered = 12 * self.octaves + self.semitones <= -12
        return shift if steps or octaves < 0 or lowered else shift - octaves

    def unit_length(self) -> Fraction:
        """With no L:, the first meter decides."""
        if self.unit is None:
            self.unit = Fraction(1, 4 if self.meter and self.meter.length < 3 else 2)
        return self.unit


def alteration(sign: str) -> float:
    if "/" not in sign:
        return sign.count("^") - sign.count("_")
    above, below = sign[1:].split("/")
    return (1 if sign[0] == "^" else -1) * min(int(above or 1) / (int(below or 2) or 1), 2)


def set_key(settings: Settings, text: str) -> list[str]:
    """Returns the words after the key that mean nothing here, which the standard says to ignore."""
    if match := re.match(r"(?i:none)\b|H[Pp]\b", text):
        settings.fifths = 2 if text.startswith("H") else 0
        settings.alters = signature(settings.fifths)
    elif not _is_clef(text.partition(" ")[0]) and (match := _KEY.match(text)):
        sharps = {"": 0, "#": 7, "♯": 7}.get(match[2], -7)
        mode = _MODES[(match[3] or "")[:3].lower()]
        settings.fifths = "FCGDAEB".index(match[1]) - 1 + sharps + mode
        settings.alters = signature(settings.fifths)
    rest = text[match.end() if match else 0 :]
    if explicit := re.match(r"\s*exp\b", rest):
        settings.alters, rest = signature(0), rest[explicit.end() :]
    while added := re.match(rf"\s*({ACCIDENTAL})([A-Ga-g])[,']*", rest):
        settings.alters = settings.alters | {added[2].upper(): alteration(added[1])}
        rest = rest[added.end() :]
    unknown = set_voice(settings, rest)
    for word in unknown:
        # Without a key, or as in "K:Es" and "K:F #m", the word is a misspelled part of the key.
        if (
            not match
            or f" {word}" not in " ".join(text.split())
            or not re.fullmatch(r"[A-Za-z][\w+-]{2,}", word)
        ):
            raise SvsError(
                f"'K:{text[:40]}' is not a key ('{word[:20]}'). Write one such as K:Bb or K:F#m."
            )
    return unknown


def _is_clef(word: str) -> bool:
    return len(word) > 3 and bool(_CLEF.fullmatch(word))


def set_voice(settings: Settings, text: str) -> list[str]:
    """Take the name, clef and transposition. Gives the words that are none of them."""
    unknown = []
    for key, quoted, plain, word in _PARAMETER.findall(text):
        key, value = key.lower(), quoted or plain
        if _is_clef(word) or key in ("clef", "cl"):
            if clef := _CLEF.match(word or value):
                octaves = {"8": 1, "15": 2}.get(clef[4], 0) * (1 if clef[3] in ("+", "^") else -1)
                sign, line, _ = _CLEFS[clef[1].lower()]
                settings.clef = Clef(sign, int(clef[2] or line), octaves)
                settings.clef_octaves = octaves if clef[3] in ("+", "-") else 0
        elif key in ("name", "nm"):
            settings.name = value.replace("\\n", " ")
        elif key in ("middle", "m") and re.fullmatch("[A-Ga-g][,']{0,4}", value):
            octave = 4 + value[0].islower() + value.count("'") - value.count(",")
            settings.middle = 7 * octave + _STEPS.index(value[0].upper())
        elif key in ("octave", "transpose", "t"):
            if not re.fullmatch(r"[-+]?\d{1,2}[#b]?", value):
                raise SvsError(f"'{key}={value[:20]}' is not a whole number. Correct it.")
            setattr(
                settings, "octaves" if key == "octave" else "semitones", int(value.rstrip("#b"))
            )
        elif word and not re.fullmatch(r"\w+:\S+", word):  # "program:word" is that program's own
            unknown.append(word)
    return unknown


def read_meter(text: str) -> Meter | None:
    text = "".join(text.split())
    if text.lower() in ("", "none", "free"):
        return None
    if text in ("C", "C|"):
        return Meter(4, 4) if text == "C" else Meter(2, 2)
    match = re.fullmatch(r"\(?(\d{1,2}(?:\+\d{1,2}){0,9})\)?/(\d{1,2})", text)
    meter = match and Meter(sum(map(int, match[1].split("+"))), int(match[2]))
    if not meter or not all(meter):
        raise SvsError(f"'M:{text[:20]}' is not a meter. Write one such as M:3/4, M:C or M:none.")
    return meter


def read_length(text: str) -> Fraction:
    """A share of a whole note, such as 1/8, in quarter notes."""
    match = re.fullmatch(r"([1-9]\d?)(?:\s*/\s*([1-9]\d{0,2}))?", text)
    if not match:
        raise SvsError(f"'{text[:20]}' is not a note length. Write one such as 1/8.")
    return Fraction(4 * int(match[1]), int(match[2] or 1))


def read_tempo(text: str, unit: Fraction) -> tuple[float | None, str, bool]:
    """Quarter notes a minute, the tempo's words, and whether it names its beat."""
    words = " ".join(re.findall('"([^"]*)"', text))
    bare = re.sub('"[^"]*"', " ", text).strip()
    if not re.search(r"\d", bare):
        return None, words or bare, True
    beats, _, rate = (part.strip() for part in bare.rpartition("="))
    old = re.fullmatch(r"[CL]([1-9]?)|", beats)
    try:
        lengths = [unit * int(old[1] or 1)] if old else map(read_length, beats.split()[:8])
        tempo = float(sum(lengths)) * float(rate.replace(",", "."))
    except ValueError, SvsError:
        tempo = 0
    if not 1 <= tempo <= 2000:
        raise SvsError(f"'Q:{text[:30]}' is not a tempo. Write one such as Q:1/4=100.")
    return tempo, words, bool(beats)
