"""Table 3 of Yi et al. (2019): the baseline, DAR, and DAR with the post-process."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from svs.audio.write import write_audio
from svs.core.errors import SvsError
from svs.core.files import make_folder, write_text
from svs.core.progress import Report, silent
from svs.evaluation.per_recording import Trial, try_clip
from svs.evaluation.test_set import read_test_set
from svs.evaluation.vocoded import sound
from svs.metrics.bootstrap import (
    estimate,
    resampled_means,
    resampled_measures,
    resampled_medians,
    resamples,
)
from svs.metrics.movement import movement
from svs.metrics.tables import LABELS, markdown, shown, write_csv
from svs.metrics.vibrato import vibrato_figures
from svs.synthesis.singer import Singer
from svs.voice.manifest import Voice
from svs.voice.recipe import from_keys, read_recipe

FORMAT = 1
_COMPARED = ("f0", "spectrum")
PLAIN: dict[str, Any] = {"postprocess.name": "none"}
PAPERS = {
    "postprocess.name": "moving-average", "postprocess.window": 15, "postprocess.notes": "steps",
}  # fmt: skip
# Each column's title, the voice that it uses, and the keys laid over that voice's recipe.
SYSTEMS: dict[str, tuple[str, str, Mapping[str, Any]]] = {
    "baseline": ("Baseline", "baseline", PLAIN),
    "dar": ("DAR", "dar", PLAIN),
    "dar-p-paper": ("DAR+P, the paper's", "dar", PAPERS),
    "dar-p": ("DAR+P, the recipe's", "dar", {}),
}
_DIFFERENCE = "dar-minus-baseline"


@dataclass(frozen=True, slots=True)
class Table3:
    corpus: Path
    folder: Path
    minutes: float  # of processor time, for each of the two voices
    recipe: str = "default"
    baseline: str = "baseline"
    keys: Mapping[str, Any] = field(default_factory=dict)  # for both
    seed: int = 0
    threads: int = 1


def run_table3(
    asked: Table3,
    *,
    progress: Callable[[str], AbstractContextManager[Report]] = silent,
    say: Callable[[str], None] = lambda line: None,
) -> dict[str, Any]:
    """Trains what is not yet trained, and writes the table and each system's test songs."""
    tested = read_test_set(asked.corpus, say=say)
    clips, skipped = tested.clips, tested.skipped
    voices = _train(asked, progress, say)
    recordings, owners = np.unique([str(clip.path) for clip in clips], return_inverse=True)
    counts = resamples(len(recordings))[
        :, owners
    ]  # the pieces of a long recording are resampled together
    resampled = {}
    for system, (_, voice, keys) in SYSTEMS.items():
        singer = Singer(voices[voice], from_keys(keys))
        trials = [try_clip(singer, clip, seed=asked.seed) for clip in clips]
        resampled[system] = resampled_figures(trials, counts)
        _write_songs(make_folder(asked.folder / "audio" / system), singer, trials, asked.seed)
    resampled[_DIFFERENCE] = {
        key: each - resampled["baseline"][key] for key, each in resampled["dar"].items()
    }
    vibratos = [vibrato for trial in trials for vibrato in trial.vibratos["natural"]]
    result: dict[str, Any] = {
        "format": FORMAT,
        "corpus": asked.corpus.resolve().name,
        "minutes": asked.minutes,
        "recordings": len(recordings),
        "skipped": skipped,
        "singer": {"vibrato_stretches": len(vibratos), **vibrato_figures("natural", vibratos)},
        "training": {name: _training(voice) for name, voice in voices.items()},
        "rows": [
            {"system": system, "measure": key, **estimate(measures[key])._asdict()}
            for system, measures in resampled.items()
            for key in LABELS
            if key in measures
        ],
    }
    write_text(asked.folder / "table3.json", json.dumps(result, indent=1) + "\n")
    write_csv(asked.folder / "table3.csv", result["rows"])
    return result


def as_markdown(result: Mapping[str, Any]) -> str:
    rows: dict[str, list[str]] = {}
    for row in result["rows"]:
        value, low, high = (shown(row["measure"], row[part]) for part in ("value", "low", "high"))
        interval = "" if row["low"] is None else f" ({low} to {high})"
        rows.setdefault(row["measure"], [LABELS[row["measure"]]]).append(value + interval)
    titles = [title for title, _, _ in SYSTEMS.values()]
    return markdown(["", *titles, "DAR minus baseline"], rows.values())


def _train(
    asked: Table3,
    progress: Callable[[str], AbstractContextManager[Report]],
    say: Callable[[str], None],
) -> dict[str, Voice]:
    from svs.training.train import Request, train_voice

    recipes = {"baseline": asked.baseline, "dar": asked.recipe}
    # The recordings give the phoneme times, so the whole budget goes to the two models compared.
    keys: dict[str, Any] = {"timing.name": "rule", "vocoder.name": "world", **asked.keys}
    options = {name: _model_options(recipe, keys) for name, recipe in recipes.items()}
    for kind in _COMPARED:
        keys |= {f"{kind}.clock": "cpu", f"{kind}.time_share": options["dar"][kind].time_share}
    voices = {}
    for name, recipe in recipes.items():
        say(f"Voice '{name}'")
        request = Request(
            asked.corpus, asked.folder / name, recipe, minutes=asked.minutes, keys=keys,
            seed=asked.seed, threads=asked.threads,
        )  # fmt: skip
        voices[name] = train_voice(request, progress=progress, say=say)
    return voices


def _model_options(name: str, keys: Mapping[str, Any]) -> dict[str, Any]:
    """Both recipes are checked before either is trained."""
    from svs.training import plan

    recipe = plan.full_recipe(from_keys(keys).over(read_recipe(name)), None)
    plan.resolved(recipe)
    options = {kind: plan.stage_plan(recipe, kind).options for kind in _COMPARED}
    for kind in _COMPARED:
        if not hasattr(options[kind], "clock"):
            raise SvsError(
                f"{name}: the {kind} '{recipe.name(kind)}' does not train against the clock, "
                "so it cannot be given equal time. Choose another."
            )
    return options


def resampled_figures(trials: Sequence[Trial], counts: np.ndarray) -> dict[str, np.ndarray]:
    depths = [[vibrato.depth_cents for vibrato in trial.vibratos["model"]] for trial in trials]
    measures = resampled_measures([trial.tallies[""] for trial in trials], counts)
    compared = [trial.comparison for trial in trials]
    moves = [movement(each.made, each.natural, each.context) for each in compared]
    measures |= {key: resampled_means([each[key] for each in moves], counts) for key in moves[0]}
    return measures | {"vibrato_depth_cents_model": resampled_medians(depths, counts)}


def _training(voice: Voice) -> dict[str, dict[str, Any]]:
    return {
        key: {part: model.training.get(part) for part in ("seconds", "steps")}
        for key, model in voice.manifest.models.items()
    }


def _write_songs(folder: Path, singer: Singer, trials: Sequence[Trial], seed: int) -> None:
    """The models' bare output, as in the paper's listening test: no vibrato is added."""
    for number, trial in enumerate(trials, 1):
        name = re.sub(r"[^\w-]+", "_", trial.clip.name)[:60]
        write_audio(folder / f"{number:03}-{name}.wav", sound(singer, trial.comparison.made, seed))
