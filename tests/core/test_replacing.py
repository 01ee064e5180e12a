"""Replacing a file: after a writer was killed, and where an open file cannot be replaced."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from svs import SvsError
from svs.core import files

WRITER = """
import pathlib, sys
from svs.core.files import replacing
with replacing(pathlib.Path(sys.argv[1])):
    print(flush=True)
    input()
"""


def writer(path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    process = subprocess.Popen([sys.executable, "-c", WRITER, path], **pipes)
    process.stdout.readline()
    return process


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_killed_writers_file_goes_and_a_running_ones_stays(tmp_path):
    with writer(tmp_path / "running.wav") as running, writer(tmp_path / "killed.wav") as killed:
        killed.kill()
        killed.wait()
        assert len(names(tmp_path)) == 2
        files.write_bytes(tmp_path / "next.wav", b"")
        running.communicate(b"\n")
    assert names(tmp_path) == ["next.wav", "running.wav"]


def test_another_machines_file_goes_only_when_it_is_old(tmp_path):
    kept = [".00000000-999999999-0123456789ab.part.wav", ".my.part.wav", "song.wav"]
    gone = [".00000000-1-0123456789ab.part.wav", ".0123456789ab.part.wav"]
    for name in (*kept, *gone):
        (tmp_path / name).touch()
    for name in (*gone, ".my.part.wav"):
        os.utime(tmp_path / name, (0, 0))
    files.write_bytes(tmp_path / "song.wav", b"")
    assert names(tmp_path) == kept


@pytest.fixture
def refusals(monkeypatch):
    """As on Windows: so many more tries to replace a file fail. .ci/wine has the real thing."""
    left, replace = [0], Path.replace

    def refusing(source, target):
        if left[0]:
            left[0] -= 1
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(files, "_OPEN_FILES_STAY", True)
    monkeypatch.setattr(files, "_PAUSES_S", (0, 0))
    monkeypatch.setattr(Path, "replace", refusing)
    return left


def test_a_file_that_is_open_for_a_moment_is_waited_for(tmp_path, refusals):
    with files.replacing(tmp_path / "song.wav") as scratch:
        scratch.write_text("new")
        refusals[0] = 2
    assert (tmp_path / "song.wav").read_text() == "new"


def test_an_open_file_is_refused_before_the_work(tmp_path, refusals):
    (tmp_path / "song.wav").write_text("old")
    refusals[0] = 3
    with pytest.raises(SvsError, match="open in another program"):
        files.check_writable(tmp_path / "song.wav")


def test_work_is_kept_if_the_file_was_opened_meanwhile(tmp_path, refusals):
    for name in ("song.wav", "song (2).wav"):
        (tmp_path / name).write_text("old")
    refused = pytest.raises(SvsError, match=r"as song \(3\)\.wav")
    with refused, files.replacing(tmp_path / "song.wav") as scratch:
        scratch.write_text("new")
        refusals[0] = 3
    found = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert found == {"song.wav": "old", "song (2).wav": "old", "song (3).wav": "new"}
