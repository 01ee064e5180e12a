import pytest
from lyrickit import part, spelled

from svs.core.errors import SvsError
from svs.lyrics.pronounce import pronounce, pronounce_song
from svs.score.song import Bar, Song

ENGLISH = "the night is calm and all the world is still"
GERMAN = "der mond ist auf-ge-gan-gen die gold-nen stern-lein pran-gen"


@pytest.mark.parametrize(
    ("line", "code"),
    [
        (ENGLISH, "en"), (GERMAN, "de"), ("au clair de la lu-ne mon a-mi", "fr"),
        ("ca-ro mio ben cre-di-mi", "it"),
        ("de la sie-rra mo-re-na cie-li-to lin-do vie-nen ba-jan-do un par de o-ji-tos", "es"),
        ("do-na no-bis pa-cem", "la"), ("さ く ら", "ja"), ("sa-ku-ra ya-yo-i no so-ra wa", "ja"),
        ("好 一 朵 茉 莉 花", "zh"), ("hǎo yī duǒ mò lì huā", "zh"), ("hao3 yi4 duo3", "zh"),
        ("liang zhi lao hu pao de kuai", "zh"), ("la la la", "en"), ("gol-den", "en"),
        ("a b c d e", "en"), ("this is voice1 and voice2", "en"),
    ],
)  # fmt: skip
def test_the_words_tell_the_language(line, code):
    assert pronounce(part(line)).language == code


def test_the_file_is_believed_unless_the_words_plainly_differ():
    assert pronounce(part("a-men", language="la-VA")).language == "la"
    assert pronounce(part(GERMAN, language="en")).language == "de"


def test_the_option_wins():
    assert pronounce(part(GERMAN, language="de"), language="Latin").language == "la"


def test_an_unknown_option_is_refused_with_the_choices():
    with pytest.raises(SvsError, match=r"no language 'tlh'.*de, en"):
        pronounce(part(ENGLISH), language="tlh")


def test_a_language_that_is_not_installed_is_reported():
    (warning,) = pronounce(part("eu não sei por que você", language="pt")).warnings
    assert "'pt' is not installed" in warning.message


def test_a_part_with_few_words_follows_the_choir():
    parts = (part(GERMAN), part("die", name="Bass"), part(ENGLISH, name="Solo"))
    song = Song("", (*parts, part("ich und du wir sind nicht", name="Tenor")), 9)
    assert [sung.language for sung in pronounce_song(song)] == ["de", "de", "en", "de"]


def test_a_verse_in_translation_is_read_in_its_own_language():
    bars = (Bar("1", 0, 0, 5, verse=1), Bar("1", 0, 5, 12, verse=2))
    (sung,) = pronounce_song(Song("", (part(f"{ENGLISH} {GERMAN}"),), 12, bars))
    assert "ðə naɪt" in spelled(sung)
    assert "deʁ mont" in spelled(sung)
    assert sung.language == "en"
    assert "Verse 2 is read as 'de'" in sung.warnings[0].message
