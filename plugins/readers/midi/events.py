"""A MIDI file's events, by tick. mido reads them."""

import functools
import io
import re
import struct
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from cantilena_plugins.readers.shared.barring import Note
from cantilena_plugins.readers.shared.limits import check_counts
from cantilena_plugins.readers.shared.notation import Meter
from cantilena_plugins.readers.shared.timing import Timing
from svs.plugin import SvsError
from svs.plugin.reader import decode_text

_AGAIN = "Get the file again, or export it again."
_MEZZO_FORTE = 80  # velocity
_SEMITONE_BEND = 4096  # at the usual range of two semitones
_TEXTS = ("lyrics", "text", "track_name")
_ODD_KEY = re.compile(rb"\xff\x59\x02(?:[\x08-\xf8].|.[\x02-\xff])", re.DOTALL)


class Text(NamedTuple):
    kind: str  # one of _TEXTS
    track: int
    channel: int | None  # where a channel prefix names one
    tick: int
    text: str


@dataclass(slots=True)
class Channel:
    """The notes that one track has on one channel."""

    notes: list[Note] = field(default_factory=list)
    program: int | None = None
    bent: bool = False


@dataclass(slots=True)
class Events:
    timing: Timing
    by_frames: bool  # its ticks are shares of a second, and no tempo applies
    channels: dict[tuple[int, int], Channel] = field(default_factory=lambda: defaultdict(Channel))
    texts: list[Text] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def track_name(self, track: int) -> str:
        names = (t.text for t in self.texts if t.kind == "track_name" and t.track == track)
        return next(names, "").strip()

    def title(self) -> str:
        """A karaoke file's, or the name of a first track that holds no single part."""
        for text in self.texts:
            if match := re.match(r"@T(.+)|.*\{#(?i:title)=([^}]+)", text.text):
                return match[1] or match[2]
        parts = sum(bool(own.notes) for (track, _), own in self.channels.items() if track == 0)
        name = self.track_name(0) if parts != 1 else ""
        return "" if re.match(r"(?i)control|conduct|tempo|track|untitled|soft kar", name) else name


def read_events(data: bytes) -> Events:
    division, chunks = _chunks(data)
    by_frames = division < 0
    # Frames a second, times ticks a frame, make two quarter notes at the usual tempo.
    events = Events(
        Timing(-(division >> 8) * (division & 255) if by_frames else division), by_frames
    )
    if not events.timing.quarter:
        raise SvsError(f"the MIDI header is damaged: it gives no length for a beat. {_AGAIN}")
    if by_frames:
        events.timing.tempos[0] = 60 * 30 / 1.001 / 29 if division >> 8 == -29 else 60.0
    for track, chunk in enumerate(chunks):
        _read_track(events, track, _messages(track, chunk))
        check_counts(notes=sum(len(channel.notes) for channel in events.channels.values()))
    events.timing.find_pickup()
    _decode(events)
    return events


def _chunks(data: bytes) -> tuple[int, list[bytes]]:
    """The division and the tracks. mido itself stops at chunks that the standard says to skip."""
    at = data.find(b"MThd")
    if at < 0 or len(data) < at + 14:
        raise SvsError(f"the MIDI file is cut short in its header. {_AGAIN}")
    size, kind, count, division = struct.unpack_from(">LHHh", data, at + 4)
    if kind > 2 or size < 6:
        raise SvsError(f"the MIDI header is damaged. {_AGAIN}")
    if kind == 2 and count > 1:
        raise SvsError("this MIDI file is of type 2, a set of patterns. Export it as type 1.")
    at += 8 + size
    tracks: list[bytes] = []
    while len(tracks) < count:
        end = at + 8 + int.from_bytes(data[at + 4 : at + 8])
        if end > len(data):
            raise SvsError(
                f"track {len(tracks) + 1} of {count}: the file is damaged or cut short. {_AGAIN}"
            )
        if data[at : at + 4] == b"MTrk":
            tracks.append(data[at:end])
            check_counts(tracks=len(tracks))
        at = end
    return division, tracks


