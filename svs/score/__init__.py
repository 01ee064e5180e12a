"""Public: a score file goes in, and a ``Song`` comes out. ``reader.py`` lists the steps."""

from svs.score.options import ScoreOptions
from svs.score.reader import read_song, read_xml

__all__ = ["ScoreOptions", "read_song", "read_xml"]
