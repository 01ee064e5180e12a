"""What the words over a staff ask for: a tempo, a dynamic, a manner of singing or a jump."""

import functools
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace

from svs.core.lazy import late_pattern
from svs.score.markings import Manner
from svs.score.notation.markings.articulations import caesura
from svs.score.notation.markings.dynamics import as_letters, dynamics_in
from svs.score.notation.markings.manner import is_direction, manners_in
from svs.score.notation.model import QUARTER, Kind, Mark
from svs.score.notation.passes import is_always, read_passes

_SIGNS = {"𝄋": " segno ", "\ue047": " segno ", "𝄌": " coda ", "\ue048": " coda "}
# As letters in a font of notes, as words, in Unicode, and as SMuFL's code points and names.
_SPELLINGS = {
    "whole": "w whole semibreve ganze ronde \U0001d15d \ueca2 \ue1d2 notewhole",
    "half": "h half minim halbe blanche \U0001d157\U0001d165 \ueca3 \ue1d3 notehalfup",
    "quarter": "q quarter crotchet viertel noire ♩ \U0001d158\U0001d165 \ueca5 \ue1d5 "
    "notequarterup",
    "eighth": "e eighth quaver achtel croche ♪ \U0001d158\U0001d165\U0001d16e \ueca7 \ue1d7 "
    "note8thup",
    "16th": "x sixteenth semiquaver \U0001d158\U0001d165\U0001d16f \ueca9 \ue1d9 note16thup",
}
_NOTE_VALUES = {sign: value for value, signs in _SPELLINGS.items() for sign in signs.split()}
_BEAT = (
    rf"(?<![a-z])(dotted[ -])?({'|'.join(sorted(_NOTE_VALUES, key=len, reverse=True))})"
    r"(?:[ -]note)? ?([.k\uecb7\ue1e7\U0001d16d]|augmentationdot|pointee)?"
)
_METRONOME = late_pattern(
    rf"(?:{_BEAT} ?|\b(?:bpm|m\.? ?m\.?|tempo) ?)[=≈»] ?(?:ca?\.? ?|circa |about |approx\.? ?|~ ?)?"
    r"(\d{2,3})(?: ?[-–] ?(\d{2,3}))?|(\d{2,3}) ?bpm"
)
_MODULATION = late_pattern(rf"{_BEAT} ?= ?{_BEAT}(?!\w)")
_SWING = late_pattern(
    r"(?:(?:medium|moderate|slow|fast|light|easy|gentle|bright|jazz|gospel|with|a) )*"
    r"(?:swing|swung|shuffle)(?: (?:feel|style|rhythm|tempo|the|8ths|eighths?|quavers|16ths))*"
)
_STRAIGHT = late_pattern(r"(?:straight|even)(?: (?:feel|8ths|eighths?|quavers|16ths))+|straight")
_WITH_REPEATS = late_pattern(
    r"\b(?:with (?:all )?rep|con r[ei]p|mit (?:wdh|wiederh)|avec (?:les )?rep)"
)
_LAST_VERSE = late_pattern(
    r"(?:only |coda:? )?after (?:the )?(?:last|final) (?:verse|stanza)(?: only)?"
)
_PEDAL = {"ped": 1, "𝆮": 1, "\ue650": 1, "*": 0, "✱": 0, "𝆯": 0, "\ue655": 0}
_CAESURAS = ("//", "𝄓", "\ue4d1", "caesura")
_CLAUSES = late_pattern(r"[,;]| (?:ed?|and|und|et|y) ")
_FORM = (Kind.DA_CAPO, Kind.DAL_SEGNO, Kind.AL_CODA, Kind.AL_FINE, Kind.TO_CODA, Kind.FINE)
_NEGATED = late_pattern(r"\b(?:non|senza|no|not|sans|ohne|nicht|without) \w+")
_DA_CAPO = late_pattern(r"\b(?:d\. ?c\b|dc(?= al|$)|da capo)")
_DAL_SEGNO = late_pattern(r"\b(?:d\. ?s\b|ds(?= al|$)|dal segno)")
_SLOWING = late_pattern(
    r"\b(?:rit|ritard\w*|rall|rallent\w*|allarg\w*|slentando|calando|smorz\w*|morendo|"
    r"cedez|ralenti\w*|slowing|slow down)\b"
)
_QUICKENING = late_pattern(r"\b(?:accel\w*|stringendo|string\.|affrett\w*|pressez|animando)")
_HELD_BACK = late_pattern(r"\b(?:riten\w*|retenu|largamente|zuruckhaltend)")
_SLOWER = late_pattern(r"\b(?:meno mo(?:ss|t)o|piu lento|plus lent|moins vite|langsamer)\b|^slower")
_FASTER = late_pattern(
    r"\b(?:piu (?:mosso|moto|vivo|animato|allegro)|plus vite|schneller)\b|^faster"
)
_FIRST_TEMPO = late_pattern(
    r"\b(?:tempo (?:i|1|1o|primo)|primo tempo|come prima|1er mouv\w*|erstes tempo)\b"
)
_A_TEMPO = late_pattern(r"\b(?:(?:a|in|im) tempo|au mouv\w*)\b|^tempo\W*$")
# Only a sieve: music21 has the tempos, and is not worth loading for "dolce".
_TEMPO_WORD = late_pattern(
    r"(?:\w+ ){0,2}(?:largo|largh|grave|lento|adagi|andant|moderat|allegr|vivac|prest|maestoso|"
    r"animato|slow|fast|langsam|schnell|vite)"
)


