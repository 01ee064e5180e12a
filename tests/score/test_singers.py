import pytest
from scorekit import part

from svs.core.errors import SvsError

TUNE = "C5=a D5=b E5=c F5=d"


def test_instruments_are_played_and_not_sung(hear):
    piano = part("C4+E4*2~ C4+E4*2 && C3*4", name="Piano", clef="G F")
    heard = hear(TUNE, piano, part("G5 G5 G5 G5", name="Flute"), transpose=2)
    assert (heard.names, heard.pitches()) == (["Voice"], [74, 76, 78, 79])
    played = [(note.midi, note.start, note.end) for note in heard.song.accompaniment]
    assert played[:4] == [(50, 0, 4), (62, 0, 4), (66, 0, 4), (81, 0, 1)]


@pytest.mark.parametrize("name", ["Bass Clarinet", "Alto Sax", "Contrabass", "Violoncello"])
def test_an_instrument_that_moves_with_the_words_is_still_not_sung(hear, name):
    assert hear(TUNE, part("C3 D3 E3 F3", name=name)).names == ["Voice"]


def test_a_bands_bass_is_not_sung(hear):
    assert hear(TUNE, part("C2*4", name="Bass")).names == ["Voice"]


def test_words_make_a_singer_whatever_the_name(hear):
    heard = hear(part("C3*2~=あ C3*2", name="ピアノ", clef="F"))
    assert (heard.text(), heard.lengths(), heard.song.accompaniment) == ("あ", [4], ())


def test_a_keyboards_wordless_introduction_is_played(hear):
    heard = hear(part(f"C4*4 | {TUNE}", name="Piano"))
    assert (heard.starts(), len(heard.song.accompaniment)) == ([4, 5, 6, 7], 1)


def test_no_lyrics_at_all_is_la_and_a_warning(hear):
    heard = hear("C4 D4~ D4 E4", part("C3*4", name="Piano"))
    assert (heard.names, heard.text()) == (["Voice"], "la la la")
    assert "no lyrics" in heard.warnings


def test_of_instruments_alone_the_tune_is_sung(hear):
    heard = hear(part("C4+E4*2 D4+G4*2 && C3*4", name="Piano", clef="G F"))
    assert (heard.names, heard.pitches()) == (["Piano"], [64, 67])


@pytest.mark.parametrize("name", ["Alto", "Staff 2"])
def test_a_wordless_voice_takes_the_words_of_the_part_that_moves_with_it(hear, name):
    other = part("G4*3=x G4=y", name="Solo")
    assert hear(other, TUNE, part("E4 F4 G4*.5 F4*.5 A4", name=name)).text(2) == "a b c _ d"


def test_a_long_note_under_several_syllables_loses_none(hear):
    heard = hear(TUNE, part("E4*2 F4*1.5 G4*.5", name="Alto"))
    assert (heard.text(1), heard.starts(1)) == ("a b c d", [0, 1, 2, 3.5])


def test_a_part_borrows_words_only_where_its_own_are_left_out(hear):
    alto = part("E4 E4 E4 E4 | E4 E4 E4 E4 | E4(=own F4 G4 A4)", name="Alto")
    assert hear(f"{TUNE} | {TUNE} | {TUNE}", alto).text(1) == "a b c d a b c d own _ _ _"


def test_a_hymn_on_two_staves_is_four_singers(hear):
    skip = "{<forward><duration>96</duration></forward>}"
    hymn = f"E4+G4*2=ho- G4*2=-ly && C3+E3*2 G3*2 & {skip} C3 B2"
    heard = hear(part(hymn, name="Choir", clef="G F"))
    assert heard.names == ["Soprano", "Alto", "Tenor", "Bass"]
    assert [heard.pitches(at) for at in range(4)] == [[67, 67], [64, 67], [52, 55], [48, 48, 47]]
    assert [heard.text(at) for at in range(4)] == ["ho- ly"] * 3 + ["ho- ly _"]
    assert [singer.male for singer in heard.song.parts] == [False, False, True, True]


def test_a_pianists_left_hand_under_the_words_is_played(hear):
    left = " ".join(["C3*.5"] * 8)
    heard = hear(part(f"{TUNE} && {left}", name="Piano", clef="G F"))
    assert (heard.names, len(heard.song.accompaniment)) == (["Piano"], 8)


