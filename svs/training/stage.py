"""Training one stage of a voice, or finding that it is already done."""

import dataclasses
import hashlib
import json
import pkgutil
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import pydantic
import torch

from svs.core.errors import SvsError
from svs.core.files import read_bytes, write_bytes, write_text
from svs.core.progress import Report
from svs.corpus.clip import Clip
from svs.corpus.speech.stretching import as_recorded
from svs.training.engine.distributed import ProcessGroup
from svs.training.packing import store
from svs.training.packing.provenance import recording_digests
from svs.voice.job import History, Job
from svs.voice.manifest import Model, Voice
from svs.voice.recipe import fixed_keys
from svs.voice.stages import LATER, Options, Stage, TrainingOptions, Weights


@dataclass(frozen=True, slots=True)
class StagePlan:
    """One plugin to train."""

    kind: str
    name: str
    plugin: type[Stage]
    options: Options
    share: float | None = None  # of the budget, in place of the options' own

    @property
    def key(self) -> str:
        return f"{self.kind}.{self.name}"

    @property
    def time_share(self) -> float:
        return self.share or getattr(self.options, "time_share", 1.0)

    def inherited(self, parent: Voice | None) -> Model | None:
        """The parent's model, if it has one of this shape."""
        model = parent.manifest.models.get(self.key) if parent else None
        return model if model and self.same_as(model, fixed_keys(self.plugin.Options)) else None

    def same_as(self, model: Model, keys: Iterable[str]) -> bool:
        """A key that an older model lacks had its default."""
        ours, fields = self.options.model_dump(), self.plugin.Options.model_fields
        return all(model.options.get(key, fields[key].default) == ours[key] for key in keys)


@dataclass(frozen=True, slots=True)
class Run:
    """What the stages of one command share."""

    folder: Path
    train: Sequence[Clip]
    validation: Sequence[Clip]
    existing: Voice | None
    parent: Voice | None
    seed: int
    processes: ProcessGroup
    command: str


@dataclass(frozen=True, slots=True)
class Trained:
    model: Model
    data: bytes
    history: History
    scratch: tuple[Path, ...] = ()  # to delete once the voice is written


def _digest(*values: object) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:16]


def _fingerprint(clip: Clip) -> str:
    timeline = clip.timeline
    times = (timeline.bounds, timeline.note_starts, timeline.note_midi)
    return _digest(clip.analysis.name, timeline.phonemes, [t.round(3).tolist() for t in times])


def _options_for_identity(options: Options) -> dict[str, object]:
    fields = type(options).model_fields
    return {
        key: value
        for key, value in options.model_dump().items()
        if LATER not in fields[key].metadata or value != fields[key].default
    }


def _clips_for(kind: str, clips: Sequence[Clip]) -> Sequence[Clip]:
    """F0 and vocoders learn from singing alone, where there is any."""
    if kind not in ("f0", "vocoder"):
        return clips
    if sung := [clip for clip in clips if not clip.timeline.spoken]:
        return sung
    return [as_recorded(clip) for clip in clips] if kind == "vocoder" else clips


def _identity(run: Run, stage_plan: StagePlan) -> str:
    """A digest of all that determines a stage's run, except its budget, which may be changed."""
    clips = [_fingerprint(clip) for clip in _clips_for(stage_plan.kind, run.train)]
    inherited = stage_plan.inherited(run.parent)
    parent = inherited and inherited.sha256
    return _digest(
        stage_plan.key, _options_for_identity(stage_plan.options), clips, parent, run.seed
    )


def _checkpoint(run: Run, stage_plan: StagePlan) -> Path:
    return run.folder / store.WORK / f"{_identity(run, stage_plan)}.safetensors"


def has_begun(run: Run, stage_plan: StagePlan) -> bool:
    """Whether a stopped run left a checkpoint of this stage."""
    return _checkpoint(run, stage_plan).exists()


def kept_from_parent(run: Run, stage_plan: StagePlan, *, asked: bool) -> Trained | None:
    """A shared model is kept, unless it is ``asked`` for by name.

    From speech a voice learns only its spectrum, and keeps the parent's timing and F0 models.
    """
    model = stage_plan.inherited(run.parent)
    if model is None or run.parent is None:
        return None
    learns = stage_plan.kind == "spectrum" or any(not clip.timeline.spoken for clip in run.train)
    if learns and (asked or not model.shared):
        return None
    # Without its list of recordings, it is not taken for another singer's model and dropped.
    training = {key: value for key, value in model.training.items() if key != "recordings"}
    model = model.model_copy(update={"training": training})
    return Trained(model, run.parent.stored(model), History())


