"""English: each word gets the pronunciation that fits its notes and its neighbours."""

import functools
import re
from collections.abc import Sequence

from cantilena_plugins.languages.english.bible import NAMES
from cantilena_plugins.languages.english.joining import SHORT_WORDS, lost_hyphens
from cantilena_plugins.languages.english.metre import fit
from cantilena_plugins.languages.english.respelling import by_key, is_plain
from cantilena_plugins.languages.english.spelling import derived, listed, variants
from cantilena_plugins.languages.shared.glides import count_vowels
from svs.plugin import Reading, Word
from svs.plugin.phonetics import (
    VOWELS,
    espeak,
    from_arpabet,
    mark_syllables,
    vowel_groups,
    without_accents,
)

_ONSETS = frozenset(
    (*head.split(), tail)
    for tail, heads in {
        "ɹ": "p,b,t,d,k,ɡ,f,θ,ʃ,s p,s t,s k",
        "l": "p,b,k,ɡ,f,s,s p",
        "w": "t,d,k,ɡ,s,θ,s k",
        "j": "p,b,t,d,k,ɡ,f,v,m,n,l,h,s p,s t,s k",
        **dict.fromkeys("ptkmn", "s"),
    }.items()
    for head in heads.split(",")
)
_ESPEAK = {
    "ɐ": "ə", "ɾ": "t", "ʔ": "t", "n̩": "ə n", "oː": "ɔ", "o": "oʊ", "oːɹ": "ɔ ɹ", "r": "ɹ",
    "a": "æ", "e": "ɛ", "ɑ̃": "ɑ n", "ɔ̃": "ɔ n", "x": "k",
}  # fmt: skip
_OWNER = "my|thy|his|her|its|our|your|their|whose"
# The other reading of a homograph, with a pattern over "word before|word after" that calls for it.
_HOMOGRAPHS = {
    "lives": ("l aɪ v z", rf"({_OWNER}|the|all|of|two|many)\|.*"),
    "live": ("l aɪ v", r"a\|.*"),
    "read": ("ɹ ɛ d", r"(ha(ve|s|d|th|st)|\w+'ve|was|were|been|be|is|are|s?he)\|.*"),
    "lead": ("l ɛ d", r"(of|like|as)\|.*"),
    "close": (
        "k l oʊ s",
        r"(so|too|as|me|you|how|stay|come|draw)\|.*|.*\|(to|by|beside|at|behind)",
    ),
    "use": ("j u s", rf"({_OWNER}|no|the|of|in|what|any)\|.*"),
    "used": ("j u s t", r".*\|to"),
    "tear": ("t ɛ ɹ", r"(to|will|shall|would|can|may|not|don't|\w+'ll)\|.*|.*\|(me|us|it|apart)"),
    "wind": ("w aɪ n d", r"(to|will|shall|we|i|you|they)\|.*|.*\|(up|their|its)"),
    "wound": ("w aʊ n d", r".*\|(a?round|up|about|its)"),
    "bow": ("b oʊ", r"(a|his|my|thy|the)\|.*"),
    "present": ("p ɹ ɪ z ɛ n t", r"(to|we|i|they|will|shall)\|.*"),
    "desert": ("d ɪ z ɝ t", r"(to|not|never|will|shall)\|.*|.*\|(me|you|us|thee)"),
}
_SHORT_WORD = re.compile("and|the|for|to|of|my|thy|his|her|our|you|has|all|sea|day|sun|way|eye")


class English:
    """English, from the CMU dictionary, with poetic spellings and eSpeak NG for other words."""

    def pronounce(self, words: Sequence[Word]) -> list[Reading]:
        keys = [(word.syllables, word.notes) for word in words]
        spoken = {key: _pronounce(*key) for key in set(keys)}
        readings: list[Reading] = [[spoken[key]] for key in keys]
        texts = ["", *(word.text for word in words), ""]
        for at, word in enumerate(words):
            if word.text == "the" and at + 1 < len(words):
                if (spoken[keys[at + 1]] or " ")[0] in VOWELS:
                    readings[at] = [("ð", "j") if word.elided else ("ð", "i")]
            elif word.text in _HOMOGRAPHS:
                other, neighbours = _HOMOGRAPHS[word.text]
                if re.fullmatch(neighbours, f"{texts[at]}|{'' if word.pause else texts[at + 2]}"):
                    readings[at] = [mark_syllables(other.split(), _ONSETS)]
        return readings

    def respell(self, words: Sequence[Word]) -> list[Reading]:
        return [[_respelled(word.text)] for word in words]

    def lost_hyphens(self, words: Sequence[Word], bare: bool) -> list[tuple[int, int]]:
        return lost_hyphens(words, bare, lambda row: count_vowels(_pronounce(row, len(row)) or ()))

    def knows(self, text: str) -> bool:
        return bool(variants(text, depth=1))


