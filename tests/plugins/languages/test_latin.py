import pytest
from lyrickit import sing


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("cae-li", "tʃɛ li"),
        ("ex-cel-sis", "ɛk ʃɛl sis"),
        ("su-sci-pe", "su ʃi pɛ"),
        ("re-gi-na", "rɛ dʒi na"),
        ("ec-ce", "ɛt tʃɛ"),
        ("chri-ste", "kri stɛ"),
        ("pa-cem", "pa tʃɛm"),
    ],
)
def test_consonants_soften_before_front_vowels(line, expected):
    assert sing(line, "la") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("a-gnus", "a ɲus"),
        ("mi-hi", "mi ki"),
        ("ho-di-e", "ɔ di ɛ"),
        ("gra-ti-a", "ɡra tsi a"),
        ("ho-sti-as", "ɔ sti as"),
        ("san-guis", "saŋ ɡwis"),
        ("ex-au-di", "ɛɡ zaʊ di"),
    ],
)
def test_roman_habits(line, expected):
    assert sing(line, "la") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("Is-ra-el", "is ra ɛl"),
        ("Is-raël _", "is ra ɛl"),
        ("cœ-li", "tʃɛ li"),
        ("al-le-lu-ia", "al lɛ lu ja"),
        ("Ie-su", "jɛ zu"),
        ("glo-ria _", "ɡlɔ ɾi a"),
    ],
)
def test_the_score_parts_the_vowels(line, expected):
    assert sing(line, "la") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("ter-ra", "tɛr ra"),
        ("mi-se-re-re", "mi zɛ ɾɛ ɾɛ"),
        ("pec-ca-ta", "pɛk ka ta"),
        ("Israel _ _", "is ra ɛl"),
    ],
)
def test_double_consonants_and_vowels_apart(line, expected):
    assert sing(line, "la") == expected
