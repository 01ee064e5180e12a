"""The page of ``svs compare --report``: the table and the sounds, in one file."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from svs.evaluation.report import pictures
from svs.evaluation.report.templating import TEMPLATES, write_page
from svs.evaluation.systems import System

Media = list[tuple[str, str]]  # the data URIs of a spectrogram and of its sound


def embedded(sounds: Sequence[np.ndarray]) -> Media:
    """All at one RMS level, because listeners prefer the louder of two sounds."""
    levelled = [audio / max(audio.std(), np.float32(1e-6)) for audio in sounds]
    gain = min(sounds[0].std(), 0.9 / max(*(np.abs(audio).max() for audio in levelled), 1))
    return [(pictures.spectrogram_uri(gain * x), pictures.audio_uri(gain * x)) for x in levelled]


def write_comparison(
    path: Path,
    result: Mapping[str, Any],
    table: tuple[Sequence[str], Sequence[Sequence[str]]],
    legend: str,
    systems: Sequence[System],
    shown: Sequence[tuple[str, Media]],
    clips: int,
) -> None:
    """``shown`` has, for the first of the ``clips``, the recording and then each system's sound."""
    titles = ["The recording", *map(_title, systems)]
    credited = {each.name: each for system in systems for each in system.singer.credited}
    write_page(
        path,
        TEMPLATES / "comparison.html",
        result=result,
        heading=table[0],
        rows=table[1],
        legend=legend,
        voices=credited.values(),
        recordings=[(name, list(zip(titles, media, strict=True))) for name, media in shown],
        clips=clips,
    )


def _title(system: System) -> str:
    source = "Copy" if system.input == "recording" else "Sung"
    recipe = f", recipe {system.recipe}" if system.recipe else ""
    return f"{source}: {system.labels['vocoder']}, voice {system.voice}{recipe}"
