"""A picture of a performance: F0 over the notes, above the spectrogram."""

import warnings
from pathlib import Path

import numpy as np

from svs.core.errors import SvsError
from svs.core.files import replacing
from svs.dsp.acoustics import FRAME_S, HOP, RATE, note_name
from svs.synthesis.performance import Performance
from svs.synthesis.singer import Take

_SUFFIXES = (".png", ".svg", ".pdf")
_COLUMNS, _WINDOW, _TOP_HZ = 4000, 2048, 8000
_MOST_SYLLABLES = 160  # more could not be read


class Plot:
    """Gathers what it needs from each phrase, so that its memory is bounded."""

    def __init__(self, performance: Performance, path: Path) -> None:
        if path.suffix.lower() not in _SUFFIXES:
            raise SvsError(f"{path}: end the plot's name with one of {', '.join(_SUFFIXES)}.")
        self._performance, self._path = performance, path
        self._hop = max(performance.samples // _COLUMNS + 1, HOP)
        self._power = np.zeros((performance.samples // self._hop + 1, _WINDOW * _TOP_HZ // RATE))
        self._curves: list[tuple[int, float, np.ndarray]] = []

    def add(self, part: int, take: Take) -> None:
        self._curves.append((part, take.first / RATE, take.midi))
        columns = np.arange(len(self._power))
        offsets = columns * self._hop - take.first
        inside = (offsets >= 0) & (offsets < len(take.audio))
        frames = np.pad(take.audio, _WINDOW // 2)[offsets[inside, None] + np.arange(_WINDOW)]
        spectra = np.fft.rfft(frames * np.hanning(_WINDOW))[:, : self._power.shape[1]]
        self._power[inside] += np.abs(spectra) ** 2

    def save(self) -> None:
        from matplotlib.figure import Figure
        from matplotlib.ticker import MaxNLocator

        performance, lead_in = self._performance, self._performance.sung_score.lead_in
        seconds = performance.samples / RATE
        figure = Figure(figsize=(np.clip(seconds / 2.5, 12, 36), 8), layout="constrained")
        pitch, spectrum = figure.subplots(2, sharex=True, height_ratios=(3, 2))
        plain = {"parse_math": False}  # titles and lyrics stay text
        for index, part in enumerate(performance.parts):
            midi, starts, ends = (
                np.array([(n.midi, n.start, n.end) for n in part.notes]).reshape(-1, 3).T
            )
            colour = f"C{index % 10}"
            pitch.barh(midi, ends - starts, 0.9, starts + lead_in, color=colour, alpha=0.25)
            pitch.plot([], color=colour, label=f" {part.name}")
        for part_index, start, curve in self._curves:
            times = start + np.arange(len(curve)) * FRAME_S
            pitch.plot(times, curve, color=f"C{part_index % 10}", linewidth=0.9)
        sung = [note for note in performance.parts[0].notes if note.syllable]
        for note in sung if len(sung) <= _MOST_SYLLABLES else ():
            # The bundled font has IPA, but no kana or hanzi.
            text = note.syllable if max(note.syllable or "") < "\u2e80" else "".join(note.phonemes)
            pitch.text(note.start + lead_in, note.midi + 0.7, text, size=8, **plain)
        for label in pitch.legend(loc="upper right").get_texts():
            label.set_parse_math(False)
        pitch.yaxis.set_major_locator(MaxNLocator(14, integer=True))
        pitch.yaxis.set_major_formatter(lambda midi, _: note_name(midi))
        pitch.set_title(performance.song.title, **plain)
        level = 10 * np.log10(self._power.T + 1e-12)
        spectrum.imshow(
            level, "magma", aspect="auto", origin="lower", vmin=level.max() - 75,
            extent=(0, seconds, 0, _TOP_HZ / 1000),
        )  # fmt: skip
        spectrum.set(xlabel="seconds", ylabel="kHz", xlim=(0, seconds))
        with replacing(self._path) as scratch, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure.savefig(scratch, dpi=100)
