import corpuskit
import numpy as np
import pytest

from svs.corpus.importers import read_corpus
from svs.corpus.prepare import prepare
from svs.dsp.acoustics import hz_to_midi
from svs.metrics.mcd import distortion_db
from svs.models.baseline.model import BaselineF0, BaselineSpectrum, mlpg, with_deltas
from svs.models.frames import WIDTH, from_frames
from svs.voice.recipe import read_recipe

torch = pytest.importorskip("torch")

from svs.models.baseline import training as baseline  # noqa: E402
from svs.models.baseline.network import BaselineNetwork  # noqa: E402
from svs.training.engine import crops  # noqa: E402
from svs.voice.job import Job  # noqa: E402

SMALL = {
    "layers": 2, "units": 16, "phoneme_units": 8, "learning_rate": 0.02, "batch_size": 8,
    "crop_frames": 48, "max_steps": 80,
}  # fmt: skip


@pytest.fixture(scope="module")
def clips(tmp_path_factory):
    corpus = read_corpus(corpuskit.make_corpus(tmp_path_factory.mktemp("corpus"), songs=2))
    return prepare(corpus, corpus.recordings)[0]


def test_deltas_are_slope_and_curvature():
    features = with_deltas(np.arange(6.0)[:, None] ** 2)[1:-1, :, 0]
    np.testing.assert_allclose(features, [[t * t, 2 * t, 2] for t in range(1, 5)])


@pytest.mark.parametrize("frames", [1, 2, 3, 40])
def test_mlpg_is_the_weighted_least_squares_fit(frames):
    rng = np.random.default_rng(frames)
    means, variances = rng.normal(size=(frames, 3, 2)), rng.uniform(0.01, 2, (3, 2))
    windows = with_deltas(np.eye(frames))
    for at in range(2):
        weights = variances[:, at] ** -0.5
        rows = (windows * weights[:, None]).reshape(-1, frames)
        best = np.linalg.lstsq(rows, (means[..., at] * weights).ravel())[0]
        np.testing.assert_allclose(mlpg(means, variances)[:, at], best, atol=1e-5)


@pytest.mark.parametrize("frames_per_step", [1, 4])
def test_the_native_path_gives_what_torch_gives(clips, frames_per_step):
    options = BaselineSpectrum.Options(**SMALL, frames_per_step=frames_per_step)
    torch.manual_seed(0)
    network = BaselineNetwork(options, WIDTH, 0).eval()
    torch.nn.init.normal_(network.styles.weight)
    network.mean.normal_()
    network.deviation.uniform_(0.5, 2)
    (crop,) = crops.sample_crops(clips, np.random.default_rng(0), 1, 120)
    with torch.no_grad():
        outputs = network(*crops.network_inputs([crop], network.pitch_range))[0]
    means = outputs.reshape(120, 3, WIDTH) * network.deviation + network.mean
    wanted = from_frames(mlpg(means.numpy(), network.deviation.numpy() ** 2))
    model = BaselineSpectrum(options, crops.current_weights(network))
    made = model.generate(crop.context, np.random.default_rng(0))
    np.testing.assert_allclose(made.mel_cepstrum, wanted.mel_cepstrum, atol=2e-3)


@pytest.mark.parametrize("scale", ["note", "log"])
def test_the_f0_model_learns_the_tune_and_the_voicing(clips, tmp_path, scale):
    longer = {"crop_frames": 160, "max_steps": 150 if scale == "log" else 60, "dropout": 0.0}
    options = BaselineF0.Options(**SMALL | longer, scale=scale)
    torch.manual_seed(0)
    weights = baseline.train_f0(Job(options, clips, clips[:1], 600, tmp_path / "checkpoint"))
    song = crops.whole(clips[0])
    pitch = BaselineF0(options, weights).generate(song.context, np.random.default_rng(0))
    off = (pitch.midi - hz_to_midi(song.acoustics.f0_hz))[song.context.nucleus]
    assert np.median(np.abs(off)) < 0.8  # one pitch throughout would be 2.9 off
    assert np.mean(pitch.voiced != song.acoustics.voiced) < 0.08


def test_the_spectral_model_beats_the_mean_spectrum(clips, tmp_path):
    options = BaselineSpectrum.Options(**SMALL)
    torch.manual_seed(0)
    weights = baseline.train_spectrum(Job(options, clips, clips[:1], 600, tmp_path / "checkpoint"))
    song = crops.whole(clips[0])
    made = BaselineSpectrum(options, weights).generate(song.context, np.random.default_rng(0))
    truth = song.acoustics.mel_cepstrum[song.context.sung]
    ours = distortion_db(made.mel_cepstrum[song.context.sung], truth).mean()
    assert ours < 0.7 * distortion_db(truth.mean(axis=0), truth).mean()


def test_the_paper_recipe_has_three_layers_of_1024():
    recipe = read_recipe("baseline-paper")
    with torch.device("meta"):
        gru = BaselineNetwork(recipe.options("spectrum", BaselineSpectrum.Options), WIDTH, 0).bigru
    assert (gru.num_layers, 2 * gru.hidden_size) == (3, 1024)
