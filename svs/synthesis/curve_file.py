"""The CSV files of ``--curve`` and ``--pitch-curve``.

A curve file has a header, and every column must be understood. A pitch-curve file has one
curve for each part, needs no header, and may have other columns, which are ignored.
"""

import csv
import io
import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np

from svs.core.errors import SvsError
from svs.core.files import read_text
from svs.dsp.acoustics import midi_to_hz
from svs.synthesis.curves import CONTROLS, PITCH, Curve, CurveBuilder, Curves, PitchCurve

_CURVE, _PITCH_CURVE = "cantilena-curve", "cantilena-pitch-curve"
_FORMATS = {_CURVE: 1, _PITCH_CURVE: 2}  # pitch-curve format 1 had no version line and no parts
_VERSION = re.compile(rf"\W*({_CURVE}|{_PITCH_CURVE})\W+(\d{{1,9}})", re.IGNORECASE)
# A part name that starts like a formula or a comment is escaped with an apostrophe.
_ESCAPED = ("=", "+", "-", "@", "#", "'")
_MOST_TITLE_ROWS = 10

_TIME, _PART, _REMARK = "seconds", "part", "remark"
_MIDI = 0.0  # in place of a factor: the column holds MIDI note numbers or note names
# What a column holds, by a word in its name. The first match counts.
_QUANTITIES = {
    "vibrato_cents": "vib|vibrato",
    "formant_shift": "formants?",
    "breathiness": "breathiness",
    "bend_cents": "(pitch)?bend|detune",
    "level_db": "level|gain|volume|loudness|dynamics?|amplitude|db|decibels?",
    _TIME: "time.*|t|s|ms|m?secs?|(milli)?seconds?|mins?|minutes?",
    PITCH: "k?hz|hertz|f0|freq.*|pitch|midi.*|cents?|semitones?",
}
_CENTS = {"cents?|ct": 1.0, "semi.*|st": 100.0}
# The units that are converted, each with its factor. "" stands for a name without a unit.
_UNITS: dict[str, dict[str, float]] = {
    _TIME: {"ms|msecs?|millis.*": 1e-3, "mins?|minutes?": 60, "s|secs?|seconds?|": 1},
    PITCH: {"khz": 1e3, "hz|hertz": 1, "midi.*|notes?": _MIDI, "": 1},
    "bend_cents": _CENTS,
    "level_db": {"db|decibels?": 1},
    "breathiness": {"%|percent": 0.01, "": 1},
    "vibrato_cents": _CENTS,
    "formant_shift": {"cents?|ct": 0.01, "semi.*|st|": 1},
}
_OTHER_UNITS = (
    "beats?|bars?|measures?|ticks?|frames?|samples?|quarters?|[uμn]s|micro.*|nano.*|hours?|"
    "dbfs|fs|lufs|spl|ratio|factor|linear|mels?|barks?|octaves?|log.*|rate|speed"
)
_ANY_UNIT = "|".join([_OTHER_UNITS, *(unit for units in _UNITS.values() for unit in units)])
_FILLERS = "shift|depth|extent|amount|in|value|number|no|offset|elapsed"
_REMARKS = "|remarks?|comments?|notes?|labels?|lyrics?|words?|text"
_WANTED = {
    _TIME: "seconds or ms",
    PITCH: "hz, or midi for note numbers",
    "bend_cents": "bend_cents or bend_semitones",
    "level_db": "level_db, in decibels from the score's own level",
    "breathiness": "breathiness, from -1 to 1",
    "vibrato_cents": "vibrato_cents, the depth to each side",
    "formant_shift": "formant_shift, in semitones",
}
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?) ?([a-z%]*)")
_CLOCK = re.compile(r"(?:(\d+):)?(\d+):([0-5]\d(?:\.\d*)?)")
_NOTE_NAME = re.compile(r"([a-g])([#♯b♭]?)(\d)")
_ACCIDENTALS = {"": 0, "#": 1, "♯": 1, "b": -1, "♭": -1}

_Row = tuple[int, list[str]]  # a line's number and its cells


class _Column(NamedTuple):
    at: int
    quantity: str
    factor: float = 1.0


@dataclass(frozen=True, slots=True)
class _Header:
    time: _Column
    controls: tuple[_Column, ...]
    part: int | None
    width: int


