"""Dynamics and hairpins, as signs and as words."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from svs.core.lazy import late_pattern
from svs.score.notation.model import Kind, Mark

_LEVELS_DB = {
    "pppppp": -19, "ppppp": -17, "pppp": -15, "ppp": -12, "pp": -9, "p": -6, "mp": -3, "mf": 0,
    "pf": 1.5, "f": 3, "ff": 6, "fff": 8, "ffff": 9.5, "fffff": 10.5, "ffffff": 11.5,
}  # fmt: skip
SILENCE = -30.0  # the level that stands for niente; svs.score.time.dynamics maps it to decibels
_STEP_DB = 3.0  # of "più f" and its like
_SFORZANDO_DB, _RINFORZANDO_DB, _FOR_EACH_F_DB = 9.0, 5.0, 2.0
SFORZANDO, RINFORZANDO, FORTEPIANO, SUBITO = "sforzando", "rinforzando", "fortepiano", "subito"

_SIGN = r"p{1,9}|m[pf]|pf|(?:mf|f{1,9})(?:mp|p{1,6})?|(?:[sr]f{1,4}z?|f{1,4}z)(?:mp|mf|p{1,6})?|n"
_IS_SIGN = late_pattern(_SIGN)
_ATTACK = late_pattern(r"(?:([sr]f+z?|f+z)|(mf|f+)(?=m?p))(.*)")
# SMuFL's glyphs from U+E520 on, and Unicode's from U+1D18C on.
_SMUFL = (
    "p m f r s z n pppppp ppppp pppp ppp pp mp mf pf ff fff ffff fffff ffffff fp fz sf sfp sfpp "
    "sfz sfzp sffz rf rfz"
)
_GLYPHS = {
    **dict(enumerate(_SMUFL.split(), 0xE520)),
    **dict(enumerate(["r", "s", "z", "p", "m", "f"], 0x1D18C)),
}
_GLYPH_NAMES = {
    "piano": "p", "mezzo": "m", "forte": "f", "rinforzando": "r", "sforzando": "s", "z": "z",
    "niente": "n", "fortepiano": "fp", "forzando": "fz", "sforzando1": "sf", "sforzato": "sfz",
    "sforzandopiano": "sfp", "sforzandopianissimo": "sfpp", "sforzatopiano": "sfzp",
    "sforzatoff": "sffz", "rinforzando1": "rf", "rinforzando2": "rfz",
}  # fmt: skip
_GLYPH_RUN = late_pattern(r"(?:dynamic[A-Z][A-Za-z0-9]*?(?=dynamic|\b) *)+")
_SPELLED = {
    "pianississimo": "ppp", "pianissimo": "pp", "mezzo ?-?piano": "mp", "mezzo ?-?forte": "mf",
    "fortississimo": "fff", "fortissimo": "ff", "forte": "f", "sforzando|sforzato|forzando": "sfz",
    "rinforzando|rinforzato|rinforz|rinf": "rfz",
    r"(?<=subito )piano|(?<=piu )piano|(?<=meno )piano|(?<=sempre )piano|piano(?= subito)": "p",
}  # fmt: skip
_SIGN_IN_TEXT = late_pattern(
    rf"(?<![\w.'/-])(?:(al|to|a|au|bis|piu|meno|poco) )?({_SIGN})(?![\w']|\.? ?\d|\.\w)"
)
_MOST_WORDS = 8  # in a longer text, a lone letter is no dynamic
_LOUDER = late_pattern(r"\b(?:cres(?:c|\b)|swell\b|anschwellend|en augmentant|growing)")
_SOFTER = late_pattern(
    r"\b(?:dim\b|dimin|decres|morendo|smorz|calando|perdendo|mancando|svanendo|dying away|"
    r"fad(?:e|ing)(?: out| away|$)|abnehmend|verklingend|verhallend|en mourant)"
)
_STEPS = {
    1: late_pattern(r"\b(?:louder|stronger|lauter|starker|plus fort)\b"),
    -1: late_pattern(r"\b(?:softer|quieter|leiser|moins fort)\b"),
}
_FROM_NOTHING = late_pattern(r"\b(?:dal? niente|from nothing|aus dem nichts)\b")
_NOTHING = late_pattern(r"\b(?:(al?|to|ins) )?(?:niente|nothing|nichts)\b")


def dynamics_text(dynamics: Element) -> str:
    """A ``<dynamics>`` element as words. Signs that are written as one, as f and p, are joined."""
    words: list[str] = []
    for item in dynamics[:16]:
        is_text = item.tag == "other-dynamics"
        word = ((item.text or "").strip() or item.get("smufl", "")) if is_text else item.tag
        word = as_letters(word)
        if words and _IS_SIGN.fullmatch(words[-1] + word) and _ATTACK.match(words[-1] + word):
            words[-1] += word
        else:
            words.append(word)
    return " ".join(words)


def as_letters(text: str) -> str:
    """With the glyphs of dynamics, and their SMuFL names, as plain letters."""

    def letters(run: re.Match[str]) -> str:
        names = run[0].lower().replace(" ", "").split("dynamic")[1:]
        return f" {''.join(_GLYPH_NAMES.get(name, name) for name in names)} "

    return _GLYPH_RUN.sub(letters, text.translate(_GLYPHS)).strip()


def read_wedge(wedge: Element, at: int) -> Iterator[Mark]:
    key, kind, niente = wedge.get("number", "1"), wedge.get("type"), wedge.get("niente") == "yes"
    if kind == "stop":
        yield Mark(Kind.HAIRPIN_END, at, text=key, goal=SILENCE if niente else None)
    elif kind == "diminuendo":
        yield Mark(Kind.HAIRPIN, at, -1, key, goal=SILENCE if niente else None)
    elif kind == "crescendo":
        yield from [Mark(Kind.NIENTE, at)] * niente
        yield Mark(Kind.HAIRPIN, at, 1, key)


def dynamics_in(text: str, original: str, at: int) -> list[Mark]:
    """``text`` is in lower case, without accents. ``original`` tells f from the chord F."""
    printed = set(re.findall("[a-z]+", original))
    spelled = "p" if original == "piano" else text
    for pattern, sign in _SPELLED.items():
        if (changed := re.sub(rf"\b(?:{pattern})\b", sign, spelled)) != spelled:
            spelled, printed = changed, printed | {sign}
    printed |= {"p"} if original == "piano" else set()
    subito = SUBITO if re.search(r"\bsub(?:ito)?\b", text) else ""
    marks: list[Mark] = []
    goal = None
    for before, sign in _SIGN_IN_TEXT.findall(spelled) if len(text.split()) <= _MOST_WORDS else ():
        level = _level(sign)
        if sign not in printed:
            continue
        if before in ("piu", "meno", "poco") and level is not None:
            if before == "poco":
                marks.append(Mark(Kind.LEVEL, at, level / 2))
            else:
                up = (before == "piu") == (level >= 0)
                marks.append(Mark(Kind.LEVEL_STEP, at, _STEP_DB if up else -_STEP_DB))
        elif before and (level is not None or sign == "n"):
            goal = SILENCE if level is None else level
        else:
            marks += _read_sign(sign, at, subito)
    marks += [
        Mark(Kind.LEVEL_STEP, at, way * _STEP_DB) for way, p in _STEPS.items() if p.search(text)
    ]
    return marks + _hairpin(text, at, goal)


def _hairpin(text: str, at: int, goal: float | None) -> list[Mark]:
    size = 2.0 if re.search(r"\b(?:molto|assai)\b", text) else 1.0
    if _FROM_NOTHING.search(text):
        return [Mark(Kind.NIENTE, at), Mark(Kind.HAIRPIN, at, size, goal=goal)]
    nothing = _NOTHING.search(text)
    if _LOUDER.search(text):
        return [Mark(Kind.HAIRPIN, at, size, goal=goal)]
    if _SOFTER.search(text) or (nothing and nothing[1]):
        return [Mark(Kind.HAIRPIN, at, -size, goal=SILENCE if nothing else goal)]
    return [Mark(Kind.NIENTE, at)] if nothing else []


def _level(sign: str) -> float | None:
    return _LEVELS_DB.get(re.sub(r"(p{6}|f{6})[pf]*", r"\1", sign))


def _read_sign(sign: str, at: int, subito: str) -> Iterator[Mark]:
    if sign == "n":
        yield Mark(Kind.NIENTE, at)
    elif (attack := _ATTACK.fullmatch(sign)) is None:
        yield Mark(Kind.LEVEL, at, _level(sign) or 0.0, subito)
    else:
        sforzando, forte, then = attack.groups()
        more = _FOR_EACH_F_DB * (sign.count("f") - then.count("f") - 1)
        if then:
            yield Mark(Kind.LEVEL, at, _level(then) or 0.0, SUBITO)
            peak = _level(forte) if forte else _LEVELS_DB["ff"] + more
            yield Mark(Kind.STRESS, at, text=FORTEPIANO, goal=peak)
        elif sforzando.startswith("r"):
            yield Mark(Kind.STRESS, at, _RINFORZANDO_DB + more, RINFORZANDO)
        else:
            yield Mark(Kind.STRESS, at, _SFORZANDO_DB + more, SFORZANDO)
