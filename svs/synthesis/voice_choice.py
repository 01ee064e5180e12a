"""The shipped voice for a part for which the user chose none."""

from pathlib import Path

import numpy as np

from svs.lyrics.pronounce import SungPart
from svs.score.song import Part
from svs.voice.folders import shipped_voices
from svs.voice.manifest import open_voice
from svs.voice.recipe import Recipe

_MIDDLES = {"soprano": 70.5, "alto": 64.0, "tenor": 58.0, "bass": 51.0}  # of each tessitura
_MEN = ("tenor", "bass")
_FURTHEST = 9  # semitones from its type's middle, beyond which a part is cast by its range alone


def voice_type(written: Part, sung: SungPart) -> str:
    """By its name and clef; or by its mean pitch, if that is far from their voice type's."""
    seconds = [note.end - note.start for note in sung.notes]
    if not sum(seconds):
        return written.voice_type or "alto"
    middle = np.average([note.midi for note in sung.notes], weights=seconds)
    distances = {name: abs(middle - usual) for name, usual in _MIDDLES.items()}
    if written.voice_type and distances[written.voice_type] <= _FURTHEST:
        return written.voice_type
    a_mans = sung.male and distances["tenor"] <= _FURTHEST
    return min(_MEN if a_mans else _MIDDLES, key=distances.__getitem__)


def default_voice(written: Part, sung: SungPart, asked: Recipe) -> Path:
    """If a style is requested, the voice that has that style."""
    shipped = shipped_voices()
    if style := asked.tables.get("expression", {}).get("style"):
        for folder in shipped.values():
            if style in open_voice(folder).manifest.styles:
                return folder
    return shipped[voice_type(written, sung)]