def curves_text(curves: Mapping[str, Curve]) -> str:
    """A pitch-curve file, from each part's curve of MIDI pitches."""
    text = io.StringIO()
    text.write(f"# {_PITCH_CURVE} {_FORMATS[_PITCH_CURVE]}\n")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(("part", "seconds", "hz"))
    for name, curve in curves.items():
        cell = "'" * name.startswith(_ESCAPED) + " ".join(name.split())
        for seconds, hz in zip(curve.seconds, midi_to_hz(np.array(curve.values)), strict=True):
            writer.writerow((cell, round(seconds, 6), 0 if math.isnan(hz) else round(hz, 3)))
    return text.getvalue()


def read_curve(path: Path) -> PitchCurve:
    """The pitch curve of a file that has only one."""
    first, *others = read_curves(path, pitch_only=True).values()
    if others:
        raise SvsError(f"{path}: has curves for several parts. Keep the rows of one.")
    if PITCH not in first:
        raise SvsError(f"{path}: has no pitch. Add a column named hz.")
    return cast(PitchCurve, first[PITCH])


def read_curves(
    path: Path, *, pitch_only: bool = False, is_part: Callable[[str], bool] | None = None
) -> dict[str | None, Curves]:
    """Each part's curves. Without a column named ``part``, the key is None.

    The version line says which kind of file it is; without one, ``pitch_only`` does. In
    pitch-curve format 1 a column named ``part`` had no meaning. So a file without a version
    line is read that way if ``is_part`` accepts none of the names in that column.
    """
    kind, rows = _rows(path)
    strict = kind == _CURVE or (kind is None and not pitch_only)
    header = _read_header(path, rows, strict=strict)
    if header.part is not None:
        names = {_part_name(cells, header.part) for _, cells in rows} - {""}
        format_1 = is_part and not (kind or strict) and not any(map(is_part, names))
        if not names or (format_1 and _times_rise(rows, header)):
            header = replace(header, part=None)

    by_part = _by_part(path, rows, header.part)
    found = {name: _curves(path, own, header, strict=strict) for name, own in by_part.items()}
    for name, curves in (found or {None: {}}).items():
        if not curves:
            whose = f"the curve of {name}" if name else "a curve"
            what = "a value" if strict else "a pitch"
            raise SvsError(f"{path}: {whose} needs two rows with {what}, or more. Add them.")
    return found


def _by_part(path: Path, rows: list[_Row], column: int | None) -> dict[str | None, list[_Row]]:
    """An empty cell continues the part above it."""
    found: dict[str | None, list[_Row]] = defaultdict(list)
    part, spellings = None, dict[str, str]()
    for number, cells in rows:
        if column is not None:
            part = _part_name(cells, column) or part
            if part is None:
                raise SvsError(f"{path}, line {number}: names no part. Fill in its column.")
            part = spellings.setdefault(_plain(part), part)
        found[part].append((number, cells))
    return found


def _part_name(cells: list[str], column: int) -> str:
    return "".join(cells[column : column + 1]).removeprefix("'")


def _times_rise(rows: list[_Row], header: _Header) -> bool:
    try:
        times = [_value(cells[header.time.at], header.time) for _, cells in rows]
    except ValueError, IndexError:
        return False
    return times == sorted(times)


def _curves(path: Path, rows: list[_Row], header: _Header, *, strict: bool) -> Curves:
    builders = [CurveBuilder(column.quantity) for column in header.controls]
    for number, cells in rows:
        place = f"{path}, line {number}"
        seconds, *values = _numbers(place, cells, header, strict=strict)
        for builder, value in zip(builders, values, strict=True):
            builder.add(place, seconds, value)
    curves = {}
    for builder in builders:
        if strict and (lone := builder.lone_point()) is not None:
            raise SvsError(
                f"{path}, line {rows[lone][0]}: is this part's only {builder.control} between two "
                "gaps, and a line needs two points. Fill in its row above or below."
            )
        if np.isfinite(builder.values).sum() > 1 and (curve := builder.curve()):
            curves[builder.control] = curve
    return curves


