import math

import pytest
from scorekit import part, score, write

from svs.core.errors import SvsError
from svs.score import ScoreOptions, read_song, reader
from svs.synthesis.settings import Settings
from svs.synthesis.sung_score import SungScore


@pytest.mark.parametrize(
    ("option", "values"),
    [
        ("transpose", [math.nan, math.inf, 49, -1e9, "2", None]),
        ("tempo", [math.nan, math.inf, 0, -60, 1e6, "fast"]),
        ("verses", ["", "0", "one", "1,", "3-1", "1-", "1-999999", "-1"]),
        ("bars", ["", "a-b", "16-9", "-3", "1,2", "9" * 5000]),
        ("parts", ["Alto", ("",), (2,)]),
    ],
)
def test_absurd_options_are_refused_by_name(option, values):
    for value in values:
        with pytest.raises(SvsError, match=f"--{option.removesuffix('s')}"):
            ScoreOptions(**{option: value})


def test_a_passage_starts_at_time_zero(hear):
    piano = part("C3*4 | D3*4~ | D3*4 | F3*4", name="Piano")
    heard = hear("C4*4=a | D4*4=b | E4*4=c | F4*4=d", piano, bars="3-4")
    assert (heard.text(), heard.starts(), heard.song.seconds) == ("c d", [0, 4], 8)
    assert [(bar.index, bar.start) for bar in heard.song.bars] == [(2, 0), (3, 4)]
    assert [(note.start, note.end) for note in heard.song.accompaniment] == [(0, 4), (4, 8)]


def test_a_passage_that_opens_in_a_melisma_takes_its_syllable(hear):
    assert hear("C4*4=ah | D4*4 | E4*4=men", bars="2-").text() == "ah men"


def test_a_passage_is_sung_each_time_it_comes(hear):
    music = "C4*4=a/x | D4*4=b/y | E4*4=c/z :|"
    assert hear(music, bars="2").starts() == [0, 4]
    assert hear(music, bars="2-3", verses="2").text() == "y z"


def test_bar_numbers_may_repeat(tmp_path):
    path = tmp_path / "split.musicxml"
    path.write_text(score("C4*4=a | C4*3=b | C4=c | C4*4=d").replace('number="3"', 'number="2"'))
    assert [bar.index for bar in read_song(path, ScoreOptions(bars="2")).bars] == [1, 2]


def test_bars_that_are_missing_or_silent_are_refused(hear):
    with pytest.raises(SvsError, match="no bar 9: the bars run 1 to 2"):
        hear("r*4 | C4*4=a", bars="1-9")
    with pytest.raises(SvsError, match="nobody sings"):
        hear("r*4 | C4*4=a", bars="1")


def test_parts_named_by_number_do_not_parse_the_file_again(tmp_path, monkeypatch):
    path = write(tmp_path, *(part("C4=la", name=name) for name in ("Soprano", "Alto", "Tenor")))
    parses = []
    load = reader.load_document
    monkeypatch.setattr(reader, "load_document", lambda *args: parses.append(args) or load(*args))
    settings = Settings(parts=("2", "3"), singers=["1=5", "3=4"], voice=["2=pjs", "1=bass"])
    sung = SungScore.read(path, settings)
    assert (sung.section_sizes, sung.voices, len(parses)) == ((1, 4), ("pjs", None), 1)
