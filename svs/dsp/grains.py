"""Sound as overlapping grains, one for each frame, each made from its spectrum."""

import numpy as np

from svs import native


def polar(log_gain: np.ndarray, turns: np.ndarray, bins: int, size: int) -> np.ndarray:
    """Spectra for a real FFT of ``size``, from the first ``bins`` of each row that is given.

    They are zero above those: NumPy would pad them itself, but then at a third of the speed.
    """
    rows, width = len(turns), size // 2 + 1
    if len(log_gain) != rows or min(log_gain.shape[1], turns.shape[1], width) < bins:
        raise ValueError(f"{log_gain.shape} and {turns.shape} do not make {bins} bins")
    spectra = np.zeros((rows, 2 * width), np.float32)
    native.call(
        "polar", log_gain, log_gain.shape[1], turns, turns.shape[1], rows, bins, spectra, 2 * width
    )
    return spectra.view(np.complex64)


def overlap_add(grains: np.ndarray, window: np.ndarray, hop: int, audio: np.ndarray) -> None:
    """Adds the start of each grain, as long as the ``window``, to ``audio``."""
    rows, size = grains.shape
    if size < len(window) or len(audio) < (rows - 1) * hop + len(window):
        raise ValueError(f"{rows} grains of {len(window)} do not fit {len(audio)} samples")
    native.call("overlap_add", grains, size, rows, window, len(window), hop, audio)
