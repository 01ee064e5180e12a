import pkgutil
import tomllib

import corpuskit
import numpy as np
import pytest
import torch

from cantilena_plugins.vocoders.autoregressive.training import Excerpt, ExcerptPool, TruncatedBptt
from cantilena_plugins.vocoders.framing import LOW_HOP, LOW_RATE
from cantilena_plugins.vocoders.plain.training import excerpts
from cantilena_plugins.vocoders.samplernn.vocoder import SampleRnnVocoder
from cantilena_plugins.vocoders.wavernn.network import WaveRnn
from cantilena_plugins.vocoders.wavernn.vocoder import WaveRnnSizes, WaveRnnVocoder
from svs.core.paths import bundled
from svs.corpus.importers import read_corpus
from svs.corpus.prepare import prepare
from svs.plugin import HOP, Job, SvsError

VOCODERS = {"wavernn": WaveRnnVocoder, "samplernn": SampleRnnVocoder}


@pytest.fixture(scope="module")
def clips(tmp_path_factory):
    corpus = read_corpus(corpuskit.make_corpus(tmp_path_factory.mktemp("corpus"), songs=2))
    return prepare(corpus, corpus.recordings)[0]


@pytest.fixture(autouse=True)
def one_thread():
    """Small steps crawl when torch's threads have to wait for a busy core."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    yield
    torch.set_num_threads(threads)


def train(clips, checkpoint, name, parent=None, **keys):
    plugin = VOCODERS[name]
    options = plugin.Options(**{"batch_size": 8, "optimizer": "adam"} | keys)
    job = Job(options, clips[:1], clips[1:], 3600, checkpoint, parent)
    weights = pkgutil.resolve_name(plugin.trainer)(job)
    audio = plugin(options, weights).synthesize(
        clips[1].acoustics(120, 140), np.random.default_rng(0)
    )
    assert audio.shape == (20 * HOP,)
    assert 1e-3 < audio.std() < 1
    return weights, [nats for _, nats in job.history.validations]


@pytest.mark.parametrize("name", VOCODERS)
def test_training_learns_and_a_child_starts_where_its_parent_ended(clips, tmp_path, name):
    weights, nats = train(clips, tmp_path / "parent", name, max_steps=24, learning_rate=0.01)
    assert nats[-1] < nats[0] - 0.1
    _, child = train(clips, tmp_path / "child", name, weights, max_steps=1, learning_rate=1e-6)
    assert child[-1] == pytest.approx(min(nats), abs=0.02)


@pytest.mark.parametrize("name", VOCODERS)
def test_the_papers_recipe_trains_and_sings_when_narrowed(clips, tmp_path, name):
    keys = tomllib.loads((bundled("recipes") / f"{name}-paper.toml").read_text())["vocoder"]
    assert keys.pop("name") == name
    assert VOCODERS[name].Options(**keys).units >= 1024
    narrow = {"units": 32, "conditioning_channels": 16, "batch_size": 2, "max_steps": 1}
    assert np.isfinite(train(clips, tmp_path / "run", name, **keys | narrow)[1]).all()


def test_the_pool_does_not_grow_with_the_corpus(clips):
    found = list(excerpts(clips * 500, 3, np.random.default_rng(0)))
    assert 1 < sum(len(piece.samples) for piece in found) / LOW_RATE <= 4
    assert all(len(piece.samples) == len(piece.features) * LOW_HOP for piece in found)


def test_rows_move_on_with_their_state_and_never_cross_from_one_piece_to_another():
    network, rng = WaveRnn(WaveRnnSizes(units=32), 1, 4), np.random.default_rng(0)
    made = [Excerpt(np.full(40, n, np.float32), np.full((10, 1), n)) for n in (1, 2)]
    pool = ExcerptPool(made, network, crop_frames=2)
    crop = pool.crop(pool.starts, torch.device("cpu"))
    assert len(pool.starts) == 18
    assert (crop.samples[:, -8:] == crop.features[:, :1, 0]).all()
    assert (crop.features == crop.features[:, :1]).all()

    rows = TruncatedBptt(pool, 64)
    rows.advance(network, rng)
    frames, state = rows.frames, rows.state
    after = rows.advance(network, rng).state
    went_on = rows.frames == frames + 2
    wanted = network.teacher_forced(
        pool.crop(frames[went_on], torch.device("cpu")), state[:, went_on]
    ).state
    assert went_on.mean() > 0.5
    assert torch.isclose(after[:, went_on], wanted, atol=1e-5).all(dim=2).float().mean() > 0.9


def test_recordings_shorter_than_a_crop_are_refused():
    network = WaveRnn(WaveRnnSizes(units=32), 0, 4)
    with pytest.raises(SvsError, match="too short"):
        ExcerptPool([Excerpt(np.zeros(8, np.float32), np.zeros((2, 0)))], network, crop_frames=3)