def _respelled(piece: str) -> tuple[str, ...] | None:
    """A word is read as that word, and any other syllable by the key."""
    known = _pronounce((piece,), len(piece)) if listed(piece) and not is_plain(piece) else None
    if known and count_vowels(known) <= vowel_groups(piece):  # else it is an abbreviation
        return known
    return by_key(piece) or _pronounce((piece,), len(piece))


@functools.lru_cache(maxsize=4096)  # the parts of a choir sing the same words
def _pronounce(written: tuple[str, ...], notes: int) -> tuple[str, ...] | None:
    text = without_accents("".join(written))
    if not text.strip("'"):
        return None
    found = variants(text)
    if not found and (undrawn := _undrawn(written)) != written and variants("".join(undrawn)):
        return _pronounce(undrawn, len(undrawn))
    if not found and (parts := _compound(written)):
        return mark_syllables([p for part in parts for p in _pronounce(part, 1) or ()], _ONSETS)
    # "Rest-eth" and "li-est" are verbs, whatever name the dictionary spells the same way.
    if found and re.search("e(?:th|st)$", text) and len(written) > 1:
        verbs = derived(text)
        is_verb = text.endswith("eth") and text not in NAMES and not text.endswith("tieth")
        found = [*verbs, *found] if is_verb and written[-1] == "eth" else [*found, *verbs]
    # Weak forms come last, since a singer gives "and" its full vowel; "cause" keeps its rounding.
    rounded = bool(re.search("a[uw]|oft", text))
    found.sort(key=lambda variant: (_is_weak(variant), rounded and "AO" not in variant))
    candidates = [" ".join(from_arpabet(variant.split())) for variant in found]
    candidates = candidates or _guess_to_fit(text, written)
    if not candidates:
        return None
    wanted, spoken = len(written), count_vowels(candidates[0].split())
    if wanted == 1 and written[0].endswith(("èd", "éd")):
        wanted = min(count_vowels(candidate.split()) for candidate in candidates) + 1
    elif wanted == 1 and "'" not in re.sub("(?:'s|n't|s'|'ll)$", "", text):
        # A word left whole spreads over its notes, unless an apostrophe shortens it.
        wanted = max(1, min(spoken, notes))
    return mark_syllables(fit(candidates, wanted, written), _ONSETS)


def _is_weak(variant: str) -> bool:
    return "0" in variant and "1" not in variant


def _guess_to_fit(text: str, written: tuple[str, ...]) -> list[str]:
    """eSpeak's guesses. A name's hyphens show vowels that it takes for silent or joined."""
    guesses = _guess(text)
    if guesses and count_vowels(guesses[0].split()) < len(written):
        # Eu-ni-ce, Ab-i-sha-i: such a last e is "ee", and such a last i is "eye".
        if re.fullmatch("[^aeiou]*e|i", written[-1]) and not re.search("[^aeiou][lr]e$", text):
            if written[-1] == "i":
                guesses += [re.sub("ə$", "eɪ", guess) + " aɪ" for guess in _guess(text[:-1])]
            else:
                guesses += _guess(text[:-1] + "y")
        parted = "".join(
            "-" * bool(at and piece[:1] in "aeiou" and written[at - 1][-1:] in "aeiou") + piece
            for at, piece in enumerate(written)
        )
        guesses += _guess(without_accents(parted)) if "-" in parted else []
    return guesses


def _guess(text: str) -> list[str]:
    phonemes = espeak.transcribe(re.sub(r"'(?=[dnr])", "e", text), "en-us", _ESPEAK)
    if phonemes and text.isalpha() and count_vowels(phonemes) > vowel_groups(text) > 0:
        # eSpeak spells out a word that starts as none does, such as "tle"; not so after a vowel.
        eased = (espeak.transcribe("a" + text, "en-us", _ESPEAK) or [])[1:]
        if text[0] not in "aeiou" and 0 < count_vowels(eased) < count_vowels(phonemes):
            phonemes = eased
    return [" ".join(phonemes)] if phonemes else []


def _undrawn(written: tuple[str, ...]) -> tuple[str, ...]:
    """Without the vowels that draw a melisma out, as in "glo-o-o-ry" and "lo-ove"."""
    kept = [written[0]]
    for text in written[1:]:
        if text and text[0] in "aeiou" and kept[-1].endswith(text[0]):
            kept[-1] += text.lstrip(text[0])
        else:
            kept.append(text)
    return tuple(kept)


def _compound(written: tuple[str, ...]) -> list[tuple[str, ...]]:
    """The known words that "sweet-and-twen-ty" is made of, or none."""
    if len(written) > 2 and written[0] in SHORT_WORDS and listed("".join(written[1:])):
        return [written[:1], written[1:]]
    parts = []
    while written:
        for size in range(min(len(written), 5), 0, -1):
            text = without_accents("".join(written[:size]))
            # The dictionary lists most short runs of letters, as names and abbreviations.
            is_word = (len(text) > 3 and not text.endswith("'")) or _SHORT_WORD.fullmatch(text)
            if is_word and variants(text, depth=1):
                break
        else:
            return []
        parts.append(written[:size])
        written = written[size:]
    return parts
