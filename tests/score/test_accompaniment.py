import pytest
from scorekit import direction, part, sound, words

TUNE = "C5*4=a | D5*4=b"


def pedal(kind):
    return direction(f'<pedal type="{kind}"/>')


def chord(step, kind, more=""):
    root = f"<root><root-step>{step}</root-step></root>"
    return f"{{<harmony>{root}<kind>{kind}</kind>{more}</harmony>}}"


def degree(value, alter, change):
    return (
        f"<degree><degree-value>{value}</degree-value><degree-alter>{alter}</degree-alter>"
        f"<degree-type>{change}</degree-type></degree>"
    )


def struck(heard):
    chords = {}
    for note in heard.song.accompaniment:
        chords.setdefault((note.start, note.end), []).append(note.midi)
    return chords


@pytest.mark.parametrize(
    ("down", "change", "up"),
    [
        (pedal("start"), pedal("change"), pedal("stop")),
        (pedal("start"), pedal("start"), pedal("stop")),
        (words("Ped."), words("*") + " " + words("Ped."), words("*")),
        tuple(sound(**{"damper-pedal": value}) for value in ("yes", 100, "no")),
    ],
)
def test_the_pedal_holds_until_it_is_changed_or_lifted(hear, down, change, up):
    piano = part(f"{down} C3 E3 G3 C4 | {change} D3 F3 {up} A3 D4", name="Piano")
    lifts = [note.pedal_end for note in hear(TUNE, piano).song.accompaniment]
    assert lifts == [4, 4, 4, None, 6, None, None, None]
    assert hear(TUNE, piano, bars="2").song.accompaniment[0].pedal_end == 2


def test_an_organs_pedal_sustains_nothing(hear):
    organ = part(f"{words('Ped.')} C3 E3 G3 C4 | r*4", name="Organ")
    assert not any(note.pedal_end for note in hear(TUNE, organ).song.accompaniment)


def test_chord_symbols_are_struck_where_they_stand_and_at_barlines(hear):
    first = f"{chord('C', 'major')} C5*2=a {chord('G', 'dominant')} D5*2=b"
    heard = hear(f"{first} | D5*2=c {chord('C', 'none')} r*2")
    seventh = [43, 53, 55, 59, 62]
    assert struck(heard) == {(0, 2): [48, 55, 60, 64], (2, 4): seventh, (4, 6): seventh}


@pytest.mark.parametrize(
    ("symbol", "bass", "tones"),
    [
        (chord("A", "minor-seventh"), 9, {9, 0, 4, 7}),
        (chord("C", "major", "<bass><bass-step>E</bass-step></bass>"), 4, {0, 4, 7}),
        (chord("C", "major", "<inversion>2</inversion>"), 7, {0, 4, 7}),
        (chord("C", "suspended-fourth", degree(7, 0, "add")), 0, {0, 5, 7, 10}),
        (chord("C", "dominant", degree(5, -1, "alter")), 0, {0, 4, 6, 10}),
        (chord("C", "major", degree(3, 0, "subtract")), 0, {0, 7}),
    ],
)
def test_a_symbols_notes(hear, symbol, bass, tones):
    ((lowest, *others),) = struck(hear(f"{symbol} C5*4=a")).values()
    assert (lowest % 12, {midi % 12 for midi in others}) == (bass, tones)


def test_a_written_accompaniment_leaves_no_room_for_the_symbols(hear):
    heard = hear(f"{chord('C', 'major')} C5*4=a", part("D3*4", name="Piano"))
    assert struck(heard) == {(0, 4): [50]}


def test_a_symbol_that_cannot_be_played_is_reported(hear):
    heard = hear("{<harmony><function>V</function><kind>major</kind></harmony>} C5*4=a")
    assert "not played" in heard.song.accompaniment_warnings[0].message


def test_an_arpeggio_rolls_upwards(edited):
    roll = "<notations><arpeggiate/></notations>"
    changes = {
        f"<octave>{n}</octave></pitch>": f"<octave>{n}</octave></pitch>{roll}" for n in (2, 3)
    }
    heard = edited(["C5*4=a", part("C2+G3*4", name="Piano")], changes)
    assert struck(heard) == {(0, 4): [36], (0.035, 4): [55]}


@pytest.mark.parametrize(("double", "other"), [("<double/>", 48), ('<double above="yes"/>', 72)])
def test_a_doubled_staff_sounds_in_two_octaves(hear, double, other):
    head = f"{{<attributes><transpose><chromatic>0</chromatic>{double}</transpose></attributes>}}"
    heard = hear(f"{head} C4*4=a", part(f"{head} C4*4", name="Piano"))
    assert sorted(heard.pitches(0) + heard.pitches(1)) == struck(heard)[0, 4] == sorted([60, other])


def test_an_empty_bar_under_a_repeat_sign_is_filled(hear):
    style = '<measure-style><measure-repeat type="start">1</measure-repeat></measure-style>'
    sign = f"{{<attributes>{style}</attributes>}}"
    heard = hear(TUNE, part(f"C3*2 G3*2 | {sign} r*4", name="Piano"))
    assert [note.midi for note in heard.song.accompaniment] == [48, 55, 48, 55]
