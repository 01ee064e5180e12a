"""MusicXML in, a `Song` out."""

from svs.score.options import ScoreOptions
from svs.score.reader import read_song, read_xml

__all__ = ["ScoreOptions", "read_song", "read_xml"]
