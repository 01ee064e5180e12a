"""Trains the vocoders that the voices share, on all the singers together."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import torch

from cantilena_plugins.vocoders.conceptor import training as conceptor
from cantilena_plugins.vocoders.pulse.training import Pools, fit_pulse, measure_pools
from cantilena_plugins.vocoders.samplernn.network import SampleRnn
from cantilena_plugins.vocoders.wavernn.network import WaveRnn
from svs.core.paths import bundled
from svs.core.progress import progress
from svs.training.dataset import Dataset
from svs.training.packing import store
from svs.voice.job import Job
from svs.voice.manifest import Model
from svs.voice.recipe import Recipe, read_recipe
from svs.voice.stages import Weights

COMMAND = "python voices/rebuild SOURCES WORK --vocoders"
# The keys that differ from a new run of `svs train`. The steps end a run, and not the time.
RUNS: dict[str, dict[str, int]] = {
    "pulse": {"max_steps": 8000, "batch_size": 48},
    "wavernn": {"max_steps": 3000},
    "samplernn": {"max_steps": 3000},
    "conceptor": {},
}
_CONDITIONED = "Conditioned by the frozen network of vocoder.pulse."
_NOTES = {
    "pulse": "Trained on the 35 singers together, without the speech.",
    "wavernn": _CONDITIONED,
    "samplernn": _CONDITIONED,
    "conceptor": "Each step is one random reservoir, and the best was kept.",
}
_GENERATORS = {"wavernn": WaveRnn, "samplernn": SampleRnn}
_LONGEST_S = 7200.0


def train_vocoders(
    dataset: Dataset, work: Path, device: str
) -> Iterator[tuple[str, tuple[Model, bytes]]]:
    """``wavernn`` and ``samplernn`` are conditioned by the frozen network of ``pulse``."""
    with progress("Measuring the singers' pulses") as report:
        pools = measure_pools(replace(job_of("pulse", dataset, work, device), report=report))
    pulse = None
    for name in RUNS:
        with progress(f"Training the vocoder {name}") as report:
            job = replace(job_of(name, dataset, work, device), parent=pulse, report=report)
            weights = fit(name, job, pools)
        pulse = pulse or weights
        yield f"vocoder.{name}", pack(name, job, weights, dataset)


def job_of(name: str, dataset: Dataset, work: Path, device: str) -> Job:
    """The speakers are left out: they are synthesized, or a codec has changed their phases."""
    path = bundled("recipes") / "training" / f"{name}.toml"
    recipe = Recipe(tables={"vocoder": {"name": name, **RUNS[name]}})
    recipe = recipe.over(read_recipe(path)) if path.is_file() else recipe
    options = recipe.options("vocoder", recipe.plugin("vocoder").Options)
    train, validation = (
        [clip for clip in clips if not clip.timeline.spoken]
        for clips in (dataset.train, dataset.validation)
    )
    return Job(options, train, validation, _LONGEST_S, work / f"{name}.checkpoint", device=device)


def fit(name: str, job: Job, pools: Pools) -> Weights:
    torch.manual_seed(job.seed)
    if name == "conceptor":
        return conceptor.train(job)
    options, network = job.options, _GENERATORS.get(name)
    return fit_pulse(
        job, network(options, options.pulse_channels, options.hop) if network else None, pools
    )


def pack(name: str, job: Job, weights: Weights, dataset: Dataset) -> tuple[Model, bytes]:
    training = {
        "command": COMMAND,
        "seconds": round(job.history.seconds, 1),
        "steps": job.history.steps,
        "note": _NOTES[name],
        "shared": True,
        "speakers": list(dataset.styles),
    }
    return store.pack(f"vocoder.{name}", weights, job.options.model_dump(), training)
