"""The one way to load a song, for rendering, training and evaluation."""

from dataclasses import replace
from pathlib import Path

from svs.core.errors import InFile, Message, SvsError
from svs.lyrics.sheet.printed import fit_stanza
from svs.lyrics.sheet.text import read_sheet
from svs.lyrics.sheet.verses import sing_verses
from svs.score.options import ScoreOptions
from svs.score.reader import ScoreReading
from svs.score.song import Song


def load_song(
    score: Path,
    options: ScoreOptions | None = None,
    language: str | None = None,
    lyrics: Path | None = None,
) -> Song:
    """As ``read_song``, with the verses that are printed as text, or with a sheet of ``lyrics``."""
    options = options or ScoreOptions()
    if lyrics:
        return _with_sheet(score, options, language, lyrics)
    reading = ScoreReading(score, options)
    fits = [fit_stanza(stanza, language) for stanza in reading.printed_verses.stanzas]
    return reading.select(reading.perform(fits))


def _with_sheet(score: Path, options: ScoreOptions, language: str | None, lyrics: Path) -> Song:
    """The tune is performed once, as for its first verse. ``options.verses`` are the sheet's."""
    sheet = read_sheet(lyrics, language)
    reading = ScoreReading(score, replace(options, verses="1"))
    tune = reading.perform()
    try:
        song = sing_verses(tune, sheet, options)
    except SvsError as error:
        raise SvsError(Message(InFile(score), f"with {lyrics}, ", error)) from error
    return reading.select(song)
