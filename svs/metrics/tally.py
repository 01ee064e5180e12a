"""The paper's measures as sums over frames, so that recordings can be pooled in any resample."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from svs.context.features import Context
from svs.dsp.acoustics import Acoustics, midi_to_hz
from svs.metrics.mcd import distortion_db

F0_MEASURES = (
    "f0_rmse_hz_natural", "f0_rmse_hz_note", "f0_corr_natural", "f0_corr_note", "vuv_error_percent",
)  # fmt: skip
_FLAT = 1e-12  # a variance below this share of the mean square is rounding error


class Tally(NamedTuple):
    """Each field is a sum, or an array of sums with one for each resample of recordings."""

    frames: Any
    wrongly_voiced: Any
    sung: Any
    distortion_db: Any
    pitched: Any  # sung frames that are voiced on both sides; the sums below are over these
    made: Any
    made_squared: Any
    natural: Any
    natural_squared: Any
    natural_by_made: Any
    note: Any
    note_squared: Any
    note_by_made: Any

    def measures(self) -> dict[str, Any]:
        """NaN where there is nothing to measure."""
        sums = Tally(*np.asarray(self, float))
        with np.errstate(divide="ignore", invalid="ignore"):
            found = {
                "mcd_db": sums.distortion_db / sums.sung,
                "vuv_error_percent": 100 * sums.wrongly_voiced / sums.frames,
            }
            made, made_squared = sums.made / sums.pitched, sums.made_squared / sums.pitched
            for name in ("natural", "note"):
                mean, squared, product = (
                    getattr(sums, name + part) / sums.pitched
                    for part in ("", "_squared", "_by_made")
                )
                ours, theirs = made_squared - made**2, squared - mean**2
                varied = (ours > _FLAT * made_squared) & (theirs > _FLAT * squared)
                correlation = (product - made * mean) / np.sqrt(ours * theirs)
                squared_error = np.maximum(made_squared - 2 * product + squared, 0)
                found[f"f0_rmse_hz_{name}"] = np.sqrt(squared_error)
                found[f"f0_corr_{name}"] = np.where(varied, correlation, np.nan)
        return found


def tally(made: Acoustics, natural: Acoustics, context: Context) -> Tally:
    pitched = made.voiced & natural.voiced & context.sung
    made_hz, natural_hz, note_hz = (
        hz[pitched].astype(float)
        for hz in (made.f0_hz, natural.f0_hz, midi_to_hz(context.note_midi))
    )
    distortion = distortion_db(made.mel_cepstrum, natural.mel_cepstrum)[context.sung]
    sums = (
        len(made), (made.voiced != natural.voiced).sum(),
        len(distortion), distortion.sum(dtype=float),
        len(made_hz), made_hz.sum(), made_hz @ made_hz,
        natural_hz.sum(), natural_hz @ natural_hz, natural_hz @ made_hz,
        note_hz.sum(), note_hz @ note_hz, note_hz @ made_hz,
    )  # fmt: skip
    return Tally(*map(float, sums))


def rounded(value: Any) -> float | None:
    """A figure as it goes into JSON, which has no NaN."""
    return round(float(value), 4) if np.isfinite(value) else None


def pooled(tallies: Sequence[Tally]) -> dict[str, float | None]:
    """The measures over all frames of all recordings."""
    measures = Tally(*np.sum(tallies, axis=0)).measures()
    return {name: rounded(value) for name, value in measures.items()}
