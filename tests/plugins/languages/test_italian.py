import pytest
from lyrickit import sing


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("cie-lo", "tʃɛ lo"),
        ("già", "dʒa"),
        ("fi-glio", "fiʎ ʎo"),
        ("gl'oc-chi", "ʎɔk ki"),
        ("la-scia", "laʃ ʃa"),
        ("so-gno", "soɲ ɲo"),
        ("paz-zo", "pat tso"),
        ("mez-zo", "mɛd dzo"),
        ("ro-sa", "rɔ za"),
    ],
)
def test_consonants(line, expected):
    assert sing(line, "it") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("cuo-re", "kwɔ ɾe"),
        ("tuoi", "twɔɪ"),
        ("mai _", "ma aɪ"),
        ("mio _", "mi o"),
        ("ch'io", "kio"),
        ("de-sio", "de zio"),
        ("se-i", "sɛ i"),
        ("più", "pju"),
        ("lui", "luj"),
    ],
)
def test_vowels_side_by_side(line, expected):
    assert sing(line, "it") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("dol-ce+a-mor", "dol tʃea mor"),
    ],
)
def test_elided_syllables_share_a_note(line, expected):
    assert sing(line, "it") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("ca-ro car-ro", "ka ɾo kar ro"),
        ("not-te", "nɔt te"),
        ("ac-qua", "ak kwa"),
        ("gra-zie", "ɡrat tsje"),
        ("do-lor", "do lor"),
        ("lei", "lɛj"),
        ("paura _ _", "pa u ɾa"),
    ],
)
def test_long_consonants_and_the_two_r(line, expected):
    assert sing(line, "it") == expected
