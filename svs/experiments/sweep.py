"""A sweep over recipe keys, measured on validation clips: Tables 1 and 2 of Yi et al. (2019)."""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from svs.context.features import Context, build_context
from svs.context.slots import Slots
from svs.core.errors import Message, Option, SvsError
from svs.core.files import make_folder, write_text
from svs.core.progress import Report, silent
from svs.corpus.clip import Clip
from svs.corpus.importers import read_corpus
from svs.corpus.prepare import prepare
from svs.corpus.split import hold_out, is_test
from svs.dsp.acoustics import Acoustics, hz_to_midi
from svs.evaluation.vocoded import reanalysed, vocoded
from svs.experiments.stage_store import StageStore
from svs.metrics.compare import Comparison, summarize
from svs.metrics.tables import LABELS, markdown, shown, write_csv
from svs.metrics.tally import F0_MEASURES, rounded
from svs.synthesis.acoustic_models import AcousticModels
from svs.synthesis.expression import Expression, Interpretation
from svs.voice.recipe import TABLES, Recipe, from_keys, read_recipe
from svs.voice.stages import F0Model, Pitch, Postprocess, Spectrum, SpectrumModel, TimingModel

FORMAT = 1
# What must run before a table's keys can have any effect.
_NEEDS = {"postprocess": ("f0",), "expression": ("f0", "postprocess", "spectrum")}
_MEASURES = {"f0": F0_MEASURES, "spectrum": ("mcd_db",), "vocoder": (*F0_MEASURES, "mcd_db")}


@dataclass(frozen=True, slots=True)
class Sweep:
    corpus: Path
    folder: Path
    points: Sequence[Mapping[str, Any]]  # dotted recipe keys, and perhaps "seed"
    seconds: float  # of processor time, for each stage that is trained
    recipe: str = "default"
    keys: Mapping[str, Any] = field(default_factory=dict)  # for every point
    threads: int = 1


def run_sweep(
    asked: Sweep,
    *,
    progress: Callable[[str], AbstractContextManager[Report]] = silent,
    say: Callable[[str], None] = lambda line: None,
) -> dict[str, Any]:
    """Trains only the stages that the keys name, and of those only what is not yet trained."""
    import torch

    if not (math.isfinite(asked.seconds) and asked.seconds > 0):
        raise SvsError(Message(Option("seconds"), f" {asked.seconds}: give a time above zero."))
    plans = [_plan(asked, point) for point in asked.points]
    make_folder(asked.folder)
    torch.set_num_threads(asked.threads)
    train, validation = _clips(asked, plans[0][0].language, progress, say)
    stage_store = StageStore(asked.folder / "models", train, validation, asked.seconds, progress)
    rows: list[dict[str, Any]] = []
    result = {
        "format": FORMAT,
        "corpus": asked.corpus.resolve().name,
        "recipe": Path(asked.recipe).name,
        "keys": dict(asked.keys),
        "seconds": asked.seconds,
        "validation_clips": len(validation),
        "rows": rows,
    }
    for number, (point, (recipe, kinds)) in enumerate(zip(asked.points, plans, strict=True), 1):
        settings = ", ".join(f"{key}={value}" for key, value in point.items())
        say(f"Run {number} of {len(plans)}: {settings}")
        rows.append({**point, **_run(stage_store, recipe, kinds, point.get("seed", 0))})
        write_text(asked.folder / "sweep.json", json.dumps(result, indent=1) + "\n")
        write_csv(asked.folder / "sweep.csv", rows)
    return result


def as_markdown(result: Mapping[str, Any]) -> str:
    columns = list(dict.fromkeys(key for row in result["rows"] for key in row))
    rows = ([shown(key, row.get(key)) for key in columns] for row in result["rows"])
    return markdown([LABELS.get(key, key) for key in columns], rows)


