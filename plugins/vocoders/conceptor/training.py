"""Training: measure glottal cycles, cluster them, load random reservoirs and keep the best."""

import json
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import safetensors
import safetensors.numpy

from cantilena_plugins.reservoir.algebra import Correlation
from cantilena_plugins.reservoir.loading import WASHOUT, RandomReservoir, Ridge, least_attenuating
from cantilena_plugins.reservoir.reservoir import Reservoir
from cantilena_plugins.vocoders.conceptor.patterns import (
    Cycles,
    find_patterns,
    find_shapes,
    measure,
    measure_pulses,
    waveforms,
)
from cantilena_plugins.vocoders.conceptor.source import GlottalSource
from cantilena_plugins.vocoders.conceptor.vocoder import ConceptorOptions
from svs.plugin import Clip, Job, SvsError, Weights
from svs.plugin.command import make_folder, write_bytes

_APERTURES = (3.0, 10.0, 30.0, 100.0, 300.0, 1000.0)
_SETTLING = 3  # cycles under one mix before the reservoir is read


def random_reservoir(
    options: ConceptorOptions, rng: np.random.Generator
) -> tuple[RandomReservoir, np.ndarray]:
    """A random reservoir, and its (steps, units) drive: the bias and the clock."""
    network = RandomReservoir.create(
        rng,
        options.units,
        inputs=options.samples_per_step,
        leak=options.leak,
        spectral_radius=options.spectral_radius,
        input_scale=options.input_scale / np.sqrt(options.samples_per_step),
        bias_scale=options.bias_scale,
    )
    angles = 2 * np.pi * np.outer(np.arange(options.steps), options.clock) / options.steps
    clock = np.hstack([np.sin(angles), np.cos(angles)])
    wiring = rng.uniform(-1, 1, (clock.shape[1], options.units)) * options.clock_scale
    return network, network.bias + clock @ wiring


def _driven_cycle(network: RandomReservoir, drive: np.ndarray, inputs: np.ndarray) -> np.ndarray:
    """(patterns, steps, units): the states of one cycle, once the start is washed out."""
    patterns, steps, _ = inputs.shape
    states = np.zeros((patterns, steps, drive.shape[1]))
    for step in range(WASHOUT + 2 * steps):
        at = step % steps
        states[:, at] = network.step(states[:, at - 1], inputs[:, at] @ network.input.T + drive[at])
    return states


def load_patterns(
    patterns: np.ndarray, mixes: np.ndarray, options: ConceptorOptions, rng: np.random.Generator
) -> dict[str, np.ndarray]:
    """The weights of a ``GlottalSource``. ``mixes`` is a sample of the mixer's outputs."""
    network, drive = random_reservoir(options, rng)
    shape = (len(patterns), options.steps, options.samples_per_step)
    # The patterns differ in their low harmonics, so the input is tilted to emphasize those.
    inputs = waveforms(patterns, shape[1] * shape[2], tilt=1).reshape(shape)
    states = _driven_cycle(network, drive, inputs)
    sums = Ridge(options.units, options.samples_per_step)
    sums.add(np.vstack(list(np.roll(states, 1, axis=1))), np.vstack(list(inputs)))
    recurrent = sums.load(network, options.ridge)
    reservoir = Reservoir(recurrent, drive, options.leak)
    bases = np.zeros((len(patterns), min(options.steps, options.units), options.units))
    values, apertures = np.zeros(bases.shape[:2]), np.zeros(len(patterns))
    for at, cycle in enumerate(states):
        apertures[at], conceptor = least_attenuating(
            reservoir, Correlation.of(cycle), _APERTURES, cycle[-1], _SETTLING * options.steps
        )
        rank = len(conceptor.values)
        bases[at, :rank], values[at, :rank] = conceptor.basis, conceptor.values
    weights = {
        "recurrent": recurrent,
        "drive": drive,
        "bases": bases,
        "values": values,
        "apertures": apertures,
        "cue": states[:, -1].mean(axis=0),
        "readout": np.zeros((options.samples_per_step, options.units)),
    }
    # The readout is fitted to autonomous runs under mixed conceptors, as in synthesis.
    source, sums = GlottalSource(weights, options.leak), Ridge(*weights["readout"].shape[::-1])
    mixes = np.vstack([np.eye(len(patterns)), mixes])
    targets = mixes @ waveforms(patterns, shape[1] * shape[2])
    sums.add(np.vstack([_settled(source, mix) for mix in mixes]), targets.reshape(-1, shape[2]))
    weights["readout"] = sums.solve(options.ridge * len(mixes))
    return {name: np.ascontiguousarray(value, np.float32) for name, value in weights.items()}


