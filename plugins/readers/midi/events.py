"""A MIDI file's notes, controllers, texts and timing, by tick."""

import re
from collections import defaultdict, deque
from dataclasses import dataclass, field

from cantilena_plugins.readers.midi.smf import AGAIN, META, read_chunks, read_track
from cantilena_plugins.readers.midi.texts import RawText, Text, decode_texts
from cantilena_plugins.readers.shared.barring import Note
from cantilena_plugins.readers.shared.limits import MAX_NOTES, check_counts, check_duration
from cantilena_plugins.readers.shared.notation import Meter
from cantilena_plugins.readers.shared.timing import Clock, Timing
from svs.plugin import SvsError

DRUMS = 9  # General MIDI's channel 10
PITCH_BEND = 128  # in place of a controller's number
_BASS_GUITARS = range(32, 40)  # programs
_MEZZO_FORTE = 80  # velocity
_NOTE_OFF, _NOTE_ON, _CONTROL, _PROGRAM, _BEND = 0x80, 0x90, 0xB0, 0xC0, 0xE0
_TEXTS = {0x01: "text", 0x03: "track_name", 0x05: "lyrics"}
_CUE, _CHANNEL_PREFIX, _TEMPO, _METER, _KEY = 0x07, 0x20, 0x51, 0x58, 0x59
_XF_HEADER = re.compile(rb"\$Lyrc:([\d,]{0,50}):\d*:(\w{0,2})")
_XF_CODE_PAGES = {b"JP": "cp932", b"KR": "cp949", b"GB": "gb18030", b"B5": "big5", b"CY": "koi8_r"}


@dataclass(slots=True)
class Channel:
    """What one track has on one channel."""

    notes: list[Note] = field(default_factory=list)
    program: int | None = None
    controls: list[tuple[int, int, int]] = field(default_factory=list)  # tick, controller, value


@dataclass(slots=True)
class Events:
    timing: Timing
    by_frames: bool  # its ticks are shares of a second, and no tempo applies
    channels: dict[tuple[int, int], Channel] = field(default_factory=lambda: defaultdict(Channel))
    texts: list[Text] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    melody_channels: tuple[int, ...] | None = None  # from the header of Yamaha XF's lyrics
    code_page: str | None = None  # from the same header
    count: int = 0  # of notes

    def track_name(self, track: int) -> str:
        names = (t.text for t in self.texts if t.kind == "track_name" and t.track == track)
        return next(names, "").strip()

    def is_karaoke(self) -> bool:
        """Whether it has the headers of a .kar file or of XF's lyrics."""
        headers = (text.text.startswith(("@K", "@T", "@L")) for text in self.texts)
        return self.melody_channels is not None or any(headers)

    def has_band(self) -> bool:
        """Whether it is a karaoke file, or has drums or a bass guitar."""
        return self.is_karaoke() or any(
            own.notes and (number == DRUMS or own.program in _BASS_GUITARS)
            for (_, number), own in self.channels.items()
        )

    def title(self) -> str:
        """A karaoke file's, or the name of a first track that holds no single part."""
        for text in self.texts:
            if match := re.match(r"@T(.+)|.*\{#(?i:title)=([^}]+)", text.text):
                return match[1] or match[2]
        parts = sum(bool(own.notes) for (track, _), own in self.channels.items() if track == 0)
        name = self.track_name(0) if parts != 1 else ""
        return "" if re.match(r"(?i)control|conduct|tempo|track|untitled|soft kar", name) else name