def read_words(words: str, at: int) -> list[Mark]:
    return [replace(mark, at=at) for mark in _read_words(words[:300])]


@functools.lru_cache(maxsize=1024)  # a score repeats a few markings many times
def _read_words(words: str) -> list[Mark]:
    at = 0
    words = as_letters(re.sub(r"<[^<>]*>", " ", words))  # MuseScore leaves markup in
    for sign, name in _SIGNS.items():
        words = words.replace(sign, name)
    letters = unicodedata.normalize("NFKD", words.lower())
    text = " ".join(re.sub(r"[\u0300-\u036f]|\bmet(?=note|augm)", "", letters).split())
    shown = " ".join(words.split())[:60]
    bare = text.strip(" .()[]!:")
    if _LAST_VERSE.fullmatch(bare):
        return [Mark(Kind.LAST_VERSE, at)]
    if bare in _PEDAL:
        return [Mark(Kind.PEDAL, at, _PEDAL[bare], shown)]
    if bare in _CAESURAS:
        return [caesura(at)]
    original, positive = unicodedata.normalize("NFKC", words), _NEGATED.sub("", text)
    marks = [*_terms(positive, at, words[:1].isupper()), *_swing(text, at, shown)]
    if not any(mark.kind in (Kind.METRONOME, Kind.MODULATION) for mark in marks):
        marks += dynamics_in(positive, original, at)
    manners, named = manners_in(text, original, at), read_passes(text)
    # "Solo, 2nd time only" and "Sing last time only" say when the staff is sung.
    if not (named and named[1]) or any(mark.begins & ~Manner.SOLO for mark in manners):
        marks += manners
    if named:
        passes, restricts, is_bare = named
        # As in "rit. last time". A jump's words are left to the playing order.
        if marks and (restricts or 1 not in passes.numbers):
            return [m if m.kind in _FORM else replace(m, passes=passes) for m in marks]
        if restricts:
            return [Mark(Kind.ONLY, at, float(is_bare), shown, passes=passes)]
    elif is_always(text):
        marks.append(Mark(Kind.ONLY, at, 1, shown))
    elif not marks and is_direction(text, original):
        marks.append(Mark(Kind.UNKNOWN, at, text=shown))
    elif marks:
        clauses = (clause.strip(" .()") for clause in _CLAUSES.split(shown))
        unknown = [c for c in clauses if c != shown.strip(" .()") and _is_unknown(c)]
        marks += [Mark(Kind.UNKNOWN, at, text=clause) for clause in unknown]
    return marks


def _is_unknown(clause: str) -> bool:
    """A clause beside one that is understood, unless it only qualifies that one."""
    qualifies = re.match(r"(?:but|ma|mais|aber|doch|pero|non|not|nicht)\b", clause)
    return (
        clause[:1].islower()
        and not qualifies
        and [m.kind for m in read_words(clause, 0)] == [Kind.UNKNOWN]
    )


def _value(dotted: str | None, sign: str | None, dot: str | None) -> str:
    return _NOTE_VALUES.get(sign or "", "quarter") + ("." if dotted or dot else "")


def _swing(text: str, at: int, shown: str) -> Iterator[Mark]:
    for phrase in map(str.strip, re.split(r"[,;:()!]", _METRONOME.sub(",", text))):
        if _SWING.fullmatch(phrase):
            pair = QUARTER // 2 if "16" in phrase else QUARTER
            yield Mark(Kind.SWING, at, 2 / 3, shown, pair)
        elif _STRAIGHT.fullmatch(phrase) or phrase == "no swing":
            yield Mark(Kind.SWING, at, 1 / 2, shown, QUARTER)


def _terms(text: str, at: int, heading: bool) -> Iterator[Mark]:
    yield from _jumps(text, at)
    if match := _METRONOME.search(text):
        rates = [float(rate) for rate in match.groups()[3:] if rate]
        yield Mark(Kind.METRONOME, at, sum(rates) / len(rates), _value(*match.groups()[:3]))
    elif (match := _MODULATION.search(text)) and not re.search("sw[iu]ng|shuffle", text):
        old, new = match.groups()[:3], match.groups()[3:]
        yield Mark(Kind.MODULATION, at, text=f"{_value(*old)}={_value(*new)}")
    yield from _tempo(text, at, heading=heading)


def _jumps(text: str, at: int) -> Iterator[Mark]:
    bare = text.strip(" .()[]!:")
    if _DA_CAPO.search(text) or _DAL_SEGNO.search(text):
        yield Mark(
            Kind.DAL_SEGNO if "segno" in text or _DAL_SEGNO.search(text) else Kind.DA_CAPO, at
        )
        if _WITH_REPEATS.search(text):
            yield Mark(Kind.WITH_REPEATS, at)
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
