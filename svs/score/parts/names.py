"""What a part's name says about who sings it."""

import re

_HIGH = (
    r"(?:mezzo-?)?sopran\w*|mezzo|alt[oi]?s?|altus|contralt\w*|co(?:unter|ntra)-?tenor|treble|"
    r"cantus|descant|dessus|superius|women|ladies|girls|frauen|femmes"
)
_LOW = (
    r"t[eé]nor(?:s|e|es|i)?|tenöre|bar[iíy]ton[eo]?s?|bass(?:o|i|e|es|us)?|baß|bässe|bajos?|"
    r"men|männer|hommes"
)
_HIGH_NAME = re.compile(
    rf"\b(?:{_HIGH})(?![^\W\d])|ソプラノ|アルト|女[声高中低]|^[sa]\.?\s?[\di]*$"
)
_LOW_NAME = re.compile(
    rf"\b(?:{_LOW})(?![^\W\d])|テノール|テナー|バリトン|^バス$|男[声高中低]|^[tb]\.?\s?[\di]*$"
)
_ANY_VOICE = re.compile(
    r"\b(?:voices?|vocals?|vox|voix|voce|voci|voz|(?:sing)?stimme|gesang|chant|canto|singer|"
    r"choir|chorus|chor|coro|ch(?:oe|œ)ur|cantor|congregation|satb|s/?a|t/?b)\b|歌|ボーカル|合唱|声"
)
# Instruments that borrow a voice's name for their size.
_SIZED = re.compile(
    r"sax|clari|klari|flut|flöt|flaut|recorder|tromb|posaun|horn|tuba|viol|guitar|gitarr|drum|"
    r"continuo|double|string|electri|acoustic|upright|synth|contre|ukulele|banjo|pedal|ギター"
)
_KEYBOARD = re.compile(r"pian|klavier|keyboard|org[ae]|harp|cembalo|guitar|ピアノ|钢琴")


def is_voice(name: str) -> bool:
    text = name.lower()
    vocal = _HIGH_NAME.search(text) or _LOW_NAME.search(text) or _ANY_VOICE.search(text)
    return bool(vocal) and not _SIZED.search(text) and not _KEYBOARD.search(text)


def is_keyboard(name: str) -> bool:
    return bool(_KEYBOARD.search(name.lower()))


def is_ossia(name: str) -> bool:
    """A staff of alternative readings, which nobody performs alongside the main one."""
    return bool(re.search("ossia|cutaway", name.lower()))


def is_male(name: str) -> bool | None:
    """None where the name does not tell. In "Alto (or Tenor)" the first voice counts."""
    high, low = _HIGH_NAME.search(name.lower()), _LOW_NAME.search(name.lower())
    if high and low:
        return low.start() < high.start()
    return True if low else False if high else None


def split_name(name: str) -> list[str]:
    """The voices in a name such as "Soprano/Alto"; none if it is not such a list."""
    words = re.split(r"\s*[/&+,]\s*|\s+(?:and\s+)?", name)
    return words if all(is_male(word) is not None for word in words) else []
