import pytest
from lyrickit import sing


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("frè-re jac-ques", "fʁɛ ʁə ʒa kə"),
        ("vi-e", "vi ə"),
        ("chan-tent", "ʃɑ̃ tə"),
        ("sou-vent", "su vɑ̃"),
        ("gra-ve-ment", "ɡʁa və mɑ̃"),
        ("belle", "bɛl"),
        ("belle _", "bɛ lə"),
        ("ai-mer", "ɛ me"),
    ],
)
def test_the_mute_e_has_its_note(line, expected):
    assert sing(line, "fr") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("fê-te+é-toi-lée", "fɛ te twa le"),
        ("comme un", "kɔm œ̃"),
        ("l'a-mour", "la muʁ"),
        ("qu'+il", "kil"),
    ],
)
def test_elision(line, expected):
    assert sing(line, "fr") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("les yeux", "lez jø"),
        ("mon â-me", "mɔ̃n a mə"),
        ("quand il", "kɑ̃t il"),
        ("di-vin en-fant", "di vin ɑ̃ fɑ̃"),
        ("bel-les heu-res", "bɛ ləz œ ʁə"),
    ],
)
def test_liaison(line, expected):
    assert sing(line, "fr") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("les / yeux", "le jø"),
        ("et il", "e il"),
        ("les hé-ros", "le e ʁo"),
        ("nuit a-mie", "nɥi a mi"),
        ("tous les", "tu le"),
        ("rends-moi", "ʁɑ̃ mwa"),
    ],
)
def test_no_liaison(line, expected):
    assert sing(line, "fr") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("pa-ti-en-ce", "pa si ɑ̃ sə"),
        ("hi-er", "i ɛʁ"),
        ("lu-eur", "ly œʁ"),
        ("lui", "lɥi"),
    ],
)
def test_verse_parts_vowels(line, expected):
    assert sing(line, "fr") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("il y a", "il i a"),
        ("fils", "fis"),
        ("dix ans", "diz ɑ̃"),
        ("six jours", "si ʒuʁ"),
        ("so-leil", "sɔ lɛj"),
        ("tou-jours ai-mé", "tu ʒuʁ ɛ me"),
    ],
)
def test_words_that_are_misread_alone(line, expected):
    assert sing(line, "fr") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("tu dors, en-fant", "ty dɔʁ ɑ̃ fɑ̃"),
        ("ve-nez, a-mis", "və ne a mi"),
        ("ve-nez a-mis", "və nez a mi"),
    ],
)
def test_a_comma_stops_liaison(line, expected):
    assert sing(line, "fr") == expected
