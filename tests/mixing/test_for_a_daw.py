"""The rate, the bit depth, gains, pans and a backing track."""

import io
import tracemalloc

import numpy as np
import pytest
import soundfile
import soxr
from earkit import level_db, svs_command
from scorekit import part, write

import svs
from svs.mixing.backing import Backing
from svs.mixing.mixer import mix_balance
from svs.mixing.tracks import Track, stem_tracks, write_tracks
from svs.synthesis.performance import Performance
from svs.synthesis.settings import Settings


@pytest.fixture(scope="module")
def duet(tmp_path_factory):
    """Alto, bass and piano, each by itself, starting at 0, 1 and 2 seconds."""
    alto = part("E4=la r*3 | r*2", name="Alto", tempo=120)
    bass = part("r*2 C3=la r | r*2", name="Bass", clef="F")
    return write(tmp_path_factory.mktemp("duet"), alto, bass, part("r*4 | C4 r", name="Piano"))


@pytest.fixture(scope="module")
def band(tmp_path_factory):
    """Five seconds at 44.1 kHz, with a quiet tone of its own on each side."""
    path = tmp_path_factory.mktemp("band") / "band.flac"
    soundfile.write(path, tones(np.arange(5 * 44_100) / 44_100), 44_100, "PCM_24")
    return path


def tones(seconds):
    return 0.05 * np.sin(2 * np.pi * seconds[:, None] * [300, 500])


def levels(samples):
    """Of the alto, the bass and the piano."""
    return np.array([level_db(samples, at + 0.1, at + 0.35) for at in range(3)])


@pytest.mark.parametrize("rate", [44_100, 96_000])
def test_another_rate_is_the_same_sound_at_the_same_times(duet, rate):
    usual, other = svs.render(duet), svs.render(duet, rate=rate)
    assert other.rate == rate and len(other.samples) == round(len(usual.samples) * rate / 48_000)
    expected = soxr.resample(usual.samples, 48_000, rate)[: len(other.samples)]
    assert np.abs(other.samples[: len(expected)] - expected).max() < 1e-4
    assert np.array_equal(np.concatenate(list(svs.stream(duet, rate=rate))), other.samples)


def test_a_gain_moves_one_source_in_every_track(duet):
    gain = {"alto": -6, "Accompaniment": "-3 dB"}
    for tracks in (
        lambda **given: svs.render(duet, accompaniment=True, **given),
        lambda **given: svs.stems(duet, accompaniment=True, practice=True, **given)["Bass"],
    ):
        change = levels(tracks(gain=gain).samples) - levels(tracks().samples)
        assert change == pytest.approx([-6, 0, -3], abs=0.01)
    plain, muted = svs.stems(duet), svs.stems(duet, gain=["-6", "2=-inf"])
    assert np.allclose(muted["Alto"].samples, plain["Alto"].samples * 10**-0.3, atol=1e-6)
    assert not muted["Bass"].samples.any()


def test_a_pan_places_a_source_at_constant_power(duet):
    pan = {"Alto": "right", "Bass": -0.5, "Accompaniment": "100L"}
    left, right = svs.render(duet, accompaniment=True, pan=pan).samples.T
    assert levels(left)[0] < -120 and levels(right)[2] < -80 < levels(left)[2]
    assert (levels(left) - levels(right))[1] == pytest.approx(7.66, abs=0.01)  # tan 22.5°
    solo, panned = (svs.render(duet, parts="Alto", pan=pan).samples for pan in ((), 0.3))
    assert np.allclose(np.hypot(*panned.T), np.abs(solo), atol=1e-5)
    assert [t.samples.ndim for t in svs.stems(duet, pan={"Bass": 1}).values()] == [1, 2]


