"""A sheet of plain text, laid under a tune in place of its own words: ``--lyrics``."""

from dataclasses import replace
from pathlib import Path

from svs.core.errors import SvsError
from svs.lyrics.sheet.text import read_sheet
from svs.lyrics.sheet.verses import sing_verses
from svs.score.options import ScoreOptions
from svs.score.reader import perform_file
from svs.score.song import Song


def read_with_lyrics(
    score: Path, options: ScoreOptions, lyrics: Path, language: str | None
) -> Song:
    """The tune is performed once, as for its first verse. ``options.verses`` are the sheet's."""
    sheet = read_sheet(lyrics, language)

    def reword(song: Song) -> Song:
        try:
            return sing_verses(song, sheet, options)
        except SvsError as error:
            raise SvsError(f"with {lyrics}, {error}") from error

    return perform_file(score, replace(options, verses="1"), reword)
