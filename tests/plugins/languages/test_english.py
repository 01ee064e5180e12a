import pytest
from lyrickit import sing


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("twin-kle lit-tle star", "twɪŋ kəl lɪ təl stɑɹ"),
        ("sing-ing", "sɪŋ ɪŋ"),
        ("a-stray", "ə stɹeɪ"),
        ("a-round", "ə ɹaʊnd"),
        ("at-las", "æt ləs"),
        ("glo-ry", "ɡlɔ ɹi"),
    ],
)
def test_the_dictionary_is_dealt_with_the_longest_legal_onsets(line, expected):
    assert sing(line, "en") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("and to a can", "ænd tu ə kæn"),
        ("spi-rit", "spɪ ɹɪt"),
        ("glad-ness", "ɡlæd nɪs"),
        ("voi-ces", "vɔɪ sɪz"),
        ("daz-zles", "dæ zəlz"),
        ("cause", "kɔz"),
    ],
)
def test_singers_choose_full_vowels(line, expected):
    assert sing(line, "en") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("the day the end", "ðə deɪ ði ɛnd"),
        ("the hour the one", "ði aʊɹ ðə wʌn"),
        ("the+earth", "ðjɝθ"),
        ("i read have read", "aɪ ɹid hæv ɹɛd"),
        ("he lives our lives", "hi lɪvz aʊɹ laɪvz"),
        ("close my eyes", "kloʊz maɪ aɪz"),
        ("close to", "kloʊs tu"),
        ("the wind will wind", "ðə wɪnd wɪl waɪnd"),
    ],
)
def test_neighbours_choose_among_readings(line, expected):
    assert sing(line, "en") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("fire", "faɪɹ"),
        ("re-al", "ɹi əl"),
        ("fi-re", "faɪ ɝ"),
        ("fire _", "faɪ ɝ"),
        ("be-loved", "bɪ lʌvd"),
        ("be-lov-ed", "bɪ lʌ vɪd"),
        ("blessed", "blɛst"),
        ("bless-ed", "blɛ sɪd"),
        ("blessèd _", "blɛ sɪd"),
        ("ev-ery", "ɛv ɹi"),
        ("ev-er-y", "ɛ vɝ ɹi"),
        ("every _", "ɛv ɹi"),
        ("glo-rious", "ɡlɔɹ jəs"),
        ("pray-er", "pɹeɪ ɝ"),
        ("ris'n", "ɹɪzn"),
    ],
)
def test_the_written_syllables_set_the_count(line, expected):
    assert sing(line, "en") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("o'er", "ɔɹ"),
        ("heav'n", "hɛvn"),
        ("heav'n-ly", "hɛvn li"),
        ("ne'er", "nɛɹ"),
        ("what-so-e'er", "wʌt soʊ ɛɹ"),
        ("pow'r", "paʊɹ"),
        ("wan-d'ring", "wɑn dɹɪŋ"),
        ("lov-eth", "lʌ vɪθ"),
        ("giv-est", "ɡɪ vɪst"),
        ("sing-eth", "sɪŋ ɪθ"),
        ("know'st", "noʊst"),
        ("pass'd", "pæst"),
        ("tho'ts", "θɔts"),
        ("th'e-ter-nal", "ðɪ tɝ nəl"),
        ("roll-in'", "ɹoʊ lɪn"),
        ("splen-dour", "splɛn dɝ"),
        ("'tis", "tɪz"),
    ],
)
def test_poetic_and_british_spellings(line, expected):
    assert sing(line, "en") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("night _ _", "na a aɪt"),
        ("lo-o-ove", "lʌ ʌ ʌv"),
        ("glo- _ ry", "ɡlɔ ɔ ɹi"),
        ("hap- / py", "hæ pi"),
        ("love _ / _", "lʌ ʌ ʌv"),
        ("love / / / _", "lʌv ʌ"),
        ("mm _", "m m"),
    ],
)
def test_melismas_hold_the_vowel_and_close_at_the_end(line, expected):
    assert sing(line, "en") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("sweet-and-twen-ty", "swi tænd twɛn ti"),
    ],
)
def test_wrong_hyphens_are_mended(line, expected):
    assert sing(line, "en") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("roun-de-lay", "ɹaʊn dɪ leɪ"),
        ("clime", "klaɪm"),
        ("tle", "təl"),
        ("3 & 4", "θɹi ænd fɔɹ"),
    ],
)
def test_other_words_are_guessed(line, expected):
    assert sing(line, "en") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("O’ER", "ɔɹ"),
        ("ｌｏｖｅ", "lʌv"),
        ("cafe\u0301 _", "kə feɪ"),
    ],
)
def test_typography_makes_no_difference(line, expected):
    assert sing(line, "en") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("wide-ness fade-less", "waɪd nɪs feɪd lɪs"),
        ("chang-eth hast-eth", "tʃeɪn dʒɪθ heɪ stɪθ"),
        ("breath-eth li-eth", "bɹi ðɪθ laɪ ɪθ"),
        ("mad'st lov-edst", "meɪdst lʌ vɪdst"),
        ("vile-ness", "vaɪl nɪs"),
        ("hon-est", "ɑ nɪst"),
    ],
)
def test_hymn_endings(line, expected):
    assert sing(line, "en") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("'neath 'gainst 'scape", "niθ ɡɛnst skeɪp"),
        ("thou'lt thou'rt", "ðaʊlt ðaʊɹt"),
        ("o'er-take o'er-whelm'd", "ɔɹ teɪk ɔɹ wɛlmd"),
        ("where-so-e'er", "wɛɹ soʊ ɛɹ"),
        ("e'en-tide", "in taɪd"),
        ("ma-ny'a", "mɛ njə"),
    ],
)
def test_hymn_elisions(line, expected):
    assert sing(line, "en") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("Naz-a-rene", "næ zə ɹin"),
        ("Geth-sem-a-ne", "ɡɛθ sɛ mə ni"),
        ("Si-nai Si-na-i", "saɪ naɪ saɪ neɪ aɪ"),
        ("Ca-naan's", "keɪ nənz"),
        ("Beth-l'em", "bɛθ lɛm"),
        ("A-bi-sha-i", "æ bi ʃeɪ aɪ"),
    ],
)
def test_bible_names(line, expected):
    assert sing(line, "en") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("mys-te-rious", "mɪ stɪɹ jəs"),
        ("bap-tism", "bæp tɪzm"),
        ("ra-dia-ting", "ɹeɪ djeɪ tɪŋ"),
        ("fol-lowing", "fɑl wɪŋ"),
        ("Dan-i-el", "dæ ni əl"),
        ("be-yond", "bɪ jɑnd"),
        ("gra-ce", "ɡɹe eɪs"),
    ],
)
def test_each_vowel_is_on_the_note_where_it_is_printed(line, expected):
    assert sing(line, "en") == expected
