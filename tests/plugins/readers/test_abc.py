import pytest
from formatkit import check_damage, lengths, names, pitches, read, starts, text, warnings

from cantilena_plugins.readers.abc import voice
from cantilena_plugins.readers.shared import sections
from svs import SvsError
from svs.score import read_xml

HEAD = "X:1\nT:Song\nM:4/4\nL:1/4\nQ:1/4=60\n"
HYMN = (
    "X:1\nT:Hymn\nM:3/4\nL:1/4\nQ:1/4=60\n%%score (1 2) (3 4)\nV:1\nV:2\nV:3 bass\nV:4 bass\nK:G\n"
    '[V:1] D |: "G"G2 (B/G/) | !fermata!B2 {c}A |1 G>F E :|2 (3GFE D |]\n'
    "w: 1.~A- maz- ing_ grace, how sweet the sound * * * *\n"
    "w: * Through man- * y, dear * * * toils and snares, now\n"
    "[V:2] B, |: D2 D | D2 C |1 B,2 C :|2 B,2 A, |]\n"
    "[V:3] G, |: B,2 G, | G,2 F, |1 G,2- G, :|2 G,2 F, |]\n"
    "[V:4] G,, |: G,,3 | G,,2 D, |1 E,2 C, :|2 E,2 D, |]\n"
)


@pytest.fixture
def abc(tmp_path):
    return lambda body, key="C", head=HEAD, **options: read(
        tmp_path, f"{head}K:{key}\n{body}\n", **options
    )


@pytest.mark.parametrize(
    ("key", "music", "expected"),
    [
        ("C", "C, C c c' B,,", [48, 60, 72, 84, 47]),
        ("D", "F c =F F | F", [66, 73, 65, 65, 66]),
        ("C", "^F f | F", [66, 78, 65]),
        ("C", "I:propagate-accidentals octave\n^F f F", [66, 77, 66]),
        ("C", "^^F __B ^/C", [67, 69, 60.5]),
        ("Gm", "B E F", [70, 63, 65]),
        ("A Dorian", "F C", [66, 60]),
        ("Ebmix", "D G", [61, 67]),
        ("F#m", "G D", [68, 62]),
        ("D exp _b", "F B", [65, 70]),
        ("D Phr ^f", "F E", [66, 63]),
        ("HP", "F C G", [66, 61, 67]),
        ("none", "F B", [65, 71]),
        ("C", "F [K:G] F\nK:F\nB", [65, 66, 70]),
        ("G clef=treble-8", "F", [54]),
        ("G", "[K:clef=bass] F,", [54]),
        ("C bass middle=d", "d", [50]),
        ("C bass middle=d octave=-2", "d", [50]),
        ("C middle=d", "[K:bass] d", [50]),
        ("C bass middle=F", "D,", [50]),
        ("C treble middle=B,", "C", [60]),
        ("Ｇ", "Ｆ２", [66]),
        ("F mezzosoprano", "B", [70]),
        ("D local:fingering=1", "F", [66]),
        ("C octave=-1 transpose=-2", "c", [58]),
        ("C", "z3 ^F- | F F", [66, 65]),
    ],
)
def test_pitches(abc, key, music, expected):
    assert pitches(abc(music, key)) == expected


@pytest.mark.parametrize(
    ("music", "expected"),
    [
        ("C2 D/ E// F3/4 G3/2", [2, 0.5, 0.25, 0.75, 1.5]),
        ("C>D E<F G>>A", [1.5, 0.5, 0.5, 1.5, 1.75, 0.25]),
        ("(3CDE F", [0.667, 0.667, 0.667, 1]),
        ("(3:2:2C2D E", [1.333, 0.667, 1]),
        ("[M:6/8] (2CD (5C/D/E/F/G/", [1.5, 1.5, *[0.3] * 5]),
        ("[C2E2]3/2 [DF]", [3, 1]),
        ("C2- C [L:1/8] D", [3, 0.5]),
        ("C2-|C D .-D", [3, 2]),
        ("C [Q:3/8=80] D", [1, 0.5]),
    ],
)
def test_lengths(abc, music, expected):
    assert lengths(abc(music)) == expected


def test_rests_and_the_default_length(abc):
    assert starts(abc("z C x D | Z2 | E")) == [1, 3, 12]
    assert lengths(abc("C", head="X:1\nM:2/4\nQ:1/4=60\n")) == [0.25]
    assert lengths(abc("C", head="X:1\nM:3/4\nQ:1/4=60\n")) == [0.5]


