from itertools import pairwise

import pytest
from scorekit import direction, part, score, sound, words

from svs.score import ScoreOptions, read_song

BAR = "C4=a D4=b E4=c F4=d"


def metronome(unit, rate, dot="", after=""):
    beat = f"<beat-unit>{unit}</beat-unit>{dot}"
    return direction(f"<metronome>{beat}<per-minute>{rate}</per-minute></metronome>", after)


@pytest.mark.parametrize(
    ("marks", "tempo"),
    [
        (sound(tempo=90), 90),
        (sound(tempo="90,5"), 90.5),
        (f"{sound(dynamics=80)} {sound(tempo=90)}", 90),
        (metronome("quarter", 80), 80),
        (metronome("half", 40), 80),
        (metronome("quarter", 60, "<beat-unit-dot/>"), 90),
        (metronome("quarter", "ca 72"), 72),
        (metronome("quarter", "60-66"), 63),
        (metronome("quarter", "", after='<sound tempo="50"/>'), 50),
        (f"{metronome('quarter', 80)} {sound(tempo=90)}", 90),
        (f"{words('Allegro')} {metronome('quarter', 80)}", 80),
        (words("Allegro"), 132),
        (words("Allegro moderato"), 128),
        (words("Slowly"), 56),
        (words("Lento ♩ = 48"), 48),
    ],
)
def test_opening_tempo(hear, marks, tempo):
    heard = hear(part(f"{marks} {BAR}", tempo=None))
    assert (heard.song.tempo, heard.warnings) == (tempo, "")
    assert heard.song.seconds == pytest.approx(240 / tempo)


@pytest.mark.parametrize("marks", ["", sound(tempo=0), sound(tempo="nan"), sound(tempo=-5)])
def test_no_tempo_is_a_hundred_and_a_warning(hear, marks):
    heard = hear(part(f"{marks} {BAR}", tempo=None, time=None))
    assert heard.lengths() == [0.6] * 4
    assert "no tempo" in heard.warnings


def test_the_first_full_bars_tempo_holds_for_the_pickup(hear):
    assert hear(part(f"C4=a | {sound(tempo=30)} C4*4=b", tempo=None)).starts() == [0, 2]


def test_one_parts_tempo_is_everyones(hear):
    piano = part(f"C3*2 {sound(tempo=120)} C3*2", name="Piano")
    assert hear(part(BAR, tempo=None), piano).lengths() == [1, 1, 0.5, 0.5]


def test_the_tempo_option_sets_the_opening_and_scales_the_rest(hear):
    assert hear(f"C4*4=a | {sound(tempo=120)} C4*4=b", tempo=120).lengths() == [2, 1]


def test_a_repeat_goes_back_to_the_tempo_that_was_there(hear):
    assert hear(f"C4*4=a |: C4*4=b | {sound(tempo=120)} C4*4=c :|").lengths() == [4, 4, 2, 4, 2]


@pytest.mark.parametrize(("word", "sign"), [("rit.", 1), ("poco rall.", 1), ("accel.", -1)])
def test_the_tempo_bends_until_a_tempo(hear, word, sign):
    lengths = hear(f"{BAR} | {words(word)} {BAR} | {words('a tempo')} {BAR}").lengths()
    assert lengths[:4] == lengths[8:] == [1] * 4
    assert all(sign * (b - a) > 0.01 for a, b in pairwise(lengths[3:8]))


def test_a_rit_in_two_parts_is_one_rit(hear):
    voice = f"{words('rit.')} {BAR}"
    piano = part(f"C3 {words('rit.')} C3*3", name="Piano")
    assert hear(voice, piano).lengths() == hear(voice).lengths()


def test_a_rit_that_nothing_cancels_does_not_slow_the_whole_song(hear):
    lengths = hear(words("rit.") + f" {BAR} |" * 10).lengths()
    assert lengths[7] > 1.2
    assert lengths[-1] == 1


