"""USTX: YAML with tracks, parts that lie on them, and notes that lie in the parts."""

from cantilena_plugins.readers.shared.limits import MAX_BARS, MAX_TRACKS, check_counts
from cantilena_plugins.readers.shared.notation import Meter
from cantilena_plugins.readers.shared.timing import Timing
from cantilena_plugins.readers.utau.project import (
    LATEST,
    QUARTER,
    TEMPOS,
    Bend,
    Point,
    Project,
    UtauNote,
    UtauTrack,
    Vibrato,
    read_number,
)
from cantilena_plugins.readers.utau.yaml_tree import Node, parse_yaml
from svs.plugin import SvsError

_VIBRATO_KEYS = ("length", "period", "depth", "in", "out", "shift", "drift")


def read_ustx(text: str) -> Project:
    root = parse_yaml(text)
    project = Project(root["name"].text, _timing(root))
    listed = root["tracks"].items
    solo = any(track.flag("solo") for track in listed)
    tracks: dict[int, UtauTrack] = {}
    count = 0
    for part in root["voice_parts"].items:
        number = int(part.number("track_no", 0, MAX_TRACKS - 1, 0))
        entry = listed[number] if number < len(listed) else Node(part.line)
        name = entry["track_name"].text or f"Track {number + 1}"
        count += len(part["notes"].items)
        check_counts(notes=count)
        if not entry.flag("solo") and (solo or entry.flag("mute")):
            project.warnings.append(f"{name} is muted in the project, and is not sung.")
        else:
            _read_part(part, tracks.setdefault(number, UtauTrack(name)))
    project.tracks = [tracks[number] for number in sorted(tracks)]
    if project.warnings and not project.tracks:
        raise SvsError("every track is muted. Turn one on in OpenUtau, and save the project.")
    return project


def _timing(root: Node) -> Timing:
    """Before version 0.6 a project had one tempo and one meter, among its own keys."""
    timing = Timing(int(root.number("resolution", 1, 10_000, QUARTER)))
    if not root["tempos"].items:
        timing.tempos[0] = root.number("bpm", *TEMPOS, 120)
    for tempo in root["tempos"].items:
        timing.tempos[tempo.ticks("position")] = tempo.number("bpm", *TEMPOS)
    timing.set_meters_by_bar(
        {
            int(entry.number("bar_position", 0, MAX_BARS, 0)): Meter(
                int(entry.number("beat_per_bar", 1, 99, 4)),
                int(entry.number("beat_unit", 1, 64, 4)),
            )
            for entry in root["time_signatures"].items or [root]
        }
    )
    return timing


def _read_part(part: Node, track: UtauTrack) -> None:
    offset = part.ticks("position", -LATEST) if part["position"].text else 0
    for entry in part["notes"].items:
        start = offset + entry.ticks("position", -LATEST)
        if start < 0:
            raise SvsError(f"line {entry.line}: this note begins before the song does. Move it.")
        midi = entry.number("tone", 0, 127) + entry.number("tuning", -100, 100, 0) / 100
        note = UtauNote(start, start + entry.ticks("duration"), max(midi, 0), entry["lyric"].text)
        if "lyric" not in entry.fields:
            raise SvsError(f"line {entry.line}: this note has no lyric. Save the project again.")
        note.points = sorted(map(_point, entry["pitch"]["data"].items), key=lambda p: p.ms)
        note.snaps = entry["pitch"].flag("snap_first", default=True)
        note.vibrato = Vibrato(
            *(
                entry["vibrato"].number(key, -1e4, 1e4, default)
                for key, default in zip(_VIBRATO_KEYS, Vibrato(), strict=True)
            )
        )
        track.notes.append(note)
    for curve in part["curves"].items:
        if curve["abbr"].text == "pitd":
            ticks, cents = (
                [
                    read_number(item.text, key, item.line, -LATEST, LATEST)
                    for item in curve[key].items
                ]
                for key in ("xs", "ys")
            )
            if len(ticks) != len(cents) or ticks != sorted(ticks):
                raise SvsError(f"line {curve.line}: this curve is damaged. Save the project again.")
            track.bends.append(Bend([offset + t for t in ticks], [c / 100 for c in cents]))


def _point(entry: Node) -> Point:
    ms, tenths = (entry.number(key, -1e6, 1e6, 0) for key in "xy")
    return Point(ms, tenths / 10, entry["shape"].text)
