"""Which plugins a training command trains, and with which options."""

from collections.abc import Sequence

from svs._errors import SvsError, choices
from svs._recipe import Recipe, read_recipe
from svs._registry import STAGES
from svs._stage import TrainingOptions
from svs._voice import Voice
from svs.synthesis.expression import Expression
from svs.training.stage import Lesson


def full_recipe(asked: Recipe, parent: Voice | None) -> Recipe:
    """A parent gives the shapes and the manner of singing; how to train is the default's."""
    recipe = read_recipe("default")
    if parent is not None:
        schooling = set(TrainingOptions.model_fields) | {"style"}
        tables = {
            kind: {key: value for key, value in table.items() if key not in schooling}
            for kind, table in parent.manifest.recipe.items()
        }
        recipe = Recipe(parent.recipe.source, tables).over(recipe)
    return asked.over(recipe)


def lesson(recipe: Recipe, kind: str) -> Lesson:
    plugin = recipe.plugin(kind)
    return Lesson(kind, recipe.name(kind), plugin, recipe.options(kind, plugin.Options))


def resolved(recipe: Recipe) -> dict[str, dict[str, object]]:
    """Every key of every table, so that later defaults do not change a voice."""
    lessons = [lesson(recipe, kind) for kind in STAGES]
    tables = {each.kind: {"name": each.name, **each.options.model_dump()} for each in lessons}
    return tables | {"expression": recipe.options("expression", Expression).model_dump()}


def lessons(recipe: Recipe, only: Sequence[str]) -> list[Lesson]:
    """The stages to train: those named, or all that learn."""
    for kind in only:
        if kind not in STAGES:
            raise SvsError(f"--only: there is no stage '{kind}'. {choices(kind, STAGES)}")
        if not recipe.plugin(kind).trainer:
            raise SvsError(f"The {kind} '{recipe.name(kind)}' learns nothing. Choose another.")
    wanted = [kind for kind in STAGES if kind in only or not only]
    return [lesson(recipe, kind) for kind in wanted if recipe.plugin(kind).trainer]
