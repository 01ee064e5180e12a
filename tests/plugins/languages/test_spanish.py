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
        ("cie-lo bue-no", "sje lo βwe no"),
        ("hoy y ya", "oj i ja"),
        ("muy", "muj"),
        ("día _", "di a"),
        ("ciu-dad", "sju ðað"),
        ("ver-güen-za", "beɾ ɡwen sa"),
        ("su-a-ve", "su a βe"),
    ],
)
def test_vowels_side_by_side(line, expected):
    assert sing(line, "es") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("la vi-da", "la βi ða"),
        ("la / vi-da", "la bi ða"),
        ("un be-so", "un be so"),
        ("pe-ro pe-rro", "pe ɾo pe ro"),
        ("mis-mo", "miz mo"),
        ("ha-blar", "a βlaɾ"),
    ],
)
def test_soft_consonants_and_the_two_r(line, expected):
    assert sing(line, "es") == expected
