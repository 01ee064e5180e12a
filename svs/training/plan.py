"""Which plugins a training command trains, and with which options."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from svs.core.errors import SvsError, choices
from svs.core.registry import STAGES
from svs.synthesis.expression import Expression
from svs.training.stage import StagePlan
from svs.voice.manifest import Model, Voice
from svs.voice.recipe import Recipe, fixed_keys, read_recipe
from svs.voice.stages import TrainingOptions

_VOCODERS_SHARE = 0.12  # of the budget, for all the vocoders that come from a parent


def full_recipe(asked: Recipe, parent: Voice | None) -> Recipe:
    """A parent gives the shapes and the manner of singing; how to train is the default's."""
    recipe = read_recipe("default")
    if parent is None:
        return asked.over(recipe)
    tables = {kind: _without_training_keys(table) for kind, table in parent.manifest.recipe.items()}
    for kind in STAGES:
        # The weights' own options count: the recipe may name another plugin, or be out of date.
        name = asked.tables.get(kind, {}).get("name", tables[kind]["name"])
        if model := parent.manifest.models.get(f"{kind}.{name}"):
            sung = tables[kind] if tables[kind]["name"] == name else {}
            shape = {key: model.options[key] for key in _shape_keys(kind, name, model)}
            tables[kind] = {"name": name, **_without_training_keys(model.options), **sung, **shape}
    return asked.over(Recipe(parent.recipe.source, tables).over(recipe))


def as_it_stands(asked: Recipe, voice: Voice, only: Sequence[str]) -> Recipe:
    """Training one stage again keeps the plugin and the shape that the voice has for it."""
    tables = {}
    for kind in set(only).intersection(STAGES):
        name = asked.tables.get(kind, {}).get("name", voice.recipe.name(kind))
        model = voice.manifest.models.get(f"{kind}.{name}")
        shape = {key: model.options[key] for key in _shape_keys(kind, name, model)} if model else {}
        tables[kind] = {"name": name, **shape}
    return asked.over(Recipe(voice.recipe.source, tables))


def _without_training_keys(table: Mapping[str, Any]) -> dict[str, Any]:
    schooling = set(TrainingOptions.model_fields) | {"style", "blend", "tract"}
    return {key: value for key, value in table.items() if key not in schooling}


def _shape_keys(kind: str, name: str, model: Model) -> list[str]:
    plugin = Recipe(tables={kind: {"name": name}}).plugin(kind)
    return [key for key in fixed_keys(plugin.Options) if key in model.options]


def stage_plan(recipe: Recipe, kind: str) -> StagePlan:
    plugin = recipe.plugin(kind)
    return StagePlan(kind, recipe.name(kind), plugin, recipe.options(kind, plugin.Options))


def resolved(recipe: Recipe) -> dict[str, dict[str, object]]:
    """Every key of every table, so that later defaults do not change a voice."""
    stage_plans = [stage_plan(recipe, kind) for kind in STAGES]
    tables = {each.kind: {"name": each.name, **each.options.model_dump()} for each in stage_plans}
    return tables | {"expression": recipe.options("expression", Expression).model_dump()}


def stage_plans(recipe: Recipe, only: Sequence[str]) -> list[StagePlan]:
    """The stages to train: those named, or all that learn."""
    for kind in only:
        if kind not in STAGES:
            raise SvsError(f"--only: there is no stage '{kind}'. {choices(kind, STAGES)}")
        if not recipe.plugin(kind).trainer:
            raise SvsError(f"The {kind} '{recipe.name(kind)}' learns nothing. {_learner(kind)}")
    wanted = [kind for kind in STAGES if kind in only or not only]
    return [stage_plan(recipe, kind) for kind in wanted if recipe.plugin(kind).trainer]


def _learner(kind: str) -> str:
    if kind == "vocoder":
        return "Name one that does, as in --vocoder wavernn."
    return f"Choose another stage, or another plugin with --set {kind}.name=NAME."


def with_vocoders(
    planned: Sequence[StagePlan], asked: Recipe, parent: Voice, say: Callable[[str], None]
) -> list[StagePlan]:
    """The plans, and a short one for each vocoder of the parent's that was not asked for."""
    own = [each for each in planned if each.kind != "vocoder" or "vocoder" in asked.tables]
    clocks = [each.options.clock for each in own if isinstance(each.options, TrainingOptions)]
    carried = []
    for key, model in parent.manifest.models.items():
        kind, _, name = key.partition(".")
        if kind != "vocoder" or any(each.key == key for each in own):
            continue
        try:
            plugin = Recipe(tables={kind: {"name": name}}).plugin(kind)
            table = {"name": name, **model.options}
            if issubclass(plugin.Options, TrainingOptions):  # elsewhere, "clock" may mean anything
                table = _without_training_keys(table) | {"clock": clocks[-1] if clocks else "wall"}
            carried.append(stage_plan(Recipe(parent.recipe.source, {kind: table}), kind))
        except SvsError as error:
            say(f"warning: the vocoder '{name}' is not carried over: {error}")
    whole = sum(each.time_share for each in own) or 1
    share = whole * _VOCODERS_SHARE / (1 - _VOCODERS_SHARE) / max(len(carried), 1)
    return [*own, *(replace(each, share=share) for each in carried)]
