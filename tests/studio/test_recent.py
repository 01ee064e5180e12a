"""What the studio keeps between runs."""

import json

import pytest

from svs import SvsError
from svs.studio.requests import Work
from svs.studio.session.recent import Entry, RecentScores, recent_id

SONG = Entry(name="hymn.mxl", title="Hymn")
ID = recent_id(b"first")
CORRECTED = Work.model_validate({"choices": {"lexicon": {"read": "red"}}})
# As format 1 is written. It must always open.
STORED = """{"format": 1, "name": "hymn.mxl", "title": "Hymn", "tune": null, "opened": 1.5,
 "choices": {"voice": null, "vocoder": "world", "language": "la", "verses": "2", "tempo": 66,
  "transpose": -1, "accompaniment": false, "lexicon": {"amen": "ay-men"}, "voices": {"Bass": "pjs"},
  "singers": {"Alto": 3}, "expression": {"vibrato_cents": 0.0},
  "strokes": [{"part": "Alto", "bar": {"index": 2, "verse": 2, "turn": 0},
   "points": [[0.25, 62.0], [1.5, 63.5]]}]},
 "listening": {"count_in": 1, "click": true, "starting_notes": false, "mine": "Alto",
  "form": "left", "mix": [{"name": "Alto", "sung": true, "db": 3.0, "mute": false, "solo": true}],
  "speed": 0.7, "zoom": 1.25, "loop": {"on": true, "first": 1, "last": 4},
  "place": {"index": 2, "verse": 2, "turn": 0}}}"""


def remember(id, entry=SONG, has_title=True):
    return RecentScores().remember(id, entry, b"<score/>", has_title=has_title)


def test_format_1_opens_whole(data):
    remember(ID)
    (data / "studio" / ID / "state.json").write_text(STORED)
    entry, score = RecentScores().read(ID)
    assert (json.loads(entry.model_dump_json()), score) == (json.loads(STORED), b"<score/>")


def test_an_edited_file_takes_over_the_work_and_a_namesake_does_not():
    remember(ID)
    RecentScores().update(ID, CORRECTED)
    RecentScores().update(ID, Work.model_validate({"listening": {"speed": 0.5}}))
    edited = remember(recent_id(b"second"))
    assert (edited.choices.lexicon, edited.listening.speed) == ({"read": "red"}, 0.5)
    assert not remember(recent_id(b"untitled"), has_title=False).choices.lexicon
    assert not remember(recent_id(b"other"), Entry(name="hymn.mxl", title="Carol")).choices.lexicon


def test_old_scores_go_unless_they_hold_work():
    remember(ID)
    RecentScores().update(ID, CORRECTED)
    for number in range(32):
        remember(recent_id(number), Entry(name="a", title=str(number)))
    titles = [entry["title"] for entry in RecentScores().listing()]
    assert titles == [*map(str, range(31, 1, -1)), "Hymn"]


def test_a_newer_or_a_damaged_state_is_not_overwritten(data):
    remember(ID)
    state = data / "studio" / ID / "state.json"
    state.write_text('{"format": 2}')
    for attempt in (lambda: remember(ID), lambda: RecentScores().update(ID, CORRECTED)):
        with pytest.raises(SvsError, match="newer Cantilena"):
            attempt()
    assert (state.read_text(), RecentScores().listing()) == ('{"format": 2}', [])
    state.write_text(STORED[:99])
    assert remember(ID).title == "Hymn"
    assert state.with_name("damaged.json").read_text() == STORED[:99]


def test_an_id_is_no_path(data):
    (data / "voices").mkdir()
    with pytest.raises(SvsError):
        RecentScores().forget("../voices")
    assert (data / "voices").is_dir()
