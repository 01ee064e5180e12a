"""Pinyin's initials and finals in the shared inventory, for lyrics and for Opencpop's labels."""

from svs.core.errors import SvsError
from svs.core.lazy import late_pattern
from svs.lyrics.phonetics.inventory import BREATH, SILENCE

_INITIALS = {
    "b": "p", "p": "pʰ", "m": "m", "f": "f", "d": "t", "t": "tʰ", "n": "n", "l": "l", "g": "k",
    "k": "kʰ", "h": "x", "j": "tɕ", "q": "tɕʰ", "x": "ɕ", "zh": "ʈʂ", "ch": "ʈʂʰ", "sh": "ʂ",
    "r": "ʐ", "z": "ts", "c": "tsʰ", "s": "s", "y": "j", "w": "w",
}  # fmt: skip
_FINALS = {
    "a": "a", "ai": "aɪ", "an": "a n", "ang": "ɑ ŋ", "ao": "aʊ", "e": "ɤ", "ei": "eɪ", "en": "ə n",
    "eng": "ɤ ŋ", "er": "ɝ", "i": "i", "ia": "j a", "ian": "j ɛ n", "iang": "j ɑ ŋ", "iao": "j aʊ",
    "ie": "j ɛ", "in": "i n", "ing": "i ŋ", "iong": "j ʊ ŋ", "iu": "j oʊ", "o": "o", "ong": "ʊ ŋ",
    "ou": "oʊ", "u": "u", "ua": "w a", "uai": "w aɪ", "uan": "w a n", "uang": "w ɑ ŋ",
    "ui": "w eɪ", "un": "w ə n", "uo": "w o", "v": "y", "van": "ɥ ɛ n", "ve": "ɥ ɛ", "vn": "y n",
}  # fmt: skip
# The pauses, and the finals that some labellers set apart from i, e and an.
_OTHER_LABELS = {"SP": SILENCE, "AP": BREATH, "i0": "ɨ", "ir": "ɨ", "E": "ɛ", "En": "ɛ n"}
_AFTER_INITIAL = {
    **{(initial, "i"): "ɨ" for initial in ("z", "c", "s", "zh", "ch", "sh", "r")},
    **{(initial, "o"): "w o" for initial in "bpmf"},
    ("y", "e"): "ɛ",
    ("y", "an"): "ɛ n",
}
_SYLLABLE = late_pattern("([zcs]h|[bpmfdtnlgkhjqxrzcsyw]|)(.+)")


def opencpop_phonemes(symbol: str, after: str = "") -> tuple[str, ...]:
    """An initial, a final, SP or AP. ``after`` is the label before: "i" differs in xi and si."""
    spaced = (
        _AFTER_INITIAL.get((after, symbol))
        or _FINALS.get(symbol)
        or _INITIALS.get(symbol)
        or _OTHER_LABELS.get(symbol)
    )
    if spaced is None:
        raise SvsError(f"'{symbol}' is not a pinyin initial or final, nor SP or AP.")
    return tuple(spaced.split())


def syllable_phonemes(syllable: str) -> tuple[str, ...] | None:
    """One toneless syllable, with v for ü; none if it is not made of an initial and a final."""
    match = _SYLLABLE.fullmatch(syllable)
    if match is None:
        return None
    initial, final = match.groups()
    if final.startswith("u") and (initial in ("j", "q", "x", "y") or final == "ue"):
        final = "v" + final[1:]
    if final not in _FINALS or (not initial and final[0] in "iuv"):
        return None
    rhyme = opencpop_phonemes(final, after=initial)
    if initial == "y" and final.startswith("v"):
        return rhyme if rhyme[0] == "ɥ" else ("ɥ", *rhyme)
    return (*opencpop_phonemes(initial), *rhyme) if initial else rhyme
