"""The processes that train together under ``torchrun``, and the device that each one uses."""

import contextlib
import datetime
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import torch
from torch import distributed

from svs.core.errors import SvsError
from svs.core.threads import count_threads

_PATIENCE = datetime.timedelta(hours=12)  # the others wait while the leader analyses a corpus


@dataclass(frozen=True, slots=True)
class ProcessGroup:
    device: str
    threads: int
    rank: int = 0
    size: int = 1

    @property
    def leads(self) -> bool:
        """Only the leader writes to the voice, and only it prints."""
        return self.rank == 0

    def lead[Value](self, work: Callable[[], Value]) -> Value:
        """The leader does the work, and everyone gets its result or its error."""
        if self.size == 1:
            return work()
        box: list[Any] = [None]
        if self.leads:
            try:
                box = [work()]
            except SvsError as error:
                box = [SvsError(str(error))]
        distributed.broadcast_object_list(box, 0)
        if isinstance(box[0], SvsError):
            raise box[0]
        return box[0]


def _usable(name: str) -> torch.device:
    try:
        device = torch.device(name)
        if device.type == "cuda" and device.index is None and "LOCAL_RANK" in os.environ:
            device = torch.device("cuda", int(os.environ["LOCAL_RANK"]))
        torch.zeros(1, device=device).item()
    except (RuntimeError, AssertionError, ImportError, TypeError) as error:
        reason = str(error).strip().split("\n")[0].split(". ")[0][:100]
        raise SvsError(
            f"--device {name}: torch cannot use it here ({reason}). "
            "Give cpu, or install a build of torch for that device."
        ) from error
    return device


@contextlib.contextmanager
def process_group(device_name: str, threads: int | None) -> Iterator[ProcessGroup]:
    device = _usable(device_name)
    name = "cpu" if device.type == "cpu" else str(device)
    # WORLD_SIZE alone is not enough: some batch systems set it for every job.
    launched = "TORCHELASTIC_RUN_ID" in os.environ and int(os.environ.get("WORLD_SIZE", 1)) > 1
    neighbours = int(os.environ.get("LOCAL_WORLD_SIZE", 1)) if launched else 1
    threads = threads or max(count_threads(None) // neighbours, 1)
    torch.set_num_threads(threads)
    if not launched:
        yield ProcessGroup(name, threads)
        return
    if device.type == "cuda":
        torch.cuda.set_device(device)
    distributed.init_process_group("nccl" if device.type == "cuda" else "gloo", timeout=_PATIENCE)
    try:
        yield ProcessGroup(name, threads, distributed.get_rank(), distributed.get_world_size())
    finally:
        distributed.destroy_process_group()
