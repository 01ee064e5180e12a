import numpy as np
import pytest
import soundfile

from svs import Audio, SvsError
from svs.audio.tags import Tags
from svs.core.files import replacing

NOISE = np.random.default_rng(0).uniform(-0.5, 0.5, (12_001, 2)).astype(np.float32)


@pytest.mark.parametrize(
    ("name", "bits", "subtype", "step"),
    [
        ("a.wav", 16, "PCM_16", 2**-15),
        ("a.wav", 24, "PCM_24", 2**-23),
        ("a.wav", 32, "FLOAT", 0),
        ("a.flac", 24, "PCM_24", 2**-23),
    ],
)
@pytest.mark.parametrize("samples", [NOISE, NOISE[:, 0]], ids=["stereo", "mono"])
def test_each_depth_keeps_the_samples_to_its_step(tmp_path, name, bits, subtype, step, samples):
    Audio(samples, 44_100).save(tmp_path / name, bits=bits)
    read, rate = soundfile.read(tmp_path / name)
    assert (soundfile.info(tmp_path / name).subtype, rate) == (subtype, 44_100)
    assert np.abs(read - samples).max() <= 1.3 * step
    if name.endswith("wav"):
        data = (tmp_path / name).read_bytes()
        assert int.from_bytes(data[4:8], "little") == len(data) - 8 and len(data) % 2 == 0


@pytest.mark.parametrize(
    ("name", "rate", "bits", "message"),
    [
        ("a.flac", 48_000, 32, "no 32-bit samples. End the name with .wav"),
        ("a.mp3", 48_000, 24, "no 24-bit samples"),
        ("a.mp3", 96_000, 16, "no rate of 96000"),
        ("a.wav", 48_000, 8, "Give 16, 24 or 32"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(tmp_path, name, rate, bits, message):
    with pytest.raises(SvsError, match=message):
        Audio(NOISE, rate).save(tmp_path / name, bits=bits)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("suffix", ["wav", "flac", "ogg", "mp3"])
def test_a_failed_write_leaves_the_good_file(tmp_path, suffix):
    resource = pytest.importorskip("resource")
    path = tmp_path / f"song.{suffix}"
    Audio(NOISE, 48_000).save(path)
    good, limits = path.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    for room in (len(good) - 1, len(good) - 300, len(good) // 2, 10):
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
        try:
            with pytest.raises(SvsError, match=rf"song\.{suffix}: cannot be written \(File too"):
                Audio(NOISE, 48_000).save(path)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        assert path.read_bytes() == good and list(tmp_path.iterdir()) == [path]


def test_a_failed_write_of_a_video_is_reported(tmp_path):
    resource = pytest.importorskip("resource")
    mp4 = pytest.importorskip("svs.studio.video.mp4", reason="needs the studio extra")
    path, grey = tmp_path / "song.mp4", np.full((mp4.HEIGHT * 3 // 2, mp4.WIDTH), 99, np.uint8)

    def save():
        with replacing(path) as new, mp4.mp4_file(new, lambda _: grey, 0.1, 1, Tags()) as write:
            write(np.zeros(4800))

    save()
    good, limits = path.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(good) - 1, limits[1]))
    try:
        with pytest.raises(SvsError, match=r"song\.mp4: cannot be written"):
            save()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert path.read_bytes() == good
