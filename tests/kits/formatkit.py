"""Small files in the formats other than MusicXML, and a song in a listener's terms."""

import io
import random
import struct
import zipfile

from svs import SvsError
from svs.score import ScoreOptions, read_song


def read(folder, data, **options):
    """The contents alone must tell the format, so the file's name gives no hint."""
    path = folder / "song"
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    return read_song(path, ScoreOptions(**options))


def text(song, part=0):
    """The words, with - inside a word, + in an elision and _ for a held vowel."""
    return " ".join(
        ("+".join(syllable.text for syllable in note.syllables) or "_")
        + ("-" if note.syllables and not note.syllables[-1].ends_word else "")
        for note in song.parts[part].notes
    )


def pitches(song, part=0):
    return [note.midi for note in song.parts[part].notes]


def starts(song, part=0):
    return [round(note.start, 3) for note in song.parts[part].notes]


def lengths(song, part=0):
    return [round(note.end - note.start, 3) for note in song.parts[part].notes]


def names(song):
    return [part.name for part in song.parts]


def warnings(song):
    return "\n".join(map(str, song.warnings))


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, contents in files.items():
            archive.writestr(name, contents)
    return buffer.getvalue()


def meta(tick, kind, data):
    data = data.encode() if isinstance(data, str) else data
    return tick, bytes([0xFF, kind]) + _quantity(len(data)) + data


def tempo(tick, quarters_a_minute):
    return meta(tick, 0x51, round(60e6 / quarters_a_minute).to_bytes(3))


def lyrics(syllables, kind=5, encoding="utf-8", step=480, start=0):
    """One on each beat. None leaves a beat out."""
    pairs = enumerate(syllables)
    return [meta(start + step * at, kind, s.encode(encoding)) for at, s in pairs if s is not None]


def note(start, end, key, channel=0, velocity=80):
    return [(start, bytes([0x90 + channel, key, velocity])), (end, bytes([0x80 + channel, key, 0]))]


def melody(keys, channel=0, step=480, start=0):
    ticks = range(start, start + step * len(keys), step)
    return [
        e for at, key in zip(ticks, keys, strict=True) for e in note(at, at + step, key, channel)
    ]


def midi(*tracks, kind=1, division=480):
    """Each track is a list of (tick, bytes). Written here, so that the reader meets plain bytes."""
    data = b"MThd" + struct.pack(">LHHh", 6, kind, len(tracks), division)
    for events in tracks:
        body, now = bytearray(), 0
        for tick, event in sorted(events, key=lambda event: event[0]):
            body += _quantity(tick - now) + event
            now = tick
        body += b"\0\xff\x2f\0"
        data += b"MTrk" + struct.pack(">L", len(body)) + body
    return data


def _quantity(value):
    septets = [value >> shift & 127 for shift in (21, 14, 7) if value >> shift]
    return bytes([128 + septet for septet in septets] + [value & 127])


def ust(*notes, settings="Tempo=120\nMode2=True"):
    """Each note is (lyric, MIDI pitch, ticks), and then any further lines."""
    sections = [
        "\n".join([f"[#{at:04}]", f"Length={ticks}", f"Lyric={lyric}", f"NoteNum={key}", *more])
        for at, (lyric, key, ticks, *more) in enumerate(notes)
    ]
    lines = ["[#VERSION]", "UST Version1.2", "[#SETTING]", settings, *sections, "[#TRACKEND]\n"]
    return "\n".join(lines).replace("\n", "\r\n")


def ustx_part(*notes, track=0, position=0, more=""):
    """Each note is (lyric, MIDI pitch, ticks), and then any further lines. They follow in a row."""
    lines, now = [f"- track_no: {track}", f"  position: {position}", "  notes:"], 0
    for lyric, key, ticks, *extra in notes:
        own = [f"duration: {ticks}", f"tone: {key}", f"lyric: {lyric}", *extra]
        lines += [f"  - position: {now}", *(f"    {line}" for line in own)]
        now += ticks
    return "\n".join([*lines, more])


def ustx(*parts, head="tempos:\n- position: 0\n  bpm: 120"):
    return "\n".join(
        ['name: Song\nustx_version: "0.6"\nresolution: 480', head, "voice_parts:", *parts]
    )


def check_damage(folder, data, pieces, rounds=250):
    """However a file is damaged, it is sung or refused in one message. No reader fails."""
    rng = random.Random(1)
    sung = 0
    for _ in range(rounds):
        damaged = bytearray(data)
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(damaged))
            source = rng.randrange(len(damaged))
            choices = (rng.choice(pieces), rng.randbytes(1), b"", damaged[source : source + 12])
            damaged[at : at + rng.choice((0, 1, 1, 1, 5))] = rng.choice(choices)
        try:
            song = read(folder, bytes(damaged[: rng.choice([None] * 9 + [at])]))
        except SvsError as error:
            assert "plugin" not in str(error) and "\n" not in str(error), bytes(damaged)
            continue
        sung += 1
        for part in song.parts:
            times = [time for note in part.notes for time in (note.start, note.end)]
            assert times == sorted(times), bytes(damaged)
    assert 0 < sung < rounds
