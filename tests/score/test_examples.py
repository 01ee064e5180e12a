import subprocess
import sys

import pytest
from scorekit import EXAMPLES

from svs.score import ScoreOptions, read_song

SCORES = sorted(EXAMPLES.glob("*.musicxml"))


@pytest.mark.parametrize("path", SCORES, ids=lambda path: path.stem)
def test_examples_are_read_without_a_warning(path):
    song = read_song(path, ScoreOptions(verses="all"))
    assert song.warnings == ()
    assert {part.language for part in song.parts} in ({"en"}, {"ja"})


def test_the_hymn_has_four_parts_with_the_same_words(hear_file):
    heard = hear_file(EXAMPLES / "old-hundredth.musicxml", verses="3")
    assert heard.names == ["Soprano", "Alto", "Tenor", "Bass"]
    assert all(heard.text(at).startswith("O en- ter then his gates") for at in range(4))


@pytest.mark.parametrize("name", ["amazing-grace", "sakura"])
def test_music21_reads_the_same_notes_from_a_plain_score(name):
    from music21 import converter

    path = EXAMPLES / f"{name}.musicxml"
    song = read_song(path)
    theirs = converter.parse(path, forceSource=True).parts[0].stripTies().flatten().notes
    assert len(theirs) == len(song.parts[0].notes)
    for other, note in zip(theirs, song.parts[0].notes, strict=True):
        quarters = [time * song.tempo / 60 for time in (note.start, note.end - note.start)]
        assert quarters == pytest.approx([other.offset, other.quarterLength])
        assert note.midi == other.pitch.ps
        assert "".join(s.text for s in note.syllables) == (other.lyric or "").strip(",.!")


def test_plain_scores_do_not_load_music21():
    code = (
        "import sys, svs.score\n"
        "for path in sys.argv[1:]: svs.score.read_song(path)\n"
        "sys.exit('music21' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code, *SCORES], check=False).returncode == 0
