"""Italian: by its spelling, with eSpeak NG for the little that the spelling leaves open."""

import re
from collections.abc import Sequence

from cantilena_plugins.languages.shared.letter_rules import LetterRules
from svs.plugin import Reading, Word
from svs.plugin.phonetics import espeak, without_accents

_VOWEL = "[aeiouàèéìòóù]"
_FRONT = "(?:i(?=[aeouàèéòóù])|(?=[eièéì]))"  # an i before a vowel only softens the consonant
_AFTER_VOWEL = f"(?<={_VOWEL})"
# Stressed on the i, in verse or against eSpeak's guess.
_STRESSED_I = re.compile(
    "(?:des|nat|obl|pr|f|r|p|z|add|fol+|mal|armon|melod|allegr|gelos|cortes|fantas|poes)i[aoe]"
    "|(?:s|f|d|st)iano"
)
_MARKED = {
    "o": "ó", "po": "pò", "fe": "fé", "cor": "còr", "ciel": "cièl", "ben": "bèn", "vien": "vièn",
    "pien": "pièn", "fuor": "fuòr", "suon": "suòn", "duol": "duòl", "vuol": "vuòl", "uom": "uòm",
    "tien": "tièn", "fedel": "fedèl", "crudel": "crudèl", "tesor": "tesòr", "pensier": "pensièr",
}  # fmt: skip
# Between vowels sc, gl, gn and z are long, as a consonant that is written twice is.
_LONG = {f"sc{_FRONT}": "ʃ", "gli(?=[aeouàèéòóù])|gl(?=[iì])": "ʎ", "gn": "ɲ"}
_RULES = LetterRules({
    "(?<=^ne)gl(?=ig)|(?<=^an)gl(?=i)|^gl(?=ic)": "ɡ l",
    **{f"{_AFTER_VOWEL}(?:{letters})": f"{sound} {sound}" for letters, sound in _LONG.items()},
    **_LONG, f"cc{_FRONT}": "t tʃ", f"c{_FRONT}": "tʃ", f"gg{_FRONT}": "d dʒ",
    f"g{_FRONT}": "dʒ", "[cq]": "k", "g": "ɡ",
    f"n(?=[cg]{_FRONT})": "n", "n(?=[cgq])": "ŋ", "ph": "f", "h": "",
    f"{_AFTER_VOWEL}s(?={_VOWEL})|s(?=[bdglmnrv])": "z", f"{_AFTER_VOWEL}r(?={_VOWEL})": "ɾ",
    f"zz|{_AFTER_VOWEL}z(?={_VOWEL})": "t ts", "z": "ts",
    f"ʣʣ|{_AFTER_VOWEL}ʣ(?={_VOWEL})": "d dz", "ʣ": "dz",
    "x": "k s", "w": "v", "[ijy]": "I", "u": "U", "ì": "i", "ù": "u", "è": "ɛ",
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
    if marked := _MARKED.get(stem.replace("|", "")):
        letters = iter(marked)
        stem = "".join(sign if sign == "|" else next(letters) for sign in stem)
        return (article + stem).replace("'", "").split("|")
    # Verse drops the last vowel of "dolore", and the o stays close.
    whole = re.sub("(?<=..or)$", "e", stem.replace("|", ""))
    spoken = " ".join(espeak.symbols(whole, "it"))
    spoken = spoken.removesuffix(" e") if whole.endswith("ore") and stem.endswith("r") else spoken

    colours = re.findall("[eɛoɔ]", spoken)
    places = [match.start() for match in re.finditer("[eèéoòó]", stem)]
    if len(colours) == len(places):
        for at, colour in zip(places, colours, strict=True):
            marked = {"eɛ": "è", "oɔ": "ò"}.get(stem[at] + colour, stem[at])
            stem = stem[:at] + marked + stem[at + 1 :]
    if "dz" in spoken:
        stem = stem.replace("z", "ʣ")
    bare = without_accents(stem.replace("|", "").replace("ʣ", "z"))
    if re.search("ˈ[iu]ː? [aeoiɪj]$", spoken) or _STRESSED_I.fullmatch(bare):
        stem = re.sub("[iu](?=[aeio]$|a\\|?no$)", _stressed, stem)
    if re.search("[aeo] ˈ[iu]", spoken) or bare.startswith("paur"):  # paùra, egoìsta
        stem = re.sub("(?<=[aeo])[iu](?![aeiou])", _stressed, stem, count=1)
    return (article + stem).replace("'", "").split("|")


def _stressed(high: re.Match[str]) -> str:
    return {"i": "ì", "u": "ù"}[high[0]]
