"""Humdrum, MEI, Capella and NoteWorthy."""

import importlib.util
import zlib
from pathlib import Path

import pytest
from formatkit import (
    check_damage,
    lengths,
    names,
    pitches,
    read,
    starts,
    text,
    warnings,
    zipped,
)

from svs import SvsError
from svs.score import read_song

MUSIC21 = Path(importlib.util.find_spec("music21").origin).parent
KERN = (Path(__file__).with_name("cases") / "hymn.krn").read_text()


def kern(*records, spines="**kern"):
    """Records with a space between their fields, and + between the notes of a chord."""
    ends = " ".join("*-" for _ in records[-1].split())
    return "\n".join([spines, *records, ends]).replace(" ", "\t").replace("+", " ")


def mei(*measures, definition='key.sig="1s" meter.count="2" meter.unit="4" midi.bpm="60"'):
    return (
        '<?xml version="1.0"?>\n<mei xmlns="http://www.music-encoding.org/ns/mei"><meiHead>'
        "<fileDesc><titleStmt><title>Boats</title></titleStmt></fileDesc></meiHead>"
        f"<music><body><mdiv><score><scoreDef {definition}><staffGrp>"
        '<staffDef n="1" label="Soprano" clef.shape="G" clef.line="2"/></staffGrp></scoreDef>'
        f"<section>{''.join(measures)}</section></score></mdiv></body></music></mei>"
    )


def measure(notes, more="", attributes=""):
    return f'<measure {attributes}><staff n="1"><layer>{notes}</layer></staff>{more}</measure>'


def mei_note(name, dur=4, *syllables, attributes=""):
    verses = "".join(
        f'<verse n="{n}"><syl con="{"d" if s[-1] == "-" else "s"}">{s.strip("-")}</syl></verse>'
        for n, s in enumerate(syllables, 1)
        if s
    )
    return f'<note pname="{name[0]}" oct="{name[1]}" dur="{dur}" {attributes}>{verses}</note>'


def capella(*systems, time="2/4"):
    """Each system is a list of staves, and each staff a list of voices."""
    layouts = "".join(
        f'<staffLayout description="{name}"><instrument name="{name}"/></staffLayout>'
        for name in ("Soprano", "Bass")
    )
    body = "".join(
        '<system tempo="60"><staves>'
        + "".join(
            f'<staff layout="{name}" defaultTime="{time}"><voices>'
            + "".join(f"<voice><noteObjects>{voice}</noteObjects></voice>" for voice in voices)
            + "</voices></staff>"
            for name, voices in zip(("Soprano", "Bass"), staves, strict=False)
        )
        + "</staves></system>"
        for staves in systems
    )
    return (
        '<score xmlns="http://www.capella.de/CapXML/2.0">'
        f"<layout><staves>{layouts}</staves></layout><systems>{body}</systems></score>"
    )


def chord(name, base="1/4", *syllables, head="", drawn="", duration=""):
    verses = "".join(
        f'<verse i="{n}" hyphen="{str(s[-1] == "-").lower()}">{s.strip("-")}</verse>'
        for n, s in enumerate(syllables)
        if s
    )
    return (
        f'<chord><duration base="{base}">{duration}</duration><lyric>{verses}</lyric><drawObjects>'
        f'<drawObj>{drawn}</drawObj></drawObjects><heads><head pitch="{name}">{head}</head></heads>'
        "</chord>"
    )


def nwc(*items):
    head = ['AddStaff|Name:"Soprano"', "Clef|Type:Treble", "Tempo|Base:Half|Tempo:30"]
    lines = [f"|{item}" for item in (*head, *items)]
    return "\r\n".join(["!NoteWorthyComposer(2.75)", *lines, "!NoteWorthyComposer-End"])


def quarters(*positions):
    return [f"Note|Dur:4th|Pos:{position}" for position in positions]


