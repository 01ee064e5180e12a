"""Fitting an English word's pronunciation to the syllables that the score gives it."""

import re
from collections.abc import Sequence

from cantilena_plugins.languages.english.alignment import mismatch
from cantilena_plugins.languages.shared.glides import count_vowels
from svs.plugin.phonetics import VOWELS

_V = "(?:aɪ|aʊ|ɔɪ|eɪ|oʊ|[ɑæʌəɔɛɝɪiʊu])"
# Rewritings of spaced IPA that lose or gain one syllable, in the order that singers use them.
_SHORTER = (
    (r"(?<=[ɪʊu]) ɝ", " ɹ"),  # fire, flower
    (rf"({_V} .*?)ɝ(?= {_V})", r"\1ɹ"),  # wand'ring
    (rf"({_V} .*?) [əɪ](?= [lnɹ] {_V})", r"\1"),  # heav'nly, trav'ler
    (r"(?<= v) [əɪ](?= n)", ""),  # heav'n, giv'n
    (rf"({_V} .*? )i(?= [əɝɑɪ])", r"\1j"),  # glorious
    (r"(?<=[ɪʊu]) ə(?= [ln])", ""),  # cruel
    (r"(?<=[ɛɔ]) ɝ", " ɹ"),  # prayer
    (r"(?<= [zl]) ə(?= n)", ""),  # ris'n, fall'n
)
_LONGER = (
    (rf"(aɪ|aʊ|ɔɪ) ɹ(?! {_V})", r"\1 ɝ"),  # fi-re
    (r"(aɪ|ɔɪ|i|u) l$", r"\1 ə l"),  # smi-le, re-al
    (rf"({_V} (?:\S+ )*)j(?= [əɝ])", r"\1i"),  # Sav-i-our
    (r"([ʃʒ]) (?=ə [ns])", r"\1 i "),  # sal-va-ti-on
    (rf"({_V} (?:\S+ )*[vfpbtdkmn]) ɹ(?= {_V})", r"\1 ə ɹ"),  # won-d-rous
    (r"(?<=v) (?=n)", " ə "),  # e-ven-ing
    (r"(?<=[ɛɪɔʊ]) ɹ(?= [zd]$|$)", " ɝ"),  # pray-er
)
# These are made only where the hyphens call for them.
_RARER: dict[tuple[tuple[str, str], ...], tuple[tuple[str, str], ...]] = {
    _SHORTER: (
        (r"(?<= [zð]) ə(?= m)", ""),  # bap-tism
        (rf"(?<= )[iɪ](?= {_V})", "j"),  # hur-rying, ra-diant
        (r"(?<= )(?:j )?(?:u|oʊ)(?= [əɪɛɝ])", "w"),  # vir-tuous, fol-lowing
        (r"(?<= )j u(?= [əɛ])", "j w"),  # Em-man-uel
        (r"(?<=[ɪʊui]) [əɪ](?= [tds]| ŋ)", ""),  # qui-et and be-ing, in one
        (rf" [əɪ](?= [lnɹ] {_V})", ""),
        (rf"(?<= )ɝ(?= {_V})", "ɹ"),
    ),
    _LONGER: (
        (rf"(?<= )j(?= {_V})", "i"),  # Dan-i-el
        (rf"(?<= )w(?= {_V})", "u"),  # per-su-ade
        (rf"({_V} .*?[bpkɡtdfvmnszθ]) (?=[lnɹ] {_V})", r"\1 ə "),  # fam-i-ly, hap-pen-ing
        (r"(?<=[ʃʒ]) (?=ə)", " i "),  # pa-ti-ent
    ),
}
_MOST_CHANGES, _MOST_WAYS = 3, 24
# Written syllables whose weak vowel, when it is held on a note, is nearer to ɪ than to ə.
_FRONT_ENDING = re.compile("(?!.*le[sd]$)[^aeiou]*(?:e(?:d|s|st|th|t|ts|ss)|age|ace)(?:'s)?")
_FRONT_PREFIX = re.compile("(?:[bdr]|pr)?e")
_FRONT_ANYWHERE = re.compile("[^aeiou]*i[^aeiourl]*(?:[cv]e)?")


def fit(candidates: Sequence[str], wanted: int, written: Sequence[str]) -> list[str]:
    """The candidate, in spaced IPA, that is nearest to ``wanted`` syllables, bent to that count."""
    best = min(candidates, key=lambda candidate: abs(_count(candidate) - wanted))
    if _count(best) < wanted and re.search("[eèé]d$", written[-1]):
        best = re.sub(r"(?<! [əɪ]) [td]$", " ɪ d", best)
    if _count(best) < wanted and re.search("[eèé]d(?:ness|ly|st)$", "".join(written)):
        best = re.sub(r"(?<! [əɪ]) [td](?= n . s$| l i$| s t$)", " ɪ d", best)
    rules = _LONGER if _count(best) < wanted else _SHORTER
    if len(written) == wanted > 1 and _count(best) != wanted:
        # Of all the ways to reach the count, the one that leaves each vowel where it is printed.
        ways = _ways(best, wanted, rules + _RARER[rules])
        best = min(ways, key=lambda way: mismatch(way.split(), written), default=best)
    for pattern, replacement in rules:
        if _count(best) != wanted:
            best = re.sub(pattern, replacement, best, count=1)
    return _as_written(re.sub("ɹ ɹ", "ɹ", best).split(), written)


def _ways(spaced: str, wanted: int, rules: Sequence[tuple[str, str]]) -> list[str]:
    """What the rules make of it in ``wanted`` syllables, the most usual first."""
    ways = [spaced]
    for _ in range(min(abs(_count(spaced) - wanted), _MOST_CHANGES)):
        changed = (
            way[: match.start()] + match.expand(replacement) + way[match.end() :]
            for way in ways
            for pattern, replacement in rules
            for match in re.finditer(pattern, way)
        )
        ways = list(dict.fromkeys(changed))[:_MOST_WAYS]
    return [way for way in ways if _count(way) == wanted]


def _count(spaced: str) -> int:
    return count_vowels(spaced.split())


def _as_written(phonemes: list[str], written: Sequence[str]) -> list[str]:
    """Weak vowels take the colour of their spelling, as singers give it."""
    vowels = [at for at, phoneme in enumerate(phonemes) if phoneme in VOWELS]
    if len(vowels) != len(written) or len(written) == 1:
        return phonemes
    last = len(written) - 1
    for index in range(last, -1, -1):
        at, text = vowels[index], written[index]
        if phonemes[at] == "ə" and (
            _FRONT_ANYWHERE.fullmatch(text)
            or (index == 0 and _FRONT_PREFIX.fullmatch(text))
            or (index == last and _FRONT_ENDING.fullmatch(text))
        ):
            phonemes[at] = "ɪ"
        elif phonemes[at] == "ɝ" and index == 0 and re.match("for", "".join(written)):
            phonemes[at : at + 1] = ["ɔ", "ɹ"]
        elif phonemes[at] == "ɝ" and index < last and vowels[index + 1] == at + 1:
            # In "a-round" the vowel is a plain one, and the r opens the next note.
            plain = written[index + 1].startswith("r") and not re.search("[eiu]r$", text)
            weak = "ɪ" if index == 0 and _FRONT_PREFIX.fullmatch(text) else "ə"
            phonemes[at : at + 1] = [weak if plain else "ɝ", "ɹ"]
        if index and re.match("y[aeou]", text) and phonemes[at - 1] in ("i", "ɪ", "ə"):
            phonemes.insert(at, "j")  # the dictionary leaves it out after a vowel like itself
    return phonemes
