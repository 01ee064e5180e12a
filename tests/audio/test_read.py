import os
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
import soundfile
from corpuskit import encode
from scipy import signal

from svs import SvsError, SvsWarning
from svs.audio import read
from svs.audio.read import AUDIO_SUFFIXES, open_audio, read_audio


def sweep(rate, seconds=3):
    """No two stretches of it are alike, so one that is read from the wrong place shows."""
    return 0.3 * signal.chirp(np.arange(seconds * rate) / rate, 150, seconds, 900)


def error_db(found, wanted):
    count = min(len(found), len(wanted))
    return 20 * np.log10(np.std(found[:count] - wanted[:count]) / np.std(wanted) + 1e-9)


@pytest.mark.parametrize(
    ("name", "codec", "container", "rate", "keeps_time"),
    [
        ("запись 歌.m4a", "aac", "ipod", 44_100, True),
        ("lossless.M4A", "alac", "ipod", 48_000, True),
        ("misnamed.wav", "aac", "mp4", 48_000, True),
        ("video.mov", "pcm_s16le", "mov", 44_100, True),
        ("browser.webm", "libopus", "webm", 48_000, True),
        ("android.aac", "aac", "adts", 44_100, False),
        ("android.3gp", "aac", "3gp", 16_000, True),
        ("windows.wma", "wmav2", "asf", 44_100, False),
    ],
)
def test_what_phones_record_is_read_whole_and_in_stretches(
    tmp_path, name, codec, container, rate, keeps_time
):
    sound = sweep(rate)
    stereo = np.column_stack([sound, sound])
    path = encode(tmp_path / name, stereo, rate, codec, container)
    assert path.suffix.lower() in AUDIO_SUFFIXES
    with warnings.catch_warnings(action="error", category=SvsWarning):
        whole = read_audio(path, rate=rate)
    with open_audio(path) as file:
        assert (file.samplerate, file.frames) == (rate, len(whole))
    assert len(whole) / rate == pytest.approx(3, abs=0.1)
    middle = whole[round(1.4 * rate) : round(1.6 * rate)]
    assert np.abs(np.fft.rfft(middle, rate)).argmax() == pytest.approx(525, abs=40)
    if keeps_time:  # the others do not record their encoder's delay
        assert error_db(whole, sound) < -20
    for start_s in (0.2, 0.51, 1.7, 2.6):
        stretch = read_audio(path, rate=rate, start_s=start_s, seconds=0.25)
        assert len(stretch) == rate // 4
        assert error_db(stretch, whole[round(start_s * rate) :]) < -20


def test_an_old_phone_s_amr_is_read(tmp_path):
    rng = np.random.default_rng(0)  # there is no encoder for it, and any bits are some sound
    frames = b"".join(b"\x3c" + rng.bytes(31) for _ in range(50))
    (tmp_path / "old.amr").write_bytes(b"#!AMR\n" + frames)
    sound = read_audio(tmp_path / "old.amr")
    assert len(sound) == 48_000 and sound.std() > 0


@pytest.mark.parametrize("damage", ["empty", "text", "cut", "playlist"])
def test_a_file_that_is_no_recording_is_refused_by_name(tmp_path, damage):
    good = encode(tmp_path / "good.m4a", sweep(16_000), 16_000, "aac", "ipod").read_bytes()
    contents = {
        "empty": b"",
        "text": b"not a recording\n" * 99,
        "cut": good[: len(good) // 2],
        "playlist": b"ffconcat version 1.0\nfile good.m4a\n",
    }
    (tmp_path / "bad.m4a").write_bytes(contents[damage])
    with pytest.raises(SvsError, match=r"bad\.m4a: cannot be read as audio"):
        read_audio(tmp_path / "bad.m4a")


def cut(path, share=0.6):
    data = path.read_bytes()
    path.write_bytes(data[: round(share * len(data))])


@pytest.mark.parametrize(
    ("name", "codec", "container", "options"),
    [
        ("a.webm", "libopus", "webm", {}),
        ("a.mka", "aac", "matroska", {}),
        ("a.mov", "pcm_s16le", "mov", {"movflags": "faststart"}),
        ("a.m4a", "aac", "ipod", {"movflags": "faststart"}),
        ("a.wma", "wmav2", "asf", {}),
    ],
)
def test_an_incomplete_copy_from_a_phone_is_refused(tmp_path, name, codec, container, options):
    cut(path := encode(tmp_path / name, sweep(48_000), 48_000, codec, container, **options))
    with pytest.raises(SvsError, match=rf"{name}: .* cut short: only 6\d% of its bytes"):
        read_audio(path)


@pytest.mark.parametrize("suffix", ["wav", "aiff", "caf", "mp3", "ogg", "webm"])
def test_another_truncated_recording_is_read_with_one_warning(tmp_path, suffix):
    path = tmp_path / f"a.{suffix}"
    sound = sweep(48_000) + np.random.default_rng(0).normal(0, 0.02, 144_000)
    if suffix == "webm":  # as a browser records it, with no declared length
        encode(path, sound, 48_000, "libopus", "webm", live="1")
    else:
        soundfile.write(path, sound, 48_000)
    with warnings.catch_warnings(action="error", category=SvsWarning):
        assert len(read_audio(path)) == pytest.approx(len(sound), abs=1000)
    cut(path)
    with pytest.warns(SvsWarning, match=rf"a\.{suffix}: is cut short") as said:
        assert 0.3 < len(read_audio(path)) / len(sound) < 0.65
        read_audio(path, seconds=0.1)
    assert len(said) == 1


@pytest.mark.filterwarnings("error::svs.SvsWarning")
@pytest.mark.parametrize("placeholder", [b"\xff\xff\xff\xff", b"\x00\xf0\xff\x7f"])
def test_a_wav_that_was_written_to_a_pipe_is_not_taken_for_truncated(tmp_path, placeholder):
    soundfile.write(path := tmp_path / "piped.wav", sweep(8000), 8000)
    data = path.read_bytes()
    path.write_bytes(data[:4] + placeholder + data[8:40] + placeholder + data[44:])
    assert len(read_audio(path, rate=8000)) == 24_000


def test_tags_that_are_not_utf_8_do_not_matter(tmp_path):
    path = encode(tmp_path / "a.m4a", sweep(16_000), 16_000, "aac", "ipod")
    assert b"SoundHandler" in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(b"SoundHandler", b"Sound\xff\xfendler"))
    assert len(read_audio(path, rate=16_000)) == pytest.approx(48_000, abs=1024)


def test_windows_is_given_the_name_as_text(monkeypatch):
    monkeypatch.setattr(read.sys, "platform", "win32")
    assert read.sndfile_name(Path("歌.wav")) == "歌.wav"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux allows such a name")
def test_a_name_that_is_not_utf_8_is_read(tmp_path):
    soundfile.write(tmp_path / "a.wav", sweep(8000), 8000)
    path = (tmp_path / "a.wav").rename(tmp_path / os.fsdecode(b"caf\xe9.wav"))
    assert len(read_audio(path, rate=8000)) == 24_000
