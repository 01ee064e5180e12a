import pytest
from scorekit import dynamic, part, wedge, words


def levels(heard, part=0):
    return [tuple(round(level, 2) for level in note.level_db) for note in heard.notes(part)]


def test_articulations_are_marked_and_leave_the_times_alone(hear):
    heard = hear(f"C4!=a C4>=b C4,=c {dynamic('sfz')} C4=d")
    marks = [(note.staccato, note.accent, note.breath) for note in heard.notes()]
    assert marks == [(1, 0, 0), (0, 1, 0), (0, 0, 1), (0, 1, 0)]
    assert heard.lengths() == [1] * 4


def test_a_slur_joins_all_its_notes_but_the_last_to_the_next(hear):
    notes = hear("C4(=a D4 E4)( F4) | G4*4=b").notes()
    assert [note.slurred for note in notes] == [True, True, True, False, False]


def test_a_breath_after_a_tie_is_kept(hear):
    assert [note.breath for note in hear("C4~=a C4, C4*2=b").notes()] == [True, False]


def test_dynamics_belong_to_their_part(hear):
    heard = hear(f"C4*2=a {dynamic('p')} C4=b {dynamic('ff')} C4=c", part("C4*4=a", name="Alto"))
    assert levels(heard) == [(0, 0), (-6, -6), (6, 6)]
    assert levels(heard, 1) == [(0, 0)]


def test_a_hairpin_leads_to_the_next_dynamic(hear):
    music = f"{dynamic('p')} {wedge('crescendo')} C4=a C4*2=b {wedge('stop')} {dynamic('f')} C4=c"
    assert levels(hear(music)) == [(-6, -3), (-3, 3), (3, 3)]


def test_hairpins_with_no_goal_swell_and_come_back(hear):
    up, down, stop = wedge("crescendo"), wedge("diminuendo"), wedge("stop")
    assert levels(hear(f"{up} C4*2=a {stop} {down} C4*2=b {stop}")) == [(0, 4), (4, 0)]


@pytest.mark.parametrize("mark", [words("dim."), wedge("diminuendo")])
def test_a_diminuendo_with_no_end_runs_to_the_next_dynamic(hear, mark):
    assert levels(hear(f"{mark} C4*4=a | {dynamic('pp')} C4*4=b")) == [(0, -9), (-9, -9)]


def test_a_repeat_goes_back_to_the_level_that_was_there(hear):
    assert levels(hear(f"C4*2=a {dynamic('f')} C4*2=b :|")) == [(0, 0), (3, 3)] * 2
