"""From a corpus to a voice."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any

from svs._errors import SvsError
from svs._progress import Report, silent
from svs._recipe import Recipe
from svs._voice import Manifest, Voice, open_voice
from svs.training import lineage, plan, report, store
from svs.training.material import Material, gather
from svs.training.request import Request
from svs.training.stage import Lesson, Run, Trained, train_stage
from svs.training.survey import survey
from svs.training.team import Team, assembled

__all__ = ["Request", "train_voice"]

Progress = Callable[[str], AbstractContextManager[Report]]
Say = Callable[[str], None]


def _hush(line: str) -> None:
    return None


def train_voice(request: Request, *, progress: Progress = silent, say: Say = _hush) -> Voice:
    with assembled(request.device, request.threads) as team:
        if not team.leads:
            progress, say = silent, _hush
        parent = open_voice(request.parent) if request.parent else None
        existing = team.lead(lambda: store.inspect(request.output))
        only = request.only or (["vocoder"] if request.vocoder and existing else [])
        recipe, lessons = _plan(request, parent, existing, only, say)
        tables = plan.resolved(recipe)

        material = _material(request, recipe, team, progress)
        lines = survey(material, parent)
        for line in lines:
            say(line)
        if not material.train:
            raise SvsError(f"{request.corpus}: no recording can be learned from. Mend those named.")
        team.lead(lambda: store.claim(request.output))
        team.lead(lambda: report.write_survey(request.output, lines))

        run = Run(
            request.output, material.train, material.validation, existing, parent, request.seed,
            team, request.command(),
        )  # fmt: skip
        trained: dict[str, Trained] = {}
        for lesson in lessons:
            seconds = 60 * request.minutes * lesson.time_share / sum(x.time_share for x in lessons)
            with progress(f"Training {lesson.key}") as shown:
                trained[lesson.key] = train_stage(run, lesson, seconds, shown)
        return team.lead(lambda: _finish(request, material, parent, tables, only, trained, say))


def _plan(
    request: Request, parent: Voice | None, existing: Voice | None, only: Sequence[str], say: Say
) -> tuple[Recipe, list[Lesson]]:
    asked = request.asked_recipe()
    if only and existing is None:
        raise SvsError(
            f"{request.output}: --only adds to a voice, and none is there. Leave it out."
        )
    if existing and request.only and not (request.recipe or parent):
        asked = plan.as_it_stands(asked, existing, only)
    recipe = plan.full_recipe(asked, parent)
    lessons = plan.lessons(recipe, only)
    if parent is not None:
        lessons = lessons if only else plan.with_vocoders(lessons, asked, parent, say)
        for lesson in lessons:
            if lesson.inherited(parent) is None:
                say(
                    f"warning: '{parent.manifest.name}' has no {lesson.key} of this shape, "
                    "so it starts from nothing"
                )
    return recipe, lessons


def _material(request: Request, recipe: Recipe, team: Team, progress: Progress) -> Material:
    """The leader goes first, so that the others on its machine find the cache filled."""
    found: list[Material] = []

    def work() -> None:
        with progress("Analysing") as shown:
            found.append(gather(request, recipe.language, team.threads, shown))

    team.lead(work)
    if not found:
        work()
    return found[0]


def _finish(
    request: Request,
    material: Material,
    parent: Voice | None,
    tables: Mapping[str, dict[str, Any]],
    only: Sequence[str],
    trained: Mapping[str, Trained],
    say: Say,
) -> Voice:
    models = {key: each.model for key, each in trained.items()}

    def change(old: Manifest | None) -> Manifest:
        foreign = (
            [key for key in lineage.strangers(old, material) if key not in models] if old else []
        )
        if foreign:
            fate = "may not suit what was trained now" if only else f"went to {store.PREVIOUS}"
            say(f"warning: {', '.join(foreign)} learned from other recordings, and {fate}")
        if old is not None and only:
            return lineage.extended(old, request, parent, tables, models)
        return lineage.renewed(old, request, material, parent, tables, models)

    voice = store.commit(request.output, {t.model.file: t.data for t in trained.values()}, change)
    if list(only) != ["vocoder"]:  # the figures are those of the models before the vocoder
        figures, manifest = report.measure(voice, material), voice.manifest
        voice = store.commit(
            request.output,
            {},
            lambda now: (now or manifest).model_copy(update={"figures": figures}),
        )
        report.write_sample(voice, material)
        say(f"MCD {figures['mcd_db']:.2f} dB, on {figures['on']}")
    report.write_curves(voice, {key: each.history for key, each in trained.items()})
    for path in (path for each in trained.values() for path in each.scratch):
        path.unlink(missing_ok=True)
    say(f"wrote {request.output}, with a report in {request.output / report.FOLDER}")
    return voice
