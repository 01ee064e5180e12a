"""Labels for the singers who came without any. All of them are model-labelled.

VocalSet's vowel is in the file's name, and its notes come from forced alignment with the exercise.
A chorister's notes are transcribed from F0, and each note's vowel is classified against templates.
"""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage

from svs.context.timeline import Timeline
from svs.corpus.labels.transcription import transcribe
from svs.corpus.recording import Labels
from svs.dsp.acoustics import COEFFICIENTS, FRAME_S, Acoustics, envelope_basis, hz_to_midi
from svs.dsp.formants import formant_shifter
from svs.dsp.loudness import level_db
from svs.dsp.smoothing import frames_from, runs
from svs.lyrics.phonetics.inventory import BREATH, SILENCE, SYMBOLS

VOWELS = ("a", "e", "i", "o", "u")
EXERCISES = {  # semitones above the first note
    "arpeggios": (0, 4, 7, 12, 7, 4, 0),
    "scales": (0, 2, 4, 5, 7, 9, 11, 12, 14, 12, 11, 9, 7, 5, 4, 2, 0),
    "long": (0, 12, 17),
    "held": (0,),
}
_SHORTEST = 20  # frames of a note
_MOST_ERROR = 2.5  # semitones; in the alignment, a larger error costs no more
_MOST_RMS_ERROR = 1.6  # a very wide vibrato alone gives 1.4
_FORMANT_BAND = envelope_basis(np.geomspace(300, 3000, 40)).real


def exercise_timeline(acoustics: Acoustics, exercise: str, vowel: str) -> Timeline | None:
    """None if the take does not follow the exercise."""
    level, midi = level_db(acoustics), hz_to_midi(acoustics.f0_hz.astype(float))
    sung = _without_short_runs(_near_its_peak(level, 60, 20) & acoustics.voiced, 40, gaps=12)
    sung &= level > np.percentile(level[sung], 90) - 38
    frames = np.flatnonzero(_without_short_runs(sung, 40, gaps=12))
    note, error = _align(midi[frames], np.array(EXERCISES[exercise]))
    if error > _MOST_RMS_ERROR:
        return None
    index = np.full(len(midi), -1)
    index[frames] = note
    spans = [run for n in range(note.max() + 1) for run in runs(index == n)]
    spans = sorted((s for s in spans if s.stop - s.start >= _SHORTEST), key=lambda s: s.start)
    phonemes = np.full(len(midi), SILENCE, object)
    for span in spans:
        phonemes[span] = vowel
    phonemes[_breaths(level, acoustics.voiced, phonemes == vowel)] = BREATH
    labels = _labels(phonemes)
    starts, ends = FRAME_S * np.array([(span.start, span.stop) for span in spans]).T
    pitches = [_centre_pitch(midi[span]) for span in spans]
    return Timeline(
        labels.phonemes, labels.bounds, starts, ends, np.array(pitches), vowels_only=True
    )


def _align(midi: np.ndarray, steps: np.ndarray) -> tuple[np.ndarray, float]:
    """Each frame's note and the RMS error, in the key that fits best."""
    keys = np.median(midi) + np.arange(-18, 4, 0.5)
    notes = keys[:, None] + steps
    costs = np.minimum(np.abs(midi[:, None, None] - notes), _MOST_ERROR) ** 2
    total = np.full(notes.shape, np.inf)
    total[:, 0] = 0
    advanced = np.zeros(costs.shape, bool)
    for frame, cost in enumerate(costs):
        before = np.column_stack([np.full(len(keys), np.inf), total[:, :-1]])
        advanced[frame] = before < total
        total = np.minimum(before, total) + cost
    key, note, path = total[:, -1].argmin(), len(steps) - 1, np.empty(len(midi), int)
    for frame in reversed(range(len(midi))):
        path[frame], note = note, note - advanced[frame, key, note]
    return path, float(np.sqrt(total[key, -1] / len(midi)))


def _centre_pitch(midi: np.ndarray) -> float:
    """A windowed mean, which neither the transitions nor a partial vibrato cycle bias."""
    inside = np.clip(midi, np.median(midi) - _MOST_ERROR, np.median(midi) + _MOST_ERROR)
    return float(np.average(inside, weights=np.hanning(len(midi))))


def _breaths(level: np.ndarray, voiced: np.ndarray, sung: np.ndarray) -> np.ndarray:
    """Unvoiced sound well above the background, before a note and after the room's decay."""
    since, until = frames_from(sung)
    smooth = ndimage.median_filter(level, 15)
    audible = smooth > np.percentile(smooth, 2) + 5
    return _without_short_runs(audible & ~voiced & (since > 24) & (until > 6) & (until < 200), 20)


