from dataclasses import dataclass

import pytest
from scorekit import score, write

from svs.score import ScoreOptions, read_song
from svs.score.song import Song


@dataclass(frozen=True)
class Heard:
    """A song in the terms that a listener would describe it in."""

    song: Song

    def notes(self, part=0):
        return self.song.parts[part].notes

    def text(self, part=0):
        """The words, with - inside a word, + in an elision and _ for a held vowel."""
        pieces = []
        for note in self.notes(part):
            sung = "+".join(syllable.text for syllable in note.syllables) or "_"
            pieces.append(
                sung + ("-" if note.syllables and not note.syllables[-1].ends_word else "")
            )
        return " ".join(pieces)

    def starts(self, part=0):
        return [round(note.start, 3) for note in self.notes(part)]

    def lengths(self, part=0):
        return [round(note.end - note.start, 3) for note in self.notes(part)]

    def pitches(self, part=0):
        return [note.midi for note in self.notes(part)]

    @property
    def names(self):
        return [part.name for part in self.song.parts]

    @property
    def order(self):
        return " ".join(bar.number for bar in self.song.bars)

    @property
    def warnings(self):
        return "\n".join(map(str, self.song.warnings))

    @property
    def routine(self):
        return "\n".join(map(str, self.song.routine))


@pytest.fixture(scope="session")
def hear_file():
    return lambda path, **options: Heard(read_song(path, ScoreOptions(**options)))


@pytest.fixture(scope="session")
def hear(tmp_path_factory, hear_file):
    folder = tmp_path_factory.mktemp("scores")
    return lambda *parts, **options: hear_file(write(folder, *parts), **options)


@pytest.fixture
def edited(hear_file, tmp_path):
    """Hears a score in whose XML each old text is replaced, once, by a new one."""

    def hear(parts, changes, **options):
        xml = score(*parts)
        for old, new in changes.items():
            assert old in xml
            xml = xml.replace(old, new, 1)
        (tmp_path / "song.xml").write_text(xml, encoding="utf-8")
        return hear_file(tmp_path / "song.xml", **options)

    return hear
