import json
import os
import re
import subprocess
import sys
from dataclasses import replace
from xml.etree.ElementTree import tostring

import pytest
from scorekit import EXAMPLES, SHARED, needs_shared, part, write

from svs.lyrics.loading import load_song
from svs.score import ScoreOptions, read_song, read_xml
from svs.studio.engraving.cache import Engraving
from svs.studio.engraving.svg import clean

pytest.importorskip("verovio", reason="needs the studio extra")
HYMNS = sorted(SHARED.glob("scores/other-formats/*.abc"))


def layout(path, folder):
    return json.loads(Engraving(read_xml(path), folder).layout(800))


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.musicxml")), ids=lambda path: path.stem)
def test_every_note_of_an_example_has_its_place(path, tmp_path):
    song, bars = read_song(path), layout(path, tmp_path)["bars"]
    notes = [*song.accompaniment, *(note for voice in song.parts for note in voice.notes)]
    onsets = {round(note.start + 1e-4, 3) for note in notes}
    struck = 0
    for bar in (bars[str(bar.index)] for bar in song.bars):
        xs = [bar["left"], *(beat["x"] for beat in bar["beats"]), bar["right"]]
        assert xs == sorted(xs)
        struck += sum(beat["struck"] for beat in bar["beats"])
    assert struck == len(onsets)


def test_long_rests_and_odd_bar_numbers_keep_their_places(tmp_path):
    rest = (
        "{<attributes><measure-style><multiple-rest>2</multiple-rest></measure-style></attributes>}"
    )
    music = f"C4*4=a | {rest} r*4 | r*4 | D4*4=b"
    path = write(tmp_path, part(music), part(music, name="Alto", first_bar=7))
    assert list(layout(path, tmp_path)["bars"]) == ["0", "1", "2", "3"]


def test_only_shapes_and_text_are_left_in_a_drawing():
    drawing = clean(
        '<svg xmlns="http://www.w3.org/2000/svg" onload="a()"><script>a()</script>'
        '<style>*{}</style><image href="x.png"/><g id="play" class="note" style="color:red">'
        '<use href="other.svg#a" fill="url(x)"/><use href="#E050-a"/><text>&lt;b</text></g></svg>'
    )
    assert tostring(drawing, "unicode") == (
        '<svg xmlns="http://www.w3.org/2000/svg"><g class="note">'
        '<use /><use href="#E050-a" /><text>&lt;b</text></g></svg>'
    )


def lit(path, folder, which, **options):
    """For each sung note of a part: the written notes that light up, and the lyric that does."""
    song, root = read_song(path, ScoreOptions(**options)), read_xml(path)
    written = Engraving(root, folder, song, transpose=options.get("transpose", 0)).written
    notes = {note.get("id"): note for note in root.iter("note")}

    def name(head):
        note = notes[f"note-{head}"]
        return (
            note.findtext("pitch/step")
            + note.findtext("pitch/octave")
            + "/"
            + note.findtext("voice")
        )

    return [
        (
            " ".join(map(name, place.heads)),
            notes[f"note-{place.worded}"].findtext(f"lyric[@number='{place.line}']/text"),
        )
        for _, place in written.places(song, which, options.get("transpose", 0))
    ]


def test_a_singer_on_a_shared_staff_gets_her_own_notes_and_the_verses_words(tmp_path):
    upper = "G4=Ho-/Bless- G4^=-ly/-ed A4*2~=night/day & G4 E4 F4 D4 | A4*4 & D4*4"
    path = write(
        tmp_path, part(upper, name="S A"), part("C3 C3 F3*2~ | F3*4", name="Bass", clef="F")
    )
    options = {"verses": "2", "transpose": 3}
    assert lit(path, tmp_path, 0, **options) == [
        ("G4/1", "Bless"),
        ("G4/1", "ed"),
        ("A4/1 A4/1", "day"),
    ]
    assert lit(path, tmp_path, 1, **options)[:4] == [
        ("G4/2", "Bless"), ("E4/2", "ed"), ("F4/2", "day"), ("D4/2", "day")
    ]  # fmt: skip
    assert lit(path, tmp_path, 2, **options)[-1] == ("F3/1 F3/1", "day")


def test_every_staff_has_a_short_name(tmp_path):
    names = ("Soprano 1", "Alto II", "Baritone", "T2", "ソプラノ", "Piano")
    root = read_xml(write(tmp_path, *(part("C4=a", name=name) for name in names)))
    Engraving(root, tmp_path)
    short = [label.text for label in root.iter("part-abbreviation")]
    assert short == ["S. 1", "A. II", "Bar.", "T2", "ソ", "Pno."]


