import json
from xml.etree.ElementTree import tostring

import pytest
from scorekit import EXAMPLES, part, write

from svs.score import read_song, read_xml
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
