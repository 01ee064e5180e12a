"""The best path along a score's chain of states, with jumps from any note's end to any's start."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

OUTSIDE = -1  # the state of whatever is not in the score; every jump passes through it


@dataclass(frozen=True, slots=True)
class Chain:
    """A state lasts a frame or more, and leads to the next."""

    columns: np.ndarray  # (states,): the column of the fits that each state reads
    notes: np.ndarray  # (states,), rising: the note that each state belongs to
    entering: np.ndarray  # (notes,): the price of a jump to each note
    leaving: np.ndarray  # (notes,): and from it
    breaking_off: float  # the price of ending within a note


class Found(NamedTuple):
    key: int
    likelihood: float
    states: np.ndarray  # one for each frame


def best_paths(chain: Chain, fits: np.ndarray, outside: np.ndarray) -> Iterator[Found]:
    """The best in each key, and the best key first.

    ``fits`` is (frames, keys, columns) and ``outside`` is (frames,), both log likelihoods.
    Memory is one bit for each frame, key and state.
    """
    frames, keys, _ = fits.shape
    firsts = np.flatnonzero(np.diff(chain.notes, prepend=-1))
    lasts = np.append(firsts[1:], len(chain.notes)) - 1
    entering, leaving = chain.entering.astype(np.float32), chain.leaving.astype(np.float32)
    total = np.full((keys, len(chain.notes)), -np.inf, np.float32)
    moved, away, rows = total.copy(), np.zeros(keys, np.float32), np.arange(keys)
    advanced, jumped, sources = [], [], np.empty((frames + 1, keys), np.int32)
    for frame in range(frames + 1):
        exits = total.take(lasts, axis=1) - leaving
        source = exits.argmax(axis=1)
        left = exits[rows, source]
        sources[frame] = np.where(left > away, lasts[source], OUTSIDE)
        away = np.maximum(left, away)
        if frame == frames:
            break
        moved[:, 0], moved[:, 1:] = -np.inf, total[:, :-1]
        onward, entries = moved.take(firsts, axis=1), away[:, None] - entering
        jumped.append(np.packbits(entries > onward, axis=1))
        moved[:, firsts] = np.maximum(entries, onward)
        advanced.append(np.packbits(moved > total, axis=1))
        np.maximum(moved, total, out=total)
        total += fits[frame].take(chain.columns, axis=1)
        away += outside[frame]

    broken = total.max(axis=1) - chain.breaking_off
    likelihoods = np.maximum(broken, away)
    for key in np.argsort(-likelihoods, kind="stable").tolist():
        state = int(total[key].argmax() if broken[key] > away[key] else sources[frames, key])
        path = np.empty(frames, int)
        for frame in range(frames - 1, -1, -1):
            path[frame] = state
            if state == OUTSIDE:
                state = sources[frame, key]
            elif _bit(advanced[frame][key], state):
                note = chain.notes[state]
                jump = state == firsts[note] and _bit(jumped[frame][key], note)
                state = sources[frame, key] if jump else state - 1
        yield Found(key, float(likelihoods[key]), path)


def _bit(packed: np.ndarray, at: int) -> bool:
    return bool(packed[at >> 3] & (128 >> (at & 7)))