def _messages(track: int, chunk: bytes) -> Iterator[tuple[int, Any]]:
    import mido

    _keep_unknown_events()
    header = b"MThd" + struct.pack(">LHHH", 6, 0, 1, 96)

    def parse(data: bytes) -> Any:
        return mido.MidiFile(file=io.BytesIO(header + data), clip=True).tracks[0]

    try:
        try:
            messages = parse(chunk)
        except mido.KeySignatureError:  # it changes no pitch, so it is no reason to refuse
            messages = parse(_ODD_KEY.sub(b"\xff\x59\x02\0\0", chunk))
    except (OSError, EOFError, ValueError, LookupError, TypeError, mido.KeySignatureError) as error:
        raise SvsError(f"track {track + 1}: the MIDI events are damaged. {_AGAIN}") from error
    tick = 0
    for message in messages:
        if message.time > 0x0FFFFFFF:
            raise SvsError(f"track {track + 1}: a time is damaged. {_AGAIN}")
        tick += message.time
        yield tick, message


@functools.cache
def _keep_unknown_events() -> None:
    """mido drops the time before a meta event that it does not know, such as a program's name,
    and every later note of the track then comes early. So it is told of them all."""
    from mido.midifiles import meta

    known = {spec.type_byte for spec in vars(meta).values() if hasattr(spec, "type_byte")}
    for code in set(range(256)) - known:
        members = {"type_byte": code}
        meta.add_meta_spec(
            type(f"MetaSpec_other_{code}", (meta.MetaSpec_sequencer_specific,), members)
        )


def _read_track(events: Events, track: int, messages: Iterator[tuple[int, Any]]) -> None:
    sounding: dict[tuple[int, int], deque[Note]] = defaultdict(deque)
    prefix, tick = None, 0
    for tick, message in messages:
        if message.type == "note_on" and message.velocity:
            note = Note(tick, -1, message.note, loudness=message.velocity / _MEZZO_FORTE)
            sounding[message.channel, message.note].append(note)
            events.channels[track, message.channel].notes.append(note)
        elif message.type in ("note_on", "note_off"):
            if waiting := sounding[message.channel, message.note]:
                waiting.popleft().end = tick
        elif message.type == "program_change":
            channel = events.channels[track, message.channel]
            if channel.program is None or not channel.notes:
                channel.program = message.program
        elif message.type == "pitchwheel":
            events.channels[track, message.channel].bent |= abs(message.pitch) > _SEMITONE_BEND / 4
        elif message.type == "channel_prefix":
            prefix = message.channel
        elif message.type in _TEXTS:
            text = message.name if message.type == "track_name" else message.text
            events.texts.append(Text(message.type, track, prefix, tick, text))
        else:
            _time(events, tick, message)
        if not message.is_meta:
            prefix = None
    for note in (note for waiting in sounding.values() for note in waiting):
        note.end = min(max(tick, note.start + 1), note.start + 4 * events.timing.quarter)


def _time(events: Events, tick: int, message: Any) -> None:
    timing = events.timing
    if message.type == "set_tempo" and not events.by_frames:
        if not message.tempo:
            raise SvsError(f"the tempo at tick {tick} is damaged. {_AGAIN}")
        timing.tempos[tick] = min(60e6 / message.tempo, 2000)
    elif message.type == "time_signature" and not events.by_frames:
        if message.numerator and message.denominator <= 64:
            timing.meters[tick] = Meter(message.numerator, message.denominator)
    elif message.type == "key_signature":
        name = message.key
        sharps = 7 * (name.count("#") - name.count("b")) - 3 * name.endswith("m")
        timing.keys[tick] = "FCGDAEB".index(name[0]) - 1 + sharps


def _decode(events: Events) -> None:
    """mido gives each byte as a Latin-1 letter. One syllable is too short to tell the encoding
    from, so all texts of a kind are decoded together."""
    for kind in _TEXTS:
        places = [at for at, text in enumerate(events.texts) if text.kind == kind]
        raw = [events.texts[at].text.replace("\0", "") for at in places]
        # A line end becomes a slash, which karaoke files use for the same purpose.
        data = "\n".join(re.sub("[\r\n]+", "/", text) for text in raw).encode("latin-1")
        try:
            decoded, warnings = decode_text(data)
        except SvsError:
            decoded = data.decode(errors="replace")
            warnings = ["Some of the text is damaged, and its letters may be wrong."]
        texts = decoded.split("\n")
        if len(texts) == len(places):
            events.warnings += warnings if len(places) > 4 and kind != "track_name" else []
            for at, text in zip(places, texts, strict=True):
                events.texts[at] = events.texts[at]._replace(text=text[:500])
