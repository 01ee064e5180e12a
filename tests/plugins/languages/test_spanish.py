import pytest
from lyrickit import sing


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("co-ra-zón", "ko ɾa son"),
        ("que-so gui-ta-rra", "ke so ɡi ta ra"),
        ("gen-te ho-ja", "xen te o xa"),
        ("ni-ño ca-lle", "ni ɲo ka je"),
        ("vi-da", "bi ða"),
        ("a-ve no-che", "a βe no tʃe"),
    ],
)
def test_consonants(line, expected):
    assert sing(line, "es") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("cie-lo bue-no", "sje lo bwe no"),
        ("hoy y ya", "ɔɪ i ja"),
        ("muy", "muj"),
        ("día _", "di a"),
        ("ciu-dad", "sju ðað"),
        ("ver-güen-za", "beɾ ɡwen sa"),
        ("su-a-ve", "su a βe"),
    ],
)
def test_vowels_side_by_side(line, expected):
    assert sing(line, "es") == expected