def test_a_tempo_with_no_beat_counts_unit_lengths_and_says_so(abc):
    song = abc("C", head="X:1\nL:1/8\nQ:120\n")
    assert song.tempo == 60 and "Line 3: Q:120 names no beat" in warnings(song)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("C D E F\nw: syl-la-ble here", "syl- la- ble here"),
        ("C D E F\nw: syl-la--ble", "syl- la- _ ble"),
        ("C D E F\nw: syl-la -ble", "syl- la- _ ble"),
        ("C D E F\nw: time__ goes", "time _ _ goes"),
        ("C D E F\nw: one * of~the day", "one _ of+the day"),
        ("C D z E | F G | A\nw: one | two | three", "one _ _ two _ three"),
        ("C | z4 | D | E\nw: one||two|three", "one two three"),
        ("| C D | E F |\nw: | one two | three four |", "one two three four"),
        ("C- C D\nw: one * two", "one two"),
        ("C D\nw: hal-le-\nE F\nw: lu-jah", "hal- le- lu- jah"),
        ("C D\nE F\nw: one two three four", "one two three four"),
        ("C D E F\nw: one two\n+: three four", "one two three four"),
        ("C D\nw: 1. one two", "one two"),
        ('C D E\nw: f\\"ur caf&eacute; \\u00e0', "für café à"),
    ],
)
def test_words(abc, lines, expected):
    assert text(abc(lines)) == expected


def test_syllables_with_no_notes_are_reported(abc):
    assert "Line 8: there are more syllables than notes, so 'three'" in warnings(
        abc("C D\nw: one two three")
    )


def test_verses_and_a_refrain(abc):
    body = "C D E F |\nw: one two three four\nw: five six sev-en\n"
    body += "G A B c | c4 |]\nw: sing it out a-gain"
    assert text(abc(body, verses="2")) == "five six sev- en sing it out a- gain"


@pytest.mark.parametrize(
    ("music", "expected"),
    [
        ("C |: D :| E", "CDDE"),
        ("C :: D :|", "CCDD"),
        ("C :|: D ::| E", "CCDDDE"),
        ("|: C |1 D :|2 E || F", "CDCEF"),
        ("|: C [1,2 D :| [3 E |]", "CDCDCE"),
        ("C || D :| E", "CDDE"),
        ("|: C || D :|", "CDCD"),
        ("C || D |1 E :|2 F |]", "CDEDF"),
        ("C | !fine!D || E !D.C.!|]", "CDECD"),
        ('C | S D | "^Fine"E || F "^D.S. al Fine"|]', "CDEFDE"),
    ],
)
def test_playing_order(abc, music, expected):
    assert pitches(abc(music)) == [60 + "C D EF G".index(step) for step in expected]


def test_parts_in_the_order_of_the_header_take_the_verses_in_turn(abc):
    body = "P:A\nC D |\nw: one two\nw: three four\nP:B\nE |]\nw: end"
    assert text(abc(body, head=HEAD + "P:(AB)2\n")) == "one two end three four end"


@pytest.mark.parametrize(
    ("order", "part", "expected"),
    [
        ("A3", "C |[1 D :|[2 E :|[3 F |]", "CDCECF"),
        ("A3B", "C |[1,2 D ||[3 E |]", "CDCDCEG"),
        ("ABA", "C |[1 D :|[2 E |]", "CDCEGCDCE"),
        ("AA", "|: C |[1 D :|[2 E |]", "CDCECDCE"),
        ("BA", "C :|", "GCC"),
    ],
)
def test_endings_of_a_part_or_of_its_own_repeat(abc, order, part, expected):
    song = abc(f"P:A\n{part}\nP:B\nG |]", head=f"{HEAD}P:{order}\n")
    assert pitches(song) == [60 + "C D EF G".index(step) for step in expected]


@pytest.mark.parametrize(
    ("head", "body", "key", "message"),
    [
        ("", "C", "G drian", "Line 6: 'drian' is neither a mode nor a clef"),
        ("L;1/8\n", "C", "C", "Line 6: 'L;1/8' is neither a field nor music"),
        ("l:1/8\n", "C", "C", "Line 6: 'l:1/8' is not a field"),
        ("", "C|\n\nc2 B2 j2 A2", "C", "Line 9: 'c2 B2 j2 A2' is neither"),
    ],
)
def test_what_is_left_out_is_reported(abc, head, body, key, message):
    assert message in warnings(abc(body, key, HEAD + head))


@pytest.mark.parametrize("prose", ["Page 2", "Made", "Dec 2020", "Typed on 3/4/99", "The End"])
def test_prose_after_a_tune_is_neither_sung_nor_reported(abc, prose):
    song = abc(f"C|\nw:la\n\n{prose}")
    assert pitches(song) == [60] and not song.warnings


def test_a_hymn_in_four_voices(tmp_path):
    song = read(tmp_path, HYMN)
    assert names(song) == ["Soprano", "Alto", "Tenor", "Bass"]
    assert text(song, -1).startswith("A- maz- ing grace how sweet")
    assert pitches(song, -1)[:2] == [43, 43] and song.parts[-1].male
    assert read_xml(tmp_path / "song").findtext(".//harmony/root/root-step") == "G"


def test_a_voice_that_leaves_out_barlines_stays_in_step(abc):
    song = abc("V:S\nc2 d2 | e2 f2 | g4 |]\nw: a b c d e\nV:B bass\nC,2 D,4 F,2 G,4 |]")
    assert names(song) == ["Soprano", "Bass"]
    assert starts(song, 1) == starts(song) and not song.warnings


def test_a_bar_that_is_short_in_one_voice_is_reported(abc):
    song = abc("V:S\nc4 | c4 | c4 |]\nw: a b c\nV:A\nE4 | E3 | E4 |]")
    assert starts(song, 1) == [0, 4, 8] and "Bar 2 is not equally long" in warnings(song)


