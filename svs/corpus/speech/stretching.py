"""Time-stretches speech to the durations of singing: vowels are lengthened, consonants hardly.

The features are stretched directly. Resynthesizing and analysing again would lose detail.
"""

import dataclasses
import functools
from dataclasses import dataclass

import numpy as np

from svs.context.timeline import Timeline
from svs.corpus.clip import Clip
from svs.corpus.recording import Labels
from svs.corpus.segmenting import sung_frames
from svs.dsp.acoustics import (
    COEFFICIENTS,
    FRAME_S,
    TOP_HZ,
    Acoustics,
    envelope_basis,
    hz_to_midi,
    warped_hz,
)
from svs.dsp.loudness import DB
from svs.lyrics.phonetics.inventory import DIPHTHONGS, PAUSES, VOWELS

# A vowel grows in proportion to its spoken length. Short vowels are also reduced, so long
# notes come from fully articulated vowels, as they do in singing.
_VOWEL_FACTORS = (1.4, 5.5)
_LONGEST_VOWEL_S, _LONGEST_PAUSE_S = 1.1, 0.25
_CONSONANT_FACTORS = (1.0, 1.3)
_EDGE_FACTOR = 1.3  # for the transitions into a vowel and out of it
_HELD, _HELD_DIPHTHONG = (0.35, 0.65), (0.22, 0.45)  # the share of a vowel that is stretched
_FALL_DB_PER_HZ = 1.5e-3  # of the envelope above a recording's band


@dataclass(frozen=True, slots=True)
class SpokenClip(Clip):
    """Its timeline and acoustics are stretched. ``as_recorded`` has the sound."""

    knots: np.ndarray = dataclasses.field(kw_only=True)  # (2, n) frames: stretched, recorded
    top_hz: float = dataclasses.field(kw_only=True)  # the recording has nothing above this
    as_recorded: Clip = dataclasses.field(kw_only=True)

    def acoustics(self, first: int = 0, last: int | None = None) -> Acoustics:
        at = np.interp(np.arange(first, self.frames if last is None else last), *self.knots)
        at = np.minimum(at, self.as_recorded.frames - 1)
        start = int(at[0])
        source = self.as_recorded.acoustics(start, int(np.ceil(at[-1])) + 1)
        before, after = np.floor(at).astype(int) - start, np.ceil(at).astype(int) - start
        share = (at % 1).astype(np.float32)[:, None]

        def between(rows: np.ndarray) -> np.ndarray:
            return rows[before] + share * (rows[after] - rows[before])

        matrix, offset = band_extension(self.top_hz)
        return Acoustics(
            between(source.f0_hz[:, None])[:, 0],
            source.voiced[np.round(at).astype(int) - start],
            between(source.mel_cepstrum) @ matrix + offset,
            between(source.aperiodicity_db),
        )

    def audio(self, first: int = 0, last: int | None = None) -> np.ndarray:
        raise TypeError("stretched speech has no sound; use as_recorded")


def as_recorded(clip: Clip) -> Clip:
    return clip.as_recorded if isinstance(clip, SpokenClip) else clip


@functools.lru_cache(maxsize=8)
def band_extension(top_hz: float) -> tuple[np.ndarray, np.ndarray]:
    """``mel_cepstrum @ matrix + offset`` extends the envelope above ``top_hz`` with a slope."""
    if top_hz >= TOP_HZ:
        return np.eye(COEFFICIENTS, dtype=np.float32), np.zeros(COEFFICIENTS, np.float32)
    points = 4 * COEFFICIENTS
    hz = warped_hz(points)
    basis = envelope_basis(hz).real
    inverse = np.linalg.pinv(basis)
    edge = basis[:, (hz > 0.85 * top_hz) & (hz < top_hz)].mean(axis=1, keepdims=True)
    missing = np.clip((hz / top_hz - 0.92) / 0.08, 0, 1)
    fall = -DB * _FALL_DB_PER_HZ * np.maximum(hz - top_hz, 0)
    matrix = (basis + missing * (edge - basis)) @ inverse
    return matrix.astype(np.float32), (fall @ inverse).astype(np.float32)


def spoken_timeline(labels: Labels, acoustics: Acoustics) -> Timeline:
    """Each vowel is a note, at the pitch of the part of it that will be held."""
    vowels = [at for at, phoneme in enumerate(labels.phonemes) if phoneme in VOWELS]
    starts, lengths = labels.bounds[vowels], np.diff(labels.bounds)[vowels]
    middles = np.minimum((starts + 0.45 * lengths) / FRAME_S, len(acoustics) - 1).astype(int)
    midi = hz_to_midi(acoustics.f0_hz[middles].astype(float))
    return Timeline(
        labels.phonemes, labels.bounds, starts, labels.note_ends(starts), midi, spoken=True
    )


def stretch(clip: Clip, top_hz: float, rng: np.random.Generator) -> SpokenClip:
    timeline = clip.timeline
    recorded, stretched = [0.0], [0.0]
    for phoneme, seconds in zip(timeline.phonemes, np.diff(timeline.bounds), strict=True):
        if phoneme in VOWELS:
            start, stop = _HELD_DIPHTHONG if phoneme in DIPHTHONGS else _HELD
            before = seconds * np.array([start, stop - start, 1 - stop])
            after = _EDGE_FACTOR * before
            wanted = min(seconds * np.exp(rng.uniform(*np.log(_VOWEL_FACTORS))), _LONGEST_VOWEL_S)
            after[1] += max(wanted - after.sum(), 0)
        elif phoneme in PAUSES and seconds > _LONGEST_PAUSE_S:  # its middle is skipped
            edge = _LONGEST_PAUSE_S / 2
            before = np.array([edge, seconds - 2 * edge, edge])
            after = np.array([edge, FRAME_S, edge])
        else:
            before = np.array([seconds])
            after = before * rng.uniform(*_CONSONANT_FACTORS)
        recorded += list(recorded[-1] + np.cumsum(before))
        stretched += list(stretched[-1] + np.cumsum(after))

    def moved(times: np.ndarray) -> np.ndarray:
        return np.interp(times, recorded, stretched)

    timeline = dataclasses.replace(
        timeline,
        bounds=moved(timeline.bounds),
        note_starts=moved(timeline.note_starts),
        note_ends=moved(timeline.note_ends),
    )
    return SpokenClip(
        clip.name, clip.path, clip.analysis, timeline, sung_frames(timeline),
        knots=np.array([stretched, recorded]) / FRAME_S, top_hz=top_hz, as_recorded=clip,
    )  # fmt: skip
