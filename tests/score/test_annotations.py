"""Credits, chord names and analysis that are typed as lyrics."""

import pytest
from scorekit import part

TUNE = "C5=Lit- D5=-tle E5=boats F5=are | G5=sail- F5=-ing E5=home D5=now"
TEXT = "Lit- tle boats are sail- ing home now"


def bare(*texts):
    notes = [f"C3={text}" if text else "C3" for text in (*texts, *[""] * 8)[:8]]
    return " ".join([*notes[:4], "|", *notes[4:]])


@pytest.mark.parametrize(
    "credit", ["©·2004·Parish·Press", "Arr.·for·the·choir", "www.example.org", "Typeset·by·hand"]
)
def test_a_credit_is_not_sung(hear, credit):
    heard = hear(TUNE, part(bare(credit), name="Alto"))
    assert (heard.text(1), heard.warnings) == (TEXT, "")
    assert "is a credit" in heard.routine


def test_a_remark_under_one_note_is_reported(hear):
    parts = TUNE, part(bare("Second·player·may·rest·here"), name="Cello")
    heard = hear(*parts)
    assert heard.names == ["Voice"]
    assert "Cello, bar 1: 'Second player may rest here' stands under one note" in heard.warnings
    assert hear(parts[1], as_written=True).text().startswith("Second+player")


def test_a_reciting_note_keeps_its_words(hear):
    assert hear("C4*2=Glory·be·to·the D4=Fa- C4=-ther").text() == "Glory+be+to+the Fa- ther"


@pytest.mark.parametrize(
    "symbols", ["C Am7 F#m G7", "C G F C", "Bb Ebmaj7 Csus4 N.C.", "I V7 ii I"]
)
def test_a_line_of_chord_names_is_no_verse(hear, symbols):
    one, two, three, four = symbols.split()
    heard = hear(
        f"C5={one}/Lit- D5=/-tle E5={two}/boats F5=/are | "
        f"G5={three}/sail- F5=/-ing E5={four}/home D5=/now"
    )
    assert (heard.text(), heard.song.verses, heard.warnings) == (TEXT, 1, "")
    assert f"such as '{one}'" in heard.routine


def test_figures_under_a_continuo_do_not_make_it_a_singer(hear):
    figures = bare("6", "6", "4", "#", "6", "7", "5", "6")
    assert hear(TUNE, part(figures, name="Continuo")).names == ["Voice"]


@pytest.mark.parametrize("text", ["A B C D", "vi i vi i", "1 2 3 4", "Am I a man"])
def test_letters_and_numbers_that_may_be_words_are_sung(hear, text):
    assert hear(" ".join(f"C4={each}" for each in text.split())).text() == text


def test_a_players_directions_are_no_lyrics(hear):
    cello = part("C3=pizz. D3 E3=arco F3", name="Cello", clef="F")
    heard = hear(part("G4 A4 B4 C5", name="Soprano"), cello)
    assert (heard.names, heard.text()) == (["Soprano"], "la la la la")


def test_a_direction_or_a_label_before_a_syllable_is_not_sung(hear):
    heard = hear("G4=R.·Sing A4=(spoken)·hey B4=S.·now C5=(b.ch.)")
    assert heard.text() == "Sing hey now mm" and "'(spoken)' stands among" in heard.warnings
