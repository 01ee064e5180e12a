import pytest
from lyrickit import part, sing, spelled

from svs.core.errors import SvsError
from svs.lyrics.lexicon import Lexicon, lexicon_text, read_lexicon
from svs.lyrics.pronounce import pronounce
from svs.lyrics.respelling import read_pronunciation


@pytest.mark.parametrize(
    ("line", "typed", "language", "expected"),
    [
        ("wind", "wined", "en", "waɪnd"), ("a-men", "ay-men", "en", "eɪ mɛn"),
        ("a-men", "AH-men", "en", "ɑ mɛn"), ("read", "red", "en", "ɹɛd"),
        ("Is-ra-el", "iz-ray-el", "en", "ɪz ɹeɪ ɛl"), ("live", "lyve", "en", "laɪv"),
        ("tear", "tair", "en", "tɛɹ"), ("Si-on", "sigh on", "en", "saɪ ɑn"),
        ("bass", "base", "en", "beɪs"), ("bow", "boh", "en", "boʊ"), ("a", "ah", "en", "ɑ"),
        ("Naph-ta-li", "NAF-tuh-lye", "en", "næf tə laɪ"), ("Je-su", "yay-zoo", "en", "jeɪ zu"),
        ("Je-su", "<jezu>", "en", "dʒɛ zu"), ("ex-cel-sis", "ek-shell-cease", "la", "ɛk ʃɛl sis"),
        ("mi-hi", "mi-chi", "la", "mi ki"), ("Chor", "kohr", "de", "koʁ"),
        ("運-命 _", "さだめ", "ja", "sa da me"),
    ],
)  # fmt: skip
def test_a_spelling_means_the_same_in_a_lexicon_and_by_itself(line, typed, language, expected):
    lexicon = Lexicon.from_words({line.removesuffix(" _"): typed})
    assert sing(line, language, lexicon=lexicon) == expected
    alone = "".join(read_pronunciation(typed, language))
    assert alone.replace(".", "") == expected.replace(" ", "")


@pytest.mark.parametrize(
    ("line", "typed", "language", "expected"),
    [
        ("read", "r e d", "en", "red"), ("read", "r eh d", "en", "ɹɛd"), ("aye", "AY", "en", "aɪ"),
        ("Ky-ri-e", "ki.ri.e", "en", "ki ri e"), ("Je-su", "/jezu/", "en", "je zu"),
        ("mi-hi", "mihi", "la", "mi hi"), ("für", "fyr", "de", "fyr"), ("peu", "pø", "fr", "pø"),
    ],
)  # fmt: skip
def test_phonemes_keep_their_meaning(line, typed, language, expected):
    assert sing(line, language, lexicon=Lexicon.from_words({line: typed})) == expected


def test_letters_that_could_be_either_stay_phonemes_with_a_warning():
    sung = pronounce(part("Je-su"), language="en", lexicon=Lexicon.from_words({"jesu": "jezu"}))
    assert spelled(sung) == "je zu"
    assert "/jezu/" in sung.warnings[0].message and "<jezu>" in sung.warnings[0].message


def test_brackets_take_a_spelling():
    assert sing("wind[wined] a[<ay>]-men to-ma[mah]-to", "en") == "waɪnd eɪ mɛn tə mɑ toʊ"


def test_plain_phonemes_in_brackets_stay_phonemes():
    assert sing("[a] [e] [i] [o] [u] [y] ah[a] x[do] read[rid]", "en") == "a e i o u y a do rid"


def test_a_written_lexicon_reads_back(tmp_path):
    path = tmp_path / "words.txt"
    words = {"A-men": "AY-men", "read": "R EH D", "o": "/o/", "Siân": "shahn", "運命": "さだめ"}
    lexicon = Lexicon.from_words(words | {"St": "sainte-marie", "wind": "wined"})
    path.write_text(lexicon_text(lexicon), "utf-8")
    assert read_lexicon(path) == lexicon


@pytest.mark.parametrize(
    "text",
    [
        "Word,Pronunciation\nwind,wined",
        "Easter report\n\nword;sounds like;note\nwind;wined;bar 3",
        "\tphonemes\tword\n\twined\twind",
    ],
)
def test_a_spreadsheet_is_read_by_its_column_names(tmp_path, text):
    path = tmp_path / "words.csv"
    path.write_text(text)
    assert read_lexicon(path).entries == {"wind": ("w", "aɪ", "n", "d")}


@pytest.mark.parametrize("title", ["My choir's corrections", "Choir lexicon", "Easter hymns"])
def test_a_title_is_not_an_entry(tmp_path, title):
    path = tmp_path / "words.txt"
    path.write_text(f"{title}\nwind wined")
    with pytest.raises(SvsError, match=r"line 1: .*Start a remark with #"):
        read_lexicon(path)
