"""The front door: keywords, their types, and a voice that is loaded once."""

import inspect
import pickle
import pydoc
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scorekit import part, write

import svs
from svs.core.paths import bundled


@pytest.fixture
def score(tmp_path):
    return write(tmp_path, "C4=la/mi/do D4=la/mi/do")


@pytest.mark.parametrize(
    "name", ["render", "stream", "stems", "notes", "vocode", "train", "evaluate"]
)
def test_help_shows_every_keyword_with_its_type(name):
    function = getattr(svs, name)
    parameters = inspect.signature(function).parameters.values()
    assert not [p for p in parameters if p.kind is p.VAR_KEYWORD or p.annotation is p.empty]
    shown = pydoc.render_doc(function, renderer=pydoc.plaintext)
    assert all(f"{p.name}: " in shown for p in parameters)
    if name in ("render", "stream", "stems", "notes"):
        assert all(f"  {p.name}: " in function.__doc__ for p in list(parameters)[1:])


SWITCHES = {"accompaniment", "reverb", "cache", "practice"}  # any value is true or false


@pytest.mark.parametrize("name", sorted(inspect.signature(svs.stems).parameters.keys() - SWITCHES))
@pytest.mark.parametrize("wrong", [object(), b"1", [None], {"a": object(), 2.5: 1}])
def test_a_wrong_type_is_named(score, name, wrong):
    as_text = name in ("parts", "verses", "bars")  # these read any value as its text
    with pytest.raises(svs.SvsError, match=name[:-1] if as_text else f"^{name}=.* wrong type"):
        svs.stems(**{"score": score, name: wrong})


@pytest.mark.parametrize(
    "call",
    [
        lambda: svs.render("a.xml", transpose="2"),
        lambda: svs.render("a.xml", reverb=np.zeros(2)),
        lambda: svs.render("a.xml", seed=1.5),
        lambda: svs.vocode(np.zeros(9)),
        lambda: svs.train("corpus", "voice", minutes="5"),
        lambda: svs.evaluate("corpus", voice=None),
        lambda: svs.Voice(3),
        lambda: svs.Audio(np.zeros(9), svs.RATE).save(None),
    ],
)
def test_every_function_checks_its_types(call):
    with pytest.raises(svs.SvsError, match="wrong type"):
        call()


def test_a_mistyped_rehearsal_form_is_named(score):
    with pytest.warns(svs.SvsWarning, match="Did you mean 'alone'"):
        svs.stems(score, practice="alnoe", tempo=600)


def test_numpys_numbers_and_any_list_are_right_types(score):
    listing = svs.notes(
        score=score, transpose=np.float32(2), seed=np.int64(1), reverb=np.True_, cache=0,
        parts=np.array([1]), verses=range(1, 2),
    )  # fmt: skip
    assert listing["parts"][0]["notes"][0]["midi"] == 62


def test_verses_may_be_a_list(score):
    (voice,) = svs.notes(score, verses=[1, 3])["parts"]
    assert [note["syllable"] for note in voice["notes"]] == ["la", "la", "do", "do"]


def test_a_warning_points_at_the_caller(score):
    with pytest.warns(svs.SvsWarning) as caught:
        svs.stream(score, accompaniment=True)
    assert {each.filename for each in caught} == {__file__}


def test_stems_include_the_piano(tmp_path):
    score = write(tmp_path, part("r*2 C4*2=la", name="Alto"), part("C3*2 r*2", name="Piano"))
    stems = svs.stems(score, accompaniment=True)
    assert list(stems) == ["Alto", "Accompaniment"]
    alto, piano = (np.abs(stem.samples[:12_000]).max() for stem in stems.values())
    assert alto == 0 < piano


def test_a_loaded_voice_sings_the_same_without_its_files(tmp_path, score):
    folder = shutil.copytree(bundled("voices") / "pjs", tmp_path / "mine")
    voice, options = svs.Voice(folder), {"verses": 1, "cache": False}
    assert pickle.loads(pickle.dumps(voice)).credit == voice.credit
    shutil.rmtree(folder)
    for keys in ({}, {"expression.vibrato_cents": 80, "postprocess.window": 3}):
        loaded = svs.render(score, voice=voice, keys=keys, **options)
        named = svs.render(score, voice="pjs", keys=keys, **options)
        assert np.array_equal(loaded.samples, named.samples)


def test_the_public_modules_import_whole_without_torch():
    program = "import sys; sys.modules['torch'] = None\n" + "".join(
        f"from {module} import *\n"
        for module in ("svs", "svs.plugin", "svs.score", "svs.context.language")
    )
    subprocess.run([sys.executable, "-c", program + "Job, Voice, read_song, Word"], check=True)


@pytest.mark.parametrize("file", sorted(Path(svs.__file__).with_name("plugin").glob("[!_]*.py")))
def test_every_tool_for_plugins_loads(file):
    module = __import__(f"svs.plugin.{file.stem}", fromlist=["__all__"])
    assert module.__all__ and all(hasattr(module, name) for name in module.__all__)
