"""From a corpus to a voice."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

from svs.core.errors import SvsError
from svs.core.progress import Report, silent
from svs.corpus.clip import Clip
from svs.training.dataset import Dataset, gather
from svs.training.engine.distributed import ProcessGroup, process_group
from svs.training.habits import measure_habits
from svs.training.packing import provenance, report, store
from svs.training.plan import SPEAKER_KEYS, Plan, plans
from svs.training.request import Request
from svs.training.stage import Run, Trained, has_begun, kept_from_parent, train_stage
from svs.training.survey import survey
from svs.voice.manifest import Manifest, Voice
from svs.voice.recipe import Recipe

__all__ = ["Request", "train_voice"]

Progress = Callable[[str], AbstractContextManager[Report]]
Say = Callable[[str], None]

_SPEECH_CONSONANT_SCALE = 1.15  # a voice made from speech needs longer consonants to be understood


def _say_nothing(line: str) -> None:
    return None


def train_voice(request: Request, *, progress: Progress = silent, say: Say = _say_nothing) -> Voice:
    with process_group(request.device, request.threads) as processes:
        if not processes.leads:
            progress, say = silent, _say_nothing
        existing = processes.lead(lambda: store.inspect(request.output))
        only = request.only or (["vocoder"] if request.vocoder and existing else [])
        candidates = plans(request, existing, only)
        candidates[0].tables()  # refuses a wrong key before the long analysis

        dataset = _dataset(request, candidates[0].recipe, processes, progress)
        run = Run(
            request.output, dataset.train, dataset.validation, existing, None, request.seed,
            processes, request.command(),
        )  # fmt: skip
        plan = candidates[processes.lead(lambda: _most_begun(candidates, run))]
        run = replace(run, parent=plan.parent)
        for line in (*plan.warnings, *survey(dataset, plan.parent)):
            say(line)
        if not dataset.train:
            raise SvsError(f"{request.corpus}: no recording can be learned from. Mend those named.")
        processes.lead(lambda: store.claim(request.output))
        lines = survey(dataset, plan.parent, every=True)
        processes.lead(lambda: report.write_survey(request.output, lines))

        kept = {} if only else _kept_from_parent(plan, run)
        trained, remaining = dict(kept), [each for each in plan.stages if each.key not in kept]
        shares = sum(each.time_share for each in remaining)
        for stage_plan in remaining:
            seconds = 60 * request.minutes * stage_plan.time_share / shares
            with progress(f"Training {stage_plan.key}") as shown:
                trained[stage_plan.key] = train_stage(run, stage_plan, seconds, shown)
        tables = _tables(plan, kept, () if only else dataset.train)
        return processes.lead(
            lambda: _finish(request, dataset, plan.parent, tables, only, trained, say)
        )


def _most_begun(candidates: Sequence[Plan], run: Run) -> int:
    """The plan with the most checkpoints in the output folder; without any, the first."""
    if not (run.folder / store.WORK).is_dir():
        return 0
    begun = [
        sum(has_begun(replace(run, parent=plan.parent), each) for each in plan.stages)
        for plan in candidates
    ]
    return begun.index(max(begun))


def _kept_from_parent(plan: Plan, run: Run) -> dict[str, Trained]:
    found, parent_name = {}, plan.parent.manifest.name if plan.parent else ""
    for each in plan.stages:
        asked = each.kind in plan.asked.tables and plan.recipe.name(each.kind) == each.name
        if kept := kept_from_parent(run, each, asked=asked or each.plugin.adapts):
            training = kept.model.training | {"inherited": parent_name}
            found[each.key] = replace(
                kept, model=kept.model.model_copy(update={"training": training})
            )
    return found


def _tables(plan: Plan, kept: Collection[str], clips: Sequence[Clip]) -> dict[str, dict[str, Any]]:
    """The plan's recipe, with the values that follow from the corpus under those asked for."""
    tables, found = plan.tables(), dict[str, dict[str, Any]]()
    if "timing.learned" in kept and not plan.asked.keys("timing"):
        found["timing"] = {"consonant_scale": _SPEECH_CONSONANT_SCALE}
    if "f0.dar" in kept and plan.parent is not None:  # it still has the parent's speakers
        found["f0"] = {k: v for k, v in plan.parent.recipe.keys("f0").items() if k in SPEAKER_KEYS}
    if plan.is_current:
        found["expression"] = measure_habits(clips)
    for kind, values in found.items():
        tables[kind] |= {k: v for k, v in values.items() if k not in plan.asked.keys(kind)}
    return tables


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

    # The figures are those of the models before the vocoder. The parent goes first, since it may
    # be the voice that is now replaced.
    measured, folder, compared = list(only) != ["vocoder"], request.output / report.FOLDER, {}
    if measured and parent is not None:
        compared = {"parent": {"name": parent.manifest.name, **report.measure(parent, dataset)}}
        report.write_song(parent, dataset, folder / "song-parent.wav")
    voice = store.commit(request.output, {t.model.file: t.data for t in trained.values()}, change)
    if measured:
        figures, manifest = report.own_figures(voice, dataset) | compared, voice.manifest
        voice = store.commit(
            request.output,
            {},
            lambda now: (now or manifest).model_copy(update={"figures": figures}),
        )
        report.write_sample(voice, dataset)
        before = f" (the parent has {figures['parent']['mcd_db']:.2f})" if compared else ""
        say(f"MCD {figures['mcd_db']:.2f} dB{before}, on {figures['on']}")
        if compared:
            report.write_song(voice, dataset, folder / "song.wav")
        else:
            for name in ("song.wav", "song-parent.wav"):
                (folder / name).unlink(missing_ok=True)
    report.write_curves(voice, {key: each.history for key, each in trained.items()})
    for path in (path for each in trained.values() for path in each.scratch):
        path.unlink(missing_ok=True)
    say(f"wrote {request.output}, with a report in {folder}")
    return voice
