import pytest
from lyrickit import sing

from svs.core.errors import SvsError
from svs.lyrics.lexicon import Lexicon, read_lexicon

TEXT = "cantilena-lexicon 1\n# names\nSiân ʃ ɑ n\nread R EH1 D  # past\no’er oʊ.ɝ\n"
ENTRIES = {"siân": ("ʃ", "ɑ", "n"), "read": ("ɹ", "ɛ", "d"), "o'er": ("oʊ", ".", "ɝ")}


def load(tmp_path, data):
    path = tmp_path / "words.txt"
    path.write_bytes(data)
    return read_lexicon(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "  \r\n\r\n"])
def test_files_from_any_editor(tmp_path, encoding, line_end):
    assert load(tmp_path, TEXT.replace("\n", line_end).encode(encoding)).entries == ENTRIES


@pytest.mark.parametrize(
    "line", ["read\tɹɛd", "READ = r eh d", '"read";"ɹ ɛ d";', "read,/ˈɹɛd/", "sep=;\nread;ɹɛd"]
)
def test_lines_as_people_type_them(tmp_path, line):
    assert load(tmp_path, line.encode()).entries == {"read": ("ɹ", "ɛ", "d")}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"cantilena-lexicon 2", "line 1: .*version 2.*Upgrade"),
        (b"\nread R EH Q", "line 2: .*'Q' is not a phoneme"),
        (b"read", "line 1: .*no phonemes"),
        (b"read R EH D\nRead R IY D", "line 2: 'Read' already"),
        ("\nSiân SH AA N".encode("cp1252"), "line 2: .*Save the file as UTF-8"),
    ],
)
def test_faults_are_named_with_their_line(tmp_path, data, message):
    with pytest.raises(SvsError, match=rf"words\.txt, {message}"):
        load(tmp_path, data)


def test_entries_win_over_the_language_and_the_later_lexicon_wins():
    first = Lexicon.from_words({"read": "ɹ aɪ d", "Ce-li-a": "tʃ e l i a"})
    lexicon = first | Lexicon.from_words({"READ": "R EH D"})
    assert sing("Read Ce-li-a", "en", lexicon=lexicon) == "ɹɛd tʃe li a"
    assert sing("read[ɹ u d]", "en", lexicon=lexicon) == "ɹud"


def test_markup_is_ignored_and_a_phrase_in_the_word_column_is_refused(tmp_path):
    path = tmp_path / "words.csv"
    path.write_text("```\nword,sound\n<b>eye</b>,<i>\n```\n")
    assert read_lexicon(path).entries == {"eye": ("aɪ",)}
    path.write_text("word,sound\nthe wind,wined\n")
    with pytest.raises(SvsError, match="line 2: 'the wind' is more than one word"):
        read_lexicon(path)
