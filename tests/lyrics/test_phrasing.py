from dataclasses import replace

import pytest
from lyrickit import part

from svs.lyrics.pronounce import pronounce


def phrases(line, **marks_on_first_note):
    plain = part(line)
    notes = (replace(plain.notes[0], **marks_on_first_note), *plain.notes[1:])
    return pronounce(replace(plain, notes=notes), language="en").phrases


def test_rests_part_phrases():
    found = [(p.start, p.end, p.rest_before) for p in phrases("sing a / song / / / now")]
    assert found == [(0, 1, 1), (1.5, 2, 0.5), (3.5, 4, 1)]


@pytest.mark.parametrize(
    ("marks", "end"),
    [
        ({"staccato": True}, 0.25),
        ({"staccato": True, "slurred": True}, 0.375),
        ({"breath": True}, 1 / 3),
    ],
)
def test_marks_take_their_time_from_the_note_before(marks, end):
    first, second = phrases("sing now", **marks)
    assert (first.end, second.start) == (pytest.approx(end), 0.5)


def test_a_breath_before_a_rest_takes_nothing():
    assert phrases("sing / now", breath=True)[0].end == 0.5


def test_a_gap_from_rounding_is_no_rest():
    (phrase,) = phrases("sing now", end=0.4999)
    assert phrase.notes[0].end == 0.5


def test_syllables_on_one_note_share_its_time_and_its_hairpin():
    (phrase,) = phrases("sing+now", level_db=(0, 6), accent=True)
    found = [(note.start, note.end, note.level_db, note.accent) for note in phrase.notes]
    assert found == [(0, 0.25, (0, 3), True), (0.25, 0.5, (3, 6), False)]
