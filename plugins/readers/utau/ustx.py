"""USTX: YAML with tracks, parts that lie on them, and notes that lie in the parts."""

import math
import re
from collections.abc import Sequence

import numpy as np

from cantilena_plugins.readers.shared.limits import (
    MAX_BARS,
    MAX_TRACKS,
    check_counts,
    check_duration,
)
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
_FINEST = 10**6  # ticks in a quarter note
_SILENT_DYNAMICS = -240  # the bottom of the curve
# OpenUtau's curves, with the control that each becomes, its unit in ours, and its range.
_CONTROLS = {
    "dyn": ("level_db", 0.1, (-120, 24)),
    "brec": ("breathiness", 0.01, (-1, 1)),
    "genc": ("formant_shift", -0.12, (-12, 12)),
}
# Their names and defaults, for warnings.
_UNPERFORMED = {"tenc": ("tension", 0), "voic": ("voicing", 100), "shfc": ("tone shift", 0)}


def read_ustx(text: str) -> Project:
    _check_before_parsing(text)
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
            _read_part(
                part,
                tracks.setdefault(number, UtauTrack(name, phonemizer=entry["phonemizer"].text)),
                project.warnings,
            )
    project.tracks = [tracks[number] for number in sorted(tracks)]
    if project.warnings and not project.tracks:
        raise SvsError("every track is muted. Turn one on in OpenUtau, and save the project.")
    return project


def _check_before_parsing(text: str) -> None:
    """The YAML of a project that is far too long would take most of a minute to parse."""

    def numbers(key: str) -> list[float]:
        return [float(n) for n in re.findall(rf"{key}: {{1,9}}(\d{{1,15}}(?:\.\d+)?)", text)]

    notes = len(numbers("tone"))
    check_counts(notes=notes)
    quarters = max(numbers("position"), default=0) / max([1, *(numbers("resolution") or [QUARTER])])
    check_duration(60 * quarters / max([1, *(numbers("bpm") or [120])]), notes)


def _timing(root: Node) -> Timing:
    """Before version 0.6 a project had one tempo and one meter, among its own keys."""
    timing = Timing(int(root.number("resolution", 1, _FINEST, QUARTER)))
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


def _read_part(part: Node, track: UtauTrack, warnings: list[str]) -> None:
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
        for expression in entry["phoneme_expressions"].items:
            if expression["abbr"].text == "vol" and expression["index"].text in ("", "0"):
                note.loudness = expression.number("value", 0, 1000, 100) / 100
        track.notes.append(note)
    for curve in part["curves"].items:
        kind = curve["abbr"].text.lower()
        ticks, values = (
            [read_number(item.text, key, item.line, -LATEST, LATEST) for item in curve[key].items]
            for key in ("xs", "ys")
        )
        if len(ticks) != len(values) or ticks != sorted(ticks):
            raise SvsError(f"line {curve.line}: this curve is damaged. Save the project again.")
        ticks = [offset + tick for tick in ticks]
        if kind == "pitd":
            track.bends.append(Bend(ticks, [cents / 100 for cents in values]))
        elif kind not in _CONTROLS:
            name, default = _UNPERFORMED.get(kind, (kind[:20], 0))
            if any(value != default for value in values):
                warnings.append(f"The project's curve '{name}' is not performed.")
        elif any(values):
            track.controls.setdefault(_CONTROLS[kind][0], []).extend(_control(kind, ticks, values))


def _control(
    kind: str, ticks: Sequence[float], values: Sequence[float]
) -> list[tuple[float, float]]:
    """The curve in Cantilena's unit. It is NaN where it rests at zero, and after its end."""
    _, unit, (lowest, highest) = _CONTROLS[kind]
    drawn = np.array(values)
    converted = np.clip(drawn * unit, lowest, highest)
    if kind == "dyn":
        converted[drawn <= _SILENT_DYNAMICS] = lowest
    points = list(zip(ticks, converted.tolist(), strict=True))
    for at in np.flatnonzero((drawn[:-1] == 0) & (drawn[1:] == 0)).tolist():
        points.append(((ticks[at] + ticks[at + 1]) / 2, math.nan))
    return [*points, (ticks[-1] + 0.01, math.nan)]


def _point(entry: Node) -> Point:
    ms, tenths = (entry.number(key, -1e6, 1e6, 0) for key in "xy")
    return Point(ms, tenths / 10, entry["shape"].text)
