"""Makes the four voices from the trained models. Each is one singer, with others in a section."""

import shutil
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from svs.training.dataset import Dataset
from svs.training.habits import measure_habits
from svs.training.packing import store
from svs.training.plan import resolved
from svs.voice.manifest import Manifest, Model, Voice, open_voice
from svs.voice.recipe import Recipe

SETTINGS = Path(__file__).with_name("parts.toml")
_INHERITED = ("timing.learned", "vocoder.resing")
_HOLDER = "alto"  # of the one copy of the shared vocoders, where `Voice.stored` looks for it


def publish(
    trained: Mapping[str, tuple[Model, bytes]],
    recipe: Recipe,
    dataset: Dataset,
    classic: Voice,
    output: Path,
) -> None:
    settings = tomllib.loads(SETTINGS.read_text("utf-8"))
    holder, packed = open_voice(_HOLDER), dict(trained)
    for key in _INHERITED:
        model = classic.manifest.models[key]
        training = model.training | {"inherited": classic.manifest.name}
        packed[key] = model.model_copy(update={"training": training}), classic.stored(model)
    packed |= {k: (m, holder.stored(m)) for k, m in holder.manifest.models.items() if m.shared}
    for name, part in settings["parts"].items():
        manifest = Manifest(
            **classic.manifest.model_dump(include={"format", "language", "languages", "phonemes"}),
            name=name,
            range=part["range"],
            credit=" ".join(settings["credit"].split()),
            terms=settings["terms"],
            recipe=_tables(part, recipe, dataset),
            models={key: model for key, (model, _) in packed.items()},
        )
        _write(output / name, manifest, packed)


def replace_vocoders(trained: Mapping[str, tuple[Model, bytes]], output: Path) -> None:
    """In the four voices that ``output`` holds."""
    for name in tomllib.loads(SETTINGS.read_text("utf-8"))["parts"]:
        manifest = open_voice(output / name).manifest
        models = manifest.models | {key: model for key, (model, _) in trained.items()}
        _write(output / name, manifest.model_copy(update={"models": models}), trained)


def _write(folder: Path, manifest: Manifest, packed: Mapping[str, tuple[Model, bytes]]) -> None:
    holds_all = folder.name == _HOLDER
    files = {model.file: data for model, data in packed.values() if holds_all or not model.shared}
    store.commit(folder, files, lambda old: manifest)
    for hidden in (store.WORK, store.PREVIOUS):
        shutil.rmtree(folder / hidden, ignore_errors=True)


def _tables(part: Mapping[str, Any], recipe: Recipe, dataset: Dataset) -> dict[str, dict[str, Any]]:
    """The settings name the singers, and a voice stores their rows."""
    soloist, *section = map(dataset.styles.index, part["singers"])
    speakers = {"blend": [0.0] * soloist + [1.0], "section": section}
    clips = {clip.name: clip for clip in dataset.train if clip.timeline.style == soloist}
    habits = measure_habits(list(clips.values()))
    spectrum = speakers | {"articulator": dataset.styles.index(part["articulator"])}
    measured = Recipe(tables={"f0": speakers, "spectrum": spectrum, "expression": habits})
    own = Recipe(tables={kind: keys for kind, keys in part.items() if isinstance(keys, dict)})
    return resolved(own.over(measured).over(recipe)) | {"vocoder": dict(recipe.tables["vocoder"])}