def train_stage(run: Run, stage_plan: StagePlan, seconds: float, report: Report) -> Trained:
    options, inherited = stage_plan.options.model_dump(), stage_plan.inherited(run.parent)
    train, validation = (
        _clips_for(stage_plan.kind, clips) for clips in (run.train, run.validation)
    )
    finished = _digest(_identity(run, stage_plan), round(seconds, 3))
    work = run.folder / store.WORK
    scratch = checkpoint, record, result = (
        _checkpoint(run, stage_plan),
        work / f"{finished}.json",
        work / f"{finished}.safetensors",
    )
    if done := run.processes.lead(
        lambda: _finished_earlier(run, stage_plan, finished, record, result)
    ):
        return dataclasses.replace(done, scratch=scratch)

    parent = run.parent.weights(inherited) if run.parent and inherited else None
    job = Job(
        stage_plan.options, train, validation, seconds, checkpoint, parent, run.seed,
        run.processes.device, report,
    )  # fmt: skip
    began = time.monotonic()
    weights = _run_on_all_processes(run.processes, stage_plan, job)

    def keep() -> Trained:
        training = {
            "command": run.command,
            "seconds": round(job.history.seconds or time.monotonic() - began, 1),
            "steps": job.history.steps,
            "run": finished,
            "recordings": recording_digests(run.train),
        }
        model, data = store.pack(stage_plan.key, weights, options, training)
        write_bytes(result, data, durable=True)
        history = dataclasses.asdict(job.history)
        saved = {"format": 1, "model": model.model_dump(), "history": history}
        write_text(record, json.dumps(saved), durable=True)
        return Trained(model, data, job.history, scratch)

    return run.processes.lead(keep)


def _finished_earlier(
    run: Run, stage_plan: StagePlan, finished: str, record: Path, result: Path
) -> Trained | None:
    """What an earlier run of the same command left of this stage."""
    if record.is_file():
        try:
            saved = json.loads(read_bytes(record))
            model = Model.model_validate(saved["model"])
            if (data := _intact(result, model)) is not None:
                return Trained(model, data, History(**saved["history"]))
        except ValueError, KeyError, TypeError, pydantic.ValidationError:
            record.unlink()  # the checkpoint is still there
    present = run.existing.manifest.models.get(stage_plan.key) if run.existing else None
    if present and present.training.get("run") == finished:
        data = _intact(run.folder / present.file, present)
        return None if data is None else Trained(present, data, History())
    return None


def _run_on_all_processes(processes: ProcessGroup, stage_plan: StagePlan, job: Job) -> Weights:
    """The others start from a copy of the leader's checkpoint, and never touch the voice."""
    if processes.size == 1:
        return _run_trainer(stage_plan, job)
    if not isinstance(stage_plan.options, TrainingOptions):  # there are no gradients to share
        return processes.lead(lambda: _run_trainer(stage_plan, job))
    saved = processes.lead(lambda: read_bytes(job.checkpoint) if job.checkpoint.exists() else None)
    if processes.leads:
        return _run_trainer(stage_plan, job)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, job.checkpoint.name)
        if saved is not None:
            write_bytes(copy, saved)
        return _run_trainer(stage_plan, dataclasses.replace(job, checkpoint=copy))


def _intact(path: Path, model: Model) -> bytes | None:
    data = read_bytes(path) if path.is_file() else b""
    return data if hashlib.sha256(data).hexdigest() == model.sha256 else None


def _run_trainer(stage_plan: StagePlan, job: Job) -> Weights:
    try:
        trainer = pkgutil.resolve_name(stage_plan.plugin.trainer or "")
    except (ImportError, AttributeError, ValueError) as error:
        raise SvsError(
            f"The trainer of the {stage_plan.kind} '{stage_plan.name}' does not load ({error}). "
            "Reinstall its package."
        ) from error
    torch.manual_seed(job.seed)
    return trainer(job)
