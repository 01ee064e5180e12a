"""French as it is sung: the mute e has its note, and words are linked."""

import re
from collections.abc import Iterator, Sequence

from cantilena_plugins.languages.shared.glides import count_vowels, fit_glides
from cantilena_plugins.languages.shared.joining import joined_spans
from svs.plugin import Reading, Word
from svs.plugin.phonetics import BREAK, VOWELS, deal_word, espeak, without_accents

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
    "|toujours|alors|berger|rocher|danger|baiser|foyer|sentier|rosier|soldat|combat|éclat|climat"
    "|univers|velours|secours|discours|jésus|fils|lys|hélas|souris|tapis|fois|mois|dos"
    "|couchant|torrent|serpent|argent|accent|firmament|sentiment|océan|chat|bouquet|sanglot|bout"
)

# Speech links only these, where song links nearly every word.
_LINKED_IN_SPEECH = re.compile(
    "[lcdmts]es|[nv]o(?:u?s)|leurs|aux|un|aucun|[mts]?on|en|ils|elles|deux|trois|six|dix|vingt|cent"
    "|dans|chez|sans|sous|très|plus|moins|bien|rien|tout|quand|dont|est|sont|ont|quel(?:le|que)?s"
    "|(?:petit|grand|bon|premier|dernier|autre|certain)(?:e?s)?|beaux|gros|vieux|saint|peut"
)
_INVERTED = ("il", "ils", "elle", "elles", "on")
# Words that eSpeak misreads, or spells out, when they stand alone.
_WORDS = {
    "y": "i", "ô": "o", "o": "o", "fils": "f i s", "porc": "p ɔ ʁ", "abbaye": "a b e i",
    "qu'": "k", "c'": "s", "j'": "ʒ", "t": "t", "parce": "p a ʁ s", "jésus": "ʒ e z y",
    "lys": "l i s", "hélas": "e l ɑ s", "pays": "p e i", "eus": "y", "eut": "y",
    "eût": "y", "es": "ɛ", "as": "a", "ai": "e", "dès": "d ɛ", "solennel": "s ɔ l a n ɛ l",
    **{f"{letter}'": letter for letter in "dlmnst"},
}  # fmt: skip
# Syllables in a text without hyphens: words that may also end a word, endings, and openings.
_CLITIC = re.compile("(?:[cdjlmnst]|qu)e|[cdlmst]es")
_ENDING = re.compile(
    "(?:[b-df-hj-np-tv-xzç]{1,3}|[gq]u)?(?:es?|ées?|és?)(?<!^es)(?<!^é)(?<!^blé)(?<!^pré)"
    "(?<!^fée)|(?:[bfgjklmnpqrtz]|ch|[bcdfgpt][lr]|[gq]u)ent|[b-df-hj-mp-tv-z]ez|[st]ions?|teurs?"
)
_OPENING = re.compile("(?:[b-df-hj-np-tv-z]{1,2}|[cdjlmnst]')?é|(?:[cdjlmnst]|qu)'[aeiouy]")
_COUNTED = {"six": "z", "dix": "z", "huit": "t"}  # the last sound before a vowel; else none


class French:
    """French, with sung mute e, liaison and elision, from eSpeak NG."""

    def pronounce(self, words: Sequence[Word]) -> list[Reading]:
        return [
            [None] if phonemes is None else _sung(word, phonemes, links)
            for word, (phonemes, links) in zip(words, _in_context(words), strict=True)
        ]

    def lost_hyphens(self, words: Sequence[Word], bare: bool) -> list[tuple[int, int]]:
        """In a text without hyphens, a syllable that is no word belongs to its neighbour."""
        return joined_spans(words, _goes_on) if bare else []

    def speak(self, words: Sequence[Word]) -> list[Reading]:
        readings: list[Reading] = []
        for at, (phonemes, links) in enumerate(_in_context(words)):
            text = words[at].text.rpartition("'")[2]
            if links and (_LINKED_IN_SPEECH.fullmatch(text) or _is_inverted(text, words[at + 1])):
                phonemes = _link(text, phonemes or [])
            readings.append([phonemes])
        return readings


def _goes_on(before: Word, word: Word) -> bool:
    if _OPENING.fullmatch(before.text):
        return True
    if _CLITIC.fullmatch(word.text):  # it leans on the next word, so it cannot end a clause
        return word.punctuated
    return bool(_ENDING.fullmatch(word.text)) and not _CLITIC.fullmatch(before.text)


def _ends_phrase(word: Word) -> bool:
    return word.pause or (word.punctuated and not word.elided)


def _is_inverted(verb: str, after: Word) -> bool:
    return verb.endswith(("t", "d")) and after.text in _INVERTED


def _in_context(words: Sequence[Word]) -> Iterator[tuple[list[str] | None, bool]]:
    """Each word's phonemes, and whether it runs on into a vowel."""
    spoken = [_spoken(word) for word in words]
    for at, (word, phonemes) in enumerate(zip(words, spoken, strict=True)):
        following = None if _ends_phrase(word) or at + 1 == len(words) else spoken[at + 1]
        if phonemes is None or following is None:
            yield phonemes, False
            continue
        after = words[at + 1].text
        links = _opens_with_vowel(after, following)
        if word.text == "tous" and after in _DETERMINERS:
            phonemes = ["t", "u"]
        elif word.text in _COUNTED and after not in ("et", "ou", "sept", "neuf"):
            phonemes = [*phonemes[:-1], *([_COUNTED[word.text]] if links else [])]
        elif word.text == "neuf" and after in ("ans", "heures"):
            phonemes = [*phonemes[:-1], "v"]
        yield phonemes, links


def _spoken(word: Word) -> list[str] | None:
    """The word by itself, with each inner e that the score gives a syllable."""
    if word.text in _WORDS:
        return _WORDS[word.text].split()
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
    if not re.search("au|ô", text):  # eSpeak closes every o but the last syllable's
        spaced = re.sub("o(?= (?!z|s j)[^ ]+ [^ ])(?! [^ ]+ ə$)", "ɔ", spaced)
    # After a consonant with l or r, no glide can follow: "cri-er", "cru-el".
    spaced = re.sub("(?<=[pbtdkɡfv] [lʁ] )j", "i j", spaced)
    spaced = re.sub("(?<=[pbtdkɡfv] [lʁ] )ɥ(?! i)", "y", spaced.replace("y i", "ɥ i"))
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
