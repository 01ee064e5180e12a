"""French as it is sung: the mute e has its note, and words are linked."""

import re
from collections.abc import Sequence

from cantilena_plugins.languages.shared import espeak
from cantilena_plugins.languages.shared.glides import count_vowels, fit_glides
from svs.plugin import Reading, Word
from svs.plugin.phonetics import BREAK, VOWELS, deal_word, without_accents

_ESPEAK = {"r": "ʁ", "ʔ": ""}
_MUTE_ENDING = re.compile("(?:[^aeiouyéèê]|[qg]u)*e(?:s|nt)?")
_OPEN_E = re.compile("(?:[^aeiouyéèê]|[qg]u)+e")
_NO_LINK_BEFORE = re.compile(
    "(?:oui|onz|huit|ha(?:ï|in|i[est]|l[elt]|meau|nch|nt|rd|rp|sard|ut|ill)|hât|hâl|héros$|hér[ai]"
    "(?!t)|hêtr|heurt|hibou|hid|ho(?:nt|rs|u|la|là|rd)|hu(?:rl|tt|é)|[aeo]h$)"
)
_PRONOUNS = ("moi", "toi", "lui", "nous", "vous", "tu")
_DETERMINERS = ("les", "ces", "mes", "tes", "ses", "nos", "vos", "leurs", "deux", "ceux")
_LINKING_N = re.compile("un|aucun|[mts]?on|en|bien|rien|combien")
_DENASALIZED = re.compile("bon|divin|plein|vain|certain|ancien|prochain|lointain|moyen|soudain")
# "Et" never links, and neither does a singular noun. These are the common ones in songs.
_NO_LINK_AFTER = re.compile(
    "et|nuit|vent|mort|sort|chant|enfant|amant|front|bruit|lit|mot|flot|esprit|forêt|nid|pied"
    "|bord|regard|temps|printemps|corps|bois|voix|paix|croix|bras|repos|pays|paradis|vers|hors"
    "|moment|instant|tourment|serment|secret|regret|désert|art|part|fruit|toit|doigt|fond"
)


class French:
    """French, with sung mute e, liaison and elision, from eSpeak NG."""

    def pronounce(self, words: Sequence[Word]) -> list[Reading]:
        spoken = [_spoken(word) for word in words]
        readings: list[Reading] = []
        for at, (word, phonemes) in enumerate(zip(words, spoken, strict=True)):
            following = None if word.pause or at + 1 == len(words) else spoken[at + 1]
            links = following is not None and _opens_with_vowel(words[at + 1].text, following)
            if following and word.text == "tous" and words[at + 1].text in _DETERMINERS:
                phonemes = ["t", "u"]
            readings.append([None] if phonemes is None else _sung(word, phonemes, links))
        return readings


def _spoken(word: Word) -> list[str] | None:
    """The word by itself, with each inner e that the score gives a syllable."""
    if word.text == "qu'":
        return ["k"]
    *inner, last = word.syllables
    if inner and inner[-1].endswith(tuple("stxz")) and last in _PRONOUNS:
        last = " " + last  # "rends-moi" is two words
    phonemes = _transcribe("".join(inner) + last)
    places = [at for at, text in enumerate(inner) if _OPEN_E.fullmatch(text)]
    if phonemes is None or phonemes.count("ə") >= len(places):
        return phonemes
    # eSpeak drops the e of "gra-ve-ment" but never an "eu", which then marks the place.
    if phonemes[-1] == "ɑ̃":
        last = last.replace("ent", "ant")  # or the made-up word would pass for a verb
    full = _transcribe("".join(text + "u" * (at in places) for at, text in enumerate(inner)) + last)
    if full is None or count_vowels(full) <= count_vowels(phonemes):
        return phonemes
    is_mute = iter(
        at in places
        for at, text in enumerate(word.syllables)
        if at in places or re.search("eu|œ", text)
    )
    return ["ə" if phoneme in ("ø", "œ") and next(is_mute, False) else phoneme for phoneme in full]


def _transcribe(text: str) -> list[str] | None:
    # With its h, "Catherine" would be read as English.
    phonemes = espeak.transcribe(text.strip("'").replace("th", "t"), "fr", _ESPEAK)
    if phonemes is None:
        return None
    spaced = re.sub("ɔ(?= z|$)", "o", " ".join(phonemes))
    return (spaced.replace("n j", "ɲ") if "gn" in text else spaced).split()


def _opens_with_vowel(text: str, phonemes: Sequence[str]) -> bool:
    vowel_letter = without_accents(text)[:1] in tuple("aeiouhy")
    sounds_open = phonemes[0] in VOWELS or phonemes[0] in ("j", "w", "ɥ")
    return vowel_letter and sounds_open and not _NO_LINK_BEFORE.match(text)


def _sung(word: Word, phonemes: list[str], links: bool) -> Reading:
    written = word.syllables
    wanted = len(written)
    if wanted > 1:
        # The ending of "ai-ment" is mute, and that of "vrai-ment" is not.
        nasal = written[-1].endswith("nt") and phonemes[-1] in ("ɑ̃", "ɛ̃")
        mute = bool(_MUTE_ENDING.fullmatch(written[-1])) and not nasal
    else:
        # "Belle" on two notes, in a score that leaves it whole.
        whole = re.search("[aeiouyéèêâîôû][^aeiou']+es?$|[éiu]es?$(?<![qg]ue)", word.text)
        mute = bool(whole) and word.notes > 1 and not (links and word.text.endswith("e"))
        wanted = min(word.notes, count_vowels(phonemes) + 1) if mute else 1
    if mute and phonemes[-1] != "ə":
        phonemes = [*fit_glides(phonemes, wanted - 1), "ə"]
    else:
        phonemes = fit_glides(phonemes, wanted)
    if links and word.elided and word.text.endswith("e") and phonemes[-1] == "ə":
        # The e is not sung, and its consonant opens the next word's note.
        *runs, last = deal_word(phonemes, written)
        if last:
            return [*runs, last[:-2] if last[-2:-1] == (BREAK,) else last[:-1]]
    return [_link(word.text.rpartition("'")[2], phonemes) if links else phonemes]


def _link(text: str, phonemes: list[str]) -> list[str]:
    """The word before a vowel, with the consonant that is silent elsewhere."""
    last = phonemes[-1]
    if _NO_LINK_AFTER.fullmatch(text):
        return phonemes
    if _DENASALIZED.fullmatch(text):
        return [*phonemes[:-1], "i" if text == "divin" else last[0], "n"]
    if _LINKING_N.fullmatch(text):
        return [*phonemes, "n"]
    if text.endswith(("s", "x", "z")) and (last not in ("s", "z") or text.endswith("es")):
        return [*phonemes, "z"]
    if re.search("(?<!r)t$|nd$", text) and (last != "t" or text.endswith("ent")):
        return [*phonemes, "t"]
    if text.endswith("er") and last == "e":
        return [*phonemes, "ʁ"]
    return [*phonemes, "p"] if text in ("trop", "beaucoup") else phonemes
