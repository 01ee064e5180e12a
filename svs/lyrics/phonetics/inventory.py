"""The phoneme inventory that all languages and voices share, in IPA, with articulatory traits."""

import functools
import math
from collections.abc import Collection

SILENCE = "sil"
BREATH = "breath"
PAUSES = (SILENCE, BREATH)

# (openness, backness, rounding), each from 0 to 1
_MONOPHTHONGS = {
    "i": (0.0, 0.0, 0), "y": (0.0, 0.15, 1), "ɨ": (0.05, 0.55, 0), "ɯ": (0.05, 0.8, 0.4),
    "u": (0.0, 1.0, 1), "ɪ": (0.2, 0.15, 0), "ʏ": (0.2, 0.25, 1), "ʊ": (0.2, 0.85, 0.8),
    "e": (0.42, 0.0, 0), "ø": (0.38, 0.3, 0.7), "ɤ": (0.4, 0.8, 0), "o": (0.42, 1.0, 1),
    "ə": (0.6, 0.55, 0), "ɛ": (0.6, 0.05, 0), "œ": (0.62, 0.35, 0.6), "ʌ": (0.78, 0.7, 0),
    "ɔ": (0.62, 1.0, 0.9), "æ": (0.85, 0.05, 0), "ɐ": (0.8, 0.55, 0), "a": (1.0, 0.6, 0),
    "ɑ": (1.0, 0.8, 0), "ɝ": (0.5, 0.5, 0.1),
}  # fmt: skip
_NASAL_VOWELS = {"ɑ̃": "ɑ", "ɛ̃": "ɛ", "ɔ̃": "ɔ", "œ̃": "œ"}
DIPHTHONGS = {
    "aɪ": ("a", "ɪ"), "aʊ": ("a", "ʊ"), "ɔɪ": ("ɔ", "ɪ"), "eɪ": ("e", "ɪ"), "oʊ": ("o", "ʊ"),
}  # fmt: skip

_MANNERS = ("stop", "affricate", "fricative", "nasal", "liquid", "glide")
# manner: {phoneme: place from the lips (0) to the glottis (1)}
_CONSONANTS = {
    "stop": {
        "p": 0, "b": 0, "t": 0.3, "d": 0.3, "k": 0.7, "ɡ": 0.7, "ʔ": 1, "pʰ": 0, "tʰ": 0.3,
        "kʰ": 0.7, "pʲ": 0, "bʲ": 0, "kʲ": 0.65, "ɡʲ": 0.65,
    },
    "affricate": {
        "ts": 0.3, "dz": 0.3, "tʃ": 0.45, "dʒ": 0.45, "tɕ": 0.5, "dʑ": 0.5, "ʈʂ": 0.47,
        "tsʰ": 0.3, "tɕʰ": 0.5, "ʈʂʰ": 0.47,
    },
    "fricative": {
        "ɸ": 0.02, "β": 0.02, "f": 0.08, "v": 0.08, "θ": 0.22, "ð": 0.22, "s": 0.3, "z": 0.3,
        "ʃ": 0.45, "ʒ": 0.45, "ʂ": 0.47, "ʐ": 0.47, "ɕ": 0.5, "ç": 0.62, "x": 0.8, "h": 1,
    },
    "nasal": {"m": 0, "mʲ": 0, "n": 0.3, "ɲ": 0.5, "ŋ": 0.7, "ɴ": 0.6},
    "liquid": {"l": 0.3, "ʎ": 0.5, "ɹ": 0.42, "ɾ": 0.33, "ɾʲ": 0.35, "r": 0.35, "ʁ": 0.8},
    "glide": {"w": 0.05, "ɥ": 0.25, "j": 0.55},
}  # fmt: skip
_VOICELESS = frozenset(
    "p t k ʔ pʰ tʰ kʰ pʲ kʲ ts tʃ tɕ ʈʂ tsʰ tɕʰ ʈʂʰ ɸ f θ s ʃ ʂ ɕ ç x h".split()  # noqa: SIM905
)
_SIBILANT_LETTERS = frozenset("szʃʒʂʐɕʑ")

VOWELS = frozenset((*_MONOPHTHONGS, *_NASAL_VOWELS, *DIPHTHONGS))
MANNER = {phoneme: manner for manner, row in _CONSONANTS.items() for phoneme in row}
CONSONANTS = frozenset(MANNER)
NUCLEI = VOWELS | {"ɴ", "m", "n", "ŋ"}  # what can carry a note; the nasals hum
INVENTORY = VOWELS | CONSONANTS
# The rows of every voice's embeddings. Stored voices rely on this order, and on that of TRAITS.
SYMBOLS = tuple((  # noqa: SIM905
    "sil breath a aɪ aʊ e eɪ i o oʊ u y æ ø œ œ̃ ɐ ɑ ɑ̃ ɔ ɔɪ ɔ̃ ə ɛ ɛ̃ ɝ ɤ ɨ ɪ ɯ ʊ ʌ ʏ b bʲ d "
    "dz dʑ dʒ f h j k kʰ kʲ l m mʲ n p pʰ pʲ r s t ts tsʰ tɕ tɕʰ tʃ tʰ v w x z ç ð ŋ ɕ ɡ ɡʲ ɥ "
    "ɲ ɴ ɸ ɹ ɾ ɾʲ ʁ ʂ ʃ ʈʂ ʈʂʰ ʎ ʐ ʒ ʔ β θ "
).split())  # fmt: skip