MEI = mei(
    measure(mei_note("g4", 4, "Lit-", "O-") + mei_note("a4", 4, "tle", "ver")),
    measure(f"<beam>{mei_note('b4', 4, 'boats', 'wa-')}{mei_note('c5', 4, 'are', 'ter')}</beam>"),
    f"""<ending n="1">{measure(mei_note("d5", 2, "home"), "", 'right="rptend"')}</ending>""",
    f"""<ending n="2">{measure(mei_note("g4", 2, "", "foam"))}</ending>""",
)
CAPELLA = capella(
    [[chord("G5", "1/4", "Lit-", "O-") + chord("A5", "1/4", "tle", "ver")]],
    [
        [
            chord("B5", "1/4", "boats", "wa-")
            + chord("C6", "1/4", "are", "ter")
            + chord("D6", "1/2", "home", drawn='<volta firstNumber="1"/>')
            + '<barline type="repEnd"/>'
            + chord("G5", "1/2", "", "foam", drawn='<volta firstNumber="2"/>')
        ]
    ],
)
NWC = nwc(
    r'Lyric1|Text:"Lit-tle boats are\r\nhome"',
    r'Lyric2|Text:"O-ver wa-ter _ foam"',
    "TimeSig|Signature:2/4",
    *quarters(-2, -1),
    "Bar",
    *quarters(0, 1),
    "Bar",
    "Ending|Endings:1",
    "Note|Dur:Half|Pos:2",
    "Bar|Style:MasterRepeatClose",
    "Ending|Endings:2",
    "Note|Dur:Half|Pos:-2",
)
COMPRESSED_NWC = b"[NWZ]\0" + zlib.compress(
    b"[NoteWorthy ArtWare]\0\0\0[NoteWorthy Composer]\0\x4b\2\0" + NWC.encode() + b"\0"
)


@pytest.mark.parametrize(
    "data",
    [KERN, MEI, CAPELLA, zipped({"score.xml": CAPELLA}), NWC, COMPRESSED_NWC],
    ids=["kern", "MEI", "CapXML", "capx", "nwctxt", "nwc 2.75"],
)
def test_a_tune_with_two_verses_and_two_endings(tmp_path, data):
    song = read(tmp_path, data)
    assert text(song) == "Lit- tle boats are home O- ver wa- ter foam"
    assert pitches(song) == [67, 69, 71, 72, 74, 67, 69, 71, 72, 67]
    assert starts(song) == [0, 1, 2, 3, 4, 6, 7, 8, 9, 10]
    assert names(song)[0].startswith("Soprano") and not song.warnings


def test_kern_s_divided_spine_and_a_second_staff_with_its_own_words(tmp_path):
    song = read(tmp_path, KERN)
    assert (song.title, song.composer, names(song)[-1]) == ("Boats", "Anon", "Bass")
    assert pitches(song, 1)[2:4] == [67, 66]
    assert (text(song, -1), pitches(song, -1)[-1]) == ("Boats sail home Boats sail foam", 43)


def test_verovio_s_mei_of_a_kern_file_is_the_same_song(tmp_path):
    toolkit = pytest.importorskip("verovio").toolkit()
    assert toolkit.loadData(KERN)
    assert read(tmp_path, toolkit.getMEI()).parts == read(tmp_path, KERN).parts


def test_kern_s_pitches_and_lengths(tmp_path):
    notes = ["*MM60", "4.CC#", "8eee--", "12cn", "3%2d", "[0e", "=", "4e]", "4r", "4f"]
    song = read(tmp_path, kern(*notes))
    assert pitches(song) == [37, 86, 60, 62, 64, 65]
    assert lengths(song) == [1.5, 0.5, 0.333, 2.667, 9, 1]


def test_kern_s_note_that_crosses_a_barline_is_one_note(tmp_path):
    records = ["*MM60 *", "2C 4c", "= =", ". 4d", "4D 4e"]
    song = read(tmp_path, kern(*records, spines="**kern **kern"))
    assert (lengths(song), lengths(song, 1)) == ([1, 1, 1], [2, 1])


def test_an_expansion_that_no_repeat_sign_shows_is_written_out(tmp_path):
    records = ["*>[A,B,A] * *", "*>A * *", "1c one three", "= = =", "*>B * *", "1d two ."]
    song = read(tmp_path, kern(*records, spines="**kern **text **text"))
    assert (pitches(song), text(song)) == ([60, 62, 60], "one two three")
    sections = [
        f'<section xml:id="{name}">{measure(mei_note(f"{name}4", 2))}</section>' for name in "cd"
    ]
    assert pitches(read(tmp_path, mei('<expansion plist="#c #d #c"/>', *sections))) == [60, 62, 60]


def test_a_chorale_with_silbe_spines():
    song = read_song(MUSIC21 / "corpus" / "bach" / "bwv366.krn")
    assert len(song.parts) == 4 and "ho- hen Lüf- te" in text(song)


