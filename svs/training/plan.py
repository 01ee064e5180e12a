"""Which plugins a training command trains, and with which options."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from svs.core.errors import Advice, Message, Option, SvsError, choices
from svs.core.paths import bundled
from svs.core.registry import STAGES
from svs.synthesis.expression import Expression
from svs.training.request import Request
from svs.training.stage import StagePlan
from svs.voice.folders import CLASSIC_NAMES, find_voice, shipped_voices
from svs.voice.manifest import Model, Voice, open_voice, shared_model
from svs.voice.recipe import Recipe, fixed_keys, read_recipe
from svs.voice.stages import TrainingOptions

CURRENT_RECIPE, _FIRST_RECIPE = "choir", "default"
# These refer to the speakers of one voice, so a voice that is trained from it drops them.
SPEAKER_KEYS = ("style", "blend", "tract", "section", "articulator", "reference_pitch")
_ACOUSTIC_STAGES = ("f0", "spectrum")
_CLASSIC_PREFIXES = ("classic-",)  # of the recipes in recipes/training that release 2d75cd0 had
_VOCODERS_SHARE = 0.12  # of the budget, for all the vocoders that come from a parent


@dataclass(frozen=True, slots=True)
class Plan:
    asked: Recipe  # what the command names
    recipe: Recipe  # with every table
    parent: Voice | None
    stages: Sequence[StagePlan]
    warnings: Sequence[str]
    is_current: bool  # it builds the design of the current choir

    def tables(self) -> dict[str, dict[str, Any]]:
        """The new voice's recipe. A vocoder that it borrows keeps the lender's options."""
        tables = resolved(self.recipe)
        planned = {
            each.kind: each for each in self.stages if each.name == self.recipe.name(each.kind)
        }
        if "vocoder" not in planned and self.recipe.plugin("vocoder").trainer:
            tables["vocoder"] = dict(self.recipe.tables["vocoder"])
        for kind, each in planned.items():
            tables[kind] |= each.options.model_dump()
        return tables


def plans(request: Request, existing: Voice | None, only: Sequence[str]) -> list[Plan]:
    """The plan for a new run, and then those that earlier releases made of the same command.

    A stopped run resumes under the plan that it began with.
    """
    if only and existing is None:
        raise SvsError(
            Message(
                f"{request.output}: ",
                Option("only"),
                " adds to a voice, and none is there. Leave it out.",
            )
        )
    new = _with_new_vocoder(_plan(request, existing, only, current=True), existing)
    try:
        earlier = _plan(_with_classic_names(request), existing, only, current=False)
    except SvsError:  # no earlier release could have begun this command
        return [new]
    return [new, _with_new_vocoder(earlier, existing, _CLASSIC_PREFIXES), earlier]


def _with_classic_names(request: Request) -> Request:
    """In release 2d75cd0, the choir's voices and its recipe were those now called classic."""
    shipped, parent = shipped_voices(), request.parent
    if parent is not None:
        folder = find_voice(parent).resolve()
        renamed = (new for old, new in CLASSIC_NAMES.items() if shipped[old].resolve() == folder)
        parent = next((shipped[name] for name in renamed), parent)
    recipe = "classic-choir" if request.recipe == CURRENT_RECIPE else request.recipe
    return replace(request, parent=parent, recipe=recipe)


def _plan(request: Request, existing: Voice | None, only: Sequence[str], *, current: bool) -> Plan:
    parent = open_voice(request.parent) if request.parent else None
    asked = request.asked_recipe()
    if request.recipe == CURRENT_RECIPE:  # its vocoder is a default, and not a request
        tables = {kind: table for kind, table in asked.tables.items() if kind != "vocoder"}
        own = replace(request, recipe=None).asked_recipe()
        asked = own.over(replace(asked, tables=tables))
    kept = existing if request.only and not (request.recipe or parent) else None
    shaped = as_it_stands(asked, kept, only) if kept else asked
    is_current = current and _wants_current_models(shaped, parent or kept, bool(request.recipe))
    recipe = full_recipe(shaped, parent, CURRENT_RECIPE if is_current else _FIRST_RECIPE)

    stages, warnings = stage_plans(recipe, only), list[str]()
    if current and not only and "vocoder" not in asked.tables:
        stages = [each for each in stages if not _is_borrowed(each, parent)]
    for each in stages:
        if unread := sorted(each.options.ineffective_keys() & asked.keys(each.kind).keys()):
            warnings.append(f"warning: [{each.kind}] {', '.join(unread)}: no effect on this model")
    if parent is not None:
        stages = stages if only else with_vocoders(stages, asked, parent, warnings.append)
        warnings += [
            f"warning: '{parent.manifest.name}' has no {each.key} of this shape, so it starts "
            "from nothing"
            for each in stages
            if each.inherited(parent) is None
        ]
    return Plan(asked, recipe, parent, stages, warnings, is_current)


def _wants_current_models(asked: Recipe, origin: Voice | None, from_file: bool) -> bool:
    """Not if the command or the voice that it starts from has other acoustic models.

    A recipe file that names no ``generation`` means the first, as it always has.
    """
    current = read_recipe(CURRENT_RECIPE)
    for kind in _ACOUSTIC_STAGES:
        table, wanted = asked.tables.get(kind, {}), current.tables[kind]
        below = origin.recipe.tables[kind] if origin else {} if from_file and table else wanted
        if any(table.get(key, below.get(key)) != wanted[key] for key in ("name", "generation")):
            return False
        # The current models have none of the paper's keys, and no plain stack or odd step.
        unread = stage_plan(current, kind).options.ineffective_keys() if origin is None else ()
        step = table.get("frames_per_step")
        if table.keys() & unread or table.get("residual") is False or step in range(1, 16, 2):
            return False
    return True


