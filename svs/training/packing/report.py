"""The report after training, in the voice's ``report`` folder: curves, figures and sounds."""

import contextlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from svs.audio.write import write_audio
from svs.core.files import make_folder, replacing, write_bytes, write_text
from svs.core.paths import bundled
from svs.corpus.clip import Clip
from svs.corpus.speech.stretching import as_recorded
from svs.dsp.acoustics import FRAME_S, HOP
from svs.metrics.compare import compare
from svs.metrics.tally import pooled
from svs.rendering.job import RenderJob
from svs.synthesis.settings import Settings
from svs.synthesis.singer import Singer, vocode
from svs.training.dataset import Dataset
from svs.training.survey import sung_range
from svs.voice.job import History
from svs.voice.manifest import Voice
from svs.voice.recipe import Recipe

FOLDER = "report"
_SAMPLE_FRAMES = round(20 / FRAME_S)
_SONGS, _SONG_BARS, _SONG_MIDI = {"en": "amazing-grace", "ja": "sakura"}, "1-8", 68


def measure(voice: Voice, dataset: Dataset) -> dict[str, Any]:
    """The figures on the test recordings, or on the validation ones if there are none.

    A voice of other styles than the corpus's, such as a parent, sings in its first.
    """
    singer, clips = Singer(voice, Recipe()), dataset.test or dataset.validation
    which = "test" if dataset.test else "validation"
    if not dataset.test and clips[0] is dataset.train[0]:
        which = "training"  # a single clip had to serve for both
    if voice.manifest.styles != dataset.styles:
        clips = [replace(clip, timeline=replace(clip.timeline, style=0)) for clip in clips]
    figures = pooled([compare(singer, clip).tally() for clip in clips])
    return {**figures, "on": f"{len({clip.path for clip in clips})} {which} recordings"}


def own_figures(voice: Voice, dataset: Dataset) -> dict[str, Any]:
    """``measure``, without the F0 figures if the F0 model is the parent's."""
    figures, model = (
        measure(voice, dataset),
        voice.manifest.models.get(f"f0.{voice.recipe.name('f0')}"),
    )
    if model is None or "inherited" not in model.training:
        return figures
    return {key: None if key.startswith("f0_") else value for key, value in figures.items()}


def write_song(voice: Voice, dataset: Dataset, path: Path) -> None:
    """The start of an example score, in the octave of the recordings."""
    score = bundled("scores") / f"{_SONGS.get(dataset.language, _SONGS['en'])}.musicxml"
    octaves = round((float(np.mean(sung_range(dataset.train))) - _SONG_MIDI) / 12)
    settings = Settings(
        voice=voice.folder, bars=_SONG_BARS, transpose=12 * octaves, threads=1, cache=False
    )
    make_folder(path.parent)
    RenderJob(score, settings, path).run(lambda line: None)


def write_survey(voice_folder: Path, lines: Sequence[str]) -> None:
    text = "".join(f"{line}\n" for line in lines)
    write_bytes(make_folder(voice_folder / FOLDER) / "corpus.txt", text.encode(errors="replace"))


def write_sample(voice: Voice, dataset: Dataset) -> None:
    """The voice sings a held-out song, with the singer's own take beside it."""
    folder, singer = make_folder(voice.folder / FOLDER), Singer(voice, Recipe())
    clip: Clip = max(dataset.test or dataset.validation, key=lambda each: each.seconds)
    recorded, (first, last) = as_recorded(clip), clip.sung
    clip = replace(clip, sung=(first, min(last, first + _SAMPLE_FRAMES)))
    made, rng = compare(singer, clip).made, np.random.default_rng(0)
    vocoder, name = singer.vocoder_of(clip.timeline.style), singer.recipe.name("vocoder")
    write_audio(folder / "sample.wav", vocode(vocoder, name, made, rng))
    write_audio(
        folder / "sample-singer.wav", recorded.audio(*recorded.sung)[: _SAMPLE_FRAMES * HOP]
    )
    write_text(folder / "figures.json", json.dumps(voice.manifest.figures, indent=2) + "\n")


def write_curves(voice: Voice, histories: Mapping[str, History]) -> None:
    """The curves of models that were trained earlier stay."""
    path = make_folder(voice.folder / FOLDER) / "curves.json"
    curves: dict[str, Any] = {}
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        earlier = json.loads(path.read_bytes())["models"]
        curves = {key: asdict(History(**earlier[key])) for key in earlier}
    curves |= {key: asdict(each) for key, each in histories.items() if each.steps}
    curves = {key: curve for key, curve in curves.items() if key in voice.manifest.models}
    if curves:
        write_text(path, json.dumps({"format": 1, "models": curves}) + "\n")
        _plot(curves, path.with_suffix(".png"))


def _plot(curves: Mapping[str, Any], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((3.2 * len(curves), 5), dpi=100)
    axes = figure.subplots(2, len(curves), sharex="col", squeeze=False)
    for (top, bottom), (key, curve) in zip(axes.T, curves.items(), strict=True):
        top.plot(*np.reshape(curve["losses"], (-1, 2)).T)
        bottom.plot(*np.reshape(curve["validations"], (-1, 2)).T, "o-", color="tab:orange")
        top.set_title(f"{key}, {curve['steps']} steps", fontsize=10)
        bottom.set_xlabel("seconds")
    axes[0, 0].set_ylabel("training loss")
    axes[1, 0].set_ylabel("held out (lower is better)")
    figure.subplots_adjust(0.26 / len(curves), 0.1, 0.98, 0.93, 0.3, 0.1)
    with replacing(path) as scratch:
        figure.savefig(scratch, format="png")
