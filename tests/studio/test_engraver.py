import json
from xml.etree.ElementTree import tostring

import pytest
from scorekit import EXAMPLES, part, write

from svs.score import ScoreOptions, read_song, read_xml
from svs.studio.engraving.cache import Engraving
from svs.studio.engraving.svg import clean

pytest.importorskip("verovio", reason="needs the studio extra")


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