def _settled(source: GlottalSource, mix: np.ndarray) -> np.ndarray:
    held = np.tile(mix, ((_SETTLING + 1) * source.steps, 1))
    state = source.reservoir.start(source.cue)
    return source.reservoir.run(state, source.conceptors, held)[-source.steps :]


def recall(source: GlottalSource, mixes: np.ndarray) -> np.ndarray:
    """(mixes, samples): the cycle that the reservoir settles on under each mix."""
    return np.array([source.readout(_settled(source, mix)).ravel() for mix in mixes])


def recall_error(weights: Weights, leak: float, mixes: np.ndarray, wanted: np.ndarray) -> float:
    """The NRMSE between the recalled cycles and ``wanted``."""
    missed = recall(GlottalSource(weights, leak), mixes) - wanted
    return float(np.sqrt(np.mean(missed**2) / wanted.var()))


FORMAT = 1
_MEASURING_SHARE = 0.6  # of the budget, at most
_CHECKPOINT_S = 5.0
_MIN_CYCLES_PER_CLIP = 16  # fewer would not justify reading the clip
_MIXES = 400  # frames that the readout is fitted to, and as many that test it


def _no_cycles() -> Cycles:
    return Cycles(np.zeros((0, 0), np.complex64), np.zeros((0, 0), np.float32))


@dataclass(slots=True)
class _Checkpoint:
    """The state of a run."""

    clips: int = 0  # measured so far
    seconds: float = 0.0
    trials: list[tuple[float, float]] = field(default_factory=list)  # (seconds, error)
    cycles: Cycles = field(default_factory=_no_cycles)
    best: dict[str, np.ndarray] = field(default_factory=dict)

    def save(self, path: Path) -> None:
        tensors = {f"best/{name}": value for name, value in self.best.items()}
        tensors |= {"harmonics": self.cycles.harmonics.view(np.float32)}
        tensors |= {"described": self.cycles.features}
        place = json.dumps([self.clips, self.seconds, self.trials])
        data = safetensors.numpy.save(tensors, {"format": str(FORMAT), "place": place})
        make_folder(path.parent)
        write_bytes(path, data, durable=True)

    @classmethod
    def restore(cls, path: Path) -> _Checkpoint:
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


def _measured(job: Job, clips: Sequence[Clip], most: int, first: int = 0) -> Iterator[Cycles]:
    """A sample from each clip in a random order, of ``most`` cycles in all."""
    seed, sample = job.seed, measure_pulses if job.options.keep_shape else measure
    each = max(most // len(clips), _MIN_CYCLES_PER_CLIP)
    for at in np.random.default_rng(seed).permutation(len(clips))[first : most // each].tolist():
        yield sample(clips[at], each, np.random.default_rng((seed, at)))


def train(job: Job) -> Weights:
    """Every step has a closed-form solution, so ``job.parent`` is not used."""
    options, run = job.options, _Checkpoint.restore(job.checkpoint)
    began, saved = time.monotonic() - run.seconds, run.seconds
    unmeasured = () if run.trials else _measured(job, job.train, options.cycles, run.clips)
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
    find = find_shapes if options.keep_shape else find_patterns
    mixer, patterns = find(run.cycles, options.patterns, rng)
    seen = mixer(rng.choice(run.cycles.features, _MIXES))
    held_out = sum(_measured(job, job.validation or job.train, _MIXES), _no_cycles())
    unseen = mixer(held_out.features) if len(held_out) else seen
    wanted = unseen @ waveforms(patterns, options.steps * options.samples_per_step)
    while not run.trials or (len(run.trials) < options.trials and run.seconds < job.seconds):
        weights = load_patterns(
            patterns, seen, options, np.random.default_rng((job.seed, len(run.trials)))
        )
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