def test_one_of_several_pieces_is_chosen(tmp_path):
    book = "".join(f"!!!OTL: {title}\n{kern(note)}\n" for title, note in (("A", "1c"), ("B", "1d")))
    assert "--tune: 1 (A), 2 (B)" in warnings(read(tmp_path, book))
    assert pitches(read(tmp_path, book, tune="B")) == [62]


def test_mei_s_accidentals_follow_the_key_the_bar_and_ties(tmp_path):
    first = mei_note("f4") + mei_note("c5", attributes='accid="s" xml:id="a"')
    second = mei_note("c5", attributes='xml:id="b"') + mei_note("c5")
    third = mei_note("f4", attributes='accid="n"') + mei_note("f4")
    tie = '<tie startid="#a" endid="#b"/>'
    song = read(tmp_path, mei(measure(first, tie), measure(second), measure(third)))
    assert (pitches(song), lengths(song)) == ([66, 73, 72, 65, 65], [1, 2, 1, 1, 1])


def test_mei_s_tuplets_rests_variants_and_copies(tmp_path):
    three = "".join(mei_note("g4", 8, attributes=f'xml:id="t{n}"') for n in range(3))
    span = '<tupletSpan startid="#t0" endid="#t2" num="3" numbase="2"/>'
    variants = f"<app><rdg>{mei_note('c4')}</rdg><lem>{mei_note('d4')}</lem></app>"
    chosen = f"<choice><sic>{mei_note('c4', 2)}</sic><corr>{mei_note('e4', 2)}</corr></choice>"
    measures = [
        measure(three + variants, span),
        measure('<multiRest num="2"/>'),
        measure(f'<tuplet num="2" numbase="2">{chosen}</tuplet>', "", 'xml:id="m"'),
        '<measure copyof="#m"/>',
    ]
    song = read(tmp_path, mei(*measures))
    assert (pitches(song), starts(song)) == ([67] * 3 + [62, 64, 64], [0, 0.333, 0.667, 1, 6, 8])


def test_mei_s_control_events(tmp_path):
    controls = (
        '<tempo tstamp="1" mm="60" mm.unit="2"/><dynam staff="1" tstamp="2">pp</dynam>'
        '<slur staff="1" tstamp="1" tstamp2="0m+2"/>'
    )
    song = read(tmp_path, mei(measure(mei_note("g4", 4, "la") + mei_note("a4"), controls)))
    first, second = song.parts[0].notes
    assert lengths(song) == [0.5, 0.5] and first.slurred
    assert second.level_db[0] < first.level_db[0] - 3


def test_capella_s_pickup_second_voice_tie_and_triplet(tmp_path):
    triplet = chord("E5", "1/8", duration='<tuplet count="3"/>')
    sharp = '<alter step="1"/>'
    tied = chord("F5", "1/2", head=f'{sharp}<tie begin="true"/>') + chord("F5", head=sharp)
    upper = chord("C5") + "<barline/>" + tied + 3 * triplet
    lower = '<rest><duration base="1/4"/></rest><rest><duration base="1"/></rest>' + chord(
        "A4", "1/2"
    )
    song = read(tmp_path, capella([[upper, lower], [chord("C4")]]))
    assert (pitches(song), lengths(song)[:3]) == ([60, 66, 64, 64, 64], [1, 3, 0.333])
    assert [note.bar for note in song.parts[0].notes] == list("01222")
    assert (pitches(song, 1)[-1], starts(song, 1)[-1], pitches(song, -1)) == (57, 3, [48])


def test_a_file_that_capella_saved():
    song = read_song(MUSIC21 / "capella" / "Nu_rue_mit_sorgen.capx")
    assert (song.title, len(song.parts), song.verses) == ("Nu rue mit sorgen", 3, 3)
    assert text(song).startswith("Nu rue mit sor- gen mein") and pitches(song)[4:6] == [67, 58]


def test_noteworthy_s_syllables_skip_tied_and_slurred_notes(tmp_path):
    items = [
        'Lyric1|Text:"one two three_four five six"',
        *quarters("0^", 0),
        "Note|Dur:4th,Slur|Pos:1",
        *quarters(2, "3|Opts:Lyric=Never", 4),
        "Rest|Dur:4th",
        *quarters(5),
    ]
    song = read(tmp_path, nwc(*items))
    assert text(song) == "one two _ _ three+four five" and "so 'six' is not sung" in warnings(song)


