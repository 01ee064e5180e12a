"""A singer's own values for the ``[expression]`` table, measured from recordings."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from svs.context.features import build_context
from svs.dsp.acoustics import envelope_basis, midi_to_hz
from svs.dsp.loudness import DB
from svs.lyrics.phonetics.inventory import BREATH, SYMBOLS
from svs.synthesis.expression import Expression
from svs.synthesis.expression.breath import BREATH_HZ, BREATH_SPECTRUM_DB
from svs.training.contours import measure_contours
from svs.voice.job import Clip

_MOST_CLIPS = 60
_LONG_NOTE_S = 0.5
_VIBRATO_PERCENTILE, _VIBRATO_CENTS = 80, (10, 65)  # singers also hold notes without vibrato
_ENOUGH_FRAMES = 40
_BREATH_BAND_HZ = (600, 9000)  # outside it, a quiet breath is under the room's noise


def measure_habits(clips: Sequence[Clip]) -> dict[str, Any]:
    """Only what the clips show enough of: the vibrato's depth, the breath, and the top pitch."""
    sung = [clip for clip in clips if not clip.timeline.spoken][:_MOST_CLIPS]
    if not sung:
        return {}
    depths, breaths = [], []
    for clip in sung:
        context = build_context(clip.timeline)
        long = context.since_note_start_s + context.until_note_end_s > _LONG_NOTE_S
        depths.append(measure_contours(clip).vibrato_cents[long & context.nucleus])
        breaths.append(
            clip.acoustics().mel_cepstrum[context.phonemes[:, 1] == SYMBOLS.index(BREATH)]
        )
    top_hz = float(midi_to_hz(max(clip.timeline.note_midi.max() for clip in sung)))
    least_hz = Expression.model_fields["opening_from_hz"].default
    habits: dict[str, Any] = {"opening_from_hz": float(round(np.clip(top_hz, least_hz, 1400)))}
    if len(cents := np.concatenate(depths)) >= _ENOUGH_FRAMES:
        depth = np.clip(np.percentile(cents, _VIBRATO_PERCENTILE), *_VIBRATO_CENTS)
        habits["vibrato_cents"] = float(round(depth))
    if len(cepstra := np.concatenate(breaths)) >= _ENOUGH_FRAMES:
        habits["breath_spectrum_db"] = _breath_spectrum_db(cepstra.mean(axis=0))
    return habits


def _breath_spectrum_db(mel_cepstrum: np.ndarray) -> list[float]:
    """The measured spectrum inside the band, continued outside it with the default's shape."""
    hz, default = np.array(BREATH_HZ, float), np.array(BREATH_SPECTRUM_DB, float)
    inside = (hz >= _BREATH_BAND_HZ[0]) & (hz <= _BREATH_BAND_HZ[1])
    around = hz[inside, None] * np.geomspace(0.88, 1.14, 7)
    measured = (mel_cepstrum @ envelope_basis(around.ravel()).real).reshape(around.shape).mean(
        1
    ) / DB
    spectrum = default + np.interp(hz, hz[inside], measured - default[inside])
    return np.round(spectrum - spectrum.max(), 1).tolist()
