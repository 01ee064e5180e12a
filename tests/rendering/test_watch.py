import threading
from types import SimpleNamespace

import pytest

from svs import SvsError
from svs.rendering.watch import follow, render_on_save


class Script(threading.Event):
    """Does one step in place of each wait between two looks, and stops after the last."""

    def __init__(self, *steps):
        super().__init__()
        self.steps = list(steps)

    def wait(self, timeout=None):
        if not self.steps:
            self.set()
        elif step := self.steps.pop(0):
            step()


def test_a_file_is_given_once_it_has_stopped_growing(tmp_path):
    path = tmp_path / "song.abc"
    path.write_bytes(b"one")

    def save(data):
        return lambda: path.write_bytes(data)

    def rename():
        (tmp_path / "new").write_bytes(b"three!")
        (tmp_path / "new").replace(path)

    steps = save(b""), None, None, save(b"t"), save(b"tw"), save(b"two."), None, None
    steps += save(b"two."), None, None, path.unlink, None, None, rename, None, None
    assert [data for _, data in follow([path], Script(*steps))] == [b"one", b"two.", b"three!"]


def test_only_the_job_whose_file_was_saved_runs_again_and_an_error_ends_nothing(tmp_path):
    first, second, words = (tmp_path / name for name in "abw")
    for path in (first, second, words):
        path.write_text(path.name)
    jobs = [SimpleNamespace(inputs=lambda p=paths: p) for paths in ([first, words], [second])]
    ran, said = [], []

    def run(job):
        ran.append(job.inputs()[0].read_text())
        if ran[-1] == "half":
            raise SvsError("cut short")

    steps = lambda: second.write_text("half"), None, lambda: words.write_text("new"), None
    render_on_save(jobs, run, said.append, Script(*steps, lambda: second.write_text("whole"), None))
    assert ran == ["a", "b", "half", "a", "whole"] and said.count("error: cut short") == 1


def test_a_file_that_is_not_there_is_refused(tmp_path):
    with pytest.raises(SvsError, match="no such file"):
        render_on_save([SimpleNamespace(inputs=lambda: [tmp_path / "none"])], print, print)
