"""Writing a voice. Weights are named by their content, and the manifest is replaced last."""

import contextlib
import hashlib
import json
import re
import shutil
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import filelock
import numpy as np
import safetensors.numpy

from svs._errors import SvsError
from svs._files import make_folder, unwritable, write_bytes, write_text
from svs._stage import Weights
from svs._voice import MANIFEST, Manifest, Model, Voice, open_voice
from svs.training.card import card

WORK = ".training"  # checkpoints, and the stages that are finished
PREVIOUS = ".previous"  # the voice as it was before weights were replaced


def claim(folder: Path) -> Voice | None:
    """Make ready to train into ``folder``; gives the voice that is there, if any."""
    if (folder / MANIFEST).exists():
        found = open_voice(folder)
    elif folder.is_dir() and not (folder / WORK).exists() and any(folder.glob("[!.]*")):
        raise SvsError(f"{folder}: holds other files, and no voice. Choose a new folder.")
    else:
        found = None
    make_folder(folder / WORK)
    return found


def pack(
    key: str, weights: Weights, options: dict[str, Any], training: dict[str, Any]
) -> tuple[Model, bytes]:
    data = safetensors.numpy.save({name: np.ascontiguousarray(w) for name, w in weights.items()})
    digest = hashlib.sha256(data).hexdigest()
    file = f"{re.sub('[^A-Za-z0-9]+', '-', key)}.{digest[:8]}.safetensors"
    return Model(file=file, sha256=digest, options=options, training=training), data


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
            for name, data in files.items():
                write_bytes(folder / name, data, durable=True)
            text = json.dumps(new.model_dump(), indent=2, ensure_ascii=False)
            write_text(folder / MANIFEST, text + "\n", durable=True)
            write_text(folder / "README.md", card(new))
            for name in dropped:
                (folder / name).unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(folder, error) from error
    return Voice(folder, new)


def _files(manifest: Manifest | None) -> set[str]:
    return {model.file for model in manifest.models.values()} if manifest else set()


def _keep_previous(folder: Path, files: set[str]) -> None:
    shutil.rmtree(folder / PREVIOUS, ignore_errors=True)
    make_folder(folder / PREVIOUS)
    for name in (*files, MANIFEST):
        with contextlib.suppress(FileNotFoundError):
            shutil.copy2(folder / name, folder / PREVIOUS)
