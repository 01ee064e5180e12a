"""The one way to load a song, for rendering, training and evaluation."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from svs.core.errors import InFile, Message, Option, SvsError
from svs.score.options import ScoreOptions
from svs.score.parts.selection import choose_parts
from svs.score.reader import ScoreReading
from svs.score.song import Song

if TYPE_CHECKING:  # most songs have no sheet, and start sooner without these modules
    from svs.lyrics.sheet.text import Sheet


def load_song(
    score: Path,
    options: ScoreOptions | None = None,
    language: str | None = None,
    lyrics: Path | None = None,
    part_lyrics: Mapping[str, Path] | None = None,
) -> Song:
    """As ``read_song``, with the verses that are printed as text, or with lyric sheets.

    ``lyrics`` is the sheet for every part that ``part_lyrics`` does not name.
    """
    options = options or ScoreOptions()
    if not lyrics and not part_lyrics:
        reading = ScoreReading(score, options)
        return reading.select(_with_printed_verses(reading, language))
    from svs.lyrics.sheet.text import read_sheet
    from svs.lyrics.sheet.verses import has_words, most_syllables, sing_sheets

    # The tune is performed as for its first verse, and ``options.verses`` are the sheets'.
    reading = ScoreReading(score, replace(options, verses="1"))
    song = reading.perform()
    most = most_syllables(song) if options.verses in (None, "all") else math.inf
    general = read_sheet(lyrics, language, most) if lyrics else None
    named = {name: read_sheet(path, language, most) for name, path in (part_lyrics or {}).items()}
    own = _by_singer(score, song, named)
    # But while any part keeps its own words, the score's verses give the song its form.
    once = not general and any(has_words(p) for at, p in enumerate(song.parts) if at not in own)
    if once:
        reading = ScoreReading(score, options)
        song = _with_printed_verses(reading, language)
    try:
        song = sing_sheets(song, general, own, options, once=once)
    except SvsError as error:
        raise SvsError(Message(InFile(score), error)) from error
    return reading.select(song)


def _with_printed_verses(reading: ScoreReading, language: str | None) -> Song:
    if not (stanzas := reading.printed_verses.stanzas):
        return reading.perform([])
    from svs.lyrics.sheet.printed import fit_stanza

    return reading.perform([fit_stanza(each, language) for each in stanzas])


def _by_singer(score: Path, song: Song, sheets: Mapping[str, "Sheet"]) -> dict[int, "Sheet"]:
    """A divided part's sheet is for all its singers, except those that are named themselves."""
    found: dict[int, Sheet] = {}
    divided: dict[int, Sheet] = {}
    for name, sheet in sheets.items():
        try:
            singers = choose_parts(song.roster, [name])
        except SvsError as error:
            raise SvsError(Message(InFile(score), Option("lyrics"), ": ", error)) from error
        (found if len(singers) == 1 else divided).update(dict.fromkeys(singers, sheet))
        halves = [rf"{re.escape(song.parts[at].name)} \(\d+\)" for at in singers]
        for at, part in enumerate(song.parts):
            if any(re.fullmatch(pattern, part.name) for pattern in halves):
                divided[at] = sheet
    return dict(sorted((divided | found).items()))
