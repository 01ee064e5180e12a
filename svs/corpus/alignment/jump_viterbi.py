"""Viterbi decoding of a left-to-right HMM that may also jump from any note to any other."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

GARBAGE = -1  # the state of whatever is not in the score; every jump passes through it


@dataclass(frozen=True, slots=True)
class StateChain:
    """A state lasts a frame or more, and leads to the next."""

    columns: np.ndarray  # (states,): the column of log likelihoods that each state uses
    notes: np.ndarray  # (states,), rising: the note that each state belongs to
    entering: np.ndarray  # (notes,): the penalty for a jump to each note
    leaving: np.ndarray  # (notes,): and from it
    unfinished_note: float  # the penalty for ending within a note


class BestPath(NamedTuple):
    key: int
    likelihood: float
    states: np.ndarray  # one for each frame


def best_paths_with_jumps(
    chain: StateChain, fits: np.ndarray, garbage: np.ndarray
) -> Iterator[BestPath]:
    """The best path in each key, in order of likelihood.

    ``fits`` is (frames, keys, columns) and ``garbage`` is (frames,), both log likelihoods.
    Memory is one bit for each frame, key and state.
    """
    frames, keys, _ = fits.shape
    firsts = np.flatnonzero(np.diff(chain.notes, prepend=-1))
    lasts = np.append(firsts[1:], len(chain.notes)) - 1
    entering, leaving = chain.entering.astype(np.float32), chain.leaving.astype(np.float32)
    total = np.full((keys, len(chain.notes)), -np.inf, np.float32)
    moved, in_garbage, rows = total.copy(), np.zeros(keys, np.float32), np.arange(keys)
    advanced, jumped, sources = [], [], np.empty((frames + 1, keys), np.int32)
    for frame in range(frames + 1):
        exits = total.take(lasts, axis=1) - leaving
        source = exits.argmax(axis=1)
        left = exits[rows, source]
        sources[frame] = np.where(left > in_garbage, lasts[source], GARBAGE)
        in_garbage = np.maximum(left, in_garbage)
        if frame == frames:
            break
        moved[:, 0], moved[:, 1:] = -np.inf, total[:, :-1]
        onward, entries = moved.take(firsts, axis=1), in_garbage[:, None] - entering
        jumped.append(np.packbits(entries > onward, axis=1))
        moved[:, firsts] = np.maximum(entries, onward)
        advanced.append(np.packbits(moved > total, axis=1))
        np.maximum(moved, total, out=total)
        total += fits[frame].take(chain.columns, axis=1)
        in_garbage += garbage[frame]

    broken = total.max(axis=1) - chain.unfinished_note
    likelihoods = np.maximum(broken, in_garbage)
    for key in np.argsort(-likelihoods, kind="stable").tolist():
        state = int(total[key].argmax() if broken[key] > in_garbage[key] else sources[frames, key])
        path = np.empty(frames, int)
        for frame in range(frames - 1, -1, -1):
            path[frame] = state
            if state == GARBAGE:
                state = sources[frame, key]
            elif _bit(advanced[frame][key], state):
                note = chain.notes[state]
                jump = state == firsts[note] and _bit(jumped[frame][key], note)
                state = sources[frame, key] if jump else state - 1
        yield BestPath(key, float(likelihoods[key]), path)


def _bit(packed: np.ndarray, at: int) -> bool:
    return bool(packed[at >> 3] & (128 >> (at & 7)))
