"""Gradient descent for a time budget, with checkpoints."""

import contextlib
import math
import time
from collections.abc import Iterator

import numpy as np
import torch
from torch import distributed

from svs.core.errors import SvsError
from svs.training.engine import checkpoint
from svs.training.engine.muon import Muon
from svs.voice.job import Job, Task
from svs.voice.stages import TrainingOptions, Weights

CHECKPOINT_S = 25.0
_VALIDATIONS = 8  # in a run
_WARM_UP_STEPS = 30
_CURVE_POINTS = 200
_MOST_BAD_STEPS = 20


def _optimizers(module: torch.nn.Module, options: TrainingOptions) -> list[torch.optim.Optimizer]:
    """Muon takes the hidden matrices; a network lists its other ones in ``adam_only``."""
    excluded = tuple(getattr(module, "adam_only", ()))
    named = [(name, p) for name, p in module.named_parameters() if p.requires_grad]
    hidden = {
        name
        for name, p in named
        if options.optimizer == "muon"
        and p.ndim == 2
        and min(p.shape) >= 16
        and not name.startswith(excluded)
    }
    rate, decay = options.learning_rate, options.weight_decay
    groups = [
        {"params": [p for n, p in named if n not in hidden and p.ndim > 1], "weight_decay": decay},
        {"params": [p for _, p in named if p.ndim <= 1], "weight_decay": 0.0},
    ]
    found: list[torch.optim.Optimizer] = [
        torch.optim.AdamW(groups, rate, betas=(0.9, 0.99), fused=True)
    ]
    if hidden:
        matrices = [p for name, p in named if name in hidden]
        found.append(Muon(matrices, rate, decay))
    return found


class Loop:
    """Keeps an exponential moving average of the weights, and returns the best by validation."""

    def __init__(self, job: Job, task: Task) -> None:
        self.job, self.task, self.options = job, task, job.options
        self.module = task.module.to(job.device)
        self.optimizers = _optimizers(self.module, job.options)
        self.average = self._copy()
        self.best = self._copy()
        self.rank = distributed.get_rank() if distributed.is_initialized() else 0

    def run(self) -> Weights:
        torch.set_flush_denormal(True)  # denormal numbers slow a GRU's backward pass
        try:
            return self._run()
        finally:
            torch.set_flush_denormal(False)

    def _run(self) -> Weights:
        history = self.job.history
        if distributed.is_initialized():
            for tensor in (*self.module.state_dict().values(), *self.average.values()):
                distributed.broadcast(tensor, 0)
        checkpoint.restore(self.job.checkpoint, self._groups(), self.optimizers, history)
        if self.job.parent is not None and not history.validations:
            self._validate()  # so that the result is never worse than the parent's weights
        torch.manual_seed(hash((self.job.seed, history.steps, self.rank)))
        clock = time.process_time if self.options.clock == "cpu" else time.monotonic
        began, saved, bad = clock() - history.seconds, time.monotonic(), 0
        recent: list[float] = []
        while self._done() < 1 or not history.steps:
            loss = self._step()
            bad = 0 if math.isfinite(loss) else bad + 1
            if bad > _MOST_BAD_STEPS:
                raise SvsError("Training diverged. Lower learning_rate in the recipe.")
            recent += [] if bad else [loss]
            history.seconds = self._shared(clock() - began)
            if recent and self._done() * _CURVE_POINTS >= len(history.losses):
                history.losses.append((round(history.seconds, 2), float(np.mean(recent))))
                recent = []
            if len(history.validations) + 1 <= self._done() * _VALIDATIONS < _VALIDATIONS:
                self._validate()
            if time.monotonic() - saved > min(CHECKPOINT_S, max(self.job.seconds / 10, 1)):
                saved = time.monotonic()
                if self.rank == 0:
                    checkpoint.save(self.job.checkpoint, self._groups(), self.optimizers, history)
            held_out = f", held out {history.validations[-1][1]:.3f}" if history.validations else ""
            self.job.report(self._done(), f"step {history.steps}, loss {loss:.3f}{held_out}")
        self._validate()
        self.module.load_state_dict(self.best)
        parameters = dict(self.module.named_parameters())
        return {
            name: np.ascontiguousarray((value.half() if name in parameters else value).cpu())
            for name, value in self.best.items()
        }

    def _done(self) -> float:
        history, most = self.job.history, self.options.max_steps
        return min(max(history.seconds / self.job.seconds, history.steps / most if most else 0), 1)

    def _rate(self) -> float:
        options, steps = self.options, self.job.history.steps
        if options.decay_steps:
            return options.learning_rate * options.decay_rate ** (steps / options.decay_steps)
        warm = min(max((steps + 1) / _WARM_UP_STEPS, self._done() * 20), 1)
        return options.learning_rate * warm * min(1.0, 0.02 + 1.4 * (1 - self._done()))

    def _step(self) -> float:
        history = self.job.history
        self.module.train()
        self.module.zero_grad()
        loss = self.task.loss(np.random.default_rng((self.job.seed, history.steps, self.rank)))
        loss.backward()
        if distributed.is_initialized():
            self._share_gradients()
        history.steps += 1
        if not torch.nn.utils.clip_grad_norm_(self.module.parameters(), 1.0).isfinite():
            return math.nan
        for optimizer in self.optimizers:
            for group in optimizer.param_groups:
                group["lr"] = self._rate()
            optimizer.step()
        share = max(12 / (history.steps + 11), 0.002)
        for name, value in self.module.state_dict().items():
            if value.is_floating_point():
                self.average[name].lerp_(value, share)
            else:
                self.average[name].copy_(value)
        return loss.item()

    def _share_gradients(self) -> None:
        parameters = [p for p in self.module.parameters() if p.requires_grad]
        flat = torch.cat([
            (torch.zeros_like(p) if p.grad is None else p.grad).flatten() for p in parameters
        ])  # fmt: skip
        distributed.all_reduce(flat)
        flat /= distributed.get_world_size()
        for p, share in zip(parameters, flat.split([p.numel() for p in parameters]), strict=True):
            p.grad = share.view_as(p)

    def _shared(self, value: float) -> float:
        """The first process's value, so that all take the same branch."""
        if not distributed.is_initialized():
            return value
        tensor = torch.tensor(value, dtype=torch.float64, device=self.job.device)
        distributed.broadcast(tensor, 0)
        return tensor.item()

    def _validate(self) -> None:
        history = self.job.history
        with self._averaged(), torch.no_grad():
            figure = self._shared(float(self.task.validate()))
        if not any(earlier < figure or math.isnan(figure) for _, earlier in history.validations):
            self.best = {name: value.clone() for name, value in self.average.items()}
        history.validations.append((round(history.seconds, 2), figure))

    @contextlib.contextmanager
    def _averaged(self) -> Iterator[None]:
        live = self._copy()
        self.module.load_state_dict(self.average)
        self.module.eval()
        yield
        self.module.load_state_dict(live)

    def _copy(self) -> dict[str, torch.Tensor]:
        return {name: value.clone() for name, value in self.module.state_dict().items()}

    def _groups(self) -> dict[str, dict[str, torch.Tensor]]:
        return {"live": self.module.state_dict(), "average": self.average, "best": self.best}