def test_a_backing_track_is_added_from_time_zero_to_its_end(duet, band):
    voices, mixed = svs.render(duet).samples, svs.render(duet, backing=band).samples
    assert len(mixed) == 5 * 48_000 > len(voices)
    mixed[: len(voices)] -= voices
    assert np.abs(mixed - tones(np.arange(len(mixed)) / 48_000))[200:-200].max() < 1e-4
    stems = svs.stems(duet, backing=band, gain={"Backing": -20})
    assert np.allclose(stems["Backing"].samples, mixed / 10, atol=1e-6)
    assert {len(stem.samples) for stem in stems.values()} == {len(mixed)}
    left, right = svs.stems(duet, backing=band, practice="left")["Alto"].samples.T
    assert level_db(left, 4, 5) < -120 and level_db(right, 4, 5) > -40


def test_a_backing_track_waits_for_the_count_in(duet, band):
    backing = svs.stems(duet, backing=band, count_in=1)["Backing"].samples
    first_note = svs.notes(duet, count_in=1)["parts"][0]["notes"][0]["start"]
    assert np.flatnonzero(backing[:, 0])[0] / 48_000 == pytest.approx(first_note, abs=1e-3)


def test_a_long_backing_track_is_not_held_in_memory(tmp_path):
    samples = 120 * 48_000
    soundfile.write(tmp_path / "long.wav", np.ones(samples // 6, np.int16), 8000)
    blocks = Backing(tmp_path / "long.wav", 1, 0, samples).blocks()
    tracemalloc.start()
    heard = sum(bool(next(blocks).any()) for _ in range(samples // 24_000))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert heard == 240 and peak < 4 * samples / 2


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"gain": "Alto=loud"}, "--gain Alto=loud is not understood"),
        ({"gain": {"Alto": float("nan")}}, "decibels up to 24"),
        ({"pan": "Alto=30"}, "from -1"),
        ({"gain": {"Tenor": 1}}, "--gain: .*no sung part 'Tenor'"),
        ({"rate": 44}, "--rate 44 is out of range"),
        ({"backing": "none.wav"}, "none.wav: there is no such file"),
    ],
)
def test_faults_are_raised_before_any_singing(duet, keywords, message):
    with pytest.raises(svs.SvsError, match=message):
        svs.stream(duet, **keywords)


def test_a_gain_for_a_track_that_is_not_there_gets_a_warning(duet):
    assert "Add --backing." in svs.notes(duet, gain={"backing": -3})["warnings"][0]


def test_the_command_streams_and_writes_every_track_so(duet, band, tmp_path):
    flags = ("--rate", 44_100, "--bits", 24, "--backing", band, "--gain", "Bass=-6", "--pan", "1=1")
    done = svs_command("render", duet, "-o", "-", "--stems", tmp_path, *flags, text=False)
    streamed, rate = soundfile.read(io.BytesIO(done.stdout))
    expected = svs.render(duet, rate=44_100, backing=band, gain={"Bass": -6}, pan={"Alto": 1})
    assert rate == 44_100 and np.abs(streamed - expected.samples).max() < 2e-7
    files = {path.stem: soundfile.info(path) for path in tmp_path.iterdir()}
    assert files.keys() == {"Alto", "Bass", "Backing"}
    assert {(f.subtype, f.samplerate, f.frames) for f in files.values()} == {
        ("PCM_24", 44_100, 5 * 44_100)
    }


def test_no_track_is_replaced_if_the_end_of_another_cannot_be_written(duet, tmp_path):
    resource = pytest.importorskip("resource")
    performance = Performance(duet, Settings())
    tracks = [Track(tmp_path / "mix.wav", mix_balance(performance))]
    tracks += stem_tracks(performance, tmp_path, ".mp3")
    write_tracks(performance, tracks)
    assert soundfile.info(tmp_path / "Alto.mp3").frames == performance.samples
    room, limits = tracks[0].target.stat().st_size - 1, resource.getrlimit(resource.RLIMIT_FSIZE)
    for track in tracks:
        track.target.write_bytes(b"good")
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
    try:
        with pytest.raises(svs.SvsError, match=r"mix\.wav: cannot be written"):
            write_tracks(performance, tracks)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"good"] * 3
