import pytest
from lyrickit import part, sing

from svs.lyrics.plugins import languages
from svs.lyrics.pronounce import pronounce


@pytest.mark.parametrize(
    ("line", "language", "expected"),
    [
        ("kuk-ku-laa", "fi", "kuk ku la"),
        ("ai-ka", "fi", "aɪ ka"),
        ("a-i-ka", "fi", "a i ka"),
        ("car-ne", "pt", "kaɾ nɨ"),
        ("sr-dce", "cs", "sərt tse"),
        ("ме-ня", "ru", "mʲi njɑ"),
        ("sjung-er", "sv", "ʃʏŋ ər"),
    ],
)
def test_each_written_syllable_gets_one_vowel_of_the_inventory(line, language, expected):
    assert sing(line, language) == expected


def test_every_language_on_offer_loads(capfd):
    for code in languages():
        pronounce(part("so-la"), language=code)
    assert not capfd.readouterr().err
