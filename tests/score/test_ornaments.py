from itertools import pairwise

import pytest
from scorekit import part


def on(note, sign, inside="ornaments"):
    return f"{note}{{<notations><{inside}>{sign}</{inside}></notations>}}"


def line(note, kind, tag="glissando"):
    return f'{note}{{<notations><{tag} type="{kind}"/></notations>}}'


@pytest.mark.parametrize(
    ("sign", "key", "pitches"),
    [
        ("<mordent/>", 0, [64, 62, 64]),
        ('<mordent long="yes"/>', 0, [64, 62, 64, 62, 64]),
        ("<inverted-mordent/>", 0, [64, 65, 64]),
        ("<inverted-mordent/>", 1, [64, 66, 64]),
        ("<turn/>", 0, [65, 64, 62, 64]),
        ("<turn/>", 4, [66, 64, 63, 64]),
        ("<inverted-turn/>", 0, [62, 64, 65, 64]),
        ("<delayed-turn/>", 0, [64, 65, 64, 62, 64]),
        ("<schleifer/>", 0, [60, 62, 64]),
        ('<turn/><accidental-mark placement="below">sharp</accidental-mark>', 0, [65, 64, 63, 64]),
        ("<inverted-mordent/><accidental-mark>sharp</accidental-mark>", 0, [64, 66, 64]),
    ],
)
def test_an_ornament_takes_its_neighbours_from_the_key(hear, sign, key, pitches):
    heard = hear(part(on("E4*4=a", sign), key=key))
    assert heard.pitches() == pitches
    assert heard.text() == "a" + " _" * (len(pitches) - 1)
    assert (heard.starts()[0], heard.notes()[-1].end) == (0, 4)


def test_an_earlier_accidental_alters_the_neighbour(hear):
    mordent = on("E4*2=b", "<inverted-mordent/>")
    assert hear(f"F#4*2=a {mordent} | {mordent} r*2").pitches() == [66, 64, 66, 64, 64, 65, 64]


def test_a_trill_fills_its_tied_note_at_six_turns_a_second(hear):
    music = f"{on('B4*2~=a', '<trill-mark/>')} B4 C5=b"
    *trill, _ = hear(music).notes()
    assert [note.midi for note in trill] == [71, 72] * 17 + [71]
    assert all(one.end == other.start and one.slurred for one, other in pairwise(trill))
    assert trill[-1].end == 3
    assert hear(music, ornaments=False).pitches() == [71, 72]


def test_a_trill_starts_and_ends_as_the_file_says(hear):
    sign = '<trill-mark start-note="upper" trill-step="half" two-note-turn="whole"/>'
    pitches = hear(on("C5=a", sign)).pitches()
    assert (pitches[:3], pitches[-3:]) == ([73, 72, 73], [72, 70, 72])


def test_a_wavy_line_carries_a_trill_on(hear):
    start, stop = '<trill-mark/><wavy-line type="start"/>', '<wavy-line type="stop"/>'
    heard = hear(f"{on('C5=a', start)} {on('G5=b', stop)} A4*2=c")
    assert set(heard.pitches()) == {72, 74, 79, 81, 69}


def test_a_note_too_short_for_its_ornament_stays_plain(hear):
    assert hear(on("C5*.125=a", "<turn/>")).pitches() == [72]


@pytest.mark.parametrize("tag", ["glissando", "slide"])
def test_a_singer_glides_and_a_piano_runs(hear, tag):
    music = f"{line('C4*2=a', 'start', tag)} {line('F4*2=b', 'stop', tag)}"
    heard = hear(music, part(music.replace("=a", "").replace("=b", ""), name="Piano"))
    assert (heard.lengths()[0], heard.starts()[-1]) == (1.4, 2)
    assert all(0 < high - low < 0.4 for low, high in pairwise(heard.pitches()))
    assert [note.midi for note in heard.song.accompaniment] == [60, 61, 62, 63, 64, 65]


def test_a_scoop_and_a_fall(hear):
    scooped = hear(on("C5*4=a", "<scoop/>", "articulations")).pitches()
    fallen = hear(on("C5*4=a", "<falloff/>", "articulations")).pitches()
    assert (scooped[0], scooped[-1], fallen[0]) == (70, 72, 72)
    assert 68 < fallen[-1] < 69


@pytest.mark.parametrize(
    ("stolen", "lengths"),
    [('steal-time-following="25"', [2, 0.5, 1.5]), ('steal-time-previous="10"', [1.8, 0.2, 2])],
)
def test_a_grace_note_steals_what_the_file_says(edited, stolen, lengths):
    assert edited(["C4*2=a E4? D4*2=b"], {'slash="yes"': stolen}).lengths() == lengths


def test_what_is_not_performed_is_reported_once(hear):
    shaken = on("C4*2", '<tremolo type="single">3</tremolo>')
    bent = on("C4*4=a", "<bend><bend-alter>1</bend-alter></bend>", "technical")
    heard = hear(f"{bent} | {bent}", part(f"r*4 | {shaken} {shaken}", name="Piano"))
    assert heard.warnings == "Voice, bar 1: Bends are not performed."
    (notice,) = heard.song.accompaniment_warnings
    assert str(notice) == "Piano, bar 2: Tremolos are not performed."