def test_two_voices_keep_their_own_words_and_rests(hear):
    heard = hear(part("C5*2=a D5*2=b & E4*2=x r F4=y", name="Soprano/Alto"))
    assert heard.names == ["Soprano", "Alto"]
    assert (heard.text(0), heard.text(1), heard.starts(1)) == ("a b", "x y", [0, 3])


@pytest.mark.parametrize("others", [(), (part("C3*4 | C3*4", name="Piano"),)])
def test_both_halves_of_a_divided_part_sing_the_whole_line(hear, others):
    heard = hear(
        part(f"{TUNE} | C4*2=clo- C3+C4*2=-ses", name="Bass", clef="F"),
        *others,
        octaves=("Bass=0",),
    )
    assert heard.names == ["Bass", "Bass (2)"]
    assert heard.text(1) == heard.text(0) == "a b c d clo- ses"
    assert (heard.pitches(0)[-2:], heard.pitches(1)[-2:]) == ([60, 60], [60, 48])
    assert [singer.section for singer in heard.song.parts] == ["Bass", "Bass"]


def test_a_soloists_other_note_does_not_make_the_song_a_duet(hear):
    song = part(f"{TUNE} | C4*2=clo- C4+C5*2=-ses"), part("C3*4 | C3*4", name="Piano")
    assert hear(*song).text(1) == "clo- ses"
    assert hear(*song, sing=("Voice",)).text(1) == "a b c d clo- ses"


def test_chord_symbols_cues_and_an_unused_staff_are_not_sung(hear):
    symbol = "{<harmony><root><root-step>C</root-step></root><kind>major</kind></harmony>}"
    heard = hear(part(f"G5*2% {symbol} C4*2=a & E5*4% && r*4", clef="G F"))
    assert (heard.names, heard.pitches(), heard.starts()) == (["Voice"], [60], [2])


def test_an_ossia_staff_is_not_performed(hear):
    heard = hear(part(TUNE, name="Ossia"), TUNE)
    assert (heard.names, heard.song.accompaniment) == (["Voice"], ())


def test_pitch_is_the_sounding_one(hear):
    down = "{<attributes><transpose><chromatic>-2</chromatic></transpose></attributes>}"
    heard = hear(part("C3*4=a", name="Tenor", clef="G8"), part(f"{down} D4*4", name="Clarinet"))
    assert (heard.pitches(), heard.song.accompaniment[0].midi) == ([48], 60)


def test_an_accidental_counts_where_the_pitch_leaves_it_out(hear):
    signs = [f"C4*2=a{{<accidental>{sign}</accidental>}}" for sign in ("sharp", "quarter-flat")]
    assert hear(" ".join(signs)).pitches() == [61, 59.5]


@pytest.mark.parametrize(
    ("name", "clef", "pitch", "male"),
    [
        ("Tenore II", "G", "C5", True),
        ("Baritone", "G", "C5", True),
        ("B", "G", "C5", True),
        ("Second", "G8", "E4", True),
        ("Second", "F", "E4", True),
        ("Second", "G", "G3", True),
        ("Second", "G", "E4", False),
        ("Alto (or 1st Tenor)", "G8", "G3", False),
        ("Countertenor", "G", "G3", False),
    ],
)
def test_men_are_known_by_name_clef_or_range(hear, name, clef, pitch, male):
    assert hear(TUNE, part(f"{pitch}*4=a", name=name, clef=clef)).song.parts[1].male is male


def test_a_low_solo_is_not_taken_for_a_man(hear):
    assert not hear("G3*4=a").song.parts[0].male


def test_names_are_unique_and_on_one_line(hear):
    parts = [part(TUNE, name=name) for name in ("Chant\nVoice", "", "", "voice")]
    assert hear(*parts).names == ["Chant Voice", "Voice", "Voice (2)", "voice (3)"]


def test_parts_are_chosen_by_name_or_number_and_keep_borrowed_words(hear):
    choir = [part(TUNE, name="Soprano"), part("E4 E4 E4 E4", name="Alto"), part(TUNE, name="Tenor")]
    heard = hear(*choir, parts=("3", " alto"))
    assert (heard.names, heard.text(0)) == (["Alto", "Tenor"], "a b c d")
    for wrong in ("Altos", "0", "4"):
        with pytest.raises(SvsError, match=f"no sung part '{wrong}'.*Alto, Soprano, Tenor"):
            hear(*choir, parts=(wrong,))
