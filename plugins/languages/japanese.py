"""Japanese, mora by mora."""

import itertools
import re
from collections.abc import Sequence

from cantilena_plugins.languages import kanji
from svs.plugin import Reading, Word
from svs.plugin.phonetics import BREAK, script, without_accents

_VOWELS = ("a", "i", "ɯ", "e", "o")
_ROWS = {
    "": "あいうえお", "k": "かきくけこ", "ɡ": "がぎぐげご", "s": "さしすせそ", "z": "ざじずぜぞ",
    "t": "たちつてと", "d": "だぢづでど", "n": "なにぬねの", "h": "はひふへほ", "b": "ばびぶべぼ",
    "p": "ぱぴぷぺぽ", "m": "まみむめも", "ɾ": "らりるれろ",
}  # fmt: skip
_KANA = {
    kana: (consonant, vowel)
    for consonant, row in _ROWS.items()
    for kana, vowel in zip(row, _VOWELS, strict=True)
} | {
    "し": ("ɕ", "i"), "じ": ("dʑ", "i"), "ち": ("tɕ", "i"), "つ": ("ts", "ɯ"), "ぢ": ("dʑ", "i"),
    "づ": ("z", "ɯ"), "ふ": ("ɸ", "ɯ"), "や": ("j", "a"), "ゆ": ("j", "ɯ"), "よ": ("j", "o"),
    "わ": ("w", "a"), "ゐ": ("", "i"), "ゑ": ("", "e"), "を": ("", "o"), "ゔ": ("v", "ɯ"),
    "ゕ": ("k", "a"), "ゖ": ("k", "e"),
}  # fmt: skip
_SMALL_VOWELS = dict(zip("ぁぃぅぇぉゎ", (*_VOWELS, "a"), strict=True))
_SMALL_GLIDES = {"ゃ": "a", "ゅ": "ɯ", "ょ": "o"}
_PALATAL = {
    "": "j", "k": "kʲ", "ɡ": "ɡʲ", "n": "ɲ", "h": "ç", "m": "mʲ", "b": "bʲ", "p": "pʲ", "ɾ": "ɾʲ",
    "s": "ɕ", "z": "dʑ", "ɕ": "ɕ", "dʑ": "dʑ", "tɕ": "tɕ", "j": "j",
}  # fmt: skip

_ROMAJI_ONSETS = {
    "": "", "g": "ɡ", "r": "ɾ", "y": "j", "f": "ɸ", "j": "dʑ", "sh": "ɕ", "ch": "tɕ", "ts": "ts",
    "ky": "kʲ", "gy": "ɡʲ", "ny": "ɲ", "hy": "ç", "my": "mʲ", "by": "bʲ", "py": "pʲ", "ry": "ɾʲ",
    "sy": "ɕ", "zy": "dʑ", "jy": "dʑ", "ty": "tɕ", "dz": "z",
    **{letter: letter for letter in "ksztdnhbpmwv"},
}  # fmt: skip
_ROMAJI_MORAE = {"si": "ɕ", "zi": "dʑ", "ti": "tɕ", "tu": "ts", "hu": "ɸ", "wo": ""}
_ROMAJI = re.compile(
    r"([kgnhbpmrszjt]y|[sc]h|ts|dz|[kgsztdnhbpmrwvyfj]|)([aiueo])"
    r"|(n'?|m(?=[bpm]|$))|([kgsztdbpfh])(?=\4)|t(?=ch)|[kstp]$|ー"
)
_PARTICLES = {"は": "わ", "へ": "え"}
_GREETINGS = {"こんにちは": "こんにちわ", "こんばんは": "こんばんわ"}


class Japanese:
    """Japanese in kanji, kana or romaji."""

    def pronounce(self, words: Sequence[Word]) -> list[Reading]:
        scripts = [script(word.text) for word in words]
        has_kanji = any(script(sign) == "han" for word in words for sign in word.text)
        read = _kanji_run if has_kanji and kanji.is_installed() else _kana_run
        readings: list[Reading] = []
        for latin, run in itertools.groupby(range(len(words)), lambda at: scripts[at] == "latin"):
            if latin:
                readings += _romaji_run([words[at] for at in run], among_kana="kana" in scripts)
            else:
                readings += read([words[at] for at in run])
        return readings


def _kanji_run(words: Sequence[Word]) -> list[Reading]:
    written = [text.replace("'", "") for word in words for text in word.syllables]
    notes = [size for word in words for size in word.lengths or [word.notes] * len(word.syllables)]
    stops = [
        word.punctuated and at == len(word.syllables)
        for word in words
        for at in range(1, len(word.syllables) + 1)
    ]
    runs = []
    previous = ""
    for text, size in zip(kanji.to_kana(written, notes, stops), notes, strict=True):
        text = _write_out_repeats(text.translate(kanji.TO_HIRAGANA), previous)
        previous = text[-1:]
        runs.append(_on_notes(text, size))
    queue = iter(runs)
    return [list(itertools.islice(queue, len(word.syllables))) for word in words]