def _is_borrowed(stage_plan: StagePlan, parent: Voice | None) -> bool:
    inherited = parent is not None and stage_plan.key in parent.manifest.models
    if stage_plan.kind != "vocoder" or stage_plan.plugin.adapts or inherited:
        return False
    return bool(shared_model(stage_plan.key))


def _with_new_vocoder(
    plan: Plan, existing: Voice | None, prefixes: Sequence[str] = ("", *_CLASSIC_PREFIXES)
) -> Plan:
    """A vocoder's own defaults are those of its first release, since stored voices rely on them.

    A new run starts from the first of the vocoder's recipes in ``recipes/training`` that has the
    shape that is asked for, unless the parent or the existing voice has the planned one.
    """
    stages, given = list(plan.stages), plan.recipe.keys("vocoder")
    for at, each in enumerate(stages):
        if each.key != f"vocoder.{plan.recipe.name('vocoder')}" or each.inherited(plan.parent):
            continue
        present = existing.manifest.models.get(each.key) if existing else None
        if present and each.same_as(present, each.plugin.Options.model_fields):
            continue
        paths = [bundled("recipes") / "training" / f"{p}{each.name}.toml" for p in prefixes]
        for start in (read_recipe(path).keys("vocoder") for path in paths if path.is_file()):
            shape = given.keys() & start.keys() & set(fixed_keys(each.plugin.Options))
            if all(given[key] == start[key] for key in shape):
                options = plan.recipe.options("vocoder", each.plugin.Options, start)
                stages[at] = replace(each, options=options)
                break
    return replace(plan, stages=stages)


def full_recipe(asked: Recipe, parent: Voice | None, base: str = _FIRST_RECIPE) -> Recipe:
    """A parent gives the shapes and the manner of singing. The ``base`` says how to train."""
    recipe = read_recipe(base)
    if parent is None:
        return asked.over(recipe)
    tables = {kind: _inheritable(table) for kind, table in parent.manifest.recipe.items()}
    for kind in STAGES:
        # The weights' own options count: the recipe may name another plugin, or be out of date.
        name = asked.tables.get(kind, {}).get("name", tables[kind]["name"])
        if model := parent.manifest.models.get(f"{kind}.{name}"):
            sung = tables[kind] if tables[kind]["name"] == name else {}
            shape = _shape(kind, name, model)
            tables[kind] = {"name": name, **_inheritable(model.options), **sung, **shape}
    return asked.over(Recipe(parent.recipe.source, tables).over(recipe))


def as_it_stands(asked: Recipe, voice: Voice, only: Sequence[str]) -> Recipe:
    """Training one stage again keeps the plugin and the shape that the voice has for it."""
    tables = {}
    for kind in set(only).intersection(STAGES):
        name = asked.tables.get(kind, {}).get("name", voice.recipe.name(kind))
        model = voice.manifest.models.get(f"{kind}.{name}")
        tables[kind] = {"name": name, **(_shape(kind, name, model) if model else {})}
    return asked.over(Recipe(voice.recipe.source, tables))


def _inheritable(table: Mapping[str, Any]) -> dict[str, Any]:
    """Without the keys that say how a model was trained, or that name its speakers."""
    dropped = {*TrainingOptions.model_fields, *SPEAKER_KEYS}
    return {key: value for key, value in table.items() if key not in dropped}


def _shape(kind: str, name: str, model: Model) -> dict[str, Any]:
    plugin = Recipe(tables={kind: {"name": name}}).plugin(kind)
    return {key: model.options[key] for key in fixed_keys(plugin.Options) if key in model.options}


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
            raise SvsError(
                Message(Option("only"), f": there is no stage '{kind}'. {choices(kind, STAGES)}")
            )
        if not recipe.plugin(kind).trainer:
            raise SvsError(
                Message(f"The {kind} '{recipe.name(kind)}' learns nothing. ", _trainable(kind))
            )
    wanted = [kind for kind in STAGES if kind in only or not only]
    return [stage_plan(recipe, kind) for kind in wanted if recipe.plugin(kind).trainer]


def _trainable(kind: str) -> Advice:
    if kind == "vocoder":
        return Advice("vocoder", "Name one that does, as in {}.", ("wavernn",))
    return Advice("set", "Choose another stage, or another plugin with {}.", (f"{kind}.name=NAME",))


def with_vocoders(
    planned: Sequence[StagePlan], asked: Recipe, parent: Voice, say: Callable[[str], None]
) -> list[StagePlan]:
    """The plans, and a short one for each vocoder of the parent's that was not asked for."""
    own = [
        each
        for each in planned
        if each.kind != "vocoder" or "vocoder" in asked.tables or each.plugin.adapts
    ]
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
                table = _inheritable(table) | {"clock": clocks[-1] if clocks else "wall"}
            carried.append(stage_plan(Recipe(parent.recipe.source, {kind: table}), kind))
        except SvsError as error:
            say(f"warning: the vocoder '{name}' is not carried over: {error}")
    whole = sum(each.time_share for each in own) or 1
    share = whole * _VOCODERS_SHARE / (1 - _VOCODERS_SHARE) / max(len(carried), 1)
    return [*own, *(replace(each, share=share) for each in carried)]
