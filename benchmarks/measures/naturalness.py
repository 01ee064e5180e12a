"""The opinion score, from 1 to 5, that Microsoft's Distill-MOS predicts. It learned from speech."""

import contextlib
import importlib.util
import io
import sys
import types
import warnings

import numpy as np

from measures.pitch import LOW_RATE, downsampled

INSTALL = "pip install --no-deps distillmos==0.9.1 xls_r_sqa==0.1.0"
_QUIET = 10 ** (-34 / 20)  # of the peak
_MARGIN = LOW_RATE // 10


def installed() -> bool:
    return all(map(importlib.util.find_spec, ("distillmos", "xls_r_sqa")))


class DistillMos:
    def __init__(self) -> None:
        # Its command line imports torchaudio, whose wheels each demand their own torch.
        absent = importlib.util.find_spec("torchaudio") is None
        if absent:
            sys.modules["torchaudio"] = types.ModuleType("torchaudio")
        try:
            from distillmos import sqa
        finally:
            if absent:
                del sys.modules["torchaudio"]
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
            self._model = sqa.ConvTransformerSQAModel(segmenting_in_forward=False).eval()
        self._width = sqa.SEQ_LEN

    def score(self, samples: np.ndarray) -> float:
        import torch

        batch = torch.tensor(windows(downsampled(samples), self._width), dtype=torch.float32)
        with torch.inference_mode():
            return float(np.mean([self._model(window[None]).item() for window in batch]))


def windows(sound: np.ndarray, width: int) -> np.ndarray:
    """(count, width), spread evenly from the first sound to the last, about end to end."""
    sounding = np.abs(sound) >= _QUIET * np.abs(sound).max()
    first, stop = sounding.argmax(), len(sound) - sounding[::-1].argmax()
    sound = sound[max(first - _MARGIN, 0) : stop + _MARGIN]
    sound = np.concatenate([sound, np.zeros(max(width - len(sound), 0))])
    every = np.lib.stride_tricks.sliding_window_view(sound, width)
    return every[np.linspace(0, len(every) - 1, round(len(sound) / width), dtype=int)]
