"""A project as MusicXML, with its drawn pitch."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from cantilena_plugins.readers.shared.barring import Note, Track, write_bars
from cantilena_plugins.readers.shared.limits import check_counts
from cantilena_plugins.readers.shared.musicxml import write_score
from cantilena_plugins.readers.shared.notation import Lyric
from cantilena_plugins.readers.shared.timing import Clock, Points, Span, place_curve
from cantilena_plugins.readers.shared.words import HOLD, NEXT_SYLLABLE, join_syllables
from cantilena_plugins.readers.utau.aliases import Alias, read_aliases
from cantilena_plugins.readers.utau.pitch import drawn_pitch
from cantilena_plugins.readers.utau.project import Project, UtauNote, UtauTrack
from svs.plugin import Conversion, SvsError

_MOST_SECONDS = 8 * 3600  # of singing, in all tracks together
_VOWEL = re.compile(r"(?<=[\[ ])[AEIOUaeiouyɨɯɪʏʊøɤəɛœʌɔæɐɑɝ]")  # among the symbols of a hint
_UNTITLED = re.compile(r"(?i)new project|untitled|新規プロジェクト")


def convert(project: Project, warnings: Sequence[str]) -> Conversion:
    check_counts(tracks=len(project.tracks))
    found = [(track, *_sung(track, project.warnings)) for track in project.tracks]
    sung = [(track, notes) for track, notes, _ in found if notes]
    aliases = [own for _, notes, own in found if notes]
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
    pitches, curves = {}, {}
    for number, (track, notes) in enumerate(sung, 1):
        name = " ".join("".join(filter(str.isprintable, track.name)).split())[:100] or "Voice"
        if any(other.name.casefold() == name.casefold() for other in tracks):
            name = f"{name} ({number})"
        written = [
            Note(note.start, note.end, note.midi, {1: lyric} if lyric else {}, note.loudness)
            for note, lyric in zip(notes, _lyrics(aliases[number - 1]), strict=True)
        ]
        tracks.append(Track(name, written))
        pitches[name] = drawn_pitch(notes, track.bends, clock, bars)
        curves[number - 1] = _control_curves(track, clock, bars)
    title = "" if _UNTITLED.fullmatch(project.title) else project.title
    root = write_score(write_bars(tracks, project.timing), title)
    remarks = tuple(dict.fromkeys((*warnings, *project.warnings)))
    return Conversion(root, remarks, (), pitches, curves)


def _sung(track: UtauTrack, warnings: list[str]) -> tuple[list[UtauNote], list[Alias]]:
    """In order, without rests and breaths. A note that overlaps the next is cut short."""
    notes = sorted((n for n in track.notes if n.end > n.start), key=lambda n: (n.start, n.midi))
    aliases = read_aliases([note.lyric for note in notes], track.phonemizer)
    kept = [(note, alias) for note, alias in zip(notes, aliases, strict=True) if alias]
    for (note, _), (following, _) in pairwise(kept):
        if note.start == following.start:
            warnings.append(
                f"{track.name or 'The project'} has notes that begin together, and only the "
                "highest is sung. Move the others to a track of their own."
            )
        note.end = min(note.end, following.start)
    kept = [(note, alias) for note, alias in kept if note.end > note.start]
    return [note for note, _ in kept], [alias for _, alias in kept]


def _lyrics(aliases: Sequence[Alias]) -> list[Lyric | None]:
    """A hint stands on a word's first syllable, and has a vowel for each of its syllables."""
    texts = [alias.text for alias in aliases]
    vowels = math.inf  # those of the word that no note has yet
    for at, (text, hint, _) in enumerate(aliases):
        if NEXT_SYLLABLE.fullmatch(text):
            texts[at], vowels = text if vowels > 0 else "-", vowels - 1
        elif hint or not HOLD.fullmatch(text):
            vowels = len(_VOWEL.findall(hint)) - 1 if hint else math.inf
    language = next((alias.language for alias in aliases if alias.language), None)
    lyrics = join_syllables(texts, language)
    for at, alias in enumerate(aliases):
        if alias.phonemes:
            lyric = lyrics[at] = lyrics[at] or Lyric("", language=language)
            lyric.text += alias.phonemes
    return lyrics


def _control_curves(track: UtauTrack, clock: Clock, bars: Sequence[Span]) -> dict[str, Points]:
    curves = {}
    for name, points in track.controls.items():
        ticks, values = np.array(sorted(dict(points).items())).T
        curves[name] = place_curve(clock.seconds(ticks), values, clock, bars)
    return curves
