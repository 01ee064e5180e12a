"""A plugin that fails is reported with its own cause, and the voice is not blamed."""

from importlib import metadata

import pytest

from svs.core import registry
from svs.voice.manifest import open_voice
from svs.voice.recipe import from_keys

CODE = {
    "on_import": "import no_such_library",
    "on_start": (
        "from svs.plugin import Stage\n"
        "class It(Stage):\n"
        "    trainer = 'so that it is given the weights'\n"
        "    def __init__(self, options, weights):\n"
        "        import no_such_library\n"
    ),
}


@pytest.mark.parametrize("fails", CODE)
def test_the_cause_is_named_and_no_file_of_the_voice(fails, tmp_path, monkeypatch):
    from cantilena_plugins.vocoders.wavernn.vocoder import WaveRnnVocoder

    options = (
        f"\nfrom {WaveRnnVocoder.__module__} import WaveRnnVocoder as W\nIt.Options = W.Options"
    )
    (tmp_path / f"{fails}.py").write_text(CODE[fails] + options)
    monkeypatch.syspath_prepend(tmp_path)
    point = metadata.EntryPoint("wavernn", f"{fails}:It", "svs.vocoder")
    monkeypatch.setattr(registry, "plugins", lambda kind: {"wavernn": point})
    voice = open_voice("pjs")
    recipe = from_keys({"vocoder.name": "wavernn"}).over(voice.recipe)
    with pytest.raises(registry.PluginError, match=r"'wavernn'.*'no_such_library'") as caught:
        voice.stage("vocoder", recipe, [])
    assert str(voice.folder) not in str(caught.value)
