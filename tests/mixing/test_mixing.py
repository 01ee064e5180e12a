import sys
from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np
import pytest
from scorekit import write

import svs
from svs.mixing.limiter import CEILING, Limiter
from svs.mixing.tracks import file_names
from svs.rendering import playback
from svs.synthesis.performance import BLOCK, Performance
from svs.synthesis.settings import Settings


def limited(samples):
    limiter = Limiter()
    blocks = [limiter.push(block) for block in np.split(samples.T, samples.shape[1] // BLOCK)]
    return np.concatenate([*blocks[1:], limiter.flush()]).T


@pytest.mark.parametrize("at", [0, 5000, BLOCK - 1, BLOCK, BLOCK + 100, 3 * BLOCK - 1])
def test_a_peak_is_eased_under_the_ceiling_wherever_it_falls(at):
    samples = np.full((2, 3 * BLOCK), 0.1, np.float32)
    samples[1, at] = -5
    result = limited(samples)
    assert np.abs(result).max() <= CEILING + 1e-5
    assert np.abs(np.diff(result[0])).max() < 1e-4
    assert result[0, (at + BLOCK) % (3 * BLOCK)] == samples[0, 0]


def test_part_names_cannot_steer_or_share_a_path():
    names = ["../../etc/passwd", "Alto", "alto", "", "..", "C:\\x", "NUL", "ソプラノ 1", "x" * 999]
    assert file_names(names) == [
        "etc-passwd", "Alto", "alto-2", "Part", "Part-2", "C-x", "NUL-part", "ソプラノ-1", "x" * 48,
    ]  # fmt: skip


def test_a_parts_name_in_any_script_survives_in_its_file_name():
    names = ["सोप्रानो", "नारी", "नर", "பாடகி", "เสียงสูง", "שָׁלוֹם", "هم\u200cخوان", "සිංහල"]
    assert file_names(names) == names
    assert file_names(["\u0301Alto", "Bass ❤\ufe0f", "a\u202eb"]) == ["Alto", "Bass", "a-b"]


class NoDevice(Exception):
    pass


def play(score, monkeypatch, stream):
    module = SimpleNamespace(OutputStream=stream, PortAudioError=NoDevice)
    monkeypatch.setitem(sys.modules, "sounddevice", module)
    playback.play(Performance(score, Settings()), lambda done, note: None)


def test_the_speaker_gets_the_rendered_samples(tmp_path, monkeypatch):
    score, written = write(tmp_path, "C4=la D4=la"), []
    play(score, monkeypatch, lambda *a, **k: nullcontext(SimpleNamespace(write=written.append)))
    assert np.array_equal(np.concatenate(written), svs.render(score).samples)


def test_without_a_sound_device_the_remedy_is_a_file(tmp_path, monkeypatch):
    def absent(*arguments, **keywords):
        raise NoDevice("Error querying device -1")

    with pytest.raises(svs.SvsError, match=r"no sound device.*svs render"):
        play(write(tmp_path, "C4=la"), monkeypatch, absent)
