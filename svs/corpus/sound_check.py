"""Whether a recording is silent or clipped."""

from pathlib import Path

import numpy as np

from svs.audio.read import open_audio
from svs.core.errors import SvsError
from svs.corpus.cache import analysis_path, remembered

_SILENT_DB = -55
_CLIPPED_WARNING, _CLIPPED_LIMIT = 1e-4, 0.02  # shares of the samples that are clipped
_BLOCK = 1 << 18


def _levels(audio: Path) -> tuple[float, float]:
    """The peak, and the share of clipped samples in the worst channel."""
    peaks, counts, samples = [0.0], [0], 0
    with open_audio(audio) as file:
        # A lossy codec adds ripple to a clipped peak, so there only full scale shows clipping.
        lossy = file.lossy
        while len(block := np.abs(file.read(_BLOCK))):
            peak = np.nan_to_num(block, copy=False, posinf=0).max()
            top = block >= (0.99 if lossy else peak * (1 - 1e-4))
            clipped = top if lossy else top[2:] & top[1:-1] & top[:-2]
            peaks.append(float(peak))
            counts.append(int(clipped.sum(axis=0).max()))
            samples += len(block)
    loudest = np.array(peaks) >= 0.98 * min(max(peaks), 1)
    return max(peaks), float(np.array(counts)[loudest].sum() / max(samples, 1))


def check_sound(audio: Path) -> str | None:
    """Raises an error if the recording is unusable. Otherwise returns a warning, or None."""
    peak, clipped = remembered(analysis_path(audio).with_suffix(".json"), lambda: _levels(audio))
    if peak < 10 ** (_SILENT_DB / 20):
        raise SvsError(f"it is silent (nothing reaches {_SILENT_DB} dB). Check the microphone.")
    warning = f"it is clipped ({clipped:.2%} of its samples). Record it again with less gain."
    if clipped > _CLIPPED_LIMIT:
        raise SvsError(warning)
    return warning if clipped > _CLIPPED_WARNING else None
