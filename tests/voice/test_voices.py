import json
import shutil

import pytest
from scorekit import write

import svs
from svs.core.paths import bundled
from svs.training.packing.card import card
from svs.voice.folders import CLASSIC_NAMES
from svs.voice.manifest import open_voice, voice_names


@pytest.fixture
def voice(tmp_path):
    return shutil.copytree(bundled("voices") / "pjs", tmp_path / "copy")


def edit(voice, change):
    manifest = json.loads((voice / "voice.json").read_text())
    change(manifest)
    (voice / "voice.json").write_text(json.dumps(manifest))


def weights(voice):
    return next(voice.glob("spectrum-dar.*"))


HARMS = {
    "missing": lambda v: weights(v).unlink(),
    "checksum": lambda v: weights(v).write_bytes(weights(v).read_bytes()[:-1] + b"\x7f"),
    "damaged": lambda v: (v / "voice.json").write_text('{"format": 1, "na'),
    "dictionary": lambda v: (v / "voice.json").write_text("[]"),
    "newer": lambda v: edit(v, lambda m: m.update(format=2)),
    "credit": lambda v: edit(v, lambda m: m.pop("credit")),
    "lacks a stage": lambda v: edit(v, lambda m: m["recipe"].pop("f0")),
    "phonemes": lambda v: edit(v, lambda m: m.update(phonemes=["?"])),
    "pattern": lambda v: edit(v, lambda m: m["models"]["f0.dar"].update(file="../x.safetensors")),
    "no weights": lambda v: edit(v, lambda m: m["models"].pop("f0.dar")),
    "were changed": lambda v: edit(
        v, lambda m: m["models"]["spectrum.dar"]["options"].update(heads=1)
    ),
}


def misfit(model, key, value):
    model["options"][key] = value
    del model["options_sha256"]


for key, value in {
    "history": 9, "frames_per_step": 8, "levels": 255, "embedding_units": 64, "convolutions": 1,
}.items():  # fmt: skip
    HARMS[f"do not fit|{key}"] = lambda v, key=key, value=value: edit(
        v, lambda m: misfit(m["models"]["f0.dar"], key, value)
    )


@pytest.mark.parametrize("harm", HARMS)
def test_a_damaged_voice_is_refused_by_name(tmp_path, voice, harm):
    HARMS[harm](voice)
    with pytest.raises(svs.SvsError, match=harm) as refusal:
        svs.render(write(tmp_path, "C4=ら"), voice=voice)
    assert "copy" in str(refusal.value)


@pytest.mark.parametrize("name", ["nangong", "pjs", *CLASSIC_NAMES, *CLASSIC_NAMES.values()])
def test_a_shipped_voice_is_whole_small_and_has_its_card(name):
    assert name in voice_names()
    voice = open_voice(name)
    assert all(voice.weights(model) for model in voice.manifest.models.values())
    assert sum(file.stat().st_size for file in voice.folder.glob("*.safetensors")) < 10e6
    assert (voice.folder / "README.md").read_text("utf-8") == card(voice.manifest)
    assert "Not stated" not in voice.manifest.credit + voice.manifest.terms
