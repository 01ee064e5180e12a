"""All that is measured on one recording, and the figures over any number of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from svs.corpus.clip import Clip
from svs.dsp.acoustics import Acoustics
from svs.evaluation.reference_text import Words
from svs.evaluation.vocoded import reanalysed, sound
from svs.metrics.compare import Comparison, compare
from svs.metrics.pitch import PitchErrors, pitch_errors, pitch_measures
from svs.metrics.tally import Tally, pooled, rounded, tally
from svs.metrics.vibrato import VibratoFit, fit_vibrato, held_stretches, vibrato_figures
from svs.metrics.whisper import Transcripts, whisper_figures
from svs.synthesis.singer import Singer

# The measures that are reported under each prefix.
_KEPT = {
    "rendered_": ("mcd_db",),
    "vocoded_": ("mcd_db", "vuv_error_percent", "f0_rmse_hz_natural", "f0_rmse_hz_note"),
    "vocoder_": ("mcd_db", "vuv_error_percent"),  # against its input, and not the singer
}


@dataclass(frozen=True, slots=True)
class Trial:
    clip: Clip
    comparison: Comparison
    rendered: Acoustics
    tallies: dict[str, Tally]  # by the prefix of their keys
    vibratos: dict[str, list[VibratoFit]]
    vocoder_pitch: PitchErrors | None = None  # against the vocoder's input
    words: Words = field(default_factory=Words)
    transcripts: Transcripts | None = None


def try_clip(singer: Singer, clip: Clip, *, vocoded: bool = False, seed: int = 0) -> Trial:
    comparison = compare(singer, clip, seed)
    context, natural, made = comparison.context, comparison.natural, comparison.made
    final = comparison.rendered
    tallies = {"": comparison.tally(), "rendered_": tally(final, natural, context)}
    vocoder_pitch = None
    if vocoded:
        # The models' bare output is vocoded, so that the vocoder alone makes the difference.
        analysed = reanalysed(sound(singer, made, seed, context.style))
        tallies["vocoded_"] = tally(analysed, natural, context)
        tallies["vocoder_"] = tally(analysed, made, context)
        vocoder_pitch = pitch_errors(analysed, made, context.sung)
    stretches = held_stretches(context, natural)
    contours = {"natural": natural, "model": made, "rendered": final}
    vibratos = {
        name: [fit_vibrato(contour.f0_hz[stretch]) for stretch in stretches]
        for name, contour in contours.items()
    }
    return Trial(clip, comparison, final, tallies, vibratos, vocoder_pitch)


def figures(trials: Sequence[Trial]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for prefix in trials[0].tallies:
        measures = pooled([trial.tallies[prefix] for trial in trials])
        found |= {prefix + key: measures[key] for key in _KEPT.get(prefix, measures)}
    if errors := [trial.vocoder_pitch for trial in trials if trial.vocoder_pitch]:
        pitch = pitch_measures(np.sum(errors, axis=0))
        found |= {f"vocoder_{key}": rounded(value) for key, value in pitch.items()}
    found["vibrato_stretches"] = sum(len(trial.vibratos["natural"]) for trial in trials)
    for name in trials[0].vibratos:
        found |= vibrato_figures(
            name, [vibrato for each in trials for vibrato in each.vibratos[name]]
        )
    if transcribed := [trial.transcripts for trial in trials if trial.transcripts]:
        found |= whisper_figures(transcribed)
    return found
