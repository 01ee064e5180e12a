import pytest
from lyrickit import part, sing, spelled

from svs.lyrics.lexicon import Lexicon
from svs.lyrics.pronounce import pronounce


@pytest.mark.parametrize(
    ("line", "language", "expected", "named"),
    [
        ("the beau ty of the or i ent", "en", "ðə bju ti ʌv ði ɔ ɹi ɛnt", "beau-ty, or-i-ent"),
        ("Our Fa ther who in heav en art", "en", "aʊɹ fɑ ðɝ hu ɪn hɛ vən ɑɹt", "Fa-ther, heav-en"),
        ("moun tain maj es ties", "en", "maʊn tən mæ dʒə stiz", "moun-tain, maj-es-ties"),
        ("a gen tle eve-ning", "en", "ə dʒɛn təl iv nɪŋ", "gen-tle"),
        ("hal le-lu jah", "en", "hɑ lɛ lu jɑ", "hal-le-lu-jah"),
        ("von al len We sen", "de", "fɔn ʔa lən ve zən", "al-len, We-sen"),
        ("mon frè re dor mez vous", "fr", "mɔ̃ fʁɛ ʁə dɔʁ me vu", "frè-re, dor-mez"),
        ("ma bel le, je chan te,", "fr", "ma bɛ lə ʒə ʃɑ̃ tə", "bel-le, chan-te"),
    ],
)
def test_syllables_are_joined_and_named(line, language, expected, named):
    sung = pronounce(part(line), language=language)
    assert spelled(sung) == expected
    (warning,) = sung.warnings
    assert f"joined: {named}." in warning.message


def test_words_of_one_syllable_stay_apart():
    assert sing("so on to me a man of war is he", "en") == "soʊ ɑn tu mi ə mæn ʌv wɔɹ ɪz hi"


@pytest.mark.parametrize("line", ["la la", "fa la la", "do re mi", "sing na na", "bom bom", "a la"])
def test_vocables_stay_apart(line):
    assert sing(line, "en") == " ".join(sing(word, "en") for word in line.split())


def test_a_comma_or_a_lexicon_keeps_syllables_apart():
    assert sing("beau, ty", "en") == "boʊ taɪ"
    assert sing("beau ty", "en", lexicon=Lexicon.from_words({"ty": "tie"})) == "boʊ taɪ"


def test_where_nothing_can_be_joined_there_is_a_warning():
    sung = pronounce(part("ca ro mio ben cre di mi al men sen za di te"), language="it")
    assert "No syllable has a hyphen" in sung.warnings[0].message


def test_loose_syllables_are_not_taken_for_words_of_another_language():
    sung = pronounce(part("no che de paz no che de a mor to do duer me en de rre dor"))
    assert sung.language == "es" and "moɾ to ðo" in spelled(sung)
