"""Single stages for a sweep, each trained once and then kept in the sweep's folder."""

import hashlib
import json
import pkgutil
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import safetensors
import safetensors.numpy

from svs.core.errors import SvsError
from svs.core.files import make_folder, write_bytes
from svs.core.progress import Report
from svs.corpus.clip import Clip
from svs.voice.recipe import Recipe
from svs.voice.stages import Options, Stage, Weights

if TYPE_CHECKING:
    from svs.training.stage import StagePlan

_ADDED_KEYS = ("section", "reference_pitch", "speaker_units", "articulator")


@dataclass(frozen=True, slots=True)
class StageStore:
    folder: Path
    train: Sequence[Clip]
    validation: Sequence[Clip]
    seconds: float  # for each stage
    progress: Callable[[str], AbstractContextManager[Report]]

    def stage(self, recipe: Recipe, kind: str, seed: int) -> tuple[Stage, int | None]:
        """The plugin that ``recipe`` names, and the steps that it trained for if it learns."""
        from svs.training import plan

        stage_plan = plan.stage_plan(recipe, kind)
        options = stage_plan.options
        if not stage_plan.plugin.trainer:
            return stage_plan.plugin(options, {}), None
        if hasattr(options, "clock"):
            options = options.model_copy(update={"clock": "cpu"})
        path = self._path(stage_plan.key, options, seed)
        if not path.is_file():
            self._train(stage_plan, options, seed, path)
        weights, steps = _read(path)
        return stage_plan.plugin(options, weights), steps

    def _path(self, key: str, options: Options, seed: int) -> Path:
        """The name hashes every input of the training, so that no stale weights are reused."""
        data = [[_content(clip) for clip in clips] for clips in (self.train, self.validation)]
        text = json.dumps([key, _named_keys(options), seed, self.seconds, data], sort_keys=True)
        return self.folder / f"{hashlib.sha256(text.encode()).hexdigest()[:16]}.safetensors"

    def _train(self, stage_plan: "StagePlan", options: Options, seed: int, path: Path) -> None:
        import torch

        from svs.voice.job import Job

        checkpoint = make_folder(self.folder) / f"{path.stem}.checkpoint"
        with self.progress(f"Training {stage_plan.key}") as report:
            job = Job(
                options, self.train, self.validation, self.seconds, checkpoint, seed=seed,
                report=report,
            )  # fmt: skip
            torch.manual_seed(seed)
            weights = pkgutil.resolve_name(stage_plan.plugin.trainer or "")(job)
        tensors = {name: np.ascontiguousarray(value) for name, value in weights.items()}
        data = safetensors.numpy.save(tensors, {"steps": str(job.history.steps)})
        write_bytes(path, data, durable=True)
        checkpoint.unlink(missing_ok=True)


def _named_keys(options: Options) -> dict[str, Any]:
    """Keys that were added after stored experiments were named count only if they are set."""
    defaults = {key: info.default for key, info in type(options).model_fields.items()}
    keys = options.model_dump()
    return {k: v for k, v in keys.items() if k not in _ADDED_KEYS or v != defaults[k]}


def _content(clip: Clip) -> list[Any]:
    timeline = clip.timeline
    times = (timeline.bounds, timeline.note_starts, timeline.note_midi)
    return [clip.analysis.name, timeline.phonemes, [each.round(3).tolist() for each in times]]


def _read(path: Path) -> tuple[Weights, int]:
    try:
        with safetensors.safe_open(path, "numpy") as file:
            weights = {name: file.get_tensor(name) for name in file.keys()}  # noqa: SIM118
            return weights, int((file.metadata() or {})["steps"])
    except (safetensors.SafetensorError, KeyError, ValueError) as error:
        raise SvsError(f"{path}: is damaged ({error}). Delete it to train it afresh.") from error
