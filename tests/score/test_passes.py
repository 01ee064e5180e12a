"""What is performed on some passes only, and which verses a line's words are."""

import pytest
from scorekit import direction, part, sound, words

from svs.core.errors import SvsError

TUNE = part("|: C4*2=a/c D4*2=b/d :|", name="Tune")
FINAL = '{<barline location="right"><bar-style>light-heavy</bar-style></barline>}'


def only(times, step):
    return {f"<note><pitch><step>{step}": f'<note time-only="{times}"><pitch><step>{step}'}


def test_a_note_for_one_pass_is_a_rest_on_the_others(edited):
    heard = edited(["|: C4*2=a D4*2=b :|3"], only("1, 3", "D"))
    assert (heard.text(), heard.starts()) == ("a b a a b", [0, 2, 4, 8, 10])


def test_notes_for_different_passes_are_one_singers(edited):
    heard = edited(["|: C4*2=a D4*2=b & r*2 G4*2 :|"], only(1, "D") | only(2, "G"))
    assert (heard.names, heard.pitches(), heard.text()) == (["Voice"], [60, 62, 60, 67], "a b a b")


def test_a_tie_for_one_pass(edited):
    heard = edited(["|: C4*2~=a C4*2 :|"], {'<tie type="start"': '<tie time-only="2" type="start"'})
    assert heard.lengths() == [2, 2, 4]


def test_a_lyric_for_one_pass(edited):
    rest = "><syllabic>single</syllabic><text>b"
    heard = edited(["|: C4*2=a D4*2=b :|"], {rest: f' time-only="2"{rest}'})
    assert heard.text() == "a _ a b"


def test_a_tempo_and_a_dynamic_for_one_pass(hear):
    faster = sound(tempo=120, **{"time-only": 2})
    softer = direction("<dynamics><p/></dynamics><words>2nd time only</words>")
    heard = hear(f"r*4 |: {faster} {softer} C4*4=a :|")
    assert (heard.lengths(), [note.level_db[0] for note in heard.notes()]) == ([4, 2], [0, -6])


def test_a_rit_for_the_last_time(hear):
    first, second = hear(f"|: {words('rit. last time')} C4*4=a :|").lengths()
    assert first == 4 < second


@pytest.mark.parametrize(
    ("music", "order"),
    [
        (f"C4*4=a | D4*4 {sound(dacapo='yes', **{'time-only': '1,2'})} | E4*4", "1 2 1 2 1 2 3"),
        (
            f"|: C4*4=a {sound(tocoda='c', **{'time-only': 2})} | D4*4 :| {sound(coda='c')} E4*4",
            "1 2 1 3",
        ),
        (f"|: C4*4=a {sound(fine='yes', **{'time-only': 3})} | D4*4 :|3", "1 2 1 2 1"),
        (f"|: C4*4=a :| D4*4 {words('D.C. with repeats')}", "1 1 2 1 1 2"),
        (
            f'C4*4=a | {{<barline location="left" segno="s"/>}} D4*4 | E4*4 {sound(dalsegno="s")}',
            "1 2 3 2 3",
        ),
    ],
)
def test_jumps(hear, music, order):
    heard = hear(music)
    assert (heard.order, heard.warnings) == (order, "")


@pytest.mark.parametrize(
    ("music", "order"),
    [
        ("|: C4*4=a :| D4*4 FINE | E4*4 JUMP", "1 1 2 3 1 1 2"),
        ("|: C4*4=a | [1 D4*4 :| [2 D4*4 FINE ] | E4*4 JUMP", "1 2 1 3 4 1 2 1 3"),
    ],
)
def test_a_repeat_after_a_jump(edited, music, order):
    music = music.replace("FINE", words("Fine")).replace("JUMP", words("D.C. al Fine"))
    assert edited([music], {'"backward"': '"backward" after-jump="yes"'}).order == order


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("Second time only", 4),
        ("(2x only)", 4),
        ("tacet 1st time", 4),
        ("Last time only", 4),
        ("nur beim 2. Mal", 4),
        ("2e fois seulement", 4),
        ("solo la seconda volta", 4),
        ("Descant, v. 2", 4),
        ("1st time only", 0),
    ],
)
def test_prose_that_names_a_pass(hear, text, start):
    assert hear(part(f"|: {words(text)} G5*4=ah :|", name="Top"), TUNE).starts() == [start]


@pytest.mark.parametrize(
    "music",
    [
        f"|: {words('clap 2nd time only')} G5*2=ah G5*2=ah :|",
        f"|: G5*2=ah {words('2nd time only')} G5*2=ah :|",
        f"|: {words('2nd time only')} G5*2=ah/oh G5*2=ah/oh :|",
    ],
)
def test_unclear_prose_silences_nothing_and_is_reported(hear, music):
    heard = hear(part(music, name="Top"), TUNE)
    assert len(heard.notes()) == 4
    assert "is not followed" in heard.warnings


def test_a_descant_for_the_last_verse(hear):
    song = part("G5*4=ah", name="Descant (last verse)"), part("C4*4=a/b/c", name="Tune")
    assert hear(*song, verses="all").starts() == [8]
    assert hear(*song).names == ["Tune"]


@pytest.mark.parametrize(
    ("music", "text"),
    [
        ("C4*4=a/b | D4*2=A- D4*2=-men", "a b A- men"),
        (f"C4*4=a/b {FINAL} | D4*2=A-/A- D4*2=-men/-men", "a b A- men"),
        (f"C4*4=a/b | {words('After last verse')} D4*4=end", "a b end"),
        ("C4*4=a/b | D4*4=Amen | D4*4=Amen | D4*4=Amen", "a Amen Amen Amen b Amen Amen Amen"),
        (f"C4*4=a/b {FINAL} | D4*4=Praise", "a Praise b Praise"),
    ],
)
def test_what_closes_a_hymn_is_sung_once(hear, music, text):
    assert hear(music, verses="all").text() == text


