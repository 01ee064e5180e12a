import pytest
from scorekit import direction, dynamic, part, wedge, words

from svs.score.contour import value_at
from svs.score.markings import Articulation, Manner

UP, DOWN, STOP = wedge("crescendo"), wedge("diminuendo"), wedge("stop")


def level_at(heard, *times):
    """The first part's level in decibels at each time."""
    found = []
    for seconds in times:
        note = next(note for note in heard.notes() if note.start <= seconds < note.end)
        place = (seconds - note.start) / (note.end - note.start)
        first, last = note.level_db
        found.append(round(first + (last - first) * place + value_at(note.contour, place), 1))
    return found


def marked(name, text=""):
    return f"{{<notations><articulations><{name}>{text}</{name}></articulations></notations>}}"


def manners(heard, part=0):
    return [note.manner for note in heard.notes(part)]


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


def test_dynamics_act_inside_a_tie(hear):
    music = (
        f"{dynamic('p')} {UP} C4*2~=a {STOP} {dynamic('ff')} {DOWN} C4~ {STOP} {dynamic('p')} C4"
    )
    assert level_at(hear(music), 0, 1, 2, 2.5, 3.5) == [-6, 0, 6, 0, -6]


def test_a_dynamic_that_is_drawn_inside_a_note_acts_there(hear):
    later = direction("<dynamics><pp/></dynamics>", "<offset>96</offset>")
    nudged = direction("<dynamics><f/></dynamics>", "<offset>10</offset>")
    assert level_at(hear(f"{nudged} {later} C4*4=a"), 0, 1.9, 2.1) == [3, 3, -9]


def test_a_swell_whose_halves_both_stand_at_the_start_of_a_note(hear):
    assert level_at(hear(f"{UP} {STOP} {DOWN} C4*4=a {STOP}"), 0, 2, 3.999) == [0, 4, 0]


@pytest.mark.parametrize(
    ("start", "end"),
    [
        (DOWN, direction('<wedge type="stop" niente="yes"/>')),
        (DOWN, f"{STOP} {dynamic('n')}"),
        (words("dim. al niente"), ""),
    ],
)
def test_a_fade_to_nothing_and_the_note_after_it(hear, start, end):
    heard = hear(f"{dynamic('p')} {start} C4*4~=a | C4*4 {end} | r*2 C4*2=b")
    half, last, after = level_at(heard, 4, 7.99, 10)
    assert half == -18 and last < -75 and after == -6


def test_a_note_that_has_faded_out_stays_silent(hear):
    stop = direction('<wedge type="stop" niente="yes"/>')
    assert level_at(hear(f"{DOWN} C4*2~=a {stop} C4 C4=b"), 2.5, 3.5) == [-80, 0]


@pytest.mark.parametrize(
    "start", [direction('<wedge type="crescendo" niente="yes"/>'), f"{dynamic('n')} {UP}"]
)
def test_a_crescendo_from_nothing(hear, start):
    heard = hear(f"{start} C4*3=a {STOP} {dynamic('f')} C4=b")
    assert level_at(heard, 0, 2, 3) == [-80, -8, 3]


@pytest.mark.parametrize(
    ("mark", "levels"),
    [
        (dynamic("fp"), [3, -6, -6]),
        (direction("<dynamics><f/><p/></dynamics>"), [3, -6, -6]),
        (dynamic("sfpp"), [6, -9, -9]),
        (dynamic("rfz"), [2.5, 5, 0]),
        (dynamic("sffz"), [7, 0, 0]),  # and the accent's 4 dB
        (dynamic("ffff"), [9.5] * 3),
        (words("subito p"), [-6] * 3),
        (words("più f"), [3] * 3),
        (direction("<words>meno</words><dynamics><p/></dynamics>"), [3] * 3),
        (direction("<dynamics><other-dynamics>pp delicato</other-dynamics></dynamics>"), [-9] * 3),
        (words("\ue521\ue520"), [-3] * 3),
        (words("fortissimo"), [6] * 3),
        (words("see p. 12"), [0] * 3),
        (words("F"), [0] * 3),
    ],
)
def test_dynamics_as_signs_and_as_words(hear, mark, levels):
    assert level_at(hear(f"C4=a {mark} C4*2=b C4=c"), 1, 2, 3) == levels


def test_no_hairpin_leads_to_a_sudden_dynamic(hear):
    heard = hear(f"{DOWN} C4*2=a {STOP} {words('sub. pp')} C4*2=b")
    assert levels(heard) == [(0, -4), (-9, -9)]


def test_a_sforzando_and_an_accent_on_tied_notes(hear):
    heard = hear(f"C4~=a {dynamic('sfz')} C4*2~ C4>")
    assert level_at(heard, 0.9, 1.1, 2.5, 3) == [0, 9, 0, 4]


def test_an_excerpt_keeps_the_levels_of_a_note_that_it_cuts(hear):
    music = f"{UP} C4*4~=a | C4*2~ {STOP} {dynamic('ff')} C4*2"
    assert level_at(hear(music, bars="1"), 2, 3.999) == [2, 4]


