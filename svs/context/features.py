"""Context: named features every 5 ms. Training and rendering build it with the same code."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from svs.context.timeline import Timeline
from svs.dsp.acoustics import FRAME_S
from svs.dsp.smoothing import frames_from, runs
from svs.lyrics.phonetics.inventory import PAUSES, SYMBOLS, is_voiced

# A longer phoneme or note is shown to the models as one of this length, with its middle slowed
# down. So a note of ten seconds has no feature values that training did not have.
_LONGEST_S, _ATTACK_S, _RELEASE_S = 0.9, 0.2, 0.45
_LEGATO_S = 0.02
_TRANSITION = 8  # frames of a vowel next to a consonant
_GLIDE_S = 0.05  # how long the smoothed notes take from one pitch to the next
_INDEX = {phoneme: at for at, phoneme in enumerate(SYMBOLS)}


@dataclass(frozen=True, slots=True)
class Context:
    """Every array has one row for each frame."""

    phonemes: np.ndarray  # (frames, 3): the previous, current and next phoneme, in SYMBOLS
    features: Mapping[str, np.ndarray]  # each of about unit range
    note_midi: np.ndarray  # the written pitch; through a rest, the nearer note's
    glide_midi: np.ndarray  # the same, with its steps smoothed
    note: np.ndarray  # which note that is
    since_note_start_s: np.ndarray
    until_note_end_s: np.ndarray
    segment: np.ndarray  # which phoneme of the timeline
    sung: np.ndarray  # not in a pause
    nucleus: np.ndarray  # in a vowel, or a hum
    voiceable: np.ndarray  # in a phoneme that has voice
    style: int
    language: str = ""

    def __len__(self) -> int:
        return len(self.note_midi)

    def vowel_runs(self) -> list[slice]:
        """The frames of each note's vowel."""
        return runs(self.nucleus & (np.diff(self.note, append=self.note[-1:]) == 0))

    def vowel_centres(self) -> list[np.ndarray]:
        """The frames of each note's vowel, without its attack and its release."""
        edges = ((run, min((run.stop - run.start) // 4, 16)) for run in self.vowel_runs())
        return [np.arange(run.start + edge, run.stop - 3 * edge // 2) for run, edge in edges]

    def vowel_cores(self) -> np.ndarray:
        """Which frames are in a vowel, and not in a transition to or from a consonant."""
        cores = self.nucleus & (np.minimum(*frames_from(self.sung & ~self.nucleus)) > _TRANSITION)
        cores[[(run.start + run.stop) // 2 for run in runs(self.nucleus)]] = True
        return cores


def _position(name: str, since: np.ndarray, length: np.ndarray) -> dict[str, np.ndarray]:
    """Where a frame lies in its phoneme or note."""
    since = np.clip(since, 0, length)
    shown = np.clip(length, FRAME_S, _LONGEST_S)
    middle = np.maximum(length - _ATTACK_S - _RELEASE_S, FRAME_S)
    since = since - np.clip((since - _ATTACK_S) / middle, 0, 1) * np.maximum(length - shown, 0)
    found = {f"{name}_position": 2 * since / shown - 1, f"{name}_length": np.log(shown / 0.15)}
    for ms in (15, 60, 240):
        found[f"{name}_since_{ms}"] = 2 * np.exp(-since * 1000 / ms)
        found[f"{name}_until_{ms}"] = 2 * np.exp((since - shown) * 1000 / ms)
    return found


def build_context(timeline: Timeline, first: int = 0, last: int | None = None) -> Context:
    """The context of frames ``first`` to ``last``, which may lie outside the timeline."""
    times = np.arange(first, timeline.frames if last is None else last) * FRAME_S
    bounds, starts, ends = timeline.bounds, timeline.note_starts, timeline.note_ends
    segment = np.searchsorted(bounds[1:-1], times, "right")
    symbols = np.array([_INDEX[p] for p in (PAUSES[0], *timeline.phonemes, PAUSES[0])])
    sung = np.array([phoneme not in PAUSES for phoneme in timeline.phonemes])[segment]

    rests = starts[1:] - ends[:-1]
    changes = ends[:-1] + np.minimum(rests / 3, 0.1)
    note = np.searchsorted(changes, times, "right")
    legato = rests < _LEGATO_S
    leaps = np.diff(timeline.note_midi)
    shown_leaps = np.clip(leaps, -9, 9) / 4 * legato
    features = {
        **_position("phoneme", times - bounds[segment], np.diff(bounds)[segment]),
        **_position("note", times - starts[note], (ends - starts)[note]),
        "in_note": (times >= starts[note]) & (times < ends[note]),
        "leap_from_last": np.append(0, shown_leaps)[note],
        "leap_to_next": np.append(shown_leaps, 0)[note],
        "rest_before": np.append(True, ~legato)[note],
        "rest_after": np.append(~legato, True)[note],
    }

    def eased(seconds: np.ndarray) -> np.ndarray:
        return 0.5 - 0.5 * np.sin(np.pi * np.minimum(seconds / _GLIDE_S, 0.5))

    glide = (
        timeline.note_midi[note]
        - np.append(0, leaps)[note] * eased(times - np.append(-np.inf, changes)[note])
        + np.append(leaps, 0)[note] * eased(np.append(changes, np.inf)[note] - times)
    )
    return Context(
        phonemes=symbols[segment[:, None] + np.arange(3)],
        features=features,
        note_midi=timeline.note_midi[note],
        glide_midi=glide,
        note=note,
        since_note_start_s=times - starts[note],
        until_note_end_s=ends[note] - times,
        segment=segment,
        sung=sung,
        nucleus=timeline.nuclei()[segment],
        voiceable=np.array([is_voiced(phoneme) for phoneme in timeline.phonemes])[segment],
        style=timeline.style,
        language=timeline.language,
    )
