"""Writing a voice. Weights are named by their content, and the manifest is replaced last."""

import contextlib
import hashlib
import json
import re
import shutil
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import filelock
import numpy as np
import safetensors.numpy

from svs.core.errors import SvsError
from svs.core.files import check_writable, make_folder, replacing, unwritable, write_bytes
from svs.training.packing.card import card
from svs.voice.manifest import MANIFEST, Manifest, Model, Voice, open_voice
from svs.voice.stages import Weights

WORK = ".training"  # checkpoints, and the stages that are finished
PREVIOUS = ".previous"  # the voice as it was before weights were replaced
_ABANDONED_S = 60  # a scratch file this old belongs to no run that is still going


def inspect(folder: Path) -> Voice | None:
    """The voice that is in ``folder``, if any. Refuses a place that could not take one."""
    if (folder / MANIFEST).exists():
        return open_voice(folder)
    if folder.is_dir() and not (folder / WORK).exists() and any(folder.glob("[!.]*")):
        raise SvsError(f"{folder}: holds other files, and no voice. Choose a new folder.")
    nearest = next(path for path in (folder, *folder.resolve().parents) if path.exists())
    if not nearest.is_dir():
        raise SvsError(f"{nearest}: is a file, and a voice is a folder. Choose another name.")
    return None


def claim(folder: Path) -> None:
    """Make ready to train into ``folder``, and clear away what a killed run was writing."""
    check_writable(make_folder(folder / WORK) / "lock")
    for left in (*folder.glob(".*.part*"), *(folder / WORK).glob(".*.part*")):
        with contextlib.suppress(OSError):
            if time.time() - left.stat().st_mtime > _ABANDONED_S:
                left.unlink()


def pack(
    key: str, weights: Weights, options: dict[str, Any], training: dict[str, Any]
) -> tuple[Model, bytes]:
    data = safetensors.numpy.save({name: np.ascontiguousarray(w) for name, w in weights.items()})
    digest = hashlib.sha256(data).hexdigest()
    file = f"{re.sub('[^A-Za-z0-9]+', '-', key)}.{digest[:8]}.safetensors"
    return Model(file=file, sha256=digest, options=options, training=training).sealed(), data


def commit(
    folder: Path, files: Mapping[str, bytes], change: Callable[[Manifest | None], Manifest]
) -> Voice:
    """Apply ``change`` to the manifest as it is now: another run may have added a model."""
    try:
        with filelock.FileLock(make_folder(folder / WORK) / "lock"):
            old = open_voice(folder).manifest if (folder / MANIFEST).exists() else None
            new = change(old)
            dropped = _files(old) - _files(new)
            if dropped:
                _keep_previous(folder, _files(old))
            _write(folder, files, new)
            for name in dropped:
                (folder / name).unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(folder, error) from error
    return Voice(folder, new)


def _write(folder: Path, files: Mapping[str, bytes], manifest: Manifest) -> None:
    """Everything is on the disk before the manifest points to it."""
    added = [folder / name for name in files if not (folder / name).exists()]
    text = json.dumps(manifest.model_dump(), indent=2, ensure_ascii=False) + "\n"
    with replacing(folder / "README.md") as readme:
        try:
            readme.write_bytes(card(manifest).encode(errors="replace"))
            for name, data in files.items():
                write_bytes(folder / name, data, durable=True)
            write_bytes(folder / MANIFEST, text.encode(errors="replace"), durable=True)
        except SvsError, OSError:
            for path in added:
                path.unlink(missing_ok=True)
            raise


def _files(manifest: Manifest | None) -> set[str]:
    return {model.file for model in manifest.models.values()} if manifest else set()


def _keep_previous(folder: Path, files: set[str]) -> None:
    copy = folder / WORK / "previous"
    shutil.rmtree(copy, ignore_errors=True)
    make_folder(copy)
    for name in (*files, MANIFEST):
        with contextlib.suppress(FileNotFoundError):
            shutil.copy2(folder / name, copy)
    shutil.rmtree(folder / PREVIOUS, ignore_errors=True)
    copy.replace(folder / PREVIOUS)