def test_fermatas_and_caesuras_stop_all_parts_for_their_own_times(hear):
    def added(xml):
        heard = hear(f"C4=a{xml} C4*3=b", part("E4=a E4*3=b", name="Alto"))
        assert heard.starts(0) == heard.starts(1)
        return heard.lengths(1)[0] - 1, heard.starts(1)[1] - 1

    shapes = ["double-angled", "angled", "normal", "square", "double-square"]
    holds = [added(f"{{<notations><fermata>{shape}</fermata></notations>}}") for shape in shapes]
    assert holds == [(seconds, seconds) for seconds in (0.25, 0.5, 1, 2, 3)]
    breaks = [added(marked("caesura", shape)) for shape in ("single", "", "thick")]
    assert breaks == [(0, 0.5), (0, 0.75), (0, 1.25)]


@pytest.mark.parametrize(
    ("texts", "manner"),
    [
        ("bocca chiusa|B.C.|Hum|bouche fermée|gesummt|boca cerrada|ハミング", Manner.HUMMED),
        ("whisper|(whispered)|geflüstert|chuchoté|sussurrato|susurrado", Manner.WHISPERED),
        ("Spoken:|parlato|gesprochen|parlé|hablado", Manner.SPOKEN),
        ("non vib.|senza vibrato|n.v.|straight tone|ohne Vibrato|sans vibrato", Manner.NO_VIBRATO),
        ("falsetto|Falsett|fausset|head voice", Manner.FALSETTO),
        ("sotto voce|à voix basse", Manner.SOTTO_VOCE),
        ("dolce|dolciss.|zart|doux|sweetly", Manner.DOLCE),
        ("p dolce e legato", Manner.DOLCE | Manner.LEGATO),
        ("ben marcato|marc.|markiert", Manner.MARCATO),
        ("non legato|détaché", Manner.NON_LEGATO),
        ("Solo|Soprano solo", Manner.SOLO),
        ("Piano solo|may be hummed|Ten.|non staccato|Verse 2", Manner.NONE),
    ],
)
def test_words_that_tell_the_singer_how(hear, texts, manner):
    for text in texts.split("|"):
        assert manners(hear(f"C4=sing {words(text)} C4=out C4*2=now")) == [
            Manner.NONE,
            manner,
            manner,
        ]


@pytest.mark.parametrize(
    ("begin", "end"),
    [
        (words("bocca chiusa"), words("bocca aperta")),
        (words("spoken"), words("sung")),
        (words("non vib."), words("vib.")),
        (words("marcato, falsetto"), words("ord.")),
        (words("solo"), words("Tutti")),
        (words("staccato"), words("non stacc.")),
        (words("sotto voce"), dynamic("f")),
    ],
)
def test_they_last_until_they_are_cancelled(hear, begin, end):
    first, second, third = manners(hear(f"{begin} C4*4=sing | C4*2=out {end} C4*2=now"))
    assert first == second != third == Manner.NONE


def test_a_repeat_goes_back_to_the_manner_that_was_there(hear):
    assert manners(hear(f"C4*2=a {words('dolce')} C4*2=b :|")) == [Manner.NONE, Manner.DOLCE] * 2


def test_humming_ends_where_words_return(hear):
    heard = hear(f"{words('hum')} C4~=mm C4 D4 C4=Lord")
    assert manners(heard) == [Manner.HUMMED, Manner.HUMMED, Manner.NONE]


def test_a_manner_may_change_inside_a_tie(hear):
    (note,) = hear(f"{words('non vib.')} C4*3~=ah {words('molto vib.')} C4").notes()
    assert note.manner_changes == ((0.75, Manner.MORE_VIBRATO),)
    assert manners(hear(f"C4*3~=ah {words('b.c.')} C4")) == [Manner.NONE, Manner.HUMMED]


def test_a_heading_is_for_all_parts_and_other_words_for_their_own(hear):
    heard = hear(f"{words('Tenderly')} C4*2=a {words('solo')} C4*2=b", part("C4*4=a", name="Alto"))
    assert manners(heard) == [Manner.DOLCE, Manner.DOLCE | Manner.SOLO]
    assert manners(heard, 1) == [Manner.DOLCE]


def test_ten_is_for_one_note(hear):
    notes = hear(f"C4=a {words('ten.')} C4=b C4*2=c").notes()
    assert [Articulation.TENUTO in note.articulations for note in notes] == [False, True, False]


@pytest.mark.parametrize("lyric", ["(hum)", "b.c.", "(Humming)", "bocca·chiusa"])
def test_a_direction_to_hum_in_the_place_of_a_syllable(hear, lyric):
    assert hear(f"C4*2={lyric} C4*2=hum").text() == "mm hum"


def test_all_that_is_not_performed_is_named_in_one_warning(hear):
    other = marked("other-articulation")
    music = f"{words('dolce e nasale')} C4*4=a | {words('Refrain')} C4*4=b{other}"
    heard = hear(music, part(f"C4*4=a | {words('nasale')} {words('Growl')} C4*4=b", name="Alto"))
    assert heard.warnings == (
        "Voice, bar 1: 'nasale', unnamed articulations (bar 2) and 'Growl' (bar 2) "
        "are not performed."
    )
