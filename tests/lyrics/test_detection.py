import pytest
from lyrickit import part, spelled

from svs.core.errors import SvsError
from svs.lyrics.pronounce import pronounce, pronounce_song
from svs.score.song import Bar, Note, Part, Song, Syllable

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
    assert "Portuguese ('pt')" in warning.message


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


@pytest.mark.parametrize("line", ["O mag-num mys-te-ri-um", "Si-cut cer-vus", "Lo-cus is-te"])
def test_a_few_words_of_latin_are_enough(line):
    assert pronounce(part(line)).language == "la"


def test_a_guess_is_reported_with_its_remedy():
    (warning,) = pronounce(part("Si-cut cer-vus")).warnings
    assert warning.message.endswith("Latin, which is a guess. Choose another with --language.")


@pytest.mark.parametrize(
    ("verse", "phrase", "code"),
    [
        (ENGLISH, "Ve-ni-te a-do-re-mus Do-mi-num", "la"),
        (ENGLISH, "Glo-ri-a in ex-cel-sis", "la"),
        (ENGLISH, "je ne re-gret-te rien", "fr"), (GERMAN, "A-ve Ma-ri-a", "la"),
        (GERMAN, "you are my love", "en"),
        ("nu går so-len ner ö-ver sjön och al-la fåg-lar", "un-til we meet a-gain", "en"),
    ],
)  # fmt: skip
def test_a_phrase_has_its_own_language(verse, phrase, code):
    sung = pronounce(part(f"{verse}, {phrase}, {verse}"))
    first, size = len(part(verse).notes), len(part(phrase).notes)
    languages = [note.language for note in sung.notes]
    assert languages == [sung.language] * first + [code] * size + [sung.language] * first
    assert f"'{phrase.split()[0].replace('-', '')} " in sung.warnings[-1].message


def test_the_option_holds_for_every_phrase():
    sung = pronounce(part(f"{ENGLISH}, Ve-ni-te a-do-re-mus"), language="en")
    assert ({note.language for note in sung.notes}, sung.warnings) == ({"en"}, ())


@pytest.mark.parametrize(
    "words", ["fa la la la with a hey non-ny no", "al-le-lu-ia ho-san-na a-men", "Je-su of Zi-on"]
)
def test_refrains_and_names_change_no_language(words):
    sung = pronounce(part(f"{ENGLISH}, {words}"))
    assert ({note.language for note in sung.notes}, sung.warnings) == ({"en"}, ())


@pytest.mark.parametrize(
    ("line", "name", "start"),
    [
        ("Nu går so-len ner ö-ver sjön och al-la fåg-lar", "Swedish ('sv')", "ny ɡor su lən"),
        ("Oi maam-me Suo-mi syn-nyin-maa soi sa-na", "Finnish ('fi')", "oj mam me swo mɪ"),
        ("não te-nho ter-ra nem pal-mei-ras", "Portuguese ('pt')", "nɑ̃w te ɲʊ"),
        ("Ти-ха-я ночь див-на-я ночь", "Russian ('ru')", "ti xʌ ja notɕ"),
    ],
)
def test_a_language_without_a_plugin_is_named_and_pronounced(line, name, start):
    sung = pronounce(part(line))
    (warning,) = sung.warnings
    assert name in warning.message
    assert spelled(sung).startswith(start)


@pytest.mark.parametrize(
    ("option", "code"), [("sv", "sv"), ("Swedish", "sv"), ("pt_BR", "pt-br"), ("no", "nb")]
)
def test_the_option_takes_the_languages_of_espeak(option, code):
    sung = pronounce(part("so-la"), language=option)
    assert (sung.language, sung.warnings) == (code, ())


def test_the_language_of_an_exporter_is_not_that_of_the_words():
    sung = pronounce(part(ENGLISH, language="nl"))
    assert (sung.language, sung.warnings) == ("en", ())


def test_a_word_that_the_file_marks_is_believed():
    words = [("we", "en"), ("sing", "en"), ("pace", "it"), ("now", "en")]
    notes = tuple(
        Note(at, at + 1, 60, syllables=(Syllable(text, language=tag),))
        for at, (text, tag) in enumerate(words)
    )
    sung = pronounce(Part("Alto", notes))
    assert (spelled(sung), sung.warnings) == ("wi sɪŋ patʃe naʊ", ())
