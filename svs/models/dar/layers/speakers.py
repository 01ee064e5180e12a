"""Speaker normalization: each speaker's vocal tract length, mean spectrum and pitch range."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from svs.dsp.acoustics import COEFFICIENTS, envelope_basis, hz_to_midi
from svs.dsp.formants import formant_shifter
from svs.dsp.loudness import DB, VOWEL_DB, level_db
from svs.lyrics.phonetics.inventory import DIPHTHONGS, NUCLEI, SYMBOLS
from svs.models.frames import WIDTH, to_frames
from svs.training.engine.crops import Crop

_SONORANTS = np.array([p in NUCLEI and p not in DIPHTHONGS for p in SYMBOLS])
_FORMANT_BAND = envelope_basis(np.geomspace(350, 3600, 60)).real
_TRACTS = np.arange(-5, 5.01, 0.25)  # semitones
_ENOUGH_FRAMES = 400
_ROUNDS = 6


@dataclass(frozen=True, slots=True)
class Speaker:
    tract: float  # formant shift from the common vocal tract, in semitones
    mean: np.ndarray  # (WIDTH,), in the common tract
    pitch_range: np.ndarray
    vowel_db: np.ndarray  # (SYMBOLS,): the intrinsic level of each vowel, relative to `VOWEL_DB`


def in_common_tract(frames: np.ndarray, tract: float) -> np.ndarray:
    warped = formant_shifter(-tract)(frames[:, :COEFFICIENTS])
    return np.column_stack([warped, frames[:, COEFFICIENTS:]])


def measure_speakers(
    sample: Sequence[Crop], templates: np.ndarray | None
) -> tuple[dict[int, Speaker], np.ndarray]:
    """Each speaker by style, and the sonorants' templates, which are estimated if not given.

    A speaker's sonorants are modelled as the templates plus a mean, warped in frequency. The
    languages share enough sonorants to relate all the speakers to one another.
    """
    groups: dict[int, list[Crop]] = defaultdict(list)
    for crop in sample:
        groups[crop.context.style].append(crop)
    styles = sorted(groups)
    spectra, weights, levels, pitches = zip(*(_sonorants(groups[s]) for s in styles), strict=True)
    learning = templates is None
    found = np.zeros((len(SYMBOLS), WIDTH)) if templates is None else templates
    tracts = np.zeros(len(styles))
    for number in range(_ROUNDS if learning else 1):
        known = np.abs(found).sum(axis=1) > 0
        if known.any():
            tracts = np.array(
                [_tract(s, w * known, found) for s, w in zip(spectra, weights, strict=True)]
            )
            tracts -= learning * np.round(4 * tracts.mean()) / 4
        common = np.array([in_common_tract(s, t) for s, t in zip(spectra, tracts, strict=True)])
        confidence = np.array(weights)[..., None] * (known[:, None] if not learning else 1) + 1e-9
        means = ((common - found) * confidence).sum(axis=1) / confidence.sum(axis=1)
        if learning and number < _ROUNDS - 1:
            found = ((common - means[:, None]) * confidence).sum(axis=0) / confidence.sum(axis=0)
            found *= np.sum(weights, axis=0)[:, None] > 0
    speakers = {
        style: Speaker(float(tracts[at]), means[at], pitches[at] - tracts[at], levels[at])
        for at, style in enumerate(styles)
    }
    return speakers, found


def _sonorants(crops: Sequence[Crop]) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Each phoneme's mean frame, its weight, and its level; and the range of pitch."""
    sums, counts = np.zeros((len(SYMBOLS), WIDTH)), np.zeros(len(SYMBOLS))
    levels, pitches = np.zeros(len(SYMBOLS)), [np.zeros(0)]
    for crop in crops:
        context = crop.context
        held = crop.acoustics.voiced & (np.abs(context.features["phoneme_position"]) < 0.6)
        at = np.flatnonzero(held & context.sung)
        if not len(at):
            continue
        phonemes, acoustics = context.phonemes[at, 1], crop.acoustics[at]
        frames, above_db = to_frames(acoustics), level_db(acoustics) - VOWEL_DB
        frames[:, 0] -= DB * above_db
        np.add.at(sums, phonemes, frames)
        np.add.at(counts, phonemes, 1)
        np.add.at(levels, phonemes, above_db)
        pitches.append(hz_to_midi(acoustics.f0_hz[context.nucleus[at]]))
    sung = np.concatenate(pitches)
    return (
        sums / np.maximum(counts, 1)[:, None],
        np.minimum(counts / _ENOUGH_FRAMES, 1) * _SONORANTS,
        levels / (counts + 30),
        np.percentile(sung, (3, 97)) if len(sung) else np.array([60.0, 60.0]),
    )


def _tract(spectra: np.ndarray, weights: np.ndarray, templates: np.ndarray) -> float:
    """The formant shift that best explains the sonorants as the templates plus one offset."""
    if np.count_nonzero(weights) < 3:
        return 0.0

    def error(tract: float) -> float:
        off = (in_common_tract(spectra, tract) - templates)[:, :COEFFICIENTS] @ _FORMANT_BAND
        off -= off.mean(axis=1, keepdims=True)
        off -= np.average(off, axis=0, weights=weights)
        return float(np.average(np.square(off).mean(axis=1), weights=weights))

    return float(min(_TRACTS, key=error))
