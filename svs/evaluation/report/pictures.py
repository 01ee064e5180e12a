"""A recording's pictures and sound, in forms that go inside a page."""

import base64
import io
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import soundfile

from svs.context.features import Context
from svs.dsp.acoustics import FRAME_S, HOP, RATE, note_name
from svs.dsp.smoothing import runs

WIDTH, HEIGHT = 1000, 220  # of the pitch chart, in its own units
_MARGIN = 2.5  # semitones around the notes
_WINDOW, _TOP_HZ, _MOST_COLUMNS = 1536, 8000, 1400
_LOUDEST_DB, _RANGE_DB = -15, 75  # the same for every picture, so that they can be compared


@dataclass(frozen=True, slots=True)
class PitchChart:
    """F0 over the notes, as in Figure 3. The curves are SVG paths."""

    notes: list[tuple[float, float, float, float]]  # x, y, width and height
    curves: dict[str, str]
    pitches: list[tuple[float, str]]  # y and its label
    times: list[tuple[float, str]]


def pitch_chart(context: Context, curves: Mapping[str, np.ndarray]) -> PitchChart:
    """Each curve is in MIDI numbers, and NaN where it is not drawn."""
    low, high = context.note_midi.min() - _MARGIN, context.note_midi.max() + _MARGIN
    x_step, y_step = WIDTH / len(context), HEIGHT / (high - low)

    def y(midi: float) -> float:
        return round(float((high - midi) * y_step), 1)

    def path(midi: np.ndarray) -> str:
        stretches = (range(run.start, run.stop, 2) for run in runs(np.isfinite(midi)))
        return "".join(
            "M" + " ".join(f"{at * x_step:.1f},{y(midi[at])}" for at in frames)
            for frames in stretches
        )

    notes = [
        (run.start * x_step, y(context.note_midi[run.start] + 0.5), (run.stop - run.start) * x_step)
        for note in np.unique(context.note)
        for run in runs((context.note == note) & context.features["in_note"])
    ]
    semitones = range(int(np.ceil(low + 0.5)), int(high + 0.5), int((high - low) // 12) + 1)
    seconds = len(context) * FRAME_S
    ticks = range(0, int(seconds - 0.2) + 1, int(seconds // 20) + 1)
    return PitchChart(
        [(round(x, 1), top, round(width, 1), round(y_step, 1)) for x, top, width in notes],
        {name: path(midi) for name, midi in curves.items()},
        [(y(midi), note_name(midi)) for midi in semitones],
        [(round(second / seconds * WIDTH, 1), f"{second} s") for second in ticks],
    )


def spectrogram_uri(audio: np.ndarray) -> str:
    from matplotlib.image import imsave

    starts = np.arange(0, len(audio), max(len(audio) // _MOST_COLUMNS, HOP))
    frames = np.pad(audio, _WINDOW // 2)[starts[:, None] + np.arange(_WINDOW)]
    spectra = np.fft.rfft(frames * np.hanning(_WINDOW))[:, : _WINDOW * _TOP_HZ // RATE]
    level = 20 * np.log10(np.abs(spectra.T) * 4 / _WINDOW + 1e-9) - _LOUDEST_DB
    data = io.BytesIO()
    imsave(data, level, vmin=-_RANGE_DB, vmax=0, cmap="magma", format="jpeg", origin="lower")
    return _uri("image/jpeg", data)


def audio_uri(audio: np.ndarray) -> str:
    data = io.BytesIO()
    unclipped = audio / max(np.abs(audio).max(), np.float32(1))
    soundfile.write(data, unclipped, RATE, format="MP3", compression_level=0.2)
    return _uri("audio/mpeg", data)


def _uri(kind: str, data: io.BytesIO) -> str:
    return f"data:{kind};base64,{base64.b64encode(data.getvalue()).decode()}"
