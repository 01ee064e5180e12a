import pytest
from lyrickit import part, sing, spelled

from svs.lyrics.lexicon import Lexicon
from svs.lyrics.pronounce import pronounce


@pytest.mark.parametrize(
    ("language", "typed", "in_words"),
    [
        ("en", "you & me rock-&-roll", "you and me rock and roll"),
        ("en", "12 21 _ _ 10,000 _ _ 3rd", "twelve twen-ty one ten thou-sand third"),
        ("en", "1964 _ _ _ _ 1-2-3", "nine-teen six-ty four one two three"),
        ("en", "the 8 60s _", "the eight six-ties"),
        ("de", "du & ich 3 100 _ _", "du und ich drei ein-hun-dert"),
        ("fr", "toi & moi 2 ans 1er _", "toi et moi deux ans pre-mier"),
        ("es", "tú & yo 3 100", "tú y yo tres cien"),
        ("it", "tu & me 21 _ _ 2a _ _", "tu e me ven-tu-no se-con-da"),
        ("la", "pax & 3 21 _ _ _ _ 1000 _", "pax et tres vi-gin-ti u-nus mil-le"),
        ("ja", "3 300 _ _ 2つ _ _", "さん さん びゃ く ふ た つ"),
        ("zh", "3 & 21 _ _ hao3", "三 和 二 十 一 好"),
        ("en", "sooo goood my looove", "so good my love"),
        ("it", "a-moooo-re", "a-mo-re"),
        ("de", "schoen Ue-ber-mut Fues-se", "schön Ü-ber-mut Füs-se"),
        ("la", "sal-ue Da-uid ciuitas _ _ vt qvi uult", "sal-ve Da-vid ci-vi-tas ut qui vult"),
        ("la", "iu-ue-nes ad-ue-ni-at con-iunx", "ju-ve-nes ad-ve-ni-at con-junx"),
    ],
)
def test_text_is_sung_as_if_it_were_written_out(language, typed, in_words):
    assert sing(typed, language) == sing(in_words, language)


@pytest.mark.parametrize(
    ("language", "typed", "phonemes"),
    [
        ("en", "Y-M-C-A plan D", "waɪ ɛm si eɪ plæn di"),
        ("en", "a b c d and O-K", "eɪ bi si di ænd oʊ keɪ"),
        ("en", "E-I-E-I-O a", "i aɪ i aɪ oʊ ə"),
        ("en", "A song M M", "ə sɔŋ m m"),
        ("de", "A B C die", "a be tse di"),
        ("en", "Oooh Aaah Ohhh Mmm ooh-la-la", "u ɑ oʊ m u lɑ lɑ"),
        ("sv", "ooh ah mm", "u a m"),
        ("zh", "ooh ah mm", "u a m"),
        ("fr", "Ooo doo Aah", "u du a"),
        ("de", "Ooh neu-e Quel-le", "u nɔɪ ə kvɛ lə"),
        ("la", "su-a lin-gua cu-ius", "su a liŋ ɡwa ku jus"),
    ],
)
def test_letters_and_vocables(language, typed, phonemes):
    assert sing(typed, language) == phonemes


def test_a_lexicon_and_brackets_win_over_a_number():
    lexicon = Lexicon.from_words({"0": "<oh>", "&": "/n/"})
    assert sing("0 & 1[<won>] 2[R EH D]", "en", lexicon=lexicon) == "oʊ n wʌn ɹɛd"


def test_a_lexicon_tells_words_apart_by_their_vowel_signs():
    lexicon = Lexicon.from_words({"का": "/k a/", "की": "/k u/"})
    assert sing("का की", "hi", lexicon=lexicon) == "ka ku"


@pytest.mark.parametrize(
    ("language", "syllables"),
    [
        ("la", "A ve Ma ri a gra ti a ple na"),
        ("la", "su per flu mi na Ba by lo nis il lic se di mus et fle vi mus"),
        ("la", "per so nent ho di e vo ces pu e ru lae lau dan tes ju cun de"),
        ("it", "ca ro mio ben cre di mi al men sen za di te lan gui sce il cor"),
    ],
)
def test_the_language_of_syllables_without_hyphens(language, syllables):
    assert pronounce(part(syllables)).language == language


def test_latin_syllables_are_read_as_their_words():
    assert spelled(pronounce(part("mi se re re gra ti a"))) == sing("mi-se-re-re gra-ti-a", "la")


@pytest.mark.parametrize("language", ["en", "la"])
def test_letters_that_are_both_ipa_and_an_english_word_get_a_warning(language):
    sung = pronounce(part("sing[sine]"), language=language)
    assert spelled(sung) == {"en": "saɪn", "la": "sine"}[language]
    assert "/sine/" in sung.warnings[0].message and "<sine>" in sung.warnings[0].message
