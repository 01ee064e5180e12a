"""The user's own voices."""

import shutil
import unicodedata
import warnings

import pytest
from scorekit import EXAMPLES
from typer.testing import CliRunner

from svs import SvsError, SvsWarning
from svs.cli import build
from svs.voice import folders
from svs.voice.library import add_voice, remove_voice
from svs.voice.manifest import open_voice, voice_names


@pytest.fixture(autouse=True)
def library(tmp_path, monkeypatch):
    monkeypatch.setenv("SVS_DATA", str(tmp_path / "data"))
    monkeypatch.chdir(tmp_path)
    return tmp_path / "data" / "voices"


@pytest.fixture
def trained(tmp_path):
    folder = shutil.copytree(EXAMPLES.parent / "voices" / "pjs", tmp_path / "work" / "My voice")
    (folder / ".training").mkdir()
    return folder


def test_a_voice_is_added_listed_and_removed_by_the_command(trained, library):
    def run(*arguments):
        return CliRunner().invoke(build(), ["voices", *arguments], catch_exceptions=False).stdout

    run("add", str(trained))
    shutil.rmtree(trained)
    assert run().split()[0] == "My-voice"
    assert open_voice("My-voice").folder == library / "My-voice"
    assert not (library / "My-voice" / ".training").exists()
    run("remove", "My-voice")
    assert "My-voice" not in voice_names()
    add_voice(library / ".removed" / "My-voice")
    voice = open_voice("My-voice")
    assert all(voice.weights(model) for model in voice.manifest.models.values())


@pytest.mark.parametrize("name", ["../up", "a/b", ".hidden", "Bass=x", "NUL", "PJS", "-x"])
def test_a_name_that_would_mislead_is_refused(trained, library, name):
    with pytest.raises(SvsError, match="--name"):
        add_voice(trained, name)
    assert not list(library.iterdir())


def test_a_voice_is_replaced_only_when_asked_and_only_by_a_whole_one(trained, library):
    add_voice(trained, "Zoë")
    with pytest.raises(SvsError, match="--replace"):
        add_voice(trained, unicodedata.normalize("NFD", "zoë"))
    add_voice(library / "Zoë", replace=True)
    next(trained.glob("*.safetensors")).write_bytes(b"cut")
    with pytest.raises(SvsError, match="damaged"):
        add_voice(trained, "Zoë", replace=True)
    voice = open_voice(unicodedata.normalize("NFD", "Zoë"))
    assert all(voice.weights(model) for model in voice.manifest.models.values())


@pytest.mark.parametrize("inner", ["", ".previous"])
def test_restoring_a_removed_voice_over_its_namesake_deletes_neither(trained, library, inner):
    shutil.copytree(shutil.copytree(trained, library / "mine"), library / "copy")
    (library / "copy").rename(library / "mine" / ".previous")
    (library / "mine" / ".training" / "checkpoint").write_text("hours of work")
    removed = remove_voice("mine")
    (add_voice(trained, "mine") / "notes.txt").write_text("the second")
    add_voice(removed / inner, "mine", replace=True)
    assert (removed / ".training" / "checkpoint").read_text() == "hours of work"
    assert (removed.with_name("mine-2") / "notes.txt").read_text() == "the second"
    assert remove_voice("mine").name == "mine-3"


@pytest.mark.parametrize(
    ("name", "reason"), [("pjs", "comes with"), ("nobody", "no voice"), ("..", "no voice")]
)
def test_only_ones_own_voice_is_removed(name, reason):
    with pytest.raises(SvsError, match=reason):
        remove_voice(name)


def test_a_folder_named_like_a_shipped_voice_is_not_passed_over_in_silence(trained, tmp_path):
    trained.rename("pjs")
    with pytest.warns(SvsWarning, match=r"shipped voice.* give \..pjs"):
        assert open_voice("pjs").folder.parent == EXAMPLES.parent / "voices"
    with warnings.catch_warnings(action="error"):
        assert open_voice("./pjs").folder.resolve() == tmp_path / "pjs"


def test_a_folder_is_not_hidden_by_a_voice_that_came_later(trained, tmp_path, monkeypatch):
    add_voice(trained, "mine")
    monkeypatch.setattr(folders, "shipped_voices", lambda: {"new": EXAMPLES.parent / "voices/pjs"})
    for name in ("mine", "new"):
        trained = trained.rename(name)
        with pytest.warns(SvsWarning, match="is the folder"):
            assert folders.find_voice(name).resolve() == tmp_path / name
