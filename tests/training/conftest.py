import shutil

import pytest
from corpuskit import TINY, make_corpus

from svs.training.train import Request, train_voice


@pytest.fixture(scope="package")
def corpus(tmp_path_factory):
    return make_corpus(tmp_path_factory.mktemp("singer") / "songs", songs=6, labels=False)


@pytest.fixture(scope="package")
def tiny(tmp_path_factory):
    path = tmp_path_factory.mktemp("recipe") / "tiny.toml"
    path.write_text(TINY)
    return path


@pytest.fixture(scope="package")
def trained(corpus, tiny):
    """A voice from recordings and scores alone, with a vocoder, and what its training said."""
    folder, said = corpus.with_name("first"), []
    about = {"credit": "A <b>singer</b> [me](x)", "terms": "Ask *first*", "threads": 1}
    train_voice(Request(corpus, folder, tiny, **about), say=said.append)
    keys = {"vocoder.max_steps": 2, "vocoder.batch_size": 2, "vocoder.units": 32}
    return train_voice(Request(corpus, folder, vocoder="wavernn", keys=keys, threads=1)), said


@pytest.fixture
def voice(trained, tmp_path):
    """A copy to train into."""
    return shutil.copytree(trained[0].folder, tmp_path / "first")
