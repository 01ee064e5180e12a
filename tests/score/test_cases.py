"""One small score for each way in which real scores were misread."""

from pathlib import Path

import pytest

CASES = Path(__file__).parent / "cases"
SATB = ["Soprano", "Alto", "Tenor", "Bass"]
SING = "Sing to the Lord a joy- ful song"
REST = "Rest in the peace of eve- ning light"


@pytest.fixture
def case(hear_file):
    return lambda name, **options: hear_file(CASES / f"{name}.musicxml", **options)


@pytest.mark.parametrize(
    ("name", "verses", "text"),
    [
        ("accompaniment-sings", None, SING),
        ("amen-every-verse", "all", f"{SING} {REST} A- men"),
        ("amen-every-verse", "1", f"{SING} A- men"),
        ("lyric-time-only", None, "Sweet day Sweet night"),
        ("middle-after-end", None, "The song I ev- er knew of ev- ery day"),
        (
            "refrain-line-as-verse",
            "all",
            f"Dance in the sun fa{' la' * 7} Sleep in the shade fa{' la' * 7}",
        ),
        (
            "words-on-stray-line",
            None,
            "The morn- ing light is break- ing now the dark- ness dis- ap- pears",
        ),
    ],
)
def test_one_singer_has_these_words(case, name, verses, text):
    heard = case(name, verses=verses)
    assert (len(heard.names), heard.text()) == (1, text)
    assert heard.warnings == ""


@pytest.mark.parametrize(
    ("name", "names", "former"),
    [
        ("closed-score-names", SATB, ["Voice", "Voice (2)", "Voice (3)", "Voice (4)"]),
        (
            "barbershop-names",
            ["Tenor", "Lead", "Bari", "Bass"],
            ["TENOR LEAD", "TENOR LEAD (2)", "BARI BASS", "BARI BASS (2)"],
        ),
    ],
)
def test_singers_answer_to_their_names_and_to_their_staffs(case, name, names, former):
    assert (case(name).names, case(name).warnings) == (names, "")
    for new, old in zip(names, former, strict=True):
        assert case(name, parts=(new,)).names == case(name, parts=(old,)).names == [new]


@pytest.mark.parametrize(
    ("name", "at", "span", "shift"),
    [("tenor-octave-low", 1, (52, 60), -12), ("tenor-octave-high", 2, (60, 64), 12)],
)
def test_a_tenor_sings_in_his_own_octave(case, name, at, span, shift):
    heard, literal = case(name), case(name, octaves=("tenor=0",))
    assert (min(heard.pitches(at)), max(heard.pitches(at))) == span
    assert "--octave Tenor=0" in (heard.routine if shift < 0 else heard.warnings)
    assert (literal.pitches(at), literal.warnings) == ([p + shift for p in heard.pitches(at)], "")


def test_a_trumpet_with_cue_words_is_played(case):
    heard = case("cue-words-instrument")
    assert (heard.names, len(heard.song.accompaniment)) == (["Voice"], 16)
    assert "--sing Trumpet" in heard.warnings
    assert case("cue-words-instrument", sing=("Trumpet",)).names == ["Voice", "Trumpet"]


def test_a_word_across_two_voices_is_whole_for_everyone(case):
    heard = case("word-across-voices")
    assert [heard.text(at) for at in range(4)] == ["Come to the morn- ing sun"] * 4


def test_the_men_sing_the_second_verse_after_their_echo(case):
    heard = case("echo-refrain-lower-voices", verses="all")
    for at in (2, 3):
        assert f"praise now {REST} un- til the morn- ing comes a- gain Praise him O" in heard.text(
            at
        )


def test_verses_under_both_staves_are_sung_in_turn(case):
    heard = case("verses-under-both-staves", verses="all")
    text = "Sing to the light Rest in the night Wake with the sun Go in the dawn"
    assert [heard.text(at) for at in range(4)] == [text] * 4
    literal = case("verses-under-both-staves", verses="all", as_written=True)
    assert literal.text(3) == "Wake with the sun Go in the dawn"


def test_a_pianos_interlude_is_played(case):
    heard = case("piano-interlude-sung")
    assert (heard.names, heard.text()) == (["Piano"], "Sing to me now Sing once a- gain")
    assert max(note.midi for note in heard.song.accompaniment) == 89
    assert heard.warnings == "" and "--sing 1" in heard.routine
    assert max(case("piano-interlude-sung", sing=("1",)).pitches()) == 89


def test_a_tempo_in_a_font_of_notes(case):
    heard = case("tempo-in-note-font")
    assert (heard.song.seconds, heard.warnings) == (4, "")


def test_a_descant_for_the_second_time_waits_for_it(case):
    heard = case("second-time-only")
    assert (heard.starts(0), heard.text(0)) == ([2.4, 3.6], "Ah ah")
    assert heard.text(1) == "Sing now Rest well"
    assert "--as-written" in heard.routine
    assert len(case("second-time-only", as_written=True).notes(0)) == 4


def test_spoken_notes_are_voiced(case):
    heard = case("spoken-notes")
    assert (heard.text(), heard.pitches()) == ("Sing hey ho now", [60, 55, 55, 62])
    assert "spoken" in heard.routine and heard.warnings == ""


def test_the_second_alto_has_the_whole_line(case):
    heard = case("divisi")
    assert heard.text(1) == heard.text(0)
    assert heard.pitches(1) == [*heard.pitches(0)[:-1], 60]


def span(heard, at):
    return min(heard.pitches(at)), max(heard.pitches(at))


def test_a_choirs_bass_sings_though_it_has_a_bass_guitars_sound(case):
    heard = case("choir-bass-played")
    assert (heard.names, span(heard, 3)) == (["Sopran", "Alt", "Tenor", "Bass"], (48, 55))


def test_a_contra_sings(case):
    assert case("contra-dropped").names == ["superius", "contra", "tenor", "bassus"]


def test_an_electric_bass_is_played(case):
    heard = case("electric-bass-sings")
    assert (heard.names, len(heard.song.accompaniment), heard.warnings) == (["Soprano"], 8, "")


def test_a_credit_is_no_lyric(case):
    heard = case("credit-as-lyric")
    assert (heard.names, len(heard.song.accompaniment)) == (["Soprano", "Alto"], 8)
    assert heard.text(0) == heard.text(1) == " ".join(["la"] * 8)


def test_a_transposition_on_every_staff_is_kept_only_for_the_tenor(case):
    heard = case("women-octave-low")
    assert [span(heard, at) for at in range(4)] == [(69, 76), (66, 71), (62, 67), (50, 57)]
    assert heard.warnings == ""


def test_a_label_of_two_verses(case):
    assert case("verse-label-two-numbers").text() == "I can see the har- bour lights now"
