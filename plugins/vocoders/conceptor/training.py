"""The vocoder's trainer: measure cycles, cluster them, load reservoirs and keep the best."""

import json
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import safetensors
import safetensors.numpy

from cantilena_plugins.vocoders.conceptor.cycles import Cycles, measure
from cantilena_plugins.vocoders.conceptor.patterns import find_patterns, waveforms
from cantilena_plugins.vocoders.conceptor.storing import recall_error, store
from svs.plugin import Clip, SvsError, Weights
from svs.plugin.command import make_folder, write_bytes

if TYPE_CHECKING:
    from svs.plugin import Job

FORMAT = 1
_MEASURING_SHARE = 0.6  # of the budget, at most
_CHECKPOINT_S = 5.0
_FEWEST_A_CLIP = 16  # cycles; fewer would not repay reading it
_MIXES = 400  # frames that the readout is fitted to, and as many that test it


def _no_cycles() -> Cycles:
    return Cycles(np.zeros((0, 0), np.complex64), np.zeros((0, 0), np.float32))


@dataclass(slots=True)
class _Run:
    """All that a checkpoint holds."""

    clips: int = 0  # measured so far
    seconds: float = 0.0
    trials: list[tuple[float, float]] = field(default_factory=list)  # (seconds, error)
    cycles: Cycles = field(default_factory=_no_cycles)
    best: dict[str, np.ndarray] = field(default_factory=dict)

    def save(self, path: Path) -> None:
        tensors = {f"best/{name}": value for name, value in self.best.items()}
        tensors |= {"harmonics": self.cycles.harmonics.view(np.float32)}
        tensors |= {"described": self.cycles.described}
        place = json.dumps([self.clips, self.seconds, self.trials])
        data = safetensors.numpy.save(tensors, {"format": str(FORMAT), "place": place})
        make_folder(path.parent)
        write_bytes(path, data, durable=True)

    @classmethod
    def restore(cls, path: Path) -> "_Run":
        if not path.exists():
            return cls()
        try:
            with safetensors.safe_open(path, "numpy") as file:
                metadata = file.metadata() or {}
            if int(metadata["format"]) > FORMAT:
                raise SvsError(
                    f"{path}: a newer Cantilena wrote this checkpoint. Upgrade to use it."
                )
            tensors = safetensors.numpy.load_file(path)
            clips, seconds, trials = json.loads(metadata["place"])
            cycles = Cycles(tensors.pop("harmonics").view(np.complex64), tensors.pop("described"))
        except (OSError, KeyError, ValueError, safetensors.SafetensorError) as error:
            raise SvsError(
                f"{path}: the checkpoint is damaged ({error}). "
                "Delete it to train that stage afresh."
            ) from error
        best = {name.removeprefix("best/"): value for name, value in tensors.items()}
        return cls(clips, seconds, [tuple(trial) for trial in trials], cycles, best)


def _measured(clips: Sequence[Clip], most: int, seed: int, first: int = 0) -> Iterator[Cycles]:
    """A sample from each clip in a random order, of ``most`` cycles in all."""
    each = max(most // len(clips), _FEWEST_A_CLIP)
    for at in np.random.default_rng(seed).permutation(len(clips))[first : most // each]:
        yield measure(clips[at], each, np.random.default_rng((seed, at)))


def train(job: "Job") -> Weights:
    """Every step is solved in closed form, so there is nothing to take from ``job.parent``."""
    options, run = job.options, _Run.restore(job.checkpoint)
    began, saved = time.monotonic() - run.seconds, run.seconds
    unmeasured = () if run.trials else _measured(job.train, options.cycles, job.seed, run.clips)
    for cycles in unmeasured:
        run.cycles += cycles
        run.clips, run.seconds = run.clips + 1, time.monotonic() - began
        if run.seconds - saved > _CHECKPOINT_S:
            saved = run.seconds
            run.save(job.checkpoint)
        done = max(len(run.cycles) / options.cycles * _MEASURING_SHARE, run.seconds / job.seconds)
        job.report(min(done, _MEASURING_SHARE), f"{len(run.cycles)} glottal cycles")
        if done >= _MEASURING_SHARE and len(run.cycles):
            break
    if not len(run.cycles):
        raise SvsError(
            "The recordings hold no steady voiced sound, so the conceptor vocoder has no glottal "
            "cycles to learn. Train on recordings of singing."
        )
    rng = np.random.default_rng(job.seed)
    mixer, patterns = find_patterns(run.cycles, options.patterns, rng)
    seen = mixer(rng.choice(run.cycles.described, _MIXES))
    held_out = sum(_measured(job.validation or job.train, _MIXES, job.seed), _no_cycles())
    unseen = mixer(held_out.described) if len(held_out) else seen
    wanted = unseen @ waveforms(patterns, options.steps * options.samples_per_step)
    while not run.trials or (len(run.trials) < options.trials and run.seconds < job.seconds):
        weights = store(patterns, seen, options, np.random.default_rng((job.seed, len(run.trials))))
        error = recall_error(weights, options.leak, unseen, wanted)
        if all(error < earlier for _, earlier in run.trials):
            run.best = weights | {"projection": mixer.projection, "centres": mixer.centres}
        run.seconds = time.monotonic() - began
        run.trials.append((round(run.seconds, 2), error))
        run.save(job.checkpoint)
        tried = _MEASURING_SHARE + (1 - _MEASURING_SHARE) * len(run.trials) / options.trials
        note = f"reservoir {len(run.trials)}, held-out recall error {error:.3f}"
        job.report(min(max(tried, run.seconds / job.seconds), 1), note)
    job.history.steps, job.history.seconds = len(run.trials), run.seconds
    job.history.validations = run.trials
    return run.best
