import pytest
from lyrickit import sing


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("さ く ら", "sa kɯ ɾa"),
        ("サ ク ラ", "sa kɯ ɾa"),
        ("ｻ ｸﾞ ﾗ", "sa ɡɯ ɾa"),
        ("か\u3099", "ɡa"),
        ("し ち つ ふ を", "ɕi tɕi tsɯ ɸɯ o"),
        ("こ ゝ ろ す ゞ", "ko ko ɾo sɯ zɯ"),
    ],
)
def test_kana(line, expected):
    assert sing(line, "ja") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("きょ しゃ にゅ", "kʲo ɕa ɲɯ"),
        ("ファ ティ ウィ シェ", "ɸa ti wi ɕe"),
    ],
)
def test_small_kana(line, expected):
    assert sing(line, "ja") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("そ ー ら", "so o ɾa"),
        ("ほ ん", "ho ɴ"),
        ("ほん", "hoɴ"),
        ("きっ と", "kiʔ to"),
        ("き っ と", "ki iʔ to"),
        ("さくら _ _", "sa kɯ ɾa"),
    ],
)
def test_long_vowels_nasals_and_stops(line, expected):
    assert sing(line, "ja") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("わ-た-し は", "wa ta ɕi wa"),
        ("は な は", "ha na ha"),
    ],
)
def test_particles_are_known_only_between_joined_words(line, expected):
    assert sing(line, "ja") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("sa-ku-ra kit-to", "sa kɯ ɾa kiʔ to"),
        ("き み love you", "ki mi lʌv ju"),
    ],
)
def test_romaji_and_english_among_kana(line, expected):
    assert sing(line, "ja") == expected
