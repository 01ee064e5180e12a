import errno
import itertools
import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
import safetensors

from svs import SvsError
from svs.training.engine import loop
from svs.training.packing import report, store
from svs.training.train import Request, train_voice
from svs.voice.manifest import open_voice


def assert_whole(folder):
    voice = open_voice(folder)
    for model in voice.manifest.models.values():
        voice.weights(model)
    return voice.manifest


def checkpointed_steps(folder):
    for path in (folder / store.WORK).glob("[!.]*.safetensors"):
        with safetensors.safe_open(path, "numpy") as file:
            if "history" in (file.metadata() or {}):
                return json.loads(file.metadata()["history"])["steps"]
    return 0


def count_steps(monkeypatch):
    steps, step = [], loop.Loop._step
    monkeypatch.setattr(loop.Loop, "_step", lambda self: steps.append(1) or step(self))
    return steps


def test_a_killed_run_leaves_the_voice_whole_and_carries_on(voice, corpus, tiny, monkeypatch):
    before = assert_whole(voice)
    often = f"import {loop.__name__} as it, svs.cli; it.CHECKPOINT_S = 0; svs.cli.main()"
    options = ["--recipe", tiny, "--only=f0", "--set=f0.max_steps=80", "--threads=1"]
    with subprocess.Popen(
        [sys.executable, "-c", often, "train", corpus, "-o", voice, *options]
    ) as run:
        while run.poll() is None and checkpointed_steps(voice) < 10:
            time.sleep(0.01)
        run.kill()
    saved = checkpointed_steps(voice)
    assert 10 <= saved < 80
    assert assert_whole(voice) == before

    steps = count_steps(monkeypatch)
    request = Request(corpus, voice, tiny, only=["f0"], keys={"f0.max_steps": 80}, threads=1)
    assert train_voice(request).manifest.models["f0.dar"].training["steps"] == 80
    assert len(steps) == 80 - saved
    assert not checkpointed_steps(voice)
    train_voice(request)
    assert len(steps) == 80 - saved  # a finished run is not made again


def fill_disk(monkeypatch, folder, after):
    """Writes under ``folder`` succeed so many times, and then stop half way."""
    writes, write = itertools.count(), Path.write_bytes

    def limited(path, data):
        if path.is_relative_to(folder) and next(writes) >= after:
            write(path, data[: len(data) // 2])
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(path, data)

    monkeypatch.setattr(Path, "write_bytes", limited)


def test_a_full_disk_loses_only_the_steps_since_the_checkpoint(voice, corpus, tiny, monkeypatch):
    request = Request(corpus, voice, tiny, only=["f0"], seed=1, threads=1)
    with (
        monkeypatch.context() as patch,
        pytest.raises(SvsError, match=r"No space left.*resumes"),
    ):
        patch.setattr(loop, "CHECKPOINT_S", 0)
        fill_disk(patch, voice / store.WORK, after=10)
        train_voice(request)
    steps = count_steps(monkeypatch)
    train_voice(request)
    assert len(steps) == 40 - 10


def test_a_disk_that_fills_at_any_write_never_damages_the_voice(
    voice, corpus, tiny, tmp_path, monkeypatch
):
    monkeypatch.setattr(report, "_plot", lambda curves, path: None)  # slow, and the last write
    before, outcomes = assert_whole(voice), set()
    for after in itertools.count():
        folder = shutil.copytree(voice, tmp_path / str(after))
        request = Request(corpus, folder, tiny, only=["f0"], keys={"f0.max_steps": 1}, threads=1)
        with monkeypatch.context() as patch:
            fill_disk(patch, folder, after)
            try:
                train_voice(request)
                break
            except SvsError as error:
                assert "No space left" in str(error)
        manifest = assert_whole(folder)
        outcomes.add(manifest == before)
        assert not list(folder.rglob("*.part*"))
        assert len(list(folder.glob("*.safetensors"))) == len(manifest.models)
    assert outcomes == {True, False}


def test_a_damaged_checkpoint_is_named(voice, corpus, tiny, monkeypatch):
    request = Request(corpus, voice, tiny, only=["f0"], seed=1, threads=1)
    with monkeypatch.context() as patch, pytest.raises(SvsError):
        patch.setattr(loop, "CHECKPOINT_S", 0)
        fill_disk(patch, voice / store.WORK, after=1)
        train_voice(request)
    (path,) = (voice / store.WORK).glob("*.safetensors")
    path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(SvsError, match=f"{path.name}: the checkpoint is damaged"):
        train_voice(request)