def _plan(asked: Sweep, point: Mapping[str, Any]) -> tuple[Recipe, list[str]]:
    """A point's full recipe and the tables that take part. A bad key is refused before any run."""
    from svs.training import plan

    own = from_keys({**asked.keys, **{key: v for key, v in point.items() if key != "seed"}})
    recipe = plan.full_recipe(own.over(read_recipe(asked.recipe)), None)
    plan.resolved(recipe)
    named = own.tables or ("f0", "spectrum")
    kinds = {each for kind in named for each in (kind, *_NEEDS.get(kind, ()))}
    return recipe, [kind for kind in TABLES if kind in kinds]


def _clips(
    asked: Sweep,
    language: str | None,
    progress: Callable[[str], AbstractContextManager[Report]],
    say: Callable[[str], None],
) -> tuple[list[Clip], list[Clip]]:
    """The test recordings are not even analysed."""
    corpus = read_corpus(asked.corpus, language=language)
    recordings = [each for each in corpus.recordings if not is_test(corpus, each)]
    with progress("Analysing") as report:
        clips, problems = prepare(corpus, recordings, workers=asked.threads, report=report)
    for problem in (*corpus.problems, *problems):
        say(str(problem))
    if len(clips) < 2:
        raise SvsError(
            f"{asked.corpus}: a sweep needs two usable recordings outside test.txt, one to learn "
            "from and one to measure on. Add some."
        )
    return hold_out(clips)


def _run(
    stage_store: StageStore, recipe: Recipe, kinds: Sequence[str], seed: int
) -> dict[str, Any]:
    stages: dict[str, Any] = {}
    row: dict[str, Any] = {}
    for kind in kinds:
        if kind == "expression":
            stages[kind] = recipe.options(kind, Expression)
            continue
        stages[kind], steps = stage_store.stage(recipe, kind, seed)
        row |= {f"{kind}_steps": steps} if steps else {}
    if "timing" in stages:
        row["consonant_error_ms"] = _consonant_error_ms(stages["timing"], stage_store.validation)
    figures = summarize([_compare(stages, recipe, clip, seed) for clip in stage_store.validation])
    return row | {key: figures[key] for kind in kinds for key in _MEASURES.get(kind, ())}


class _RecordedF0(F0Model, Postprocess):
    """Stands in for an F0 model or a post-process that takes no part in the sweep."""

    def __init__(self, natural: Acoustics) -> None:
        self._natural = natural

    def generate(self, context: Context, rng: np.random.Generator) -> Pitch:
        return Pitch(hz_to_midi(self._natural.f0_hz), self._natural.voiced)

    def apply(self, pitch: Pitch, context: Context) -> Pitch:
        return pitch


class _RecordedSpectrum(SpectrumModel):
    """Stands in for a spectral model that takes no part in the sweep."""

    def __init__(self, natural: Acoustics) -> None:
        self._natural = natural

    def generate(self, context: Context, rng: np.random.Generator) -> Spectrum:
        return Spectrum(self._natural.mel_cepstrum, self._natural.aperiodicity_db)


def _compare(stages: Mapping[str, Any], recipe: Recipe, clip: Clip, seed: int) -> Comparison:
    context, natural = build_context(clip.timeline, *clip.sung), clip.acoustics(*clip.sung)
    models = AcousticModels(
        stages.get("f0", _RecordedF0(natural)),
        stages.get("postprocess", _RecordedF0(natural)),
        stages.get("spectrum", _RecordedSpectrum(natural)),
    )
    expression = stages.get("expression", Expression.model_validate({}))
    interpretation = Interpretation.of_recording(expression, clip.timeline, len(context))
    prediction = models.predict(context, interpretation, np.random.default_rng(seed))
    made = prediction.rendered if "expression" in stages else prediction.bare
    if "vocoder" in stages:
        made = reanalysed(vocoded(stages["vocoder"], recipe.name("vocoder"), made, seed))
    return Comparison(clip.name, context, natural, made, prediction.rendered)


def _consonant_error_ms(timing: TimingModel, clips: Sequence[Clip]) -> float | None:
    errors = []
    for clip in clips:
        slots = Slots.of_timeline(clip.timeline)
        errors += list((timing.predict(slots)[0] - np.diff(clip.timeline.bounds))[slots.free])
    return rounded(1000 * np.abs(errors).mean()) if errors else None