def _numbers(place: str, cells: list[str], header: _Header, *, strict: bool) -> list[float]:
    """The time, and then each control's value."""
    if any(cells[header.width :]):
        raise SvsError(
            f"{place}: has more than {header.width} cells. With decimal commas, separate the "
            "cells by semicolons."
        )
    if strict:  # some programs leave out the empty cells at the end of a row
        cells = cells + [""] * (header.width - len(cells))
    numbers = []
    for column in (header.time, *header.controls):
        if column.at >= len(cells):
            raise SvsError(f"{place}: is not two numbers, SECONDS,HERTZ. Correct it.")
        try:
            numbers.append(_value(cells[column.at], column))
            if column is header.time and not math.isfinite(numbers[0]):
                raise ValueError(cells)
        except ValueError, OverflowError:
            raise SvsError(
                f"{place}: '{cells[column.at][:30]}' is not a number in the unit of its column. "
                f"Correct it; the column is for {_WANTED[column.quantity]}."
            ) from None
    return numbers


def _value(cell: str, column: _Column) -> float:
    """In the control's own unit; NaN for a gap. A comma inside a cell is a decimal mark."""
    text = re.sub("[−–]", "-", _plain(cell)).replace(",", ".").removeprefix("'")
    if text in ("", "nan", "-nan", "+nan"):
        return math.nan
    if column.quantity == _TIME and (clock := _CLOCK.fullmatch(text)):
        return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3])
    if column.factor == _MIDI and (name := _NOTE_NAME.fullmatch(text)):
        text = str(12 * int(name[3]) + 12 + "c d ef g a b".index(name[1]) + _ACCIDENTALS[name[2]])
    if text == "-inf" and column.quantity == "level_db":
        return CONTROLS["level_db"].lowest
    match = _NUMBER.fullmatch(text)
    factor = match and (_factor(column.quantity, match[2]) if match[2] else column.factor)
    if match is None or factor is None:
        raise ValueError(cell)
    number = float(match[1])
    return number * factor if factor != _MIDI else number and 440 * 2 ** ((number - 69) / 12)


def _read_header(path: Path, rows: list[_Row], *, strict: bool) -> _Header:
    """Takes the header, and any title above it, off the rows."""
    titles = 0
    while titles < min(len(rows) - 1, _MOST_TITLE_ROWS) and _is_title(*rows[titles : titles + 2]):
        titles += 1
    del rows[:titles]
    if not rows or not _is_header(rows[0][1]):
        if strict and rows:
            raise SvsError(
                f"{path}, line {rows[0][0]}: the columns have no names. Put a header such as "
                "part,seconds,level_db above this line."
            )
        return _Header(_Column(0, _TIME), (_Column(1, PITCH),), None, 2)

    number, names = rows.pop(0)
    place = f"{path}, line {number}"
    words = [re.findall(r"f0|[^\W\d_]+|%", _plain(_split_capitals(name))) for name in names]
    quantities = _quantities(words) if strict else _pitch_quantities(words)
    columns: dict[str, _Column] = {}
    for at, quantity in enumerate(quantities):
        name, own = "".join(names[at : at + 1])[:40], words[at] if at < len(words) else []
        if quantity is None:
            raise SvsError(
                f"{place}: there is no curve '{name}'. Name the column one of "
                f"{', '.join((_PART, _TIME, *CONTROLS, _REMARK))}."
            )
        if quantity == _REMARK:
            if strict and not name and any(any(cells[at : at + 1]) for _, cells in rows):
                raise SvsError(f"{place}: column {at + 1} has no name. Name it, or delete it.")
            continue
        if quantity in columns:
            raise SvsError(f"{place}: '{name}' is a second column of {quantity}. Keep one.")
        factor = 1.0 if quantity == _PART else _unit(quantity, own, strict=strict)
        if factor is None:
            raise SvsError(
                f"{place}: the unit of '{name}' is missing or cannot be converted. "
                f"Give the column as {_WANTED[quantity]}."
            )
        columns[quantity] = _Column(at, quantity, factor)
    part, time = columns.pop(_PART, None), columns.pop(_TIME, None)
    if time is None or not columns:
        raise SvsError(
            f"{place}: a column named seconds is needed, and one or more of "
            f"{', '.join(CONTROLS)}. Add what is missing."
        )
    return _Header(time, tuple(columns.values()), part and part.at, len(names))


def _is_header(cells: list[str]) -> bool:
    return next(filter(None, cells), "")[:1].isalpha()


