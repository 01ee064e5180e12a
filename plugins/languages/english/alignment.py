"""How well phonemes match a word's letters, with each vowel in its own written syllable."""

from collections.abc import Sequence

from svs.plugin.phonetics import VOWELS, without_accents

_LETTERS = {
    "k": "ckqx", "ɡ": "gx", "s": "scxz", "z": "szx", "ʃ": "sctx", "ʒ": "sgz", "tʃ": "ct",
    "dʒ": "gjd", "θ": "t", "ð": "t", "f": "fpg", "v": "vf", "ŋ": "n", "ɹ": "r", "j": "yieuj",
    "w": "wuo", "t": "td",
}  # fmt: skip
_VOWEL_LETTERS = "aeiouy'"
_SILENT_VOWEL, _SILENT_CONSONANT, _UNWRITTEN = 0.3, 0.7, 1.0


def mismatch(phonemes: Sequence[str], written: Sequence[str]) -> float:
    """The cheapest way to pair them in order, given one vowel for each syllable."""
    letters = [(sign, at) for at, text in enumerate(written) for sign in without_accents(text)]
    silent = [_SILENT_VOWEL if sign in _VOWEL_LETTERS else _SILENT_CONSONANT for sign, _ in letters]
    costs = [sum(silent[:count]) for count in range(len(letters) + 1)]
    syllable = -1
    for phoneme in phonemes:
        is_vowel = phoneme in VOWELS
        syllable += is_vowel
        spelled = _VOWEL_LETTERS if is_vowel else _LETTERS.get(phoneme, phoneme)
        row = [costs[0] + _UNWRITTEN * (3 if is_vowel else 1)]
        for at, (sign, owner) in enumerate(letters):
            astray = 2.0 * (is_vowel and owner != syllable)
            paired = costs[at] + 2 * _UNWRITTEN * (sign not in spelled) + astray
            row.append(min(paired, costs[at + 1] + _UNWRITTEN + astray, row[at] + silent[at]))
        costs = row
    return costs[-1]
