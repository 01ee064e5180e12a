import pytest
from lyrickit import sing


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("stil-le nacht", "ʃtɪ lə naxt"),
        ("ich lie-be", "ɪç li bə"),
        ("freu-de", "fɾɔɪ də"),
        ("va-ter", "fa tɐ"),
        ("grüß", "ɡɾys"),
        ("gna-de", "ɡna də"),
    ],
)
def test_words(line, expected):
    assert sing(line, "de") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("ew'-ge", "ev ɡə"),
        ("ruh'n", "ɾun"),
        ("thal seyn", "tal zaɪn"),
        ("gott-heit", "ɡɔt haɪt"),
        ("li-lie", "li ljə"),
        ("kni-e", "kni ə"),
    ],
)
def test_verse_and_old_spellings(line, expected):
    assert sing(line, "de") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("die er-de", "di ʔeʁ də"),
        ("die / er-de", "di eʁ də"),
        ("ver-eint", "fɛʁ ʔaɪnt"),
        ("be-ach-ten", "bə ʔax tən"),
        ("her-ein", "hɛ ɾaɪn"),
        ("mir", "miʁ"),
        ("herz", "hɛɾts"),
        ("wan-de-rer", "van də ɾɐ"),
        ("eh-re", "e ɾə"),
    ],
)
def test_glottal_onsets_and_vocalic_r(line, expected):
    assert sing(line, "de") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("bü-cher buch", "by çɐ bux"),
        ("schön kön-nen", "ʃøn kœ nən"),
        ("wach-sen", "vak sən"),
        ("höch-ste", "høç stə"),
        ("blu-me", "blu mə"),
        ("rathaus _", "ɾat haʊs"),
    ],
)
def test_native_sounds(line, expected):
    assert sing(line, "de") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("sü-sser", "zy sɐ"),
        ("müs-sen", "mʏ sən"),
    ],
)
def test_ss_for_an_older_sharp_s(line, expected):
    assert sing(line, "de") == expected