def test_a_name_with_empty_lines_is_drawn_and_a_failure_falls_back(tmp_path):
    piano = part("C3*4 | C3*4", name="Piano\n\n  \n(For\nrehearsal\nonly)")
    root = read_xml(write(tmp_path, part("C4*4=a | D4*4=b"), piano))
    engraving = Engraving(root, tmp_path)
    assert b'id="note-0"' in engraving.system(200, 0)
    assert [label.text for label in root.iter("part-abbreviation")] == ["V.", "Pno."]
    source = json.loads(engraving.source.read_text())
    engraving.source.write_text(json.dumps({**source, "xml": "<score-partwise/>"}))
    assert list(json.loads(engraving.layout(800))["bars"]) == ["0", "1"]
    assert b'id="note-0"' not in engraving.system(800, 0)


def test_parts_that_are_not_listed_or_have_no_clef_are_drawn(tmp_path):
    root = read_xml(write(tmp_path, *(part("C4*4=a", name=name) for name in "SAT")))
    first, _, third = root.findall("part")
    del first.attrib["id"], root.find("part-list")[2]
    third.set("id", "P2")
    third[0].remove(third.find("measure/attributes"))
    assert list(json.loads(Engraving(root, tmp_path).layout(800))["staves"][0]) == ["1", "2", "3"]


def test_an_elision_or_a_typed_extender_leaves_a_word_its_size(tmp_path):
    path = write(tmp_path, part("C4=do_e D4=done E4=done__ F4=Ωμ"))
    drawing = Engraving(read_xml(path), tmp_path).system(800, 0).decode()
    elided, plain, extended = map(int, re.findall(r'textLength="(\d+)"', drawing))
    assert elided == pytest.approx(plain, rel=0.1)
    assert extended == plain


def test_a_note_that_is_divided_among_syllables_is_lit_for_each(tmp_path):
    path = write(tmp_path, part("C4*3=Lord·have·mer- D4=-cy"))
    song = read_song(path)
    first = song.parts[0].notes[0]
    pieces = [
        replace(first, start=at, end=at + 1, syllables=first.syllables[:1]) for at in range(3)
    ]
    divided = replace(song.parts[0], notes=(*pieces, song.parts[0].notes[-1]))
    written = Engraving(read_xml(path), tmp_path, song).written
    places = written.places(replace(song, parts=(divided,)), 0, 0)
    assert [place.heads for _, place in places] == [[0], [0], [0], [1]]


@needs_shared
@pytest.mark.parametrize("path", HYMNS, ids=lambda path: path.stem[:20])
def test_every_syllable_of_a_hymn_is_shown_on_one_line_for_its_verse(path, tmp_path):
    song = load_song(path, ScoreOptions(verses="all"))
    written = Engraving(read_xml(path), tmp_path, song).written
    sung = [(note, place) for note, place in written.places(song, 0, 0) if note.syllables]
    assert all(place.worded is not None for _, place in sung)
    if "Southwell" in path.name:
        verses = [max(b.verse for b in song.bars if b.start <= n.start + 1e-3) for n, _ in sung]
        assert [place.line for _, place in sung] == verses
        assert verses[-1] == 7


# One process for all, since Verovio takes longer to start than to engrave a few bars.
ENGRAVE_ALL = """
import json, sys, tempfile
from pathlib import Path
from svs import SvsError
from svs.score import read_xml
from svs.studio.engraving.cache import Engraving
from svs.studio.engraving.worker import engrave

for path in sys.argv[2:]:
    try:
        root = read_xml(path)
    except SvsError:  # the reader's own test files
        continue
    print(path, flush=True)  # for the message, if Verovio crashes
    for part in root.iterfind("part"):
        del part[int(sys.argv[1]) :]
    with tempfile.TemporaryDirectory() as folder:
        engrave(Path(folder), Engraving(root, Path(folder)).source, "marked", 380)
        drawn = json.loads(Path(folder, "layout.json").read_text())["bars"]
        assert len(drawn) == len(root.find("part").findall("measure"))
"""


@needs_shared
def test_every_shared_score_is_engraved_without_a_fallback():
    """Its first bars, or as many as ``SVS_TEST_BARS`` says."""
    kinds = (".abc", ".midi", ".musicxml", ".mxl", ".xml")
    paths = sorted(path for path in SHARED.glob("scores/**/*") if path.suffix in kinds)
    command = [sys.executable, "-c", ENGRAVE_ALL, os.environ.get("SVS_TEST_BARS", "2"), *paths]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-200:] + done.stderr[-1000:]
    assert len(done.stdout.splitlines()) >= len(paths) - 5 > 250
