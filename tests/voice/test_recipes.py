import numpy as np
import pytest
from scorekit import write

import svs
from svs.training import plan
from svs.voice.recipe import from_keys, read_recipe, recipe_names

TEXT = """format = 1
description = "さくらの表"
[postprocess]
name = "moving-average"
window = 7
[expression]
vibrato_cents = 50
"""


def saved(tmp_path, data, name="mine.toml"):
    (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return tmp_path / name


@pytest.mark.parametrize("name", recipe_names())
def test_every_shipped_recipe_is_valid(name):
    recipe = read_recipe(name)
    assert recipe.description
    assert set(plan.resolved(recipe.over(read_recipe("default")))) >= set(recipe.tables)


@pytest.mark.parametrize(
    "data",
    [
        *(
            TEXT.replace("\n", "\r\n").encode(e)
            for e in ("utf-8-sig", "utf-16", "utf-16-be", "cp932")
        ),
        TEXT.replace("さくらの表", "café").encode("latin-1"),
        TEXT.replace('"moving-average"', "“ Moving-Average ”").encode(),
        TEXT.upper().replace(" = ", "\u3000=\u00a0").encode(),
    ],
    ids=range(7),
)
def test_a_recipe_as_people_save_it(tmp_path, data):
    assert (
        read_recipe(saved(tmp_path, data, "mine.txt")).tables
        == read_recipe(saved(tmp_path, TEXT)).tables
    )


def test_a_choice_may_be_typed_in_capitals():
    recipe = from_keys({"postprocess.notes": "Steps "}).over(read_recipe("default"))
    assert plan.resolved(recipe)["postprocess"]["notes"] == "steps"


def test_naming_another_plugin_drops_the_old_ones_keys():
    base = read_recipe("default")
    assert from_keys({"postprocess.name": "none"}).over(base).tables["postprocess"] == {
        "name": "none"
    }
    assert from_keys({"postprocess.window": 3}).over(base).name("postprocess") == "moving-average"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[postprocess]\nwindw = 3", r"\[postprocess\] has no key 'windw'. Did you mean 'window'"),
        ("[postprocess]\nwindow = -3", "window = -3"),
        ("[postprocess]\nwindow = 'wide'", "window = 'wide'"),
        ("[expression]\nvibrato_hz = nan", "vibrato_hz = nan"),
        ("[spectrum]\nheads = 3", "heads must divide"),
        ("[vocodr]\nname = 'world'", "Did you mean 'vocoder'"),
        ("[vocoder]\nname = 'word'", "Did you mean 'world'"),
        ("[vocoder]\nname = 3", "takes no name 3"),
        ("[vocoder\n", "line 1"),
        ("format = 2", "format 2"),
        ("", "empty"),
    ],
)
def test_a_fault_in_a_recipe_is_named(tmp_path, text, message):
    with pytest.raises(svs.SvsError, match=rf"mine\.toml.*{message}"):
        svs.render(write(tmp_path, "C4=la"), recipe=saved(tmp_path, text))


def test_keys_that_training_fixed_are_reported_and_not_applied(tmp_path):
    score = write(tmp_path, "C4=sing")
    with pytest.warns(svs.SvsWarning, match="heads: fixed by training"):
        asked = svs.render(score, keys={"spectrum.heads": 4}, cache=False)
    assert np.array_equal(asked.samples, svs.render(score).samples)