def chorister_timeline(acoustics: Acoustics, start_s: float) -> Timeline:
    """Every vowel is labelled "a". A short dip between vowels is a placeholder consonant."""
    level = level_db(acoustics)
    loud = level > np.percentile(level[acoustics.voiced], 85) - 24  # neighbours are heard below
    vowel = loud & acoustics.voiced & _near_its_peak(level, 24, 7)
    vowel[: round(start_s / FRAME_S)] = False
    vowel = _without_short_runs(vowel, _SHORTEST, gaps=3)
    phonemes = np.where(vowel, "a", SILENCE).astype(object)
    for gap in runs(~vowel):
        if gap.stop - gap.start < 50:
            phonemes[gap] = "l" if acoustics.voiced[gap].mean() > 0.8 else "t"
    return replace(transcribe(_labels(phonemes), acoustics), vowels_only=True)


def with_vowels(
    timelines: Sequence[Timeline], takes: Sequence[Acoustics], templates: np.ndarray
) -> list[Timeline]:
    """The singers of one part sing each vowel together, so their evidence is pooled."""
    frames = min(map(len, takes))
    distances = np.zeros((frames, len(VOWELS)))
    for timeline, acoustics in zip(timelines, takes, strict=True):
        spans = _vowel_spans(timeline)
        spectra = np.array([acoustics.mel_cepstrum[span].mean(axis=0) for span in spans])
        for span, own in zip(spans, _vowel_distances(spectra, templates), strict=True):
            distances[span] += own - own.min()
    found = []
    for timeline in timelines:
        segment = np.searchsorted(
            timeline.bounds[1:-1], np.arange(timeline.frames) * FRAME_S + 1e-6
        )
        phonemes = np.array(timeline.phonemes, object)[segment]
        for span in _vowel_spans(timeline):
            phonemes[span] = VOWELS[distances[span].sum(axis=0).argmin()]
        labels = _labels(phonemes)
        found.append(replace(timeline, phonemes=labels.phonemes, bounds=labels.bounds))
    return found


def _vowel_spans(timeline: Timeline) -> list[slice]:
    segments = np.searchsorted(timeline.bounds[1:-1], timeline.note_starts + 1e-4)
    ends = np.minimum(timeline.note_ends, timeline.bounds[segments + 1])
    frames = np.round(np.column_stack([timeline.note_starts, ends]) / FRAME_S).astype(int)
    return [slice(*pair) for pair in frames]


def _vowel_distances(spectra: np.ndarray, templates: np.ndarray) -> np.ndarray:
    """(notes, VOWELS), after the singer's formant shift and mean spectrum are estimated."""
    wanted = templates[[SYMBOLS.index(v) for v in VOWELS], :COEFFICIENTS] @ _FORMANT_BAND

    def at_shift(shift: float) -> np.ndarray:
        errors = (formant_shifter(-shift)(spectra) @ _FORMANT_BAND)[:, None] - wanted
        errors -= errors.mean(axis=2, keepdims=True)
        mean = errors.mean(axis=(0, 1))
        for _ in range(4):
            distances = np.square(errors - mean).mean(axis=2)
            mean = errors[np.arange(len(errors)), distances.argmin(axis=1)].mean(axis=0)
        return distances

    return min(map(at_shift, np.arange(-4, 4.1, 0.5)), key=lambda d: d.min(axis=1).mean())


def _near_its_peak(level: np.ndarray, frames: int, below_db: float) -> np.ndarray:
    """Within ``below_db`` of the peak on the quieter side, or on the only side that is loud."""
    before, after = (
        ndimage.maximum_filter1d(level, 2 * (frames // 2) + 1, origin=sign * (frames // 2))
        for sign in (1, -1)
    )
    return (level > np.minimum(before, after) - below_db) & (
        level > np.maximum(before, after) - 2 * below_db
    )


def _without_short_runs(flags: np.ndarray, shortest: int, gaps: int = 0) -> np.ndarray:
    """First closes the ``gaps``."""
    if gaps:
        flags = ndimage.binary_closing(flags, np.ones(gaps + 1, bool))
    return ndimage.binary_opening(flags, np.ones(shortest, bool))


def _labels(phonemes: np.ndarray) -> Labels:
    groups = [(phoneme, len(list(frames))) for phoneme, frames in itertools.groupby(phonemes)]
    bounds = FRAME_S * np.cumsum([0, *(length for _, length in groups)])
    return Labels(tuple(phoneme for phoneme, _ in groups), bounds)
