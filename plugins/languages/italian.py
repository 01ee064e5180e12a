"""Italian: by its spelling, with eSpeak NG for the little that the spelling leaves open."""

import re
from collections.abc import Sequence

from cantilena_plugins.languages.shared import espeak
from cantilena_plugins.languages.shared.letter_rules import LetterRules
from svs.plugin import Reading, Word
from svs.plugin.phonetics import without_accents

_VOWEL = "[aeiouàèéìòóù]"
_FRONT = "(?:i(?=[aeouàèéòóù])|(?=[eièéì]))"  # an i before a vowel only softens the consonant
_POETIC = re.compile(r"(?:de\|?s|na\|?t|o\|?bl|pr|f|r)i[ao]")  # stressed on the i
_RULES = LetterRules({
    f"sc{_FRONT}": "ʃ", f"cc{_FRONT}": "t tʃ", f"c{_FRONT}": "tʃ", f"gg{_FRONT}": "d dʒ",
    f"g{_FRONT}": "dʒ", "gli(?=[aeouàèéòóù])|gl(?=[iì])": "ʎ", "gn": "ɲ", "[cq]": "k", "g": "ɡ",
    f"n(?=[cg]{_FRONT})": "n", "n(?=[cgq])": "ŋ", "ph": "f", "h": "",
    f"(?<={_VOWEL})s(?={_VOWEL})|s(?=[bdglmnrv])": "z", "zz": "t ts", "z": "ts", "ʣʣ": "d dz",
    "ʣ": "dz", "x": "k s", "w": "v", "[ijy]": "I", "u": "U", "ì": "i", "ù": "u", "è": "ɛ",
    "à": "a", "é": "e", "ò": "ɔ", "ó": "o",
    **{letter: letter for letter in "aeobdfklmnprstv"},
})  # fmt: skip


class Italian:
    """Italian, with open and close vowels, double consonants and elisions."""

    def pronounce(self, words: Sequence[Word]) -> list[Reading]:
        return [_RULES.read(_respell(word.syllables)) for word in words]


def _respell(syllables: Sequence[str]) -> list[str]:
    """The syllables with a dictionary's marks: open è and ò, voiced ʣ, and the stress in "mìo"."""
    text = re.sub("[^àèéìòóù]+", lambda other: without_accents(other[0]), "|".join(syllables))
    text = re.sub("gl'(?![iì])", "gli'", text)
    article, _, stem = text.rstrip("'").rpartition("'")
    spoken = " ".join(espeak.symbols(stem.replace("|", ""), "it"))

    colours = re.findall("[eɛoɔ]", spoken)
    places = [match.start() for match in re.finditer("[eèéoòó]", stem)]
    if len(colours) == len(places):
        for at, colour in zip(places, colours, strict=True):
            marked = {"eɛ": "è", "oɔ": "ò"}.get(stem[at] + colour, stem[at])
            stem = stem[:at] + marked + stem[at + 1 :]
    if "dz" in spoken:
        stem = stem.replace("z", "ʣ")
    if re.search("ˈ[iu]ː? [aeoiɪj]$", spoken) or _POETIC.fullmatch(without_accents(stem)):
        stem = re.sub("[iu](?=[aeio]$)", lambda high: {"i": "ì", "u": "ù"}[high[0]], stem)
    return (article + stem).replace("'", "").split("|")