def test_a_tempo_undoes_a_rit_that_is_played_by_hidden_tempos(hear):
    slowing = f"{words('rit.')} {sound(tempo=50)} C4*2=b {sound(tempo=40)} C4*2=c"
    assert hear(f"C4*4=a | {slowing} | {words('a tempo')} C4*4=d").lengths() == [4, 2.4, 3, 4]


@pytest.mark.parametrize("first", ["Tempo I", "Come prima"])
def test_tempo_primo_and_steps(hear, first):
    marks = ["", words("meno mosso"), words("a tempo"), words(first), words("non rit.")]
    lengths = hear(" | ".join(f"{mark} C4*4=a" for mark in marks)).lengths()
    assert lengths == [4, 4.706, 4.706, 4, 4]


def test_a_metric_modulation(hear):
    units = "<beat-unit>quarter</beat-unit><beat-unit>half</beat-unit>"
    assert hear(f"C4*4=a | {direction(f'<metronome>{units}</metronome>')} C4*4=b").lengths() == [
        4,
        2,
    ]


def test_a_fermata_holds_all_parts_once(hear):
    heard = hear("C4*2=a C4*2^=b | C4*4=c", part("E4*2=a E4=b F4^ | E4*4=c", name="Alto"))
    assert (heard.lengths(0), heard.lengths(1)) == ([2, 3, 4], [2, 1, 2, 4])


def test_a_fermata_in_the_piano_holds_the_singer(hear):
    assert hear(BAR, part("C3 C3^ C3*2", name="Piano")).lengths() == [1, 2, 1, 1]


def test_a_fermata_on_a_barline_is_a_silence(hear):
    heard = hear('C4*4=a {<barline location="right"><fermata/></barline>} | C4*4=b')
    assert (heard.starts(), heard.lengths()) == ([0, 5], [4, 4])


def test_a_whole_bar_rest_fits_a_pickup_or_a_split_bar(hear):
    piano = part("C3 | C3*3 | C3 | C3*4", name="Piano")
    assert hear("r*4 | r*4 | r*4 | C4*4=a", piano).starts() == [5]


def test_an_empty_bar_lasts_its_time_signature(hear):
    assert hear(part("{<print/>} | C4*3=a", time="3/4")).starts() == [3]


def test_an_overfull_bar_is_reported_and_parts_meet_after_it(hear):
    heard = hear("C4*5=a | C4*4=b", part("C4*4=a | C4*4=b", name="Alto"))
    assert heard.starts(0) == heard.starts(1) == [0, 5]
    assert "bar 1: One part has more beats" in heard.warnings


def test_two_four_against_six_eight(hear):
    heard = hear(part("C4=a C4=b", time="2/4"), part("C3*3", name="Piano", time="6/8"))
    assert (heard.lengths(), heard.warnings) == ([1.5, 1.5], "")


def test_divisions_may_change(hear):
    halved = "{<attributes><divisions>96</divisions></attributes>}"
    assert hear(f"C4*2=a {halved} C4*4=b | C4*8=c").lengths() == [2, 2, 4]


def test_divisions_may_come_after_the_first_notes(tmp_path):
    late = "{<attributes><divisions>48</divisions></attributes>}"
    path = tmp_path / "late.musicxml"
    path.write_text(score(f"C4*2=a {late} C4*2=b").replace("<divisions>48</divisions>", "", 1))
    assert [note.end for note in read_song(path, ScoreOptions()).parts[0].notes] == [2, 4]


def test_triplets_add_up(hear):
    assert hear("C4*1/3=a C4*1/3=b C4*1/3=c C4*3=d").starts() == [0, 0.333, 0.667, 1]


def test_a_grace_note_takes_time_and_the_syllable_from_its_neighbour(hear):
    heard = hear("C4=a E4*.5? D4=b E4*.5?? D4=c C4=d B3*.5?")
    assert heard.text() == "a b _ c _ d _"
    assert heard.starts() == [0, 1, 1.125, 2, 2.5, 3, 3.875]
    assert heard.song.seconds == 4
