"""All that is measured on one recording, and the figures over any number of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from svs.corpus.clip import Clip
from svs.dsp.acoustics import Acoustics
from svs.evaluation.reference_text import Words
from svs.evaluation.vocoded import reanalysed, sound
from svs.metrics.compare import Comparison, compare
from svs.metrics.tally import Tally, pooled, tally
from svs.metrics.vibrato import Swing, fit_swing, held_stretches, vibrato_figures
from svs.metrics.whisper import Hearing, whisper_figures
from svs.synthesis.singer import Singer

# Under each prefix, the measures that say something new.
_KEPT = {
    "rendered_": ("mcd_db",),
    "vocoded_": ("mcd_db", "vuv_error_percent", "f0_rmse_hz_natural", "f0_rmse_hz_note"),
    "vocoder_": ("mcd_db", "vuv_error_percent", "f0_rmse_hz_natural"),
}


@dataclass(frozen=True, slots=True)
class Trial:
    clip: Clip
    comparison: Comparison
    rendered: Acoustics
    tallies: dict[str, Tally]  # by the prefix of their keys
    swings: dict[str, list[Swing]]
    words: Words = field(default_factory=Words)
    hearing: Hearing | None = None


def try_clip(singer: Singer, clip: Clip, *, vocoded: bool = False, seed: int = 0) -> Trial:
    comparison = compare(singer, clip, seed)
    context, natural, made = comparison.context, comparison.natural, comparison.made
    final = comparison.rendered
    tallies = {"": comparison.tally(), "rendered_": tally(final, natural, context)}
    if vocoded:
        # The models' bare output is vocoded, so that the vocoder alone makes the difference.
        heard = reanalysed(sound(singer, made, seed))
        tallies["vocoded_"] = tally(heard, natural, context)
        tallies["vocoder_"] = tally(heard, made, context)
    stretches = held_stretches(context, natural)
    contours = {"natural": natural, "model": made, "rendered": final}
    swings = {
        name: [fit_swing(contour.f0_hz[stretch]) for stretch in stretches]
        for name, contour in contours.items()
    }
    return Trial(clip, comparison, final, tallies, swings)


def figures(trials: Sequence[Trial], language: str) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for prefix in trials[0].tallies:
        measures = pooled([trial.tallies[prefix] for trial in trials])
        for key in _KEPT.get(prefix, measures):
            # A vocoder's reference is what it was given, and not the singer.
            name = key.removesuffix("_natural") if prefix == "vocoder_" else key
            found[prefix + name] = measures[key]
    found["vibrato_stretches"] = sum(len(trial.swings["natural"]) for trial in trials)
    for name in trials[0].swings:
        found |= vibrato_figures(name, [swing for each in trials for swing in each.swings[name]])
    if hearings := [trial.hearing for trial in trials if trial.hearing]:
        found |= whisper_figures(hearings, language)
    return found
