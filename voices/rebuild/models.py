"""Trains the F0 and spectral models on all the singers and speakers together.

The spectral model's context encoder is that of the classic choir, which learned the words of six
languages from five hours of speech. It stays frozen, so the pronunciation stays as it is.
"""

import csv
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import torch

from svs.core.progress import progress
from svs.models.dar.expressive.f0.training import ProsodyTask
from svs.models.dar.expressive.spectrum.network import ExpressiveSpectrumNetwork
from svs.models.dar.expressive.spectrum.training import SpectrumTask
from svs.training.dataset import Dataset
from svs.training.packing import store
from svs.voice.job import Job
from svs.voice.manifest import Model
from svs.voice.recipe import Recipe
from svs.voice.stages import Weights

COMMAND = "python voices/rebuild SOURCES WORK"
NOTES = {
    "f0": "Trained on 35 singers together.",
    "spectrum": "Trained on 35 singers and 7 corpora of speech together. Its context encoder is "
    "that of classic-alto, and was frozen.",
}
_CONTENT = ("trunk.", "hidden.", "common.", "deviation", "templates")


def train(
    kind: str, recipe: Recipe, dataset: Dataset, classic: Weights, minutes: float, work: Path
) -> tuple[Model, bytes]:
    """A stopped run resumes from its checkpoint, and a finished one gives its weights again."""
    options = recipe.options(kind, recipe.plugin(kind).Options)
    clips = [
        [clip for clip in split if kind == "spectrum" or not clip.timeline.spoken]
        for split in (dataset.train, dataset.validation)
    ]
    torch.manual_seed(0)
    with progress(f"Training the {kind} model") as report:
        checkpoint = work / f"{kind}.checkpoint"
        job = Job(options, clips[0], clips[1], 60 * minutes, checkpoint, report=report)
        task = (
            ProsodyTask(job) if kind == "f0" else SpectrumTask(job, _with_content(options, classic))
        )
        task.on_validation = lambda figures: _log(
            work / f"{kind}.csv", job, dataset.styles, figures
        )
        weights = task.fit()
    training = {
        "command": COMMAND,
        "seconds": round(job.history.seconds, 1),
        "steps": job.history.steps,
        "note": NOTES[kind],
        "speakers": list(dataset.styles),
    }
    return store.pack(f"{kind}.dar", weights, options.model_dump(), training)


def _with_content(options: Any, classic: Weights) -> ExpressiveSpectrumNetwork:
    network = ExpressiveSpectrumNetwork(options)
    content = {name: torch.tensor(w) for name, w in classic.items() if name.startswith(_CONTENT)}
    network.load_state_dict(network.state_dict() | content)
    return network


def _log(
    path: Path, job: Job, styles: Sequence[str], figures: Mapping[int, Mapping[str, float]]
) -> None:
    """Each person's held-out figures, to show whether any is still improving."""
    with path.open("a", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(
            (job.history.steps, styles[style], name, round(value, 4))
            for style, own in figures.items()
            for name, value in own.items()
        )
