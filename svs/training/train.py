"""From a corpus to a voice."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any

from svs.core.errors import SvsError
from svs.core.progress import Report, silent
from svs.training import plan
from svs.training.dataset import Dataset, gather
from svs.training.engine.distributed import ProcessGroup, process_group
from svs.training.packing import provenance, report, store
from svs.training.request import Request
from svs.training.stage import Run, StagePlan, Trained, as_advised, kept_from_parent, train_stage
from svs.training.survey import survey
from svs.voice.manifest import Manifest, Voice, open_voice
from svs.voice.recipe import Recipe

__all__ = ["Request", "train_voice"]

Progress = Callable[[str], AbstractContextManager[Report]]
Say = Callable[[str], None]

_SPEAKERS_CONSONANTS = 1.15  # in a voice made from speech alone, they need longer to be heard


def _hush(line: str) -> None:
    return None


def train_voice(request: Request, *, progress: Progress = silent, say: Say = _hush) -> Voice:
    with process_group(request.device, request.threads) as processes:
        if not processes.leads:
            progress, say = silent, _hush
        parent = open_voice(request.parent) if request.parent else None
        existing = processes.lead(lambda: store.inspect(request.output))
        only = request.only or (["vocoder"] if request.vocoder and existing else [])
        recipe, stage_plans = _plan(request, parent, existing, only, say)
        tables = plan.resolved(recipe)

        dataset = _dataset(request, recipe, processes, progress)
        lines = survey(dataset, parent)
        for line in lines:
            say(line)
        if not dataset.train:
            raise SvsError(f"{request.corpus}: no recording can be learned from. Mend those named.")
        processes.lead(lambda: store.claim(request.output))
        processes.lead(
            lambda: report.write_survey(request.output, survey(dataset, parent, every=True))
        )

        run = Run(
            request.output, dataset.train, dataset.validation, existing, parent, request.seed,
            processes, request.command(),
        )  # fmt: skip
        asked = request.asked_recipe()
        for at, each in enumerate(stage_plans):
            if each.name == recipe.name(each.kind):
                stage_plans[at] = as_advised(run, each, recipe.keys(each.kind))
                tables[each.kind] |= stage_plans[at].options.model_dump()
        kept = {
            each.key: kept_from_parent(run, each, asked=_names(asked, recipe, each))
            for each in stage_plans
            if not only
        }
        trained = {key: each for key, each in kept.items() if each}
        if "timing.learned" in trained and not asked.keys("timing"):
            tables["timing"]["consonant_scale"] = _SPEAKERS_CONSONANTS
        stage_plans = [each for each in stage_plans if each.key not in trained]
        shares = sum(each.time_share for each in stage_plans)
        for stage_plan in stage_plans:
            seconds = 60 * request.minutes * stage_plan.time_share / shares
            with progress(f"Training {stage_plan.key}") as shown:
                trained[stage_plan.key] = train_stage(run, stage_plan, seconds, shown)
        return processes.lead(lambda: _finish(request, dataset, parent, tables, only, trained, say))


def _names(asked: Recipe, recipe: Recipe, stage_plan: StagePlan) -> bool:
    return stage_plan.kind in asked.tables and recipe.name(stage_plan.kind) == stage_plan.name


def _plan(
    request: Request, parent: Voice | None, existing: Voice | None, only: Sequence[str], say: Say
) -> tuple[Recipe, list[StagePlan]]:
    asked = request.asked_recipe()
    if only and existing is None:
        raise SvsError(
            f"{request.output}: --only adds to a voice, and none is there. Leave it out."
        )
    if existing and request.only and not (request.recipe or parent):
        asked = plan.as_it_stands(asked, existing, only)
    recipe = plan.full_recipe(asked, parent)
    stage_plans = plan.stage_plans(recipe, only)
    if parent is not None:
        stage_plans = stage_plans if only else plan.with_vocoders(stage_plans, asked, parent, say)
        for stage_plan in stage_plans:
            if stage_plan.inherited(parent) is None:
                say(
                    f"warning: '{parent.manifest.name}' has no {stage_plan.key} of this shape, "
                    "so it starts from nothing"
                )
    return recipe, stage_plans


def _dataset(
    request: Request, recipe: Recipe, processes: ProcessGroup, progress: Progress
) -> Dataset:
    """The leader goes first, so that the others on its machine find the cache filled."""
    found: list[Dataset] = []

    def work() -> None:
        with progress("Analysing") as shown:
            found.append(gather(request, recipe.language, processes.threads, shown))

    processes.lead(work)
    if not found:
        work()
    return found[0]


def _finish(
    request: Request,
    dataset: Dataset,
    parent: Voice | None,
    tables: Mapping[str, dict[str, Any]],
    only: Sequence[str],
    trained: Mapping[str, Trained],
    say: Say,
) -> Voice:
    models = {key: each.model for key, each in trained.items()}

    def change(old: Manifest | None) -> Manifest:
        foreign = (
            [key for key in provenance.models_of_other_singers(old, dataset) if key not in models]
            if old
            else []
        )
        if foreign:
            fate = "may not suit what was trained now" if only else f"went to {store.PREVIOUS}"
            say(f"warning: {', '.join(foreign)} learned from other recordings, and {fate}")
        if old is not None and only:
            return provenance.extended(old, request, parent, tables, models)
        return provenance.renewed(old, request, dataset, parent, tables, models)

    voice = store.commit(request.output, {t.model.file: t.data for t in trained.values()}, change)
    if list(only) != ["vocoder"]:  # the figures are those of the models before the vocoder
        figures, manifest = report.measure(voice, dataset), voice.manifest
        voice = store.commit(
            request.output,
            {},
            lambda now: (now or manifest).model_copy(update={"figures": figures}),
        )
        report.write_sample(voice, dataset)
        say(f"MCD {figures['mcd_db']:.2f} dB, on {figures['on']}")
    report.write_curves(voice, {key: each.history for key, each in trained.items()})
    for path in (path for each in trained.values() for path in each.scratch):
        path.unlink(missing_ok=True)
    say(f"wrote {request.output}, with a report in {request.output / report.FOLDER}")
    return voice
