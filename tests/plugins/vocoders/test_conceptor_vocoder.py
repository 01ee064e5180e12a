"""The conceptor vocoder, trained on a made-up singer whose glottal cycles are known."""

import subprocess
import sys
from dataclasses import dataclass, replace

import numpy as np
import pytest
import safetensors.numpy
from scipy import signal

from cantilena_plugins.vocoders.conceptor.patterns import HARMONICS, cycle_correlation
from cantilena_plugins.vocoders.conceptor.training import train
from cantilena_plugins.vocoders.conceptor.vocoder import ConceptorOptions, ConceptorVocoder
from svs import native
from svs.plugin import HOP, RATE, Acoustics, Job, SvsError, envelope_basis
from svs.voice.recipe import read_recipe

OPTIONS = ConceptorOptions(units=128, patterns=4, cycles=200, trials=2)
LOW_HZ, HIGH_HZ = 120, 240
NUMBERS = np.arange(1, HARMONICS + 1)
# The singer's cycle differs from a pulse in its low harmonics, and in another way when high.
CYCLES = {
    LOW_HZ: np.exp(1.5j * np.sin(NUMBERS) * (NUMBERS < 6)) * np.where(NUMBERS == 2, 2, 1),
    HIGH_HZ: np.exp(1j * np.cos(2 * NUMBERS) * (NUMBERS < 4)) * np.where(NUMBERS == 2, 0.5, 1),
}


def held(f0_hz, frames=100, *, voiced=True, tilt=1.5):
    cepstra = np.zeros((frames, 80), np.float32)
    cepstra[:, :2] = -4, tilt
    f0_hz = np.broadcast_to(f0_hz, frames).astype(np.float32)
    return Acoustics(f0_hz, np.full(frames, voiced), cepstra, np.full((frames, 5), -90, np.float32))


def response(f0_hz):
    log_filter = held(f0_hz).mel_cepstrum[0] @ envelope_basis(f0_hz * NUMBERS)
    return 2 * np.sqrt(f0_hz / RATE) * np.exp(log_filter)


@dataclass
class Note:
    """As much of a `Clip` as the trainer reads."""

    f0_hz: int
    voiced: bool = True
    frames: int = 60

    def acoustics(self, first, last):
        return held(self.f0_hz, last - first, voiced=self.voiced)

    def audio(self, first, last):
        turns = np.outer(np.arange(first * HOP, last * HOP) * self.f0_hz / RATE + 0.3, NUMBERS)
        return (np.exp(2j * np.pi * turns) @ (CYCLES[self.f0_hz] * response(self.f0_hz))).real


def job(folder, **changes):
    notes = [Note(LOW_HZ), Note(HIGH_HZ)]
    return replace(Job(OPTIONS, notes, notes, 1e6, folder / "run.safetensors"), **changes)


def sing(weights, acoustics, options=OPTIONS):
    return ConceptorVocoder(options, weights).synthesize(acoustics, np.random.default_rng(0))


