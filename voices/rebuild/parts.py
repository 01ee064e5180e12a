"""Makes the four voices from the one trained model: each is a blend of its people."""

import shutil
import tomllib
from pathlib import Path
from typing import Any

from svs.training.packing import store
from svs.voice.manifest import Manifest, Voice, open_voice
from svs.voice.recipe import Recipe

SETTINGS = Path(__file__).with_name("parts.toml")


def publish(choir: Voice, output: Path) -> None:
    settings = tomllib.loads(SETTINGS.read_text("utf-8"))
    pjs = open_voice("pjs")
    lent = {"vocoder.resing": pjs.manifest.models["vocoder.resing"]}  # one singer's instrument
    files = {model.file: pjs.stored(model) for model in lent.values()}
    files |= {model.file: choir.stored(model) for model in choir.manifest.models.values()}
    for name, own in settings["parts"].items():
        recipe = Recipe(tables=_tables(settings["all"], choir)).over(choir.recipe)
        manifest = Manifest(
            **choir.manifest.model_dump(include={"format", "language", "languages", "phonemes"}),
            name=name,
            range=own.pop("range"),
            credit=" ".join(settings["credit"].split()),
            terms=settings["terms"],
            recipe=Recipe(tables=_tables(own, choir)).over(recipe).tables,
            models=lent | choir.manifest.models,
        )
        store.commit(output / name, files, lambda old, new=manifest: new)
        for hidden in (store.WORK, store.PREVIOUS):
            shutil.rmtree(output / name / hidden, ignore_errors=True)


def _tables(tables: dict[str, dict[str, Any]], choir: Voice) -> dict[str, dict[str, Any]]:
    """A blend is written by name, and stored by row."""
    return {
        kind: table | {"blend": [table["blend"].get(who, 0.0) for who in choir.manifest.styles]}
        if "blend" in table
        else table
        for kind, table in tables.items()
    }
