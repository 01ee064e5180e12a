"""What the words over a staff ask for: a tempo, a swell or a jump."""

import re
import unicodedata
from collections.abc import Iterator

from svs.score.notation.model import Kind, Mark

_SIGNS = {"𝄋": " segno ", "\ue047": " segno ", "𝄌": " coda ", "\ue048": " coda "}
_NOTE_VALUES = {
    "♩": "quarter", "q": "quarter", "quarter": "quarter", "crotchet": "quarter",
    "\ueca5": "quarter", "\ue1d5": "quarter", "\U0001d158\U0001d165": "quarter",
    "♪": "eighth", "\ueca7": "eighth", "\ue1d7": "eighth",
    "\ueca3": "half", "\ue1d3": "half", "\U0001d157\U0001d165": "half",
}  # fmt: skip
_METRONOME = re.compile(
    rf"(?:(?<![a-z])({'|'.join(_NOTE_VALUES)}) ?([.\uecb7\ue1e7]?) ?|\b(?:bpm|m\.? ?m\.?|tempo) ?)"
    r"= ?(?:ca?\.? ?|circa )?(\d{2,3})|(\d{2,3}) ?bpm"
)
_NEGATED = re.compile(r"\b(?:non|senza|no|not|sans|ohne|nicht|without) \w+")
_DA_CAPO = re.compile(r"\b(?:d\. ?c\b|dc(?= al|$)|da capo)")
_DAL_SEGNO = re.compile(r"\b(?:d\. ?s\b|ds(?= al|$)|dal segno)")
_SLOWING = re.compile(
    r"\b(?:rit|ritard\w*|rall|rallent\w*|allarg\w*|slentando|calando|smorz\w*|morendo|"
    r"cedez|ralenti\w*|slowing|slow down)\b"
)
_QUICKENING = re.compile(r"\b(?:accel\w*|stringendo|string\.|affrett\w*|pressez|animando)")
_HELD_BACK = re.compile(r"\b(?:riten\w*|retenu|largamente|zuruckhaltend)")
_SLOWER = re.compile(r"\b(?:meno mosso|piu lento|plus lent|moins vite|langsamer)\b|^slower")
_FASTER = re.compile(r"\b(?:piu (?:mosso|vivo|animato|allegro)|plus vite|schneller)\b|^faster")
_FIRST_TEMPO = re.compile(r"\b(?:tempo (?:i|1|1o|primo)|primo tempo|1er mouv\w*|erstes tempo)\b")
_A_TEMPO = re.compile(r"\b(?:(?:a|in|im) tempo|au mouv\w*)\b|^tempo\W*$")
# Only a sieve: music21 has the tempos, and is not worth loading for "dolce".
_TEMPO_WORD = re.compile(
    r"(?:\w+ ){0,2}(?:largo|largh|grave|lento|adagi|andant|moderat|allegr|vivac|prest|maestoso|"
    r"animato|slow|fast|langsam|schnell|vite)"
)


def read_words(words: str, at: int) -> Iterator[Mark]:
    words = re.sub(r"<[^<>]*>", " ", words[:300]).strip()  # MuseScore leaves markup in
    for sign, name in _SIGNS.items():
        words = words.replace(sign, name)
    letters = unicodedata.normalize("NFKD", words.lower())
    text = _NEGATED.sub("", " ".join(re.sub("[\u0300-\u036f]", "", letters).split()))
    yield from _jumps(text, at)
    if match := _METRONOME.search(text):
        unit = _NOTE_VALUES.get(match[1], "quarter") + ("." if match[2] else "")
        yield Mark(Kind.METRONOME, at, float(match[3] or match[4]), unit)
    yield from _tempo(text, at, heading=words[:1].isupper())
    if re.search(r"\bcres(?:c|\b)", text):
        yield Mark(Kind.HAIRPIN, at, 1)
    elif re.search(r"\b(?:dim\b|dimin|decres|morendo|smorz|calando)", text):
        yield Mark(Kind.HAIRPIN, at, -1)


def _jumps(text: str, at: int) -> Iterator[Mark]:
    bare = text.strip(" .()[]!:")
    if _DA_CAPO.search(text) or _DAL_SEGNO.search(text):
        yield Mark(
            Kind.DAL_SEGNO if "segno" in text or _DAL_SEGNO.search(text) else Kind.DA_CAPO, at
        )
        if "coda" in text:
            yield Mark(Kind.AL_CODA, at)
        elif "fine" in text:
            yield Mark(Kind.AL_FINE, at)
    elif bare in ("fine", "fin", "il fine"):
        yield Mark(Kind.FINE, at)
    elif re.search(r"\b(?:to|to the|al|alla|a la|zur) coda\b", bare):
        yield Mark(Kind.TO_CODA, at)
    elif bare in ("coda", "coda coda"):
        yield Mark(Kind.CODA, at)
    elif bare == "segno":
        yield Mark(Kind.SEGNO, at)


def _tempo(text: str, at: int, *, heading: bool) -> Iterator[Mark]:
    degree = 0.6 if re.search(r"\b(?:poco|poch\w*|peu)\b", text) else 1.0
    degree = 1.0 if "poco a poco" in text else 1.5 if "molto" in text else degree
    if _A_TEMPO.search(text) and not text.startswith("a tempo primo"):
        yield Mark(Kind.A_TEMPO, at)
    elif _FIRST_TEMPO.search(text):
        yield Mark(Kind.FIRST_TEMPO, at)
    elif _SLOWING.search(text):
        yield Mark(Kind.TEMPO_RAMP, at, 0.75**degree)
    elif _QUICKENING.search(text):
        yield Mark(Kind.TEMPO_RAMP, at, 1.25**degree)
    elif _HELD_BACK.search(text):
        yield Mark(Kind.HELD_BACK, at, 0.8**degree)
    elif _SLOWER.search(text):
        yield Mark(Kind.TEMPO_STEP, at, 0.85**degree)
    elif _FASTER.search(text):
        yield Mark(Kind.TEMPO_STEP, at, 1.15**degree)
    elif _TEMPO_WORD.match(text):
        yield Mark(Kind.TEMPO_WORD, at, float(heading), text)