def cycle(audio, f0_hz):
    """The harmonics of the last 20 periods, without the envelope."""
    end = audio[-20 * RATE // f0_hz - 4 * HOP : -4 * HOP]
    return (2 * np.fft.rfft(end, norm="forward")[20 * NUMBERS] / response(f0_hz))[None]


@pytest.fixture(scope="module")
def weights(tmp_path_factory):
    return train(job(tmp_path_factory.mktemp("conceptor")))


@pytest.mark.parametrize(("f0_hz", "other_hz"), [(LOW_HZ, HIGH_HZ), (HIGH_HZ, LOW_HZ)])
def test_it_sings_the_cycle_that_the_singer_has_at_that_pitch(weights, f0_hz, other_hz):
    made = cycle(sing(weights, held(np.repeat([other_hz, f0_hz], 50))), f0_hz)
    assert cycle_correlation(made, CYCLES[f0_hz]) > 0.98
    assert cycle_correlation(made, CYCLES[other_hz]) < 0.85
    np.testing.assert_allclose(np.abs(made[0]), np.abs(CYCLES[f0_hz]), rtol=0.12)


def test_without_its_conceptors_the_reservoir_makes_no_tone(weights):
    closed = {**weights, "values": np.zeros_like(weights["values"])}
    assert sing(closed, held(LOW_HZ)).std() < 0.01 * sing(weights, held(LOW_HZ)).std()


@pytest.mark.parametrize("path", native.paths())
@pytest.mark.parametrize("f0_hz", [65.4, 277.2, 1046.5])
def test_nothing_sounds_between_the_harmonics(weights, f0_hz, path, monkeypatch):
    """Aliasing would, and so would a click where two frames or two chunks meet."""
    monkeypatch.setenv("SVS_KERNELS", path)
    vocoder, acoustics = ConceptorVocoder(OPTIONS, weights), held(f0_hz, 240, tilt=0)
    source = vocoder.source(acoustics.f0_hz, np.tile([1.0, 0, 0, 0], (240, 1)))
    vocoder.tract.add(source, acoustics, audio := np.zeros_like(source))
    second = audio[20 * HOP : 220 * HOP]
    power = np.abs(np.fft.rfft(second * np.kaiser(RATE, 14))[:20_000]) ** 2  # a bin is 1 Hz
    away = np.abs((np.arange(20_000) + f0_hz / 2) % f0_hz - f0_hz / 2) > 8
    assert 10 * np.log10(power[away].sum() / power.sum()) < -60
    assert power[15_000:18_000].sum() == pytest.approx(power[3000:6000].sum(), rel=0.4)


def test_the_pitch_follows_a_glide_without_slipping(weights):
    vocoder, f0_hz = ConceptorVocoder(OPTIONS, weights), np.geomspace(65, 1047, 300)
    source = vocoder.source(f0_hz, np.tile([1.0, 0, 0, 0], (300, 1)))
    pitch = np.interp(np.arange(300 * HOP) / HOP, range(300), f0_hz) / RATE
    pulses, turns = signal.find_peaks(source * np.sqrt(pitch), height=0.4)[0], np.cumsum(pitch)
    assert len(pulses) == pytest.approx(turns[-1], abs=1)
    np.testing.assert_allclose(np.diff(turns[pulses]), 1, atol=0.04)


def test_an_interrupted_run_carries_on_to_the_same_weights(weights, tmp_path):
    def interrupt(done, note):
        if "reservoir" in note:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        train(job(tmp_path, report=interrupt))
    notes = []
    resumed = train(job(tmp_path, report=lambda done, note: notes.append(note)))
    assert [note.split(",")[0] for note in notes] == ["reservoir 2"]
    np.testing.assert_equal(resumed, weights)


def test_a_spent_budget_ends_after_one_clip_and_one_reservoir(tmp_path):
    notes = []
    train(job(tmp_path, seconds=1e-9, report=lambda done, note: notes.append(note)))
    assert len(notes) == 2


def test_a_large_corpus_is_only_sampled(tmp_path):
    options = OPTIONS.model_copy(update={"cycles": 32, "trials": 1})
    train(job(tmp_path, options=options, train=[Note(LOW_HZ)] * 10_000))
    assert len(safetensors.numpy.load_file(tmp_path / "run.safetensors")["harmonics"]) == 32


def test_whispering_cannot_be_learned_from(tmp_path):
    with pytest.raises(SvsError, match="no steady voiced sound"):
        train(job(tmp_path, train=[Note(LOW_HZ, voiced=False)]))


@pytest.mark.parametrize(
    ("data", "message"),
    [(b"junk", "damaged"), (safetensors.numpy.save({}, {"format": "99"}), "newer")],
    ids=["junk", "newer"],
)
def test_an_unusable_checkpoint_is_named(tmp_path, data, message):
    (tmp_path / "run.safetensors").write_bytes(data)
    with pytest.raises(SvsError, match=f"run.safetensors: .*{message}"):
        train(job(tmp_path))


def test_the_paper_recipe_trains_and_sings(tmp_path):
    options = read_recipe("conceptor-paper").options("vocoder", ConceptorOptions)
    options = options.model_copy(update={"units": 300, "trials": 1, "patterns": 2, "cycles": 32})
    made = cycle(sing(train(job(tmp_path, options=options)), held(HIGH_HZ), options), HIGH_HZ)
    assert cycle_correlation(made * (NUMBERS < 20), CYCLES[HIGH_HZ]) > 0.9


def test_singing_and_the_help_load_neither_torch_nor_scipy():
    code = (
        "import sys, cantilena_plugins.instruments.conceptular.command\n"
        "assert 'numpy' not in sys.modules\n"
        "import cantilena_plugins.vocoders.conceptor\n"
        "assert not {'torch', 'scipy'} & {*sys.modules}"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
