import importlib.util

import pytest
from lyrickit import part, sing, spelled

from svs.lyrics.lexicon import Lexicon
from svs.lyrics.pronounce import pronounce


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("空 _ に 光 _ る 星 _", "so ɾa ni hi ka ɾɯ ho ɕi"),
        ("月 _ の 光 _ _", "tsɯ ki no hi ka ɾi"),
        ("私 _ _ は 海 _ へ 行 く", "wa ta ɕi wa ɯ mi e i kɯ"),
        ("東 _ 京 _ の", "to o kʲo o no"),
        ("運-命 _ _ の 人 _", "ɯ ɴ me i no hi to"),
        ("今日 _ も", "kʲo o mo"),
        ("空 _ _ に", "so ɾa a ni"),
        ("空 に", "soɾa ni"),
        ("空 / _ に", "so ɾa ni"),
        ("歩い _ _ て", "a ɾɯ i te"),
        ("夢 _ を love", "jɯ me o lʌv"),
    ],
)
def test_kanji_are_read_in_context_and_dealt_to_the_notes(line, expected):
    pytest.importorskip("fugashi")
    assert sing(line, "ja") == expected


def test_kana_correct_a_reading():
    lexicon = Lexicon.from_words({"運命": "さだめ"})
    assert sing("運-命 _ の 本気[まじ] _", "ja", lexicon=lexicon) == "sa da me no ma dʑi"


def test_without_the_extra_the_warning_names_it(monkeypatch):
    find = importlib.util.find_spec
    monkeypatch.setattr(importlib.util, "find_spec", lambda n: None if n == "fugashi" else find(n))
    sung = pronounce(part("花 の"))
    assert spelled(sung) == "la no"
    assert "the 'kanji' extra" in sung.warnings[0].message
