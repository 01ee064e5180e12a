"""The Python API. docs/python.md lists the keywords."""

import contextlib
import warnings
from collections.abc import Generator, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from svs.audio.write import write_audio
from svs.core.errors import SvsWarning, require
from svs.dsp.acoustics import RATE
from svs.mixing import mixer
from svs.synthesis.performance import Performance
from svs.synthesis.settings import PathLike, Settings
from svs.synthesis.singer import vocode as checked_vocode
from svs.synthesis.sung_score import SungScore
from svs.voice.manifest import open_voice


class Audio(NamedTuple):
    """Float32 samples within ±1, as (n,) or (n, 2), and their rate."""

    samples: np.ndarray
    rate: int

    def save(self, path: PathLike) -> None:
        """As WAV, FLAC, OGG or MP3, by the name's ending."""
        write_audio(Path(path), self.samples, self.rate)


def _warn(messages: Iterable[object]) -> None:
    for message in messages:
        warnings.warn(str(message), SvsWarning, stacklevel=3)


def _tracks(performance: Performance, balances: list[mixer.Balance]) -> list[Audio]:
    shapes = [(performance.samples, b.channels)[: b.channels] for b in balances]
    tracks, done = [np.empty(shape, np.float32) for shape in shapes], 0
    for stretches in mixer.mix(performance, balances):
        for track, stretch in zip(tracks, stretches, strict=True):
            track[done : done + len(stretch)] = stretch
        done += len(stretches[0])
    return [Audio(track, RATE) for track in tracks]


def render(score: PathLike, **options: Any) -> Audio:
    """Sing a MusicXML file."""
    performance = Performance(score, Settings(**options))
    _warn(performance.warnings)
    return _tracks(performance, [mixer.mix_balance(performance)])[0]


def stems(score: PathLike, *, practice: bool = False, **options: Any) -> dict[str, Audio]:
    """Each part's track by its name: alone, or with ``practice`` in front of the others."""
    performance = Performance(score, Settings(**options))
    _warn(performance.warnings)
    balance = mixer.practice_balance if practice else mixer.stem_balance
    tracks = _tracks(performance, [balance(performance, n) for n in range(len(performance.parts))])
    return {part.name: track for part, track in zip(performance.parts, tracks, strict=True)}


def stream(score: PathLike, **options: Any) -> Generator[np.ndarray, None, None]:
    """The samples of ``render``, in order, as phrases finish. Bad input is raised at once."""
    performance = Performance(score, Settings(**options))
    _warn(performance.warnings)

    def stretches() -> Generator[np.ndarray, None, None]:
        with contextlib.closing(mixer.mix(performance, [mixer.mix_balance(performance)])) as mixed:
            for (stretch,) in mixed:
                yield stretch

    return stretches()


def notes(score: PathLike, **options: Any) -> dict[str, Any]:
    """What will be sung, as ``svs notes --json`` prints it."""
    return SungScore.read(score, Settings(**options)).listing()


def vocode(
    recording: PathLike,
    *,
    voice: PathLike = "nangong",
    vocoder: str | None = None,
    recipe: PathLike | None = None,
    keys: Mapping[str, Any] | None = None,
    seed: int = 0,
) -> Audio:
    """Analyse a recording, and make it again with one of a voice's vocoders."""
    from svs.audio.analysis import analyse
    from svs.audio.read import read_audio

    settings = Settings(recipe=recipe, vocoder=vocoder, keys=keys or {}, seed=seed)
    opened, messages = open_voice(voice), list[str]()
    full = settings.asked_recipe().over(opened.recipe)
    stage = opened.stage("vocoder", full, messages)
    _warn(messages)
    source = read_audio(Path(recording))
    made = checked_vocode(stage, full.name("vocoder"), analyse(source), np.random.default_rng(seed))
    return Audio(made[: len(source)] / max(np.abs(made).max(), np.float32(1)), RATE)


def train(corpus: PathLike, output: PathLike, **options: Any) -> Path:
    """Train a voice into the folder ``output``, as ``svs train`` does."""
    require("torch", "train", "Training")
    from svs.training.train import Request, train_voice

    return train_voice(Request(Path(corpus), Path(output), **options)).folder


def evaluate(corpus: PathLike, *, voice: PathLike, **options: Any) -> dict[str, Any]:
    """The figures of ``svs eval --json``."""
    from svs.evaluation.run import evaluate as run

    return run(Path(corpus), voice=voice, **options)
