import pytest
from scorekit import direction, part, words

SWING = "{<sound><swing><first>3</first><second>1</second></swing></sound>}"
PAIRS = "C4*.5=a D4*.5 E4*.5 F4*.5 G4*2"


def beats(heard):
    return [
        (bar.meter, bar.offset, [round(beat, 3) for beat in bar.beats]) for bar in heard.song.bars
    ]


@pytest.mark.parametrize(
    ("time", "music", "expected"),
    [
        ("3/4", "C4=a | C4*3", [(3, 2, [0]), (3, 0, [1, 2, 3])]),
        ("3/4", "C4*.5=a | C4*3", [(3, 2.5, []), (3, 0, [0.5, 1.5, 2.5])]),
        ("6/8", "C4*3=a", [(2, 0, [0, 1.5])]),
        ("3/2", "C4*6=a", [(3, 0, [0, 2, 4])]),
        ("3+2/8", "C4*2.5=a", [(2, 0, [0, 1.5])]),
        (None, "C4*3=a", [(3, 0, [0, 1, 2])]),
        (
            "2/4",
            "C4*2=a | C4 | C4 | C4*2 | C4",
            [(2, 0, [0, 1]), (2, 0, [2]), (2, 1, [3]), (2, 0, [4, 5]), (2, 0, [6])],
        ),
    ],
)
def test_bars_have_their_conducted_beats(hear, time, music, expected):
    assert beats(hear(part(music, time=time))) == expected


def test_beats_wait_for_a_fermata_and_move_with_an_excerpt(hear):
    heard = hear("C4*4=a | C4^=b C4*3", bars="2", tempo=120)
    assert (beats(heard), heard.song.bars[0].beat_s) == ([(4, 0, [0, 1, 1.5, 2])], 0.5)


def test_swing_moves_everyones_off_beats_until_it_is_straight(hear):
    straight = "{<sound><swing><straight/></swing></sound>}"
    heard = hear(f"{SWING} {PAIRS} | {straight} {PAIRS}", part(f"{PAIRS} | {PAIRS}", name="Alto"))
    assert heard.starts(0) == heard.starts(1) == [0, 0.75, 1, 1.75, 2, 4, 4.5, 5, 5.5, 6]


def test_swing_leaves_triplets_and_sixteenths_and_keeps_to_the_beat_in_a_pickup(hear):
    heard = hear(f"{SWING} C4*.5=a C4*.5 C4*.5 | C4*1/3 C4*2/3 C4*.5 C4*.25 C4*.25 C4*2")
    assert heard.starts() == [0, 0.5, 1.25, 1.5, 1.833, 2.5, 3, 3.25, 3.5]


def test_the_word_swing_is_followed_with_a_warning(hear):
    heard = hear(f"{words('Medium swing')} {PAIRS}")
    assert (heard.starts()[1], "--as-written" in heard.routine) == (0.667, True)
    assert hear(f"{words('Medium swing')} {PAIRS}", as_written=True).starts()[1] == 0.5
    assert hear(f"{words('Swing low')} {PAIRS}").starts()[1] == 0.5


@pytest.mark.parametrize(
    ("text", "tempo"),
    [
        ("e = 120", 60),
        ("w = 30", 120),
        ("Allegro (h. = c. 40)", 120),
        ("q. = 60-68", 96),
        ("𝅗𝅥 = 50", 100),
        ("dotted crotchet = 50", 75),
        ("<sym>metNoteHalfUp</sym> = 45", 90),
    ],
)
def test_a_metronome_mark_in_words(hear, text, tempo):
    heard = hear(part(f"{words(text)} C4*4=a", tempo=None))
    assert (heard.song.tempo, heard.warnings) == (tempo, "")


def test_a_beat_of_tied_notes(hear):
    beat = (
        "<beat-unit>quarter</beat-unit><beat-unit-tied><beat-unit>16th</beat-unit></beat-unit-tied>"
    )
    mark = direction(f"<metronome>{beat}<per-minute>60</per-minute></metronome>")
    assert hear(part(f"{mark} C4*4=a", tempo=None)).song.tempo == 75


@pytest.mark.parametrize("inside", [False, True])
def test_a_sound_takes_effect_at_its_offset(hear, inside):
    mark = '<sound tempo="120"><offset>96</offset></sound>'
    mark = direction("<words>x</words>", mark) if inside else f"{{{mark}}}"
    assert hear(f"{mark} C4*2=a C4*2=b").lengths() == [2, 1]