TRAITS = (
    "silence", "breath", "vowel", "voiced", "open", "back", "round", "glide_front", "glide_back",
    "rhotic", "lateral", "sibilant", "palatal", "aspirated", "labial", "coronal", "dorsal",
    "glottal", "place", *_MANNERS,
)  # fmt: skip

# What a singer with an accent would do, tried in order before the nearest single phoneme.
_STAND_INS = {
    "e": ("ɛ",), "o": ("ɔ",), "ɴ": ("n",), "ɲ": ("n j",), "ʎ": ("l j", "ɾ j"), "ç": ("h",),
    "ts": ("t s",), "tsʰ": ("ts", "t s"), "dz": ("d z", "z"), "v": ("b",), "β": ("v", "b"),
    "ð": ("z",), "ʒ": ("dʑ",), "ʐ": ("ʒ", "dʑ"), "ŋ": ("ɴ",), "r": ("ɾ",), "ʁ": ("ɾ",),
    "u": ("ɯ",), "ʊ": ("u", "ɯ"), "ɯ": ("u",),
    "x": ("h",), "ɝ": ("a",), "ə": ("ʌ", "a"), "æ": ("a",), "ʔ": (SILENCE,), BREATH: (SILENCE,),
    **{f"{plain}ʲ": (f"{plain} j",) for plain in "pbkɡmɾ"},
    **{nasal: (f"{oral} ŋ",) for nasal, oral in _NASAL_VOWELS.items()},
    **{whole: (" ".join(parts),) for whole, parts in DIPHTHONGS.items()},
}  # fmt: skip


def is_voiced(phoneme: str) -> bool:
    return phoneme not in _VOICELESS and phoneme not in PAUSES


@functools.cache
def traits(phoneme: str) -> tuple[float, ...]:
    """The phoneme's value for each name in ``TRAITS``."""
    found = {"voiced": float(is_voiced(phoneme)), "rhotic": float(phoneme[0] in "ɝɹɾrʁ")}
    if phoneme in PAUSES:
        found |= {"silence": 1, "breath": phoneme == BREATH}
    elif phoneme in VOWELS:
        nucleus, glide = DIPHTHONGS.get(phoneme, (_NASAL_VOWELS.get(phoneme, phoneme), ""))
        found |= dict(zip(("open", "back", "round"), _MONOPHTHONGS[nucleus], strict=True))
        found |= {"vowel": 1, "glide_front": glide == "ɪ", "glide_back": glide == "ʊ"}
        found["nasal"] = phoneme in _NASAL_VOWELS
    else:
        place = _CONSONANTS[MANNER[phoneme]][phoneme]
        region = ("labial", "coronal", "dorsal", "glottal")[
            sum(place > at for at in (0.1, 0.6, 0.9))
        ]
        found |= {MANNER[phoneme]: 1, "place": place, region: 0.5, "lateral": phoneme in "lʎ"}
        found["sibilant"] = not _SIBILANT_LETTERS.isdisjoint(phoneme)
        found["palatal"] = 0.5 * any(letter in "ʲɲçʎjɕʑɥ" for letter in phoneme)
        found["aspirated"] = 0.3 * phoneme.endswith("ʰ")
        found["round"] = phoneme in "wɥ"
    return tuple(float(found.get(name, 0)) for name in TRAITS)


def nearest(phoneme: str, available: Collection[str]) -> str:
    """The single phoneme of ``available`` that is closest in articulation, of its own class."""
    if phoneme in available:
        return phoneme
    for stand_in in _STAND_INS.get(phoneme, ()):
        if stand_in in available:
            return stand_in
    alike = [p for p in available if (p in VOWELS) == (phoneme in VOWELS) and p not in PAUSES]
    return min(sorted(alike or available), key=lambda p: math.dist(traits(p), traits(phoneme)))


def substitute(phoneme: str, available: Collection[str]) -> tuple[str, ...]:
    """How a voice that has only ``available`` sings the phoneme: as one, or as two."""
    if phoneme in available:
        return (phoneme,)
    for stand_in in _STAND_INS.get(phoneme, ()):
        parts = stand_in.split()
        if len(parts) > 1 or stand_in in available:
            return tuple(nearest(part, available) for part in parts)
    return (nearest(phoneme, available),)
