"""What the studio keeps between runs, and how it carries over to another version of a score."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scorekit import part, score

from svs import SvsError
from svs.studio.requests import Changes, Work
from svs.studio.work.recent import RecentScores
from svs.studio.work.versions import Version, digest, outline_of

FIXTURES = Path(__file__).with_name("fixtures")
TUNE = "C4*2=Ah D4*2=men | E4*2=sing F4*2=now | G4*4=la | A4*2=ev- B4*2=-er"
CORRECTED = Changes(choices={"lexicon": {"read": "red"}})
RECENT = RecentScores()


def version(music=TUNE, name="hymn.mxl", title="Hymn", voice="Voice", followed=None):
    data = score(part(music, name=voice), title=title).encode()
    return Version(name, data, None, outline_of(data, None), followed)


def remember(*arguments, **options):
    return RECENT.remember(version(*arguments, **options))[0]


def drawn(index, *points):
    bar = {"index": index, "verse": 1, "turn": 0}
    return Changes(strokes={"a": [{"part": "Voice", "bar": bar, "points": points}]})


def strokes_in(id, other):
    """Each piece as points in bars from the start."""
    RECENT.remember(other)
    strokes = RECENT.work(id, other)["choices"]["strokes"]
    return [[(s["bar"]["index"] + along, midi) for along, midi in s["points"]] for s in strokes]


@pytest.fixture
def format_1(data):
    """Two versions of one piece, as the studio of 2d75cd0 stored them. The later comes first."""
    shutil.copytree(FIXTURES / "studio", data / "studio")
    states = {f.parent.name: json.loads(f.read_text()) for f in data.glob("studio/*/state.json")}
    return sorted(states.items(), key=lambda item: -item[1]["opened"])


def opened(id):
    id, name, content, tune = RECENT.read(id)
    found = Version(name, content, tune, outline_of(content, tune))
    return json.loads(json.dumps(RECENT.work(RECENT.remember(found, id)[0], found)))


def test_format_1_opens_whole_as_one_piece(format_1, data):
    (later, stored), (earlier, _) = format_1
    assert [row["id"] for row in RECENT.listing()] == [later]
    for id in (later, earlier):
        work = opened(id)
        for stroke in work["choices"]["strokes"]:
            del stroke["id"]
        assert work["listening"] == stored["listening"]
        assert {key: work["choices"][key] for key in stored["choices"]} == stored["choices"]
    assert json.loads((data / "studio" / later / "state.json").read_text())["format"] == 2
    assert len(list(data.glob(f"studio/{later}/format-1/*.json"))) == 2


def test_migration_brings_back_the_work_that_an_older_version_had_hidden(format_1, data):
    (later, stored), (earlier, state) = format_1
    state["opened"] = stored["opened"] + 60
    (data / "studio" / earlier / "state.json").write_text(json.dumps(state))
    choices = opened(RECENT.listing()[0]["id"])["choices"]
    assert choices["lexicon"] == {"read": "red", "wind": "wined"}
    assert stored["choices"]["strokes"][0]["bar"]["index"] == 2
    assert choices["strokes"][0]["bar"]["index"] == 1  # this version lacks a bar
    assert RECENT.read(later)[0] == earlier


def test_format_1_of_a_followed_file_is_found_by_its_path_after_a_save(format_1, data):
    path, (later, stored) = digest(b"/music/evening.musicxml"), format_1[0]
    (data / "studio" / later).rename(data / "studio" / path)
    saved = version(name=stored["name"], title="Renamed", followed=path)
    id, _ = RECENT.remember(saved)
    assert RECENT.work(id, saved)["choices"]["lexicon"] == stored["choices"]["lexicon"]


def test_whole_settings_replace_those_that_are_stored():
    id = remember()
    RECENT.replace(id, Work.model_validate({"choices": {"lexicon": {"read": "red"}}}))
    RECENT.replace(id, Work.model_validate({"listening": {"speed": 0.5}}))
    work = opened(id)
    assert (work["choices"]["lexicon"], work["listening"]["speed"]) == ({"read": "red"}, 0.5)


def test_changes_are_merged_and_null_removes():
    id, mute = remember(), {"mix": {"Voice": {"mute": True}, "": {"db": -3}}}
    for choices, listening in (
        ({"lexicon": {"a": "ay", "b": "bee"}, "transpose": 2}, mute),
        ({"lexicon": {"a": None, "c": "sea"}}, {"mix": {"Voice": {"db": 4}}}),
    ):
        assert RECENT.change(id, version(), Changes(choices=choices, listening=listening))
    with pytest.raises(ValueError, match="transpose"):
        RECENT.change(id, version(), Changes(choices={"transpose": "up"}))
    choices, listening = opened(id).values()
    assert (choices["lexicon"], choices["transpose"]) == ({"b": "bee", "c": "sea"}, 2)
    assert [(s["sung"], s["db"], s["mute"]) for s in listening["mix"]] == [
        (True, 4, True),
        (False, -3, False),
    ]


def test_versions_are_one_piece_and_namesakes_are_not():
    id, edited, other = remember(), f"{TUNE} | C4*4=oh", "G4*4=no | G3*4=more"
    assert remember(edited) == remember(edited, name="hymn (2).mxl") == remember() == id
    assert remember(edited, title="Carol") == remember() == remember(other) == remember() == id
    assert remember(other + " | D4*4=oh", name="another.mxl") != id
    untitled = remember(name="a.mxl", title=None)
    assert remember(edited, name="a.mxl", title=None) == untitled
    assert remember(other, name="a.mxl", title=None) != untitled
    here = remember("D4*4=one", name="b.abc", title="B", followed="1")
    assert remember("E4*4=two", name="b.abc", title="C", followed="1") == here
    assert remember("F4*4=three", name="b.abc", title="C", followed="2") != here


@pytest.mark.parametrize(
    ("edited", "expected"),
    [
        (f"r*4 | {TUNE}", [[(2.25, 64), (2.75, 66)]]),
        (TUNE.partition("|")[2], [[(0.25, 64), (0.75, 66)]]),
        (TUNE.replace("=sing", "=song"), [[(1.25, 64), (1.75, 66)]]),
        (TUNE.replace("E4*2=sing F4*2", "E4*3=sing F4"), [[(1.375, 64), (1.875, 66)]]),
        (TUNE.replace("F4*2", "G4*2"), [[(1.25, 64), (1.5, 65)]]),
        (
            TUNE.replace("F4*2=now", "C4*2=it | r*2 F4*2=now"),
            [[(1.25, 64), (1.5, 65)], [(2.5, 65), (2.75, 66)]],
        ),
        (TUNE.replace("4*", "5*"), [[(1.25, 76), (1.75, 78)]]),
        (TUNE.partition("|")[0], []),
    ],
    ids=["inserted", "deleted", "reworded", "longer", "other", "split", "moved", "cut short"],
)
def test_a_stroke_stays_on_its_notes_and_no_version_damages_it(edited, expected):
    id = remember()
    RECENT.change(id, version(), drawn(1, (0.25, 64), (0.75, 66)))
    assert strokes_in(id, version(edited)) == expected
    RECENT.change(id, version(edited), CORRECTED)
    assert strokes_in(id, version()) == [[(1.25, 64), (1.75, 66)]]


@settings(max_examples=12, derandomize=True, deadline=None, database=None)
@given(st.lists(st.sampled_from("CDE"), min_size=1, max_size=8), st.data())
def test_work_follows_its_bar_wherever_bars_are_inserted(steps, data):
    bars = [f"{step}4*4=la" for step in steps]
    own, at = (data.draw(st.integers(0, len(bars) - end)) for end in (1, 0))
    before, after = version(" | ".join(bars)), " | ".join([*bars[:at], "B4*4=oh", *bars[at:]])
    RECENT.forget(RECENT.remember(before)[0])
    id, place = RECENT.remember(before)[0], {"index": own, "verse": 1, "turn": 0}
    RECENT.change(id, before, drawn(own, (0.1, 60), (0.9, 61)))
    loop = {"on": True, "first": own, "last": own}
    RECENT.change(id, before, Changes(listening={"place": place, "loop": loop}))
    moved, after = own + (at <= own), version(after, voice="Alto")
    assert np.allclose(strokes_in(id, after), [[(moved + 0.1, 60), (moved + 0.9, 61)]])
    listening = RECENT.work(id, after)["listening"]
    assert listening["place"]["index"] == listening["loop"]["last"] == moved


def test_old_scores_go_unless_they_hold_work():
    RECENT.change(remember(), version(), CORRECTED)
    for number in range(32):
        remember("C4=a", name=f"{number}.xml", title=f"No. {number}")
    titles = [entry["title"] for entry in RECENT.listing()]
    assert titles == [*(f"No. {number}" for number in range(31, 1, -1)), "Hymn"]


def test_a_newer_state_is_not_overwritten(data):
    state = data / "studio" / (id := remember()) / "state.json"
    state.write_text('{"format": 3}')
    for attempt in (remember, lambda: RECENT.change(id, version(), CORRECTED)):
        with pytest.raises(SvsError, match="newer Cantilena"):
            attempt()
    assert (state.read_text(), RECENT.listing()) == ('{"format": 3}', [])


def test_each_damaged_state_is_set_aside_and_reported(data):
    state = data / "studio" / (id := remember()) / "state.json"
    infinite = '{"name": "a", "title": "b", "opened": Infinity}'
    damaged = ['{"format": 1, "na', "[" * 100_000, '{"a":' * 9000, "", "null", infinite]
    for text in damaged:
        state.write_text(text)
        assert RECENT.listing() == []
        again, notice = RECENT.remember(version())
        assert (again, "was damaged" in notice) == (id, True)
    assert sorted(f.read_text() for f in state.parent.glob("damaged*.json")) == sorted(damaged)


def test_an_id_is_no_path(data):
    (data / "voices").mkdir()
    with pytest.raises(SvsError):
        RECENT.forget("../voices")
    assert (data / "voices").is_dir()
