import pytest

from svs.lyrics.text import pronounce_text, text_language


def said(text, language):
    return " ".join("".join(phonemes or "?") for _, phonemes in pronounce_text(text, language))


@pytest.mark.parametrize(
    ("text", "language", "expected"),
    [
        ("The idea's well-known.", "en", "ði aɪdiəz wɛlnoʊn"),
        ("Der alte Ritter", "de", "deʁ ʔaltə ʁɪtɐ"),
        ("Les enfants ont une petite fille, dit-il.", "fr", "lez ɑ̃fɑ̃ ɔ̃t yn pətit fij ditil"),
        ("Les, enfants", "fr", "le ɑ̃fɑ̃"),
        ("La notte è bella", "it", "la nɔtte ɛ bɛlla"),
        ("La vida", "es", "la βiða"),
        ("你好。", "zh", "nixaʊ"),
        ("さくら、さくら", "ja", "sakɯɾa sakɯɾa"),
        ("3", "de", "dʁaɪ"),
        ("1,000 & 2.5", "en", "wʌnθaʊzənd ænd tupɔɪntfaɪv"),
        ("<i>Yes</i>&nbsp;&amp; no", "en", "jɛs ænd noʊ"),
        ("3", "es", "tɾes"),
        ("pax 3 Ω", "la", "paks trɛs ?"),
    ],
)
def test_a_sentence_is_read_as_it_is_spoken(text, language, expected):
    assert said(text, language) == expected


def test_words_come_back_as_written():
    assert [word for word, _ in pronounce_text("“Peut-être,” dit l’homme.", "fr")] == [
        "Peut-être",
        "dit",
        "l’homme",
    ]


def test_the_language_of_prose():
    assert text_language("Es war einmal ein König, der hatte drei Töchter.") == "de"
    assert text_language("むかしむかし、ある所に") == "ja"
