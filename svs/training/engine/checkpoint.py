"""The state of a run in one safetensors file, which is replaced whole."""

import dataclasses
import json
from collections.abc import Mapping, Sequence
from pathlib import Path

import safetensors
import safetensors.torch
import torch

from svs.core.errors import SvsError
from svs.core.files import make_folder, write_bytes
from svs.voice.job import History

FORMAT = 1
Groups = Mapping[str, Mapping[str, torch.Tensor]]


def save(
    path: Path, groups: Groups, optimizers: Sequence[torch.optim.Optimizer], history: History
) -> None:
    tensors = {f"{g}/{name}": value for g, group in groups.items() for name, value in group.items()}
    for at, optimizer in enumerate(optimizers):
        for index, state in optimizer.state_dict()["state"].items():
            tensors |= {f"optimizer/{at}/{index}/{key}": value for key, value in state.items()}
    copies = {name: value.detach().cpu().contiguous().clone() for name, value in tensors.items()}
    metadata = {"format": str(FORMAT), "history": json.dumps(dataclasses.asdict(history))}
    try:
        make_folder(path.parent)
        write_bytes(path, safetensors.torch.save(copies, metadata), durable=True)
    except SvsError as error:
        reason = getattr(error.__cause__, "strerror", error)
        raise SvsError(
            f"{path}: the checkpoint cannot be written ({reason}). "
            "Make room on the disk; the same command then resumes from the last one."
        ) from error


def restore(
    path: Path, groups: Groups, optimizers: Sequence[torch.optim.Optimizer], history: History
) -> None:
    """Fill the tensors, optimizers and history from the file, if there is one."""
    if not path.exists():
        return
    try:
        with safetensors.safe_open(path, "pt") as file:
            metadata = file.metadata() or {}
            tensors = {name: file.get_tensor(name) for name in file.keys()}  # noqa: SIM118
        if int(metadata["format"]) > FORMAT:
            raise SvsError(f"{path}: a newer Cantilena wrote this checkpoint. Upgrade to use it.")
        for g, group in groups.items():
            for name, value in group.items():
                value.copy_(tensors[f"{g}/{name}"])
        for name, past in json.loads(metadata["history"]).items():
            setattr(history, name, past)
    except (OSError, KeyError, ValueError, RuntimeError, safetensors.SafetensorError) as error:
        raise SvsError(
            f"{path}: the checkpoint is damaged ({error}). Delete it to train that stage afresh."
        ) from error
    for at, optimizer in enumerate(optimizers):
        state: dict[int, dict[str, torch.Tensor]] = {}
        for name, value in tensors.items():
            if name.startswith(f"optimizer/{at}/"):
                index, key = name.split("/")[2:]
                state.setdefault(int(index), {})[key] = value.clone()
        optimizer.load_state_dict(optimizer.state_dict() | {"state": state})