def read_events(data: bytes) -> Events:
    division, tracks, karaoke = read_chunks(data)
    by_frames = division < 0
    # Frames a second, times ticks a frame, make two quarter notes at the usual tempo.
    events = Events(
        Timing(-(division >> 8) * (division & 255) if by_frames else division), by_frames
    )
    if not events.timing.quarter:
        raise SvsError(f"the MIDI header is damaged: it gives no length for a beat. {AGAIN}")
    if by_frames:
        events.timing.tempos[0] = 60 * 30 / 1.001 / 29 if division >> 8 == -29 else 60.0
    texts: list[RawText] = []
    for track, chunk in enumerate(tracks):
        _read_track(events, track, chunk, texts)
    if karaoke is not None:
        own: list[RawText] = []
        _read_track(events, len(tracks), karaoke, own)
        if any(text.kind == "lyrics" for text in own):  # XF ranks them above a track's lyrics
            texts = [text for text in texts if text.kind != "lyrics"] + own
    _check_duration(events)
    events.timing.find_pickup()
    events.texts, events.warnings = decode_texts(texts, events.code_page)
    return events


def _check_duration(events: Events) -> None:
    pitched = [own.notes for (_, n), own in events.channels.items() if n != DRUMS and own.notes]
    end = max((note.end for notes in pitched for note in notes), default=0)
    rests = len(pitched) * end // (4 * events.timing.quarter)  # about one for each empty bar
    check_counts(notes=len(events.timing.tempos))
    check_duration(float(Clock(events.timing).seconds(end)), max(events.count, rests))


def _read_track(events: Events, track: int, chunk: bytes, texts: list[RawText]) -> None:
    sounding: dict[tuple[int, int], deque[Note]] = defaultdict(deque)
    prefix, tick = None, 0
    for tick, status, first, second, payload in read_track(track, chunk):
        kind, number = status & 0xF0, status & 0x0F
        if status != META:
            prefix = None
        if kind == _NOTE_ON and second:
            note = Note(tick, -1, first, loudness=second / _MEZZO_FORTE)
            sounding[number, first].append(note)
            events.channels[track, number].notes.append(note)
            events.count += 1
            if events.count > MAX_NOTES:
                check_counts(notes=events.count)
        elif kind in (_NOTE_ON, _NOTE_OFF):
            if waiting := sounding[number, first]:
                waiting.popleft().end = tick
        elif kind == _CONTROL:
            events.channels[track, number].controls.append((tick, first, second))
        elif kind == _BEND:
            events.channels[track, number].controls.append((tick, PITCH_BEND, second << 7 | first))
        elif kind == _PROGRAM:
            channel = events.channels[track, number]
            if channel.program is None or not channel.notes:
                channel.program = first
        elif status != META:
            continue
        elif first in _TEXTS:
            texts.append(RawText(_TEXTS[first], track, prefix, tick, payload))
            if len(texts) > MAX_NOTES:
                check_counts(notes=len(texts))
        elif first == _CHANNEL_PREFIX and payload:
            prefix = payload[0]
        elif first == _CUE and (header := _XF_HEADER.match(payload)):
            events.melody_channels = tuple(int(n) - 1 for n in header[1].split(b",") if n)
            events.code_page = _XF_CODE_PAGES.get(header[2])
        else:
            _read_timing(events, tick, first, payload)
    for note in (note for waiting in sounding.values() for note in waiting):
        note.end = min(max(tick, note.start + 1), note.start + 4 * events.timing.quarter)


def _read_timing(events: Events, tick: int, kind: int, data: bytes) -> None:
    timing = events.timing
    if kind == _TEMPO and not events.by_frames:
        if len(data) < 3 or not (microseconds := int.from_bytes(data[:3])):
            raise SvsError(f"the tempo at tick {tick} is damaged. {AGAIN}")
        timing.tempos[tick] = min(60e6 / microseconds, 2000)
    elif kind == _METER and len(data) > 1 and not events.by_frames:
        if data[0] and data[1] <= 6:
            timing.meters[tick] = Meter(data[0], 2 ** data[1])
    elif kind == _KEY and data:
        sharps = int.from_bytes(data[:1], signed=True)
        timing.keys[tick] = sharps if abs(sharps) <= 7 else 0  # a wrong key changes no pitch
