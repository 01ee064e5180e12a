import pytest
from pypinyin.pinyin_dict import pinyin_dict

from svs.core.errors import SvsError
from svs.lyrics.phonetics.inventory import INVENTORY, VOWELS
from svs.lyrics.phonetics.pinyin import opencpop_phonemes, syllable_phonemes
from svs.lyrics.phonetics.spelling import without_accents


def test_labels():
    labels = ["SP", "zh", "uang", "q", "van", "AP"]
    assert ["".join(opencpop_phonemes(label)) for label in labels] == [
        "sil",
        "ʈʂ",
        "wɑŋ",
        "tɕʰ",
        "ɥɛn",
        "breath",
    ]
    assert [opencpop_phonemes("i", after=initial) for initial in "xs"] == [("i",), ("ɨ",)]
    with pytest.raises(SvsError, match="'xyz' is not a pinyin"):
        opencpop_phonemes("xyz")


def test_every_syllable_of_the_language_has_one_vowel():
    toned = {readings.partition(",")[0] for readings in pinyin_dict.values()}
    for syllable in {without_accents(text) for text in toned} - {"m", "n", "ng", "hm", "hng"}:
        phonemes = syllable_phonemes(syllable)
        assert phonemes, syllable
        assert INVENTORY.issuperset(phonemes)
        assert sum(phoneme in VOWELS for phoneme in phonemes) == 1
