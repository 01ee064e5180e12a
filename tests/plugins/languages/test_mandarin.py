import pytest
from lyrickit import sing


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("茉 莉 花", "mwo li xwa"),
        ("我 愛 你", "wo aɪ ni"),
        ("音 乐 / 快 乐", "jin ɥɛ kʰwaɪ lɤ"),
        ("月亮 _", "ɥɛ ljɑŋ"),
    ],
)
def test_characters(line, expected):
    assert sing(line, "zh") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("nǐ hǎo", "ni xaʊ"),
        ("ni3 hao3", "ni xaʊ"),
        ("nihao _", "ni xaʊ"),
        ("nǚ nv3 nu:3", "ny ny ny"),
        ("xi'an _", "ɕi an"),
        ("xian", "ɕjɛn"),
        ("huār", "xwaɹ"),
    ],
)
def test_pinyin_in_any_form(line, expected):
    assert sing(line, "zh") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("xi si shi", "ɕi sɨ ʂɨ"),
        ("qu yu yuan jun", "tɕʰy ɥy ɥɛn tɕyn"),
        ("ye yan", "jɛ jɛn"),
        ("liu gui lun", "ljoʊ kweɪ lwən"),
    ],
)
def test_spelling_rules(line, expected):
    assert sing(line, "zh") == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("我 liao 你", "wo ljaʊ ni"),
        ("我 love you", "wo lʌv ju"),
    ],
)
def test_pinyin_and_english_among_characters(line, expected):
    assert sing(line, "zh") == expected