def test_lines_that_never_meet_are_numbered_afresh(hear):
    heard = hear("|: C4*4=a/b :|: D4*4=//c/d :|")
    assert (heard.text(), heard.song.verses, heard.warnings) == ("a b c d", 2, "")


def test_a_stray_line_in_one_voice_of_a_choir(hear):
    heard = hear("C5=a C5=/b C5=c C5=d", part("E4=a E4=b E4=c E4=d", name="Alto"))
    assert (heard.text(), heard.warnings) == ("a b c d", "")


@pytest.mark.parametrize("lower", ["C3*2=go/sun C3*2=on/set", "C3*2=//go/sun C3*2=//on/set"])
def test_unlabelled_verses_under_the_lower_staff(hear, lower):
    upper = part("C5*2=we/all C5*2=sing/rise & E4*2 E4*2 | C5*4=Praise & E4*4", name="")
    men = part(f"G3*2 G3*2 & {lower} | G3*4 & C3*4", name="", clef="F")
    heard = hear(upper, men, verses="all")
    text = "we sing Praise all rise Praise go on Praise sun set Praise"
    assert [heard.text(at) for at in range(4)] == [text] * 4
    assert "--as-written" in heard.warnings


def test_a_duet_keeps_its_two_texts(hear):
    bass = part("C3*2=go/sun C3*2=on/set", name="Bass", clef="F")
    heard = hear("C5*2=we/all C5*2=sing/rise", bass, verses="all")
    assert (heard.text(0), heard.text(1)) == ("we sing all rise", "go on sun set")


def test_the_men_take_up_the_words_again_after_their_own(hear):
    tune = "C5*4=Go | C5=a C5=b C5=c C5=d | C5=e C5=f C5=g C5=h"
    men = part("C3=go C3=go C3=go C3=go | C3 C3 C3 C3 | C3 C3 C3 C3", name="Bass", clef="F")
    assert hear(tune, men).text(1) == "go go go go a b c d e f g h"


def test_an_echo_with_more_syllables_than_the_verse(hear):
    men = part("C3*2 C3*2 | C3=x C3=y C3=x C3=y", name="Bass", clef="F")
    heard = hear("C5*2=a/c C5*2=b/d | C5*4=Go", men, verses="all")
    assert heard.text(1) == "a b x y x y c d x y x y"


def test_a_words_end_under_another_voice(hear):
    heard = hear(part("C5=a C5=b C5=c C5=morn- & E4*4 | C5*4 & E4*2 E4*2=-ing", name="SA"))
    assert heard.text(0) == "a b c morn- _ ing"


def test_bars_go_by_their_printed_numbers(edited):
    music, labels = (
        ["C4*4=a | D4*4=b | E4*4=c"],
        {'"2">': '"2" text="12a">', '"3">': '"3" text="12b">'},
    )
    for bars, text in {"12": "b c", "12B": "c", "1-12a": "a b", "3": "c"}.items():
        assert edited(music, labels, bars=bars).text() == text
    with pytest.raises(SvsError, match="no bar 12c: the bars run 1 to 12"):
        edited(music, labels, bars="12c")


def test_each_line_has_its_own_language(edited):
    declared = (
        '<lyric-language number="2" xml:lang="de"/><lyric-language number="1" xml:lang="la"/>'
    )
    change = {"<part-list>": f"<defaults>{declared}</defaults><part-list>"}
    heard = edited(["C4*4=a,/b/c"], change, verses="all")
    syllables = [note.syllables[0] for note in heard.notes()]
    assert [(s.language, s.punctuated) for s in syllables] == [
        ("la", True),
        ("de", False),
        (None, False),
    ]
    assert edited(["C4*4=a/b"], change, verses="2").song.parts[0].language == "de"


def test_a_phrase_under_the_alto_is_everyones(hear):
    music = "G4*2=Come A4*2=to & E4*2 F4*2 | G4 G4 G4*2 & E4=the E4=bright D4*2=morn- | "
    heard = hear(part(music + "G4*2=-ing A4*2=sun & E4*2 F4*2", name="SA"))
    assert heard.text(0) == heard.text(1) == "Come to the bright morn- ing sun"


def test_an_altos_echo_is_hers_alone_and_she_goes_on_with_the_text(hear):
    music = "G4*4=Come & E4*2 E4=O E4=come | G4*2=to A4*2=me & E4*2 F4*2"
    heard = hear(part(music, name="SA"))
    assert (heard.text(0), heard.text(1)) == ("Come to me", "Come O come to me")


def test_words_on_a_line_of_their_own_are_in_every_verse(hear):
    heard = hear("G4=//The G4=a/e G4=//the G4=b/f", verses="all")
    assert heard.text() == "The a the b The e the f"


def test_a_verse_that_is_sung_twice_has_one_amen(hear):
    assert hear(f"C4*4=a/b {FINAL} | D4*4=Amen", verses="1,2,1").text() == "a b a Amen"


def test_two_voices_may_reach_one_syllable_at_different_times(hear):
    heard = hear(part("G4*2=and A4=fall G4 & E4*3 D4=fall", name="SA"))
    assert (heard.text(0), heard.text(1)) == ("and fall _", "and fall")


def test_a_held_word_stays_with_the_voice_that_holds_it(hear):
    heard = hear(part("G4*4=we | G4*4=fall & E4 E4=and E4=they E4=rise", name="Alto"))
    assert (heard.text(0), heard.text(1)) == ("we fall", "we fall and they rise")