def test_noteworthy_s_pitches_and_whole_bar_rest(tmp_path):
    items = [
        "Key|Signature:Bb", "TimeSig|Signature:3/4", *quarters(0, "#1", "-6^"), "Bar",
        *quarters(-6, -6), "Clef|Type:Bass|OctaveShift:Octave Up", *quarters(0), "Bar",
        "Rest|Dur:Whole", "Bar", "Note|Dur:Half,Dotted|Pos:n-2",
    ]  # fmt: skip
    song = read(tmp_path, nwc(*items))
    assert (pitches(song), starts(song)) == ([70, 73, 61, 60, 62, 59], [0, 1, 2, 4, 5, 9])


def test_noteworthy_s_chord_of_two_values_is_two_voices(tmp_path):
    song = read(tmp_path, nwc("Chord|Dur:4th|Pos:-4|Dur2:Half|Pos2:1", *quarters(-3)))
    assert (lengths(song), pitches(song), pitches(song, 1)) == ([2], [72], [64, 65])


@pytest.mark.parametrize("name", ["cuthbert_test1.nwc", "cuthbert_test1_v175.nwc"])
def test_a_binary_file_is_the_same_song_as_its_text_file(name):
    ours, theirs = (read_song(MUSIC21 / "noteworthy" / n) for n in (name, "cuthbert_test1.nwctxt"))
    assert (text(ours), pitches(ours)) == ("Hel- lo there _ _", pitches(theirs))
    played = [[(note.start, note.midi) for note in song.accompaniment] for song in (ours, theirs)]
    assert played[0] == played[1]


def test_a_binary_file_with_chords_and_endings():
    song = read_song(MUSIC21 / "noteworthy" / "jingle_v175.nwc")
    assert text(song).count("Jin- gle bells") == 2 and text(song).endswith("o- pen sleigh")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (kern("4c", "4h"), "line 3: '4h' is not a note"),
        (kern("4c 4d", "4e"), "line 2: there are 2 fields for 1 spines"),
        (kern("4c", spines="**mens"), "Mensural notation"),
        (kern("4ccccccccc"), "line 2: a note is too high"),
        (kern(*["4c"] * 16_000), "line 15105: .*limit of 2 hours"),
        (kern("*>[" + "A," * 30_000 + "A]", "*>A", "4c"), "limit of 20,000 bars"),
        (mei(measure(mei_note("g4", "brevis"), "", 'n="7"')), "bar 7: dur='brevis' is not a note"),
        (mei(), "no score in bars"),
        (MEI[:-9], "XML is damaged or cut short"),
        (MEI.replace("\n", '<!DOCTYPE mei [<!ENTITY a "b">]>'), "entities"),
        (capella([[chord("H5")]]), "system 1: a note has no pitch"),
        (nwc("Note|Dur:5th|Pos:0"), "line 5: 'Dur:5th' is not a note value"),
        (COMPRESSED_NWC[:-9], "damaged or cut short"),
        (b"[NWZ]\0" + zlib.compress(bytes(9 * 2**20)), "limit of 8 MB"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) and len(value) < 50 else "",
)
def test_faults_are_named_with_their_place(tmp_path, data, message):
    with pytest.raises(SvsError, match=message):
        read(tmp_path, data)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (kern("4c one", "4r two", spines="**kern **text"), "Line 3: 'two' has no note"),
        (kern("2C 4c", "4D 4d", spines="**kern **kern"), "Line 3: the spines' rhythms do not add"),
        (KERN.partition("==")[0], "may have been cut short"),
        (NWC.partition("|Ending")[0], "may have been cut short"),
        (nwc(*quarters(0), "AddStaff", "StaffProperties|Visible:N", *quarters(1)), "2' is hidden"),
    ],
    ids=range(5),
)
def test_what_is_left_out_is_reported(tmp_path, data, message):
    assert message in warnings(read(tmp_path, data))


@pytest.mark.parametrize("data", [KERN, MEI, CAPELLA, NWC], ids=["kern", "MEI", "Capella", "NWC"])
def test_damage(tmp_path, data):
    pieces = [b"0", b"99", b"-", b"\t", b"\n", b"*", b"|", b"q", b".", b"*v", b"*^"]
    check_damage(tmp_path, data.encode(), pieces, rounds=120)


def test_damage_to_a_binary_noteworthy_file(tmp_path):
    data = (MUSIC21 / "noteworthy" / "cuthbert_test1_uncompressed.nwc").read_bytes()
    check_damage(tmp_path, data, [b"\0", b"\xff", b"\x0a", b"\x12"], rounds=60)
