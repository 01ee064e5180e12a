"""The best path through a left-to-right hidden Markov model, a state at a time."""

import numpy as np


def best_path(
    scores: np.ndarray, states: np.ndarray, skips: np.ndarray, windows: np.ndarray
) -> np.ndarray | None:
    """The step at which each state starts, and the last ends; None if no path fits.

    ``scores`` is (kinds, steps) of log likelihoods, and ``states`` gives each state's kind. A
    state takes a step or more, within its row of ``windows`` (first, last); one that ``skips``
    marks may take none. The windows keep a long recording within bounded time and memory.
    """
    steps = scores.shape[1]
    sums = np.zeros((len(scores), steps + 1))
    np.cumsum(scores, axis=1, dtype=float, out=sums[:, 1:])
    done = np.full(steps + 1, -np.inf)  # the best score with the states so far ended at each step
    done[0] = 0
    trail, cleared = [], 0
    for kind, skip, (first, last) in zip(states, skips, windows, strict=True):
        done[cleared:first], cleared = -np.inf, first
        entering, gathered = done[first : last + 1], sums[kind, first : last + 1]
        offers = entering - gathered
        best = np.maximum.accumulate(offers)
        leaving = gathered.copy()
        leaving[0], leaving[1:] = -np.inf, leaving[1:] + best[:-1]
        passed = entering >= leaving if skip else None
        entering[:] = np.maximum(entering, leaving) if skip else leaving
        trail.append(
            (np.packbits(offers == best), passed if passed is None else np.packbits(passed))
        )
    if not np.isfinite(done[steps]):
        return None
    starts = np.full(len(states) + 1, steps)
    for at in range(len(states) - 1, -1, -1):
        records, passes = trail[at]
        first, end = windows[at, 0], starts[at + 1] - windows[at, 0]
        if passes is not None and np.unpackbits(passes)[end]:
            starts[at] = starts[at + 1]
        else:
            starts[at] = first + np.flatnonzero(np.unpackbits(records, count=end))[-1]
    return starts
