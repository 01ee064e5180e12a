"""A synthesized piano: each key is a sum of decaying partials, with a hammer and a damper."""

import functools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from svs.dsp.acoustics import RATE
from svs.score.contour import value_at
from svs.score.song import Note

_ROW = 120  # samples
_TILE = 100 * _ROW  # a key's sound is made and cached in tiles, counted from the strike
_CACHED_TILES = 384  # 37 MB
_CACHED_KEYS = 96  # 17 MB
_LONGEST = 20.0  # seconds; by then even a bass string is inaudible
_MOST_PARTIALS = 44
_HIGHEST_PARTIAL_HZ = 10_000.0
_STRIKE_POINT = 0.122  # of the string's length: the partials near the 8th are weak
_GAIN = 0.04  # brings a mezzo-forte accompaniment to about -29 dBFS


class Piano:
    """Plays notes that may overlap. Blocks can be rendered in any order and from any thread."""

    def __init__(self, notes: Sequence[Note], delay: float = 0.0) -> None:
        self._notes = _strikes([_later(note, delay) for note in notes])
        times = np.array([_times(note) for note in self._notes], np.int64).reshape(-1, 3)
        self._starts, self._releases, self._ends = times.T
        modes = functools.lru_cache(_CACHED_KEYS)(_Key)
        self._tile = functools.lru_cache(_CACHED_TILES)(lambda midi, at: modes(midi).tile(at))

    @property
    def seconds(self) -> float:
        """The time at which the last note has decayed to silence."""
        return int(self._ends.max(initial=0)) / RATE

    def block(self, first_sample: int, count: int) -> np.ndarray:
        """Stereo samples at 48 kHz, as float32 of shape (count, 2)."""
        block = np.zeros((2, count), np.float32)
        stop = first_sample + count
        for at in np.flatnonzero((self._starts < stop) & (self._ends > first_sample)):
            start = int(self._starts[at])
            low, high = max(first_sample, start), min(stop, int(self._ends[at]))
            sound = self._sound(int(at), low - start, high - start)
            for channel, gain in zip(block, _gains(self._notes[at]), strict=True):
                channel[low - first_sample : high - first_sample] += gain * sound
        return np.ascontiguousarray(block.T)

    def _sound(self, at: int, low: int, high: int) -> np.ndarray:
        """One note's samples from ``low`` to ``high``, counted from its strike."""
        note = self._notes[at]
        hardness = min(max(0.45 + _level_db(note) / 28, 0.0), 1.0)
        sound = np.empty(high - low, np.float32)
        for tile in range(low // _TILE, -(-high // _TILE)):
            first = tile * _TILE
            left, right = max(low, first), min(high, first + _TILE)
            soft, brightness = self._tile(note.midi, tile)[:, left - first : right - first]
            sound[left - low : right - low] = soft + hardness * brightness
        release, end = (int(times[at] - self._starts[at]) for times in (self._releases, self._ends))
        if high > release:
            # A fifth power: nearly exponential, ends at zero, and rounds the same in any block.
            remaining = (end - np.arange(max(low, release), high)) / (end - release)
            square = np.square(remaining)
            sound[max(release - low, 0) :] *= (square * square * remaining).astype(np.float32)
        return sound


class _Key:
    """Modal synthesis of one key: the modes of its strings and of the piano's body."""

    def __init__(self, midi: float) -> None:
        random = np.random.default_rng(round(100 * midi) % 2**32)
        f0_hz = 440 * 2 ** ((midi - 69) / 12)
        stiffness = min(1e-4 + 2.5e-4 * 2 ** ((midi - 60) / 8), 0.02)
        order = np.arange(1, _MOST_PARTIALS + 1)
        hz = f0_hz * order * np.sqrt((1 + stiffness * order**2) / (1 + stiffness))
        audible = (hz < _HIGHEST_PARTIAL_HZ) | ((order == 1) & (hz < 0.45 * RATE))
        order, hz = order[audible], hz[audible]

        struck = (0.08 + np.abs(np.sin(np.pi * _STRIKE_POINT * order))) / order
        soundboard = hz**2 / (hz**2 + 85**2) * 10 ** (random.normal(0, 2, len(hz)) / 20)
        # A harder strike has a shorter contact time, and so excites higher partials.
        cutoffs_hz = np.array([[450.0], [2200.0]]) * (f0_hz / 262) ** 0.45
        levels = struck * soundboard / (1 + (hz / cutoffs_hz) ** 2)  # (soft and hard, partials)
        levels /= np.linalg.norm(levels, axis=1, keepdims=True) + 1e-12
        levels *= 2 ** (-max(midi - 72, 0) / 36)

        # Double decay: unison strings lose energy fast while in phase, and slowly afterwards.
        slow = 0.55 * 2 ** ((midi - 60) / 17) + 0.35 * (hz / 1000) ** 1.5  # per second
        cents = random.uniform(0.5, 1.4, len(hz))
        phases = np.exp(2j * np.pi * random.random(len(hz)))
        knock_hz = np.geomspace(90, 3200, 14) * random.uniform(0.9, 1.1, 14)
        knock = np.array([[0.03], [0.09]]) / (1 + knock_hz / cutoffs_hz)

        all_hz = np.concatenate([hz, hz * 2 ** (cents / 1200), knock_hz])
        decays = np.concatenate([1.2 + 3.5 * slow, slow, 35 + knock_hz / 25])
        self._poles = (2j * np.pi * all_hz - decays) / RATE  # per sample
        knock = knock * np.exp(2j * np.pi * random.random(14))
        self._amplitudes = np.hstack([0.68 * levels * phases, 0.32 * levels * phases, knock])
        self._amplitudes[1] -= self._amplitudes[0]
        within_row = np.exp(np.outer(self._poles, np.arange(_ROW)))
        self._basis = np.vstack([within_row.real, -within_row.imag]).astype(np.float32)
        self._attack = round(RATE * min(max(0.002 * (262 / f0_hz) ** 0.5, 0.001), 0.005))

    def tile(self, index: int) -> np.ndarray:
        """The softest strike, and the hardest minus the softest, as (2, samples)."""
        steps = np.empty((_TILE // _ROW, len(self._poles)), complex)
        steps[0] = np.exp(self._poles * (index * _TILE))
        steps[1:] = np.exp(self._poles * _ROW)
        states = self._amplitudes[:, None] * np.cumprod(steps, axis=0)  # (2, rows, modes)
        weights = np.concatenate([states.real, states.imag], axis=2)
        weights[np.abs(weights) < 1e-9] = 0  # denormal numbers are slow
        # Products of ten rows are small enough for BLAS to start no threads.
        batches = weights.astype(np.float32).reshape(-1, 10, len(self._basis))
        tile = (batches @ self._basis).reshape(2, _TILE)
        if index == 0:
            tile[:, : self._attack] *= np.sin(np.linspace(0, np.pi / 2, self._attack)) ** 2
        return tile


def _strikes(notes: Sequence[Note]) -> list[Note]:
    """The notes by start. A key that two voices or instruments play at once is struck once."""
    by_length = sorted(notes, key=lambda note: (note.start, note.end, _level_db(note)))
    struck = list({(round(note.start * RATE), note.midi): note for note in by_length}.values())
    again: dict[float, float] = {}  # when each key is next struck
    for at, note in reversed(list(enumerate(struck))):
        # A new strike of a key ends the note that the pedal sustains on it.
        if note.pedal_end is not None and note.midi in again:
            struck[at] = replace(note, pedal_end=min(note.pedal_end, again[note.midi]))
        again[note.midi] = note.start
    return struck


def _later(note: Note, delay: float) -> Note:
    pedal_end = None if note.pedal_end is None else note.pedal_end + delay
    return replace(note, start=note.start + delay, end=note.end + delay, pedal_end=pedal_end)


def _times(note: Note) -> tuple[int, int, int]:
    """The samples at which the hammer strikes, the damper falls, and the sound ends."""
    held = (note.end - note.start) * (0.5 if note.staccato else 1.0)
    if note.pedal_end is not None:
        held = max(held, note.pedal_end - note.start)
    release = note.start + min(max(held, 0.04), _LONGEST)
    # Heavy strings take longer to stop, and the top keys have no dampers.
    fall = 0.9 if note.midi > 89 else min(0.35 * 2 ** ((60 - note.midi) / 40), 0.7)
    return round(note.start * RATE), round(release * RATE), round((release + fall) * RATE)


def _level_db(note: Note) -> float:
    return note.level_db[0] + value_at(note.contour, 0) + 3.0 * note.accent


def _gains(note: Note) -> tuple[float, float]:
    """Left and right, as the player hears them: the bass is on the left."""
    angle = math.pi / 4 * (1 + min(max((note.midi - 62) / 70, -0.45), 0.45))
    gain = _GAIN * math.sqrt(2) * 10 ** (_level_db(note) / 20)
    return gain * math.cos(angle), gain * math.sin(angle)
