"""A voice against recordings, with their own phoneme times and the models running free."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from svs._acoustics import Acoustics, midi_to_hz
from svs.context.features import Context, build_context
from svs.corpus.clip import Clip
from svs.evaluation.measures import distortion_db
from svs.synthesis.singer import Singer


@dataclass(frozen=True, slots=True)
class Comparison:
    """One recording's frames, as sung and as the models make them."""

    name: str
    context: Context
    natural: Acoustics
    made: Acoustics


def compare(singer: Singer, clip: Clip, seed: int = 0) -> Comparison:
    context = build_context(clip.timeline, *clip.sung)
    pitch, spectrum = singer.predict(context, np.random.default_rng(seed))
    made = Acoustics(
        midi_to_hz(pitch.midi), pitch.voiced, spectrum.mel_cepstrum, spectrum.aperiodicity_db
    )
    return Comparison(clip.name, context, clip.acoustics(*clip.sung), made)


def summarize(comparisons: Sequence[Comparison]) -> dict[str, object]:
    """The paper's measures over all frames. F0 counts where both sides are voiced."""
    distortions, wrong, contours = [], [], []
    for each in comparisons:
        made, natural, sung = each.made, each.natural, each.context.sung
        distortions.append(distortion_db(made.mel_cepstrum, natural.mel_cepstrum)[sung])
        wrong.append(made.voiced != natural.voiced)
        rows = np.stack([made.f0_hz, natural.f0_hz, midi_to_hz(each.context.note_midi)])
        contours.append(rows[:, made.voiced & natural.voiced & sung])
    made_hz, natural_hz, note_hz = np.concatenate(contours, axis=1)
    figures: dict[str, object] = {
        "mcd_db": round(float(np.concatenate(distortions).mean()), 4),
        "vuv_error_percent": round(100 * float(np.concatenate(wrong).mean()), 4),
    }
    for name, reference in (("natural", natural_hz), ("note", note_hz)):
        varied = len(reference) > 1 and np.ptp(reference) > 0 and np.ptp(made_hz) > 0
        rmse = np.sqrt(np.mean((made_hz - reference) ** 2)) if len(reference) else None
        figures[f"f0_rmse_hz_{name}"] = None if rmse is None else round(float(rmse), 4)
        figures[f"f0_corr_{name}"] = (
            round(float(np.corrcoef(made_hz, reference)[0, 1]), 4) if varied else None
        )
    return figures
