import re
import shutil
import subprocess

import pytest
from formatkit import names, pitches, read, starts, text
from scorekit import SHARED, needs_shared

from svs.score import ScoreOptions, read_song

FOLDER = SHARED / "scores" / "other-formats"
pytestmark = needs_shared


def letters(words):
    return re.sub(r"[\W\d_]", "", words)


def test_every_hymn_is_sung_by_four_voices_with_all_its_first_verse():
    hymns = sorted(FOLDER.glob("*.abc"))
    assert hymns
    for path in hymns:
        song = read_song(path, ScoreOptions(verses="1"))
        first_lines = re.findall(r"(?m)^\[V.*\nw:(.*)", path.read_text("latin-1"))
        assert names(song) == ["Soprano", "Alto", "Tenor", "Bass"], path
        assert {letters(text(song, at)) for at in range(4)} == {letters("".join(first_lines))}, path
        assert not [w for w in song.warnings if "text" not in w.message], path


@pytest.mark.skipif(not shutil.which("abc2midi"), reason="needs abcMIDI")
def test_the_hymns_have_the_notes_that_abc2midi_plays(tmp_path):
    for path in sorted(FOLDER.glob("*.abc")):
        ours = read(tmp_path, re.sub(rb"(?m)^[wW]:.*\n|!\w*!", b"", path.read_bytes()))
        subprocess.run(
            ["abc2midi", "song", "-o", "a.mid"], cwd=tmp_path, capture_output=True, check=True
        )
        theirs = read_song(tmp_path / "a.mid")
        assert len(theirs.parts) == 4, path
        for at in range(4):
            assert pitches(ours, at) == pitches(theirs, at), path
            assert starts(ours, at) == pytest.approx(starts(theirs, at), abs=0.01), path


@pytest.mark.parametrize(
    ("name", "parts", "opening"),
    [
        ("Abschiedsgesang", 3, "DieStundeschlägt"),
        ("Beet-Gott", 6, "EdelseiderMensch"),
        ("Billings-Kittery-tenor", 4, "OurFatherwhoinheaven"),
    ],
)
def test_lilypond_s_midi_files(name, parts, opening):
    song = read_song(FOLDER / f"{name}.midi")
    assert len(song.parts) == parts and not song.accompaniment
    for at, part in enumerate(song.parts):
        assert letters(text(song, at)).startswith(opening)
        assert sum(bool(note.syllables) for note in part.notes) > 0.7 * len(part.notes)
