"""Each track's notes on each channel as a named part, tidied of how they were played."""

import math
import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from cantilena_plugins.readers.midi.events import DRUMS, Events
from cantilena_plugins.readers.shared.barring import Note, Track
from cantilena_plugins.readers.shared.timing import Clock
from svs.plugin import SvsError

_CHOIRS = (52, 53, 54)
_FAMILIES = (
    "Piano", "Celesta", "Organ", "Guitar", "Electric Bass", "Violin", "Strings", "Trumpet",
    "Saxophone", "Flute", *["Synthesizer"] * 3, "Banjo", "Percussion", "Synthesizer",
)  # fmt: skip
_CHORD_S = 0.04  # notes that begin within this are struck together
_SLIP_S = 0.03  # a shorter note is a slip of the finger
_LEGATO_S = 0.12  # a shorter overlap or gap is the player's, not the composer's
_GATE = 0.12  # notation programs end each note early, by up to this share
_NO_NAME = re.compile(r"(?i)(?:uniqueContext|track|staff|untitled|new|one|two|\\new)?\s*\d*")


@dataclass(slots=True)
class Line:
    track: Track
    source: int  # the track in the file
    channel: int
    own_sound: bool  # no other part has its sound
    is_melody: bool  # the file says so

    def has_words(self) -> bool:
        return any(note.lyrics for note in self.track.notes)

    def name_by_sound(self) -> None:
        """An unnamed part with an instrument's sound is that instrument, unless it has words.

        Hymns are often saved with one sound, the piano's or the organ's, for all their voices.
        """
        program = self.track.program
        if self.track.name or self.has_words() or program is None or program in _CHOIRS:
            return
        starts = {note.start for note in self.track.notes}
        if self.own_sound or len(self.track.notes) > 2.5 * len(starts):
            self.track.name = _FAMILIES[program // 8]


def make_lines(events: Events) -> list[Line]:
    clock = Clock(events.timing)
    played = {
        key: channel
        for key, channel in sorted(events.channels.items())
        if key[1] != DRUMS and _tidy(channel.notes, clock, events.timing.quarter)
    }
    if not played and any(text.text.startswith("DM:") for text in events.texts):
        raise SvsError(
            "this is a Vocaloid 2 project (VSQ), which keeps its notes as text. Convert it to USTX "
            "with UtaFormatix, or open it in a later Vocaloid and export a MIDI file."
        )
    if not played:
        raise SvsError("the MIDI file has no notes, or only drums. Export it with its melody.")
    # A program may be set for a channel in another track than its notes.
    shared = {n: own.program for (_, n), own in events.channels.items() if own.program is not None}
    programs = {
        key: shared.get(key[1]) if channel.program is None else channel.program
        for key, channel in played.items()
    }
    sounds = Counter(programs.values())
    names = {track: _name(events.track_name(track)) for track, _ in played}
    # The first track's name is often the song's.
    first, *others = names
    divided = not first and sum(not track for track, _ in played) > 1
    titled = len(names[first].split()) > 2 and others and not any(map(names.get, others))
    if titled or divided or names[first] == events.title():
        names[first] = ""
    lines = []
    for (track, number), channel in played.items():
        name = names[track]
        program = programs[track, number]
        alone = sounds[program] == 1 and len(played) > 1
        melody = number in (events.melody_channels or ())
        lines.append(Line(Track(name, channel.notes, program), track, number, alone, melody))
    return lines


def _name(text: str) -> str:
    """LilyPond writes the names of the staff and the voice, as in "tenorII:" or "bass:bass"."""
    if match := re.fullmatch(r"([\\\w]*):([\\\w]*)", text):
        text = next((name for name in match.groups()[::-1] if not _NO_NAME.fullmatch(name)), "")
        text = re.sub(r"(?<=[a-z])(?=[A-Z\d])", " ", text)
        text = text[:1].upper() + text[1:]
    return "" if _NO_NAME.fullmatch(text) else text


def _tidy(notes: list[Note], clock: Clock, quarter: int) -> list[Note]:
    """Changes the list: chords begin together, and a line's notes follow one another."""
    notes[:] = sorted((n for n in notes if n.end > n.start), key=lambda note: note.start)
    if not notes:
        return notes
    written = _snap(notes, quarter)
    starts = clock.seconds([note.start for note in notes])
    ends = clock.seconds([note.end for note in notes])
    played = list(notes)
    notes.clear()
    first = 0
    for at, note in enumerate(played):
        if ends[at] - starts[at] < _SLIP_S and not written:
            continue
        if starts[at] - starts[first] > _CHORD_S or played[first].end <= note.start:
            first = at
        note.start = played[first].start
        notes.append(note)
    notes.sort(key=lambda note: (note.start, -note.midi))
    onsets = sorted({note.start for note in notes})
    times = clock.seconds(onsets).tolist()
    for note, end in zip(notes, clock.seconds([note.end for note in notes]).tolist(), strict=True):
        note.end = _written_end(note, end, onsets, times, quarter if written else 0)
    return notes


def _snap(notes: Sequence[Note], quarter: int) -> bool:
    """Whether a program wrote the notes out. Some then begin each a tick late, which is undone."""
    for late in (0, 1) if quarter >= 96 else (0,):
        on_grid = [note for note in notes if not 24 * (note.start - late) % quarter]
        if len(on_grid) >= 0.7 * len(notes):
            for note in on_grid:
                note.start -= late
            return True
    return False


def _written_end(
    note: Note, end_s: float, onsets: Sequence[int], times: Sequence[float], quarter: int
) -> int:
    """Where the note would end on paper, given the ticks and the seconds of its part's onsets.

    ``quarter`` is 0 for a part that was played in, and so follows no grid.
    """
    at = bisect_right(onsets, note.end) - 1
    length, overlap = note.end - note.start, note.end - onsets[at]
    following = onsets[at + 1] if at + 1 < len(onsets) else math.inf
    on_grid = quarter > 0
    if not overlap or (on_grid and not 4 * note.end % quarter):
        return note.end
    # Legato playing lets a note run on into the first part of the next.
    early = 2 * overlap < min(length, following - onsets[at])
    if early and end_s - times[at] <= (_LEGATO_S if on_grid else 2 * _LEGATO_S):
        return onsets[at]
    if on_grid and not 8 * note.end % quarter:
        return note.end
    for parts in (1, 2, 4, 3, 8, 6) if on_grid else ():
        missing = -note.end % max(quarter // parts, 1)
        if missing <= min(_GATE * (length + missing) + 1, 0.45 * quarter, following - note.end):
            return note.end + missing
    if at + 1 < len(onsets) and times[at + 1] - end_s <= _LEGATO_S:
        return onsets[at + 1]
    return note.end
