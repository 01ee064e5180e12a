"""Trains the vocoders that all voices share: on recordings, and then on predicted acoustics too."""

import pkgutil
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from scipy import ndimage

from svs.context.features import build_context
from svs.core.errors import SvsError
from svs.core.paths import bundled
from svs.core.progress import progress
from svs.corpus.cache import count_frames, ensure_analysed
from svs.corpus.clip import Clip
from svs.corpus.speech.stretching import as_recorded
from svs.dsp.acoustics import FRAME_S, Acoustics, hz_to_midi
from svs.dsp.loudness import DB, VOWEL_DB, level_db
from svs.synthesis.singer import Singer
from svs.training.dataset import Dataset
from svs.training.packing import store
from svs.voice.job import Job
from svs.voice.manifest import Voice
from svs.voice.recipe import Recipe, from_keys, read_recipe
from svs.voice.stages import Controls, Options, Pitch, Stage, Weights

# For each person: the most seconds to use, and how often to repeat them. Left out are the
# synthesized speakers, who have no real glottal pulse, and kerstin, whose lossy audio has lost its
# phases.
_PEOPLE = {
    "pjs": (1500, 1), "nit070": (500, 2), "carlo": (400, 1), "june": (250, 1), "allison": (250, 1),
}  # fmt: skip
_CHORISTER_FRAMES = 6000
# The predicted level is corrected to the recording's, smoothed over this many frames.
_LEVEL_FRAMES = 8
# Each run: the vocoder, its minutes, whether predicted acoustics are added, and its parent run.
_RUNS = {
    "recorded": ("wavernn", 30, False, None),
    "wavernn": ("wavernn", 22, True, "recorded"),
    "samplernn": ("samplernn", 16, True, "wavernn"),
    "conceptor": ("conceptor", 3, True, None),
}


@dataclass(frozen=True, slots=True)
class _Predicted(Clip):
    """A recording's sound, beside what the spectral model makes of its notes and phonemes."""

    made: Acoustics = field(kw_only=True)

    def acoustics(self, first: int = 0, last: int | None = None) -> Acoustics:
        return self.made[first:last]


def add_vocoders(choir: Voice, dataset: Dataset, sources: Path) -> Voice:
    train, validation = (_recorded(clips, dataset) for clips in (dataset.train, dataset.validation))
    unlabelled, done = _unlabelled(sources, train[0], len(dataset.styles)), dict[str, Weights]()
    singer = Singer(choir, from_keys({"vocoder.name": "world", "spectrum.temperature": 0.3}))
    made = [[_predicted(singer, clip) for clip in clips] for clips in (train, validation)]
    seconds: dict[str, float] = {}
    for run, (name, minutes, predicted, parent) in _RUNS.items():
        plugin = Recipe(tables={"vocoder": {"name": name}}).plugin("vocoder")
        options = _options(name, plugin)
        start = done.get(parent or "")
        if start and _RUNS[parent or ""][0] != name:
            start = {key: value for key, value in start.items() if key.startswith("shaping.")}
        training, held_out = train + made[0] * predicted, validation + made[1] * predicted
        with progress(f"Training the vocoders: {run}") as report:
            checkpoint = choir.folder / store.WORK / f"vocoder-{run}.safetensors"
            job = Job(
                options,
                [*training, *unlabelled],
                held_out,
                60 * minutes,
                checkpoint,
                start,
                report=report,
            )
            done[run] = pkgutil.resolve_name(plugin.trainer or "")(job)
        seconds[run] = job.history.seconds + seconds.get(parent or "", 0)
        training = {
            "command": "python voices/rebuild SOURCES WORK",
            "seconds": round(seconds[run], 1),
            "steps": job.history.steps,
            "shared": True,
        }
        model, data = store.pack(f"vocoder.{name}", done[run], options.model_dump(), training)
        models = choir.manifest.models | {f"vocoder.{name}": model}
        manifest = choir.manifest.model_copy(update={"models": models})
        choir = store.commit(choir.folder, {model.file: data}, lambda old, new=manifest: new)
    return choir


def _options(name: str, plugin: type[Stage]) -> Options:
    """Those of a new run of ``svs train``."""
    path = bundled("recipes") / "training" / f"{name}.toml"
    return (read_recipe(path) if path.is_file() else Recipe()).options("vocoder", plugin.Options)


def _recorded(clips: Sequence[Clip], dataset: Dataset) -> list[Clip]:
    chosen = []
    for name, (most_s, times) in _PEOPLE.items():
        own = [clip for clip in clips if dataset.styles[clip.timeline.style] == name]
        spoken = [
            _as(as_recorded(clip), clip.timeline.style, clip.timeline.language) for clip in own
        ]
        enough = np.searchsorted(np.cumsum([clip.seconds for clip in spoken]), most_s) + 1
        chosen += spoken[:enough] * times
    return chosen


def _as(clip: Clip, style: int, language: str) -> Clip:
    return replace(clip, timeline=replace(clip.timeline, style=style, language=language))


def _unlabelled(sources: Path, like: Clip, first_style: int) -> list[Clip]:
    """Half a minute of each chorister, and the bass's vowels. No trainer reads their phonemes."""
    clips = []
    for folder in ("choir", "bass-vowels"):
        if not (paths := sorted((sources / folder).glob("*.flac"))):
            raise SvsError(f"{sources / folder}: has no FLAC files. See docs/guide/voices.md.")
        for number, path in enumerate(paths):
            analysis = ensure_analysed(path)
            frames = count_frames(analysis)
            bounds = np.linspace(0, frames * FRAME_S, len(like.timeline.bounds))
            style = first_style + (1 + number if folder == "choir" else 0)
            first = min(number * _CHORISTER_FRAMES // 8, max(frames - _CHORISTER_FRAMES, 0))
            sung = (first, min(first + _CHORISTER_FRAMES, frames))
            clip = Clip(
                path.stem, path, analysis, replace(like.timeline, bounds=bounds, style=style), sung
            )
            acoustics = clip.acoustics(*sung)
            loud_db = np.percentile(level_db(acoustics[acoustics.voiced]), 70)
            clips.append(replace(clip, gain=float(10 ** ((VOWEL_DB - loud_db) / 20))))
    return clips


def _predicted(singer: Singer, clip: Clip) -> Clip:
    """The pitch stays the recording's, so that the pulses can be aligned."""
    recorded, context = clip.acoustics(), build_context(clip.timeline)
    sample = singer.spectrum.prepare(context, np.random.default_rng(0))
    spectrum = sample(Pitch(hz_to_midi(recorded.f0_hz), recorded.voiced), Controls.neutral(context))
    assert spectrum.voiced is not None
    voiced = (spectrum.voiced & context.voiceable) | context.nucleus
    cepstrum, bands = (
        x.astype(np.float32) for x in (spectrum.mel_cepstrum, spectrum.aperiodicity_db)
    )
    made = Acoustics(recorded.f0_hz, voiced, cepstrum, bands)
    cepstrum[:, 0] += DB * ndimage.gaussian_filter1d(
        level_db(recorded) - level_db(made), _LEVEL_FRAMES
    )
    own = {name: getattr(clip, name) for name in Clip.__dataclass_fields__}
    return _Predicted(**own, made=made)
