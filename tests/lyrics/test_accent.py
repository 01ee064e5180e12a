from lyrickit import part

from svs.lyrics.phonetics.accent import with_accent
from svs.lyrics.phonetics.inventory import INVENTORY
from svs.lyrics.pronounce import pronounce


def heard(line, language, lacking):
    (phrase,) = pronounce(part(line), language=language).phrases
    notes = with_accent(phrase, INVENTORY - lacking | {"sil"}).notes
    return " ".join("".join((*note.onset, note.vowel, *note.coda)) for note in notes)


def test_a_voice_without_a_glottal_stop_sings_on():
    assert heard("die al-te", "de", set()) == "di ʔal tə"
    assert heard("die al-te", "de", {"ʔ"}) == "di al tə"


def test_a_double_consonant_that_is_sung_as_two_has_one_glide():
    assert heard("so-gno", "it", {"ɲ"}) == "son njo"


def test_the_japanese_u_stands_in_for_a_round_one():
    assert heard("two good", "en", {"u", "ʊ"}) == "tɯ ɡɯd"