def _on_notes(text: str, notes: int) -> tuple[str, ...] | None:
    """Where there are notes enough, ん and the second half of a long vowel have their own."""
    morae = kanji.MORA.findall(text)
    if not 1 < len(morae) <= notes or (whole := _kana(text)) is None or not whole:
        return _kana(text)
    phonemes: list[str] = []
    for mora in morae:
        vowel = next((phoneme for phoneme in reversed(phonemes) if phoneme in _VOWELS), "a")
        phonemes += [BREAK, *(_kana(mora) or (vowel,))]
    return tuple(phonemes[1:])


def _kana_run(words: Sequence[Word]) -> list[Reading]:
    # Most scores mark every kana as a word. Only where words are joined does a lone は stand out.
    joined = sum(len(word.syllables) for word in words if len(word.syllables) > 1)
    has_words = 2 * joined > sum(len(word.syllables) for word in words)
    readings: list[Reading] = []
    previous = ""
    for at, word in enumerate(words):
        syllables = [text.translate(kanji.TO_HIRAGANA) for text in word.syllables]
        if has_words and at and word.text in _PARTICLES:
            syllables = [_PARTICLES[word.text]]
        elif word.text in _GREETINGS:
            syllables[-1] = syllables[-1].replace("は", "わ")
        reading = []
        for text in syllables:
            text = _write_out_repeats(text.replace("'", ""), previous)
            reading.append(_kana(text))
            previous = text[-1:]
        readings.append(reading)
    return readings


def _write_out_repeats(text: str, previous: str) -> str:
    written = previous
    for kana in text:
        if kana in "ゝゞ" and written:
            plain = without_accents(written[-1])
            voiced = chr(ord(plain[0]) + 1) if plain else ""
            kana = voiced if kana == "ゞ" and without_accents(voiced) == plain else plain
        written += kana
    return written[len(previous) :]


def _kana(text: str) -> tuple[str, ...] | None:
    morae: list[list[str]] = []
    for kana in text:
        is_open = bool(morae) and morae[-1][-1] in _VOWELS
        if kana in _KANA:
            morae.append(list(_KANA[kana]))
        elif kana in "んっ":
            _close(morae, "ɴ" if kana == "ん" else "ʔ")
        elif kana in _SMALL_GLIDES and is_open:
            morae[-1] = [*_palatal(morae[-1][0]), _SMALL_GLIDES[kana]]
        elif kana in _SMALL_GLIDES:
            morae.append(["j", _SMALL_GLIDES[kana]])
        elif kana in _SMALL_VOWELS and is_open:
            morae[-1:] = _with_small_vowel(morae[-1], _SMALL_VOWELS[kana])
        elif kana in _SMALL_VOWELS:
            morae.append([_SMALL_VOWELS[kana]])
        elif kana != "ー":
            return None
    return _joined(morae) if text else None


def _palatal(consonant: str) -> tuple[str, ...]:
    return (_PALATAL[consonant],) if consonant in _PALATAL else (consonant, "j")


def _with_small_vowel(mora: list[str], small: str) -> list[list[str]]:
    consonant, vowel = mora[0], mora[-1]
    if small == vowel:
        return [mora]
    if (vowel, small) == ("i", "e"):
        return [[*_palatal(consonant), small]]
    if vowel == "ɯ" and consonant in ("", "k", "ɡ"):
        return [[consonant, "w", small]]
    if vowel == "ɯ" or (consonant in ("t", "d") and vowel + small in ("ei", "oɯ")):
        return [[consonant, small]]
    return [mora, [small]]


def _close(morae: list[list[str]], phoneme: str) -> None:
    if morae:
        morae[-1].append(phoneme)
    else:
        morae.append([phoneme])


def _joined(morae: list[list[str]]) -> tuple[str, ...]:
    return tuple(phoneme for mora in morae for phoneme in (BREAK, *mora) if phoneme)[1:]


def _romaji_run(words: Sequence[Word], *, among_kana: bool) -> list[Reading]:
    readings: list[Reading] = []
    for word in words:
        # A last k, s, t or p is half of a double consonant only inside a word: "kit-to".
        whole = _romaji(word.text) is not None and word.text[-1] not in "kstp"
        readings.append([_romaji(text) for text in word.syllables] if whole else [None])
    # Among kana, "make" and "time" are English: romaji there has one mora to a note.
    if among_kana and any(run is None or BREAK in run for reading in readings for run in reading):
        return [[None]] * len(words)
    return readings


def _romaji(text: str) -> tuple[str, ...] | None:
    text = without_accents(text)
    morae: list[list[str]] = []
    at = 0
    while at < len(text):
        match = _ROMAJI.match(text, at)
        if match is None:
            return None
        if match[2]:
            onset = _ROMAJI_MORAE.get(match[0], _ROMAJI_ONSETS[match[1]])
            morae.append([onset, _VOWELS["aiueo".index(match[2])]])
        elif match[0] != "ー":
            _close(morae, "ɴ" if match[3] else "ʔ")
        at = match.end()
    return _joined(morae)
