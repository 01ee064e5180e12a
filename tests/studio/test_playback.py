import threading

import numpy as np
import pytest
from scorekit import part, write

from svs import SvsError
from svs.studio.requests import DownloadRequest
from svs.studio.session.download import Download
from svs.studio.session.playback import Playback
from svs.synthesis.performance import Performance
from svs.synthesis.settings import Settings
from svs.synthesis.singer import Singer

SETTINGS = Settings(accompaniment=True, cache=False)


@pytest.fixture
def song(tmp_path):
    """Six seconds. The first phrase is the one that the gate holds back."""
    voice = part("C5=Ah r*3 | r*3 E4~=oh | E4 r G4*2=ah", tempo=120)
    piano = part("C3*4 | C3*4 | G3*4", name="Piano", clef="F")
    return write(tmp_path, voice, piano)


@pytest.fixture
def performance(song):
    return Performance(song, SETTINGS)


@pytest.fixture
def rendition(performance, tmp_path):
    rendition = Playback(performance, tmp_path / "sound")
    yield rendition
    rendition.close()


def test_a_late_bar_is_sung_first_and_sounds_the_same(performance, rendition, gate, until):
    rendition.sing_from(8)
    late = until(lambda: rendition.block(8, 1))
    assert rendition.status()["ready"][0][0] == 8
    gate.set()
    until(lambda: rendition.status()["done"] == 1)

    whole = list(performance.blocks())[8]
    rows = np.frombuffer(late, "<i2", offset=4).reshape(3, -1) * np.frombuffer(late, "<f4", 1)
    assert abs(whole.voices).max() > 0.01
    assert np.allclose(rows, np.concatenate([whole.voices, whole.piano.T]), atol=1e-4)


def test_stopping_ends_the_work(performance, tmp_path, gate, until):
    before = set(threading.enumerate())
    rendition = Playback(performance, tmp_path / "sound")
    rendition.sing_from(0)
    rendition.stop()
    gate.set()
    until(lambda: set(threading.enumerate()) <= before)
    assert rendition.status()["done"] < 0.1


def test_a_failure_is_reported_and_can_be_tried_again(rendition, monkeypatch, until):
    def fail(*_):
        raise SvsError("The vocoder 'world' failed.")

    with monkeypatch.context() as patch:
        patch.setattr(Singer, "sing", fail)
        rendition.sing_from(0)
        assert until(lambda: rendition.status()["error"]) == "The vocoder 'world' failed."
    rendition.sing_from(0)
    until(lambda: rendition.status()["done"] == 1)


def test_a_cancelled_download_stops_and_leaves_nothing(song, tmp_path, gate, until):
    download = Download(song, SETTINGS, DownloadRequest(kind="stems"), tmp_path / "download")
    closing = threading.Thread(target=download.close)
    closing.start()
    until(lambda: download._cancelled)
    gate.set()
    closing.join()
    assert not download.ready
    assert not (tmp_path / "download").exists()
