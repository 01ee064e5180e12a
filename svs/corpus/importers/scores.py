"""The score beside a recording: its first part, as it is usually sung and with all its verses."""

import bisect
from dataclasses import dataclass, replace
from pathlib import Path

from svs.core.errors import SvsError
from svs.corpus.recording import FullScore, Place
from svs.lyrics.loading import load_song
from svs.lyrics.phrase import SungNote
from svs.lyrics.phrasing import SHORTEST_REST
from svs.lyrics.pronounce import SungPart, pronounce, pronounce_song
from svs.score import ScoreOptions
from svs.score.file.readers import MUSICXML_SUFFIXES
from svs.score.song import Song


@dataclass(frozen=True, slots=True)
class Score:
    language: str = ""
    notes: tuple[SungNote, ...] = ()
    full: FullScore | None = None
    remark: str = ""


class WordlessError(SvsError):
    """Such a score is rendered on "la", which says nothing of what a singer sang."""


def read_score(path: Path, language: str | None) -> Score:
    song = load_song(path, language=language)
    if path.suffix.lower() not in MUSICXML_SUFFIXES and _has_no_words(song):
        raise WordlessError(f"{path}: has no words. Give a score with the words that are sung.")
    part = pronounce(song.parts[0], language=language)
    notes = _notes(part)
    usual = _places(song, notes)
    full = FullScore(notes, usual, usual)
    if len({bar.verse for bar in song.bars}) < song.verses:
        song = load_song(path, ScoreOptions(verses="all"), language)
        (whole,) = pronounce_song(replace(song, parts=song.parts[:1]), language=language)
        full = FullScore(_notes(whole), _places(song, _notes(whole)), usual)
        part = replace(part, warnings=whole.warnings)
    return Score(part.language, notes, full, _remark(song, part, path))


def _has_no_words(song: Song) -> bool:
    texts = {syllable.text for note in song.parts[0].notes for syllable in note.syllables}
    return texts <= {"la"} and any(warning.kind == "no-lyrics" for warning in song.warnings)


def _notes(part: SungPart) -> tuple[SungNote, ...]:
    return tuple(note for phrase in part.phrases for note in phrase.notes)


def _places(song: Song, notes: tuple[SungNote, ...]) -> tuple[Place, ...]:
    starts = [bar.start - SHORTEST_REST for bar in song.bars]
    bars = (song.bars[max(bisect.bisect(starts, note.start) - 1, 0)] for note in notes)
    return tuple(Place(bar.number, bar.index, bar.verse * (song.verses > 1)) for bar in bars)


def _remark(song: Song, part: SungPart, path: Path) -> str:
    converted = path.suffix.lower() not in MUSICXML_SUFFIXES
    warnings = (*part.warnings, *(song.warnings if converted else ()))
    remarks = [str(warning) for warning in warnings[:1]]
    if len(warnings) > 1:
        remarks.append(f"svs notes lists {len(warnings) - 1} more such warnings.")
    if len(song.parts) > 1:
        remarks.append(
            f"Of the {len(song.parts)} singers in its score, it is taken for {part.name}."
        )
    return " ".join(remarks)
