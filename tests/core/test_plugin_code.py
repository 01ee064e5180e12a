"""Editing any module of a plugin changes what its cached phrases are filed under."""

import importlib
from importlib import metadata

import pytest

from svs.core import plugin_code

FILES = {
    "organ.py": "import json, numpy\nfrom ranks.reeds import X\ndef late():\n    import swell\n",
    "ranks/__init__.py": "",
    "ranks/reeds.py": "from wind import X\n",
    "ranks/flues.py": "",
    "wind.py": "import organ\nX = 1\n",
    "swell.py": "",
    "stops.py": "",  # imported by no statement, but installed with the plugin
    "stranger.py": "",
    "organ-1.dist-info/METADATA": "Name: organ\nVersion: 1\n",
    "organ-1.dist-info/RECORD": "organ.py,,\nstops.py,,\n",
    "organ-1.dist-info/entry_points.txt": "[svs.vocoder]\norgan = organ:Organ\n",
}


def as_a_new_process(point):
    plugin_code._with_imports.cache_clear()
    plugin_code._package_stamps.cache_clear()
    return plugin_code.stamps(point)


@pytest.mark.parametrize("edited", [name for name in FILES if name.endswith(".py")])
def test_an_edit_shows_in_the_next_process(tmp_path, monkeypatch, edited):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(plugin_code, "_OURS", ())
    importlib.invalidate_caches()
    (point,) = metadata.PathDistribution(tmp_path / "organ-1.dist-info").entry_points
    before = as_a_new_process(point)
    assert len(before) == 8  # NumPy counts as one file
    (tmp_path / edited).write_text(FILES[edited] + "# edited\n")
    assert plugin_code.stamps(point) == before  # this process still runs the old code
    assert (as_a_new_process(point) != before) == (edited != "stranger.py")


def test_a_built_in_plugin_depends_on_the_kernels_and_on_all_our_modules():
    point = metadata.EntryPoint("world", "cantilena_plugins.vocoders.world:World", "svs.vocoder")
    files = " ".join(file for file, *_ in plugin_code.stamps(point))
    assert all(name in files for name in ("libkernels.", "singer.py", "reservoir.py"))
