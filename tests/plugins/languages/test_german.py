import pytest
from lyrickit import sing


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("stil-le nacht", "ʃtɪ lə naxt"),
        ("ich lie-be", "ɪç li bə"),
        ("freu-de", "fɾɔɪ də"),
        ("va-ter", "fa təɾ"),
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
