"""German, from eSpeak NG, with older spellings, glottal onsets and a singer's r."""

import re
from collections.abc import Sequence

from cantilena_plugins.languages.shared.glides import count_vowels, fit_glides
from cantilena_plugins.languages.shared.joining import joined_spans
from svs.plugin import Reading, Word
from svs.plugin.phonetics import BREAK, VOWELS, espeak, vowel_groups

_ESPEAK = {
    "ɜ": "ɐ", "r": "ɾ", "ʊɐ": "ʊ ɾ", "ɔø": "ɔɪ", "ɔʏ": "ɔɪ", "ɑː": "a", "ɑ": "a", "ʔ": "",
}  # fmt: skip
_OLD_SPELLINGS = (
    ("(?<=[ae])y(?![aeiou])", "i"),
    # The h of "Gottheit" and "Rathaus" is no part of an old "th".
    ("^th|th(?!eit|aus|äus|aft|alt|ält|and|ol|üll|eb|ob|in$|erz|imm)", "t"),
    ("^gieb", "gib"),
)
# ä, ö and ü typed as ae, oe and ue. In "Quelle" and "Frauen" the u belongs to the letter before.
_TYPED_UMLAUT = re.compile("ae|oe|(?<![aeqä])ue")
_NO_UMLAUT = re.compile(
    "(?:isr|mich|raph|isma|nathan)ael|^aer|maest|poe[mst]|^noel$|^soeben|^aloe|oboe|(?:man|sam)uel"
    "|[dn]uett|uell|uen[tz]|statue|^(?:ge)?tue(?:n|s?t)?$|^zue(?:rst|ig|in|nde$|rk)"
)
# What eSpeak gets wrong: a pattern of the spelling, its spaced phonemes, and the right ones.
_MENDED = (
    ("^(?:der|er|wer|werd.*|erst.*|schwert.*)$", "ɛ ɾ", "e ɾ"),
    ("^vor(?!n|der|teil|wärts)", "^f ɔ", "f o"),
    ("^(?:ge|er|ver|zer|auf|zu)?(?:h|st|schw|emp)ör", "œ", "ø"),
    ("f[uü]chs|w[aäue]chs|^ochs|achse|[ld]achs|büchs", "[xç] [sz]", "k s"),
    ("[^s]chen$", "d(?= ç)", "t"),
    ("^gn", "^ɡ ə", "ɡ"),
    ("^(?:ge)?(?:trost|tröst)", "ɔ(?= s)", "o"),
    ("^(?:ge)?(?:trost|tröst)", "œ(?= s)", "ø"),
    ("höchst", "[œø] [kç]", "ø ç"),
    ("blum", "l ʊ m", "l u m"),
    ("^busen", "ʊ s", "u z"),
    ("wüst", "ʏ", "y"),
    ("^wege", "v ɛ [kɡ]", "v e ɡ"),
    ("^gebet", "^ɡ e", "ɡ ə"),
    ("^geirr", "aɪ", "ə ɪ"),
    ("iglich", "ɡ l", "k l"),
    ("königreich", "ɡ ɾ", "k ɾ"),
    ("abend(?!e)", "n d", "n t"),
    ("(?:morgen|abend)stern", "s t ɐ", "ʃ t ɛ ɾ"),
    ("^morgen", "ɡ ɛ n", "ɡ ə n"),
    ("^bethlehem", ".+ m", "b e t l e h ɛ m"),
    ("^(?:dem|den|wem|wen)$", "[ɛə]", "e"),
    ("^(?:hoch|empor)$", "ɔ", "o"),
    ("^(?:christ|chor|chör)", "^[çx]", "k"),
)
_PREFIX = re.compile(
    "(?:un|ur)?(?:be(?=[aäoöü]|e[hnir]|ur|un|inh|irr)|ge(?=[aäoöü]|e[hnbir]|ur|imp|irr)"
    "|(?:ver|zer|ent|über|unter|miss|miß|wieder)(?=[aeiouäöü][^ ]{2})|er(?=[aiouäöü]|eig|eil)"
    "|(?:auf|aus|mit|nach|vor)(?=[aäouöü]t?[^nsm]|er[sw])|ab(?=[aäouöü]))|un(?=[aäeoöüu])|ur(?=al)"
)
_STRESSED_APART = re.compile("^zion|^maria|^ruin|^elias|^messias|^tria|^dia")
_LOOSE_PREFIX = re.compile("[bg]e|ver|zer|ent|emp|un")
_WEAK_ENDING = re.compile(
    "(?:[b-df-hk-np-tvwzß]|ch|sch|st|ck|pf|tz)?(?:e(?:[lmnrs]|[lr]n|nd|s?t)?|ig|ung)|lich|[hk]eit|nis"
)
_LITTLE_WORD = re.compile("e[rs]|[dw]e[mnrs]|her|[bg]e|[vz]er|[fgkls]ern|fest|nest|rest|[dj]ung")
_WHOLE_WORD = re.compile("wir|ich|du|und|das|ist|zu|im|uns|mir|dir|[mds]ich|nicht|von|mit")
_LONG_BEFORE_SS = re.compile("(?:(?<=sü|fu|fü)|(?<=gr[oöuü]|bl[oö]|st[oö])|(?<=stra))ss")
_CLOSE = ("i", "e", "y", "ø", "u", "o")  # the long vowels


