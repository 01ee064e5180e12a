"""Parts made from a line of text, for tests of pronunciation."""

import re

from svs.lyrics.pronounce import pronounce
from svs.score.song import Note, Part, Syllable


def part(line, *, name="Alto", language=None, start=0.0):
    """Half a second to a note, and four notes to a bar.

    A hyphen joins syllables, + puts two on a note, _ is a note without one, and / is a rest.
    """
    notes, is_open = [], False
    for token in re.findall(r"(?:\[[^\]]*\]|[^\s-])+-?", line):
        syllables = []
        for text in token.split("+") if token not in ("_", "/") else ():
            ends, punctuated = not text.endswith("-"), text.endswith(",")
            syllables.append(Syllable(text.rstrip("-,"), not is_open, ends, punctuated))
            is_open = text.endswith("-")
        if token != "/":
            notes.append(Note(start, start + 0.5, 60, str(1 + int(start // 2)), tuple(syllables)))
        start += 0.5
    return Part(name, tuple(notes), language)


def spelled(sung):
    return " ".join("".join(note.phonemes) for note in sung.notes)


def sing(line, language=None, **options):
    """The phonemes on each note, for a line that must give no warning."""
    sung = pronounce(part(line), language=language, **options)
    assert not sung.warnings, sung.warnings
    return spelled(sung)
