"""Pitch bend, expression, volume and modulation, as a singer's control curves."""

import math
from collections.abc import Sequence
from itertools import chain

import numpy as np

from cantilena_plugins.readers.midi.events import PITCH_BEND, Events
from cantilena_plugins.readers.midi.lines import Line
from cantilena_plugins.readers.shared.barring import Note
from cantilena_plugins.readers.shared.timing import Clock, Points, Span, place_curve
from svs.plugin import SvsError

_MODULATION, _VOLUME, _EXPRESSION, _RESET = 1, 7, 11, 121
_DATA, _DATA_FINE, _NRPN_FINE, _NRPN, _RPN_FINE, _RPN = 6, 38, 98, 99, 100, 101
_CENTRE = 8192  # of the pitch wheel
_DEFAULTS = {PITCH_BEND: 0.0, _MODULATION: 0.0, _EXPRESSION: 127.0, _VOLUME: 100.0}
_FULL_VIBRATO_CENTS = 100
_MOST_EVENTS = 1_500_000  # more than 4 MB hold, unless parts share them
_SILENCE_DB = -120
_RAMP_S = 0.02  # a step takes this long, and ends at its event

_Steps = dict[int, float]  # by tick; each value holds until the next


def read_curves(events: Events, lines: Sequence[Line]) -> dict[int, dict[str, Points]]:
    """By the index of the part. Its channel's controllers may stand in a track without notes."""
    clock = Clock(events.timing)
    bars = events.timing.bars(max(note.end for line in lines for note in line.track.notes))
    sources = [
        [
            own.controls
            for (track, number), own in events.channels.items()
            if number == line.channel and (track == line.source or not own.notes)
        ]
        for line in lines
    ]
    if sum(len(controls) for own in sources for controls in own) > _MOST_EVENTS:
        raise SvsError(
            f"the file is over the limit of {_MOST_EVENTS:,} controller events. Thin them out."
        )
    curves = {}
    for at, (line, own) in enumerate(zip(lines, sources, strict=True)):
        if controls := sorted(chain.from_iterable(own), key=lambda control: control[0]):
            curves[at] = _curves(controls, line.track.notes, clock, bars)
    return curves


def _curves(
    controls: Sequence[tuple[int, int, int]],
    notes: Sequence[Note],
    clock: Clock,
    bars: Sequence[Span],
) -> dict[str, Points]:
    """The curves of one part, from its (tick, controller, value) in order."""
    steps = _steps(controls)
    level = _level_db(steps[_EXPRESSION], steps[_VOLUME], notes)
    vibrato = {tick: _FULL_VIBRATO_CENTS * v / 127 for tick, v in steps[_MODULATION].items()}
    curves = {}
    for name, values in (
        ("bend_cents", steps[PITCH_BEND]),
        ("level_db", level),
        ("vibrato_cents", vibrato),
    ):
        ticks, heights = np.array(list(values)), np.array(list(values.values()))
        if heights[_sounding(ticks, notes)].any():
            seconds, heights = _ramped(clock.seconds(ticks), heights, clock.seconds(bars[-1].end))
            if name == "vibrato_cents":  # with the wheel at rest, the voice has its own vibrato
                heights[heights == 0] = math.nan
            curves[name] = place_curve(seconds, heights, clock, bars)
    return curves


def _steps(controls: Sequence[tuple[int, int, int]]) -> dict[int, _Steps]:
    """By controller. Pitch bend is in cents, at the range that registered parameter 0 sets."""
    steps = {number: {0: value} for number, value in _DEFAULTS.items()}
    parameter = {_RPN: 127, _RPN_FINE: 127}
    bend_range = {_DATA: 2, _DATA_FINE: 0}  # semitones and cents
    for tick, number, value in controls:
        if number == PITCH_BEND:
            cents = (100 * bend_range[_DATA] + bend_range[_DATA_FINE]) * (value / _CENTRE - 1)
            steps[number][tick] = min(max(cents, -4800), 4800)
        elif number in steps:
            steps[number][tick] = value
        elif number in parameter:
            parameter[number] = value
        elif number in (_NRPN, _NRPN_FINE):
            parameter = dict.fromkeys(parameter, 127)
        elif number in bend_range and not any(parameter.values()):
            bend_range[number] = value
        elif number == _RESET:  # which by RP-015 leaves the volume
            for each in (PITCH_BEND, _MODULATION, _EXPRESSION):
                steps[each][tick] = _DEFAULTS[each]
    return steps


def _level_db(expression: _Steps, volume: _Steps, notes: Sequence[Note]) -> _Steps:
    """General MIDI's 40 log10 law, from the part's loudest moment.

    So a fader that never moves changes nothing: it was set for another synthesizer's sounds.
    """
    ticks = np.array(sorted(expression.keys() | volume.keys()))
    gain = np.ones(len(ticks))
    for steps in (expression, volume):
        gain *= np.array(list(steps.values()))[np.searchsorted(list(steps), ticks, "right") - 1]
    loudest = gain[_sounding(ticks, notes)].max(initial=0)
    if not loudest:  # karaoke files mute their melody
        return {0: 0.0}
    decibels = np.clip(40 * np.log10(np.maximum(gain / loudest, 1e-6)), _SILENCE_DB, 0)
    return dict(zip(ticks.tolist(), decibels.tolist(), strict=True))


def _sounding(ticks: np.ndarray, notes: Sequence[Note]) -> np.ndarray:
    """Whether a note sounds between each tick and the next."""
    firsts = np.searchsorted(ticks, [note.start for note in notes], "right") - 1
    ends = np.searchsorted(ticks, [note.end for note in notes])
    size = len(ticks) + 1
    return (
        np.cumsum(np.bincount(firsts, minlength=size) - np.bincount(ends, minlength=size))[:-1] > 0
    )


def _ramped(seconds: np.ndarray, values: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, ...]:
    """Points for straight lines. Events closer than a ramp are samples of one gesture."""
    changes = np.append(True, np.diff(values) != 0) & (seconds < end)
    seconds, values = seconds[changes], values[changes]
    held = np.flatnonzero(np.diff(seconds) > 1.01 * _RAMP_S)
    seconds = np.insert(seconds, held + 1, seconds[held + 1] - _RAMP_S)
    values = np.insert(values, held + 1, values[held])
    return np.append(seconds, end), np.append(values, values[-1])