class German:
    """German as it is sung on stage, with a tapped r and glottal onsets, from eSpeak NG."""

    def pronounce(self, words: Sequence[Word]) -> list[Reading]:
        return _with_onsets(words, [_pronounce(word) for word in words])

    def lost_hyphens(self, words: Sequence[Word], bare: bool) -> list[tuple[int, int]]:
        """In a text without hyphens, a prefix or a weak ending shows where a word goes on."""
        return joined_spans(words, _goes_on) if bare else []

    def speak(self, words: Sequence[Word]) -> list[Reading]:
        """In speech every r is uvular."""
        return [
            [run and ["ʁ" if phoneme == "ɾ" else phoneme for phoneme in run] for run in reading]
            for reading in self.pronounce(words)
        ]


def _goes_on(before: Word, word: Word) -> bool:
    weak = _WEAK_ENDING.fullmatch(word.text) and not _LITTLE_WORD.fullmatch(word.text)
    weak = weak and not _WHOLE_WORD.fullmatch(before.text)
    return bool(weak or _LOOSE_PREFIX.fullmatch(before.text))


def _with_onsets(words: Sequence[Word], spoken: Sequence[list[str] | None]) -> list[Reading]:
    """A word that starts with a vowel is not linked to the word before it."""
    readings: list[Reading] = []
    for at, phonemes in enumerate(spoken):
        runs_on = at and not (words[at - 1].pause or words[at - 1].elided)
        parted = phonemes and runs_on and phonemes[0] in VOWELS
        readings.append([["ʔ", *phonemes] if phonemes and parted else phonemes])
    return readings


def _pronounce(word: Word) -> list[str] | None:
    syllables = word.syllables
    if not _NO_UMLAUT.search(word.text):
        syllables = tuple(_TYPED_UMLAUT.sub(_umlaut, syllable) for syllable in syllables)
    text = "".join(_modern(syllable) for syllable in syllables).strip("'")
    text = _LONG_BEFORE_SS.sub("ß", text)
    phonemes = espeak.transcribe(text.replace("th", "t h"), "de", _ESPEAK)
    if phonemes is None:
        return None
    spaced = " ".join(phonemes)
    for spelling, wrong, right in _MENDED:
        if re.search(spelling, text):
            spaced = re.sub(wrong, right, spaced, count=1)
    wanted = max(len(word.syllables), min(word.notes, vowel_groups(text)))
    if word.notes > wanted and _STRESSED_APART.search(text):
        wanted = max(wanted, count_vowels(spaced.split()))
    phonemes = fit_glides(_after_prefix(text, spaced.split()), wanted)
    # "Kni-e", "knie-en": the e that speech swallows has a note.
    ending = re.fullmatch("e([nt]?)", word.syllables[-1])
    if ending and count_vowels(phonemes) < len(word.syllables):
        at = len(phonemes) - len(ending[1])
        if at and phonemes[at - 1] in VOWELS:
            phonemes.insert(at, "ə")
    return _with_vocalic_r(text, phonemes)


def _after_prefix(text: str, phonemes: list[str]) -> list[str]:
    """With the glottal onset of a stem that follows a prefix: "be-achten", "ver-eint"."""
    prefix = _PREFIX.match(text)
    vowels = [at for at, phoneme in enumerate(phonemes) if phoneme in VOWELS]
    if prefix and vowel_groups(prefix[0]) < len(vowels):
        at = vowels[vowel_groups(prefix[0])]
        if phonemes[at] not in ("ə", "ɐ"):
            return [*phonemes[:at], BREAK, "ʔ", *phonemes[at:]]
    return phonemes


def _with_vocalic_r(text: str, phonemes: list[str]) -> list[str]:
    """An r that closes a long vowel or a prefix is not tapped. The inventory's weak r is ʁ."""
    sung: list[str] = []
    for phoneme, after in zip(phonemes, [*phonemes[1:], ""], strict=True):
        in_prefix = count_vowels(sung) == 1 and re.match("(?:v|z|h|)er.*[aeiouäöü]", text)
        weak = bool(sung) and (sung[-1] in _CLOSE or (in_prefix and not re.match("her[zrb]", text)))
        sung.append("ʁ" if phoneme == "ɾ" and weak and after not in VOWELS else phoneme)
        if phoneme == "ɐ" and after in VOWELS:  # "Wanderer": the r opens the next syllable
            sung[-1:] = ["ə", "ɾ"]
    return sung


def _umlaut(match: re.Match[str]) -> str:
    return {"ae": "ä", "oe": "ö", "ue": "ü"}[match[0]]


def _modern(syllable: str) -> str:
    for old, new in _OLD_SPELLINGS:
        syllable = re.sub(old, new, syllable)
    return syllable