def test_a_brace_without_words_is_played(abc):
    body = "V:1\nc d e f|\nw: a b c d\nV:RH\nE F G A|\nV:LH bass\nC, D, E, F,|"
    song = abc(body, head=HEAD + "%%score 1 {RH LH}\n")
    assert len(song.parts) == 1 and len(song.accompaniment) == 8


def test_an_overlay_is_a_second_singer(abc):
    song = abc("c d & E F | e f & G A |]\nw: one two * * three four")
    assert pitches(song, 1) == [64, 65, 67, 69] and text(song, 1) == "one two three four"


BOOK = "L:1/2\n\nX:7\nT:Morning\nK:C\nC|\n\nNext, a song.\n\nX:9\nT:Evening Song\nK:C\nD|\n"


@pytest.mark.parametrize("tune", ["9", "2", "evening song", "Even"])
def test_a_tune_is_chosen_by_number_place_or_title(tmp_path, tune):
    song = read(tmp_path, BOOK, tune=tune, tempo=60)
    assert (song.title, pitches(song), lengths(song)) == ("Evening Song", [62], [2])


def test_with_no_choice_the_first_tune_is_sung_and_the_others_are_named(tmp_path):
    assert "--tune: 7 (Morning), 9 (Evening Song)" in warnings(read(tmp_path, BOOK))
    with pytest.raises(SvsError, match=r"no tune 'Noon'.*7 \(Morning\)"):
        read(tmp_path, BOOK, tune="Noon")


def test_a_place_that_another_tune_has_as_its_number_is_written_with_a_hash(tmp_path):
    book = "".join(f"X:{x}\nT:{title}\nK:C\nC|\n\n" for x, title in ("1A", "1B", "2C"))
    assert '1 (A), "#2" (B), 2 (C)' in warnings(read(tmp_path, book))
    assert [read(tmp_path, book, tune=tune).title for tune in ("1", "#2", "2")] == list("ABC")


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("\n", "\r").encode("cp1252"),
        lambda text: text.replace("\n", "\n\n").encode("utf-8-sig"),
        lambda text: ("Dear choir,\n\n" + text + "\nSee you on Sunday.\n").encode(),
        lambda text: text.replace("\n", " \n  ").replace('"G"', "“G”").encode(),
    ],
)
def test_the_same_hymn_however_it_is_saved(tmp_path, saved):
    hymn = HYMN.replace("grace", "grâce")
    assert read(tmp_path, saved(hymn)) == read(tmp_path, hymn)


def test_nothing_is_included_or_run(abc, tmp_path):
    (tmp_path / "more.abh").write_text("L:1/1\n")
    head = HEAD + f"I:abc-include {tmp_path / 'more.abh'}\n%%beginps\n(x) run\n%%endps\n"
    song = abc("C", head=head)
    assert lengths(song) == [1] and "other files are never read" in warnings(song)


@pytest.mark.parametrize(
    ("body", "key", "message"),
    [
        ("C D then some words", "C", "line 7: 'then some words' is not music"),
        ("C [EG | A", "C", "line 7: a chord .* not closed"),
        ("C0", "C", "line 7: '0' is not a note length"),
        ("C99999", "C", "far too long"),
        ("c'''''''", "C", "too high or too low"),
        ("C", "Es", "'K:Es' is not a key"),
        ("C", "F #m", "'K:F #m' is not a key"),
        ("C", "H", "line 6: 'K:H' is not a key"),
        ("M:three\nC", "C", "line 7: 'M:three' is not a meter"),
        ("Q:1/4=0\nC", "C", "not a tempo"),
        ("", "C", "no notes"),
        pytest.param("(" * 99_999 + "C", "C", "over 100 marks", id="slurs"),
        ("M:1/64\nZ9999|Z9999|Z9999|C", "C", "limit of 20,000 bars"),
    ],
)
def test_faults_are_named_with_their_line(abc, body, key, message):
    with pytest.raises(SvsError, match=message):
        abc(body, key)


@pytest.mark.parametrize(("bars", "limit"), [(100, "20,000 bars"), (30, "2 hours")])
def test_parts_are_refused_before_they_are_written_out(abc, monkeypatch, bars, limit):
    monkeypatch.setattr(sections, "_copy", None)
    with pytest.raises(SvsError, match=f"limit of {limit}"):
        abc("P:A\n" + "CDEF|" * bars, head=HEAD + "P:(A99)5\n")


def test_a_long_tune_is_refused_before_the_rest_of_it_is_read(abc, monkeypatch):
    monkeypatch.setattr(voice.Voice, "finish", None)
    with pytest.raises(SvsError, match="limit of 2 hours"):
        abc("CDEFGABc|\n" * 23_750)


def test_damage(tmp_path):
    pieces = [*(bytes([sign]) for sign in b'|:[]{}()&-<>/09!"\n'), b"\nP:A\n", b"\nV:5\n", b"Z3"]
    check_damage(tmp_path, HYMN.replace("M:", "P:AA\nM:").encode(), pieces, rounds=150)
