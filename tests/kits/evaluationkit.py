"""Fixtures for evaluation and experiments: a tiny corpus, and a voice trained on it."""

import json

import corpuskit
import pytest
import scorekit
from typer.testing import CliRunner

from svs import cli

TINY_BASELINE = "".join(
    f"""
    [{kind}]
    name = "baseline"
    layers = 1
    units = 16
    phoneme_units = 8
    learning_rate = 0.02
    batch_size = 4
    crop_frames = 48
    max_steps = 60
    """
    for kind in ("f0", "spectrum")
)


@pytest.fixture(scope="session")
def command():
    """Runs ``svs`` in this process; bad input comes out as ``SvsError``."""
    app = cli.build()

    def run(*words):
        result = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result

    return run


@pytest.fixture(scope="session")
def title():
    return '=1+1 <img src="x" onerror="document.title=1"> & «ü»'


@pytest.fixture(scope="session")
def corpus(tmp_path_factory, title):
    """Three songs to learn from, and two with long notes to test on."""
    folder = tmp_path_factory.mktemp("corpus")
    for number in range(3):
        corpuskit.sing(number).save(folder, f"song{number}")
    for number in (3, 4):
        song = corpuskit.sing(number, phrases=1, slower=2.5)
        song.save(folder, f"song{number}")
        part = scorekit.part(song.music, tempo=60 / corpuskit.BEAT_S / 2.5)
        scorekit.write(folder, part, title=title, name=f"song{number}.musicxml")
    (folder / "test.txt").write_text("song3\nsong4\n")
    return folder


@pytest.fixture(scope="session")
def recipes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recipes")
    (folder / "dar.toml").write_text(corpuskit.TINY)
    (folder / "baseline.toml").write_text(TINY_BASELINE)
    return folder


@pytest.fixture(scope="session")
def experiment(tmp_path_factory, command, corpus, recipes):
    """The folder of a finished Table 3, the words of its command, and what that printed."""
    pytest.importorskip("torch")
    folder = tmp_path_factory.mktemp("table3")
    words = (
        "experiment", "table3", corpus, "-o", folder, "--minutes", 5,
        "--recipe", recipes / "dar.toml", "--baseline", recipes / "baseline.toml",
    )  # fmt: skip
    return folder, words, json.loads(command(*words, "--json").stdout)


@pytest.fixture(scope="session")
def voice(experiment):
    return experiment[0] / "dar"
