"""A project as MusicXML, with its drawn pitch."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

from cantilena_plugins.readers.shared.barring import Note, Track, write_bars
from cantilena_plugins.readers.shared.limits import check_counts
from cantilena_plugins.readers.shared.musicxml import write_score
from cantilena_plugins.readers.shared.notation import Lyric
from cantilena_plugins.readers.shared.timing import Clock
from cantilena_plugins.readers.shared.words import HOLD, NEXT_SYLLABLE, join_syllables
from cantilena_plugins.readers.utau.aliases import read_alias
from cantilena_plugins.readers.utau.pitch import drawn_pitch
from cantilena_plugins.readers.utau.project import Project, UtauNote, UtauTrack
from svs.plugin import Conversion, SvsError

_MOST_SECONDS = 8 * 3600  # of singing, in all tracks together
_VOWEL = re.compile(r"(?<=[\[ ])[AEIOUaeiouyɨɯɪʏʊøɤəɛœʌɔæɐɑɝ]")  # among the symbols of a hint
_UNTITLED = re.compile(r"(?i)new project|untitled|新規プロジェクト")


def convert(project: Project, warnings: Sequence[str]) -> Conversion:
    check_counts(tracks=len(project.tracks))
    sung = [(track, _sung(track, project.warnings)) for track in project.tracks]
    sung = [(track, notes) for track, notes in sung if notes]
    if not sung:
        raise SvsError("the project has no notes, or only rests. Save it with its notes.")
    clock = Clock(project.timing)
    times = clock.seconds([(note.start, note.end) for _, notes in sung for note in notes])
    if times.max() > 2 * 3600 or (times[:, 1] - times[:, 0]).sum() > _MOST_SECONDS:
        raise SvsError(
            "the music is over the limit of 2 hours, or of 8 in all its tracks together. "
            "Check its tempo, or split it."
        )
    bars = project.timing.bars(max(notes[-1].end for _, notes in sung))
    tracks: list[Track] = []
    curves = {}
    for number, (track, notes) in enumerate(sung, 1):
        name = " ".join("".join(filter(str.isprintable, track.name)).split())[:100] or "Voice"
        if any(other.name.casefold() == name.casefold() for other in tracks):
            name = f"{name} ({number})"
        written = [
            Note(note.start, note.end, note.midi, {1: lyric} if lyric else {}, note.loudness)
            for note, lyric in zip(notes, _lyrics(notes), strict=True)
        ]
        tracks.append(Track(name, written))
        curves[name] = drawn_pitch(notes, track.bends, clock, bars)
    title = "" if _UNTITLED.fullmatch(project.title) else project.title
    root = write_score(write_bars(tracks, project.timing), title)
    return Conversion(root, tuple(dict.fromkeys((*warnings, *project.warnings))), (), curves)


def _sung(track: UtauTrack, warnings: list[str]) -> list[UtauNote]:
    """In order, without rests and breaths. A note that overlaps the next is cut short."""
    kept = [n for n in track.notes if n.end > n.start and read_alias(n.lyric) is not None]
    kept.sort(key=lambda note: (note.start, note.midi))
    for note, following in pairwise(kept):
        if note.start == following.start:
            warnings.append(
                f"{track.name or 'The project'} has notes that begin together, and only the "
                "highest is sung. Move the others to a track of their own."
            )
        note.end = min(note.end, following.start)
    return [note for note in kept if note.end > note.start]


def _lyrics(notes: Sequence[UtauNote]) -> list[Lyric | None]:
    """A hint stands on a word's first syllable, and has a vowel for each of its syllables."""
    aliases = [read_alias(note.lyric) or ("", "") for note in notes]
    texts = [text for text, _ in aliases]
    vowels = math.inf  # those of the word that no note has yet
    for at, (text, hint) in enumerate(aliases):
        if NEXT_SYLLABLE.fullmatch(text):
            texts[at], vowels = text if vowels > 0 else "-", vowels - 1
        elif hint or not HOLD.fullmatch(text):
            vowels = len(_VOWEL.findall(hint)) - 1 if hint else math.inf
    lyrics = join_syllables(texts)
    for at, (_, hint) in enumerate(aliases):
        if hint:
            lyric = lyrics[at] = lyrics[at] or Lyric("")
            lyric.text += hint
    return lyrics