def _is_title(row: _Row, following: _Row) -> bool:
    """Whether the row precedes the header, which has two or more names and no number."""
    names = [cell for cell in following[1] if cell]
    is_header = len(names) > 1 and all(name[0].isalpha() for name in names)
    return is_header and not any(_has(_TIME, [_plain(cell)]) for cell in row[1])


def _has(quantity: str, words: list[str]) -> bool:
    return any(re.fullmatch(_QUANTITIES[quantity], word) for word in words)


def _quantities(names: list[list[str]]) -> list[str | None]:
    """What each column of a curve file holds; None if that is not known."""
    found: list[str | None] = []
    for words in names:
        quantity = next((quantity for quantity in _QUANTITIES if _has(quantity, words)), None)
        is_remark = re.fullmatch(_REMARKS, " ".join(words))
        found.append(_PART if words == [_PART] else quantity or (_REMARK if is_remark else None))
    if PITCH not in found and ["note"] in names and not set(CONTROLS).intersection(found):
        found[names.index(["note"])] = PITCH
    return found


def _pitch_quantities(names: list[list[str]]) -> list[str | None]:
    """The same for a pitch-curve file. Columns with unknown names are taken in their order."""
    texts = [" ".join(words) for words in names]
    found: list[str | None] = [_REMARK] * (len(names) + 2)
    if _PART in texts:
        found[texts.index(_PART)] = _PART
    patterns = {_TIME: ["sec|time", r"\bms\b"], PITCH: ["hz|hertz|f0|freq|pitch", r"midi|^note$"]}
    for quantity, preferred in patterns.items():
        named = (at for p in preferred for at, text in enumerate(texts) if re.search(p, text))
        if (at := next((at for at in named if found[at] == _REMARK), None)) is not None:
            found[at] = quantity
    for quantity in patterns:
        if quantity not in found:
            found[found.index(_REMARK)] = quantity
    return found


def _unit(quantity: str, words: list[str], *, strict: bool) -> float | None:
    """The factor that converts a column with this name, or None if it would be a guess."""
    units = [word for word in words if re.fullmatch(_ANY_UNIT, word)]
    others = [word for word in words if word not in units and not _has(quantity, [word])]
    if strict and (words == ["pitch"] or not all(re.fullmatch(_FILLERS, w) for w in others)):
        return None
    if not strict and any(_has(other, words) for other in CONTROLS if other != PITCH):
        return None
    factors = {_factor(quantity, unit) for unit in units or [""]}
    if not strict and factors == {1, _MIDI} and not any(u.startswith("midi") for u in units):
        return 1  # "note (Hz)"
    return factors.pop() if len(factors) == 1 else None


def _factor(quantity: str, unit: str) -> float | None:
    known = _UNITS[quantity].items()
    return next((factor for pattern, factor in known if re.fullmatch(pattern, unit)), None)


def _split_capitals(name: str) -> str:
    """``vibratoCents`` has two words, but ``dB`` and ``kHz`` have one."""
    return re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", name)


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().strip()


def _rows(path: Path) -> tuple[str | None, list[_Row]]:
    """The kind of file that its version line names, and each line that holds any cells."""
    kind, rows = None, []
    for number, line in enumerate(read_text(path, fallback="cp1252").split("\n"), 1):
        bare = line.replace('"', "")
        if version := _VERSION.match(unicodedata.normalize("NFKC", bare)):
            kind = version[1].lower()
            if int(version[2]) > _FORMATS[kind]:
                raise SvsError(f"{path}: format {version[2]} needs a newer Cantilena. Upgrade it.")
        elif bare.strip(" \t,;") and not re.match("# |sep=.$|```", bare):
            rows.append((number, _cells(line)))
    return kind, rows


def _cells(line: str) -> list[str]:
    """A delimiter inside quotes is text, unless the whole row is one quoted string."""
    outside = re.sub('"[^"]*"', "", line)
    mark = next((mark for mark in ";\t," if mark in outside), " " if " " in outside.strip() else "")
    if not mark:
        return _cells(line.replace('"', "")) if '"' in line else [line.strip()]
    line = line.strip() if mark == " " else line.replace("\t", mark) if mark == ";" else line
    try:
        cells = next(csv.reader([line], delimiter=mark, skipinitialspace=True))
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]
