"""Table 3 of Yi et al. (2019) over several seeds, with the sampled models and their ablations.

python benchmarks/table3.py CORPUS FOLDER [--minutes 6] [--seeds 3] [--set KEY=VALUE]...

FOLDER takes the voices, table3.json and vibrato.png. The same command carries on after a stop.
"""

import argparse
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from svs.core.console import say
from svs.core.progress import progress
from svs.corpus.clip import Clip
from svs.dsp.acoustics import FRAME_S, hz_to_midi
from svs.evaluation.per_recording import Trial, try_clip
from svs.evaluation.test_set import read_test_set
from svs.experiments.table3 import PAPERS, PLAIN, resampled_figures
from svs.metrics.bootstrap import estimate, resamples
from svs.metrics.tables import LABELS, markdown
from svs.synthesis.singer import Singer
from svs.training.train import Request, train_voice
from svs.voice.manifest import Voice
from svs.voice.recipe import from_keys, parse_value

F0_SHARE = 0.3  # of the spectrum's time
# The recordings give the phoneme times, so all the time goes to the two models that are compared.
EQUAL_TIME = {
    "timing.name": "rule", "vocoder.name": "world", "f0.clock": "cpu", "spectrum.clock": "cpu",
    "f0.time_share": F0_SHARE, "spectrum.time_share": 1.0,
}  # fmt: skip
VOICES: dict[str, tuple[str, dict[str, Any]]] = {
    "baseline": ("baseline", {}),
    "dar": ("default", {}),
    "sampled": (
        "classic-choir",
        {"f0.time_share": 0.9},
    ),  # its likelihood takes longer to level off
    "no-attention": (
        "classic-choir",
        {"spectrum.layers": 0, "f0.max_steps": 1},
    ),  # sings with that F0
}
NO_FEEDBACK = PLAIN | {"f0.feedback": False, "spectrum.feedback": False}
SYSTEMS: dict[str, tuple[str, Mapping[str, Any]]] = {
    "Baseline": ("baseline", PLAIN),
    "DAR": ("dar", PLAIN),
    "DAR, no feedback": ("dar", NO_FEEDBACK),
    "DAR+P, the paper's": ("dar", PAPERS),
    "DAR+P, ours": ("dar", {}),
    "Sampled": ("sampled", PLAIN),
    "Sampled, no feedback": ("sampled", NO_FEEDBACK),
    "Sampled, no attention": ("no-attention", PLAIN),
    "Sampled+P": ("sampled", {"f0.temperature": 0.6, "spectrum.temperature": 0.3}),
}
DIFFERENCES = (
    ("DAR", "Baseline"), ("DAR", "DAR, no feedback"), ("Sampled", "Sampled, no feedback"),
    ("Sampled", "Sampled, no attention"),
)  # fmt: skip
PLOTTED = ("Baseline", "Sampled, no feedback", "Sampled+P")
TABLES = (
    ("f0_rmse_hz_natural", "f0_rmse_hz_note", "vuv_error_percent", "mcd_db"),
    ("vibrato_depth_cents_model", "f0_modulation_db", "spectrum_modulation_db",
     "spectrum_variance_db"),
)  # fmt: skip


def train(arguments: argparse.Namespace, seed: int, name: str) -> Voice:
    recipe, own = VOICES[name]
    given = {key: parse_value(value) for key, _, value in (k.partition("=") for k in arguments.set)}
    keys = EQUAL_TIME | own | given
    minutes = arguments.minutes * (1 + keys["f0.time_share"]) / (1 + F0_SHARE)
    request = Request(
        arguments.corpus, arguments.folder / f"seed-{seed}" / name, recipe,
        minutes=minutes, keys=keys, seed=seed, threads=1,
    )  # fmt: skip
    return train_voice(request, progress=progress)


def held_out_curves(voice: Voice) -> dict[str, Any]:
    models = json.loads((voice.folder / "report/curves.json").read_bytes())["models"]
    return {
        key: {"steps": run["steps"], "held_out": [round(v, 4) for _, v in run["validations"]]}
        for key, run in models.items()
    }


def over_seeds(resampled: Sequence[np.ndarray]) -> np.ndarray:
    """Each resample of recordings gets a resample of seeds too, the same for every system."""
    by_seed = np.array(resampled).T
    even = np.full(len(resampled), 1 / len(resampled))
    shares = np.random.default_rng(1).multinomial(len(resampled), even, len(by_seed)) / len(
        resampled
    )
    shares[0] = even
    return (shares * by_seed).sum(axis=1)


def measure(
    voices: Sequence[Mapping[str, Voice]], clips: Sequence[Clip]
) -> tuple[dict[str, dict[str, np.ndarray]], dict[str, list[Trial]]]:
    """Each system's figures for every resample, and its trials with the first seed."""
    recordings, owners = np.unique([str(clip.path) for clip in clips], return_inverse=True)
    counts = resamples(len(recordings))[:, owners]
    figures, first = {}, dict[str, list[Trial]]()
    for system, (name, keys) in SYSTEMS.items():
        say(f"Measuring {system}")
        found = []
        for seed, own in enumerate(voices):
            singer = Singer(own[name], from_keys(keys))
            if name == "no-attention":
                singer.f0 = Singer(own["sampled"], from_keys(keys)).f0
            trials = [try_clip(singer, clip, seed=seed) for clip in clips]
            found.append(resampled_figures(trials, counts))
            first.setdefault(system, trials)
        figures[system] = {key: over_seeds([each[key] for each in found]) for key in found[0]}
    for one, other in DIFFERENCES:
        figures[f"{one} minus {other}"] = {
            k: v - figures[other][k] for k, v in figures[one].items()
        }
    return figures, first


def plot_vibrato(path: Path, trials: Mapping[str, Sequence[Trial]]) -> None:
    """The three longest notes of the test recordings."""
    from matplotlib.figure import Figure

    compared = [trial.comparison for trial in trials[PLOTTED[0]]]
    notes = [
        (run.start - run.stop, at, run.start, run.stop)
        for at, each in enumerate(compared)
        for run in each.context.vowel_runs()
        if each.natural.voiced[run].all()
    ]
    figure = Figure(figsize=(10, 5.4), layout="constrained")
    rows = figure.subplots(1 + len(PLOTTED), 3, sharex="col", sharey=True)
    for column, (_, at, first, last) in zip(rows.T, sorted(notes), strict=False):
        contours = {"The singer": compared[at].natural}
        contours |= {system: trials[system][at].comparison.made for system in PLOTTED}
        for axes, (name, acoustics) in zip(column, contours.items(), strict=True):
            cents = 100 * (hz_to_midi(acoustics.f0_hz) - compared[at].context.note_midi)[first:last]
            colour = "C0" if name in PLOTTED else "black"
            axes.plot(np.arange(len(cents)) * FRAME_S, cents, colour)
            axes.set_title(name, fontsize=9, loc="left")
            axes.set_ylim(-170, 170)
    figure.supxlabel("Seconds")
    figure.supylabel("Cents from the note")
    figure.savefig(path, dpi=90)


def cell(found: Mapping[str, float | None]) -> str:
    if found["value"] is None or found["low"] is None:
        return "–" if found["value"] is None else f"{found['value']:.2f}"
    return "{value:.2f} ({low:.2f} to {high:.2f})".format(**found)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("corpus", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--minutes", type=float, default=6, help="of processor time, a voice")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    clips = read_test_set(arguments.corpus, say=say).clips
    voices, curves = [], {}
    for seed in range(arguments.seeds):
        voices.append({name: train(arguments, seed, name) for name in VOICES})
        curves[seed] = {name: held_out_curves(voice) for name, voice in voices[-1].items()}
    figures, trials = measure(voices, clips)
    rows = {s: {k: estimate(v)._asdict() for k, v in own.items()} for s, own in figures.items()}
    result = {"format": 1, "minutes": arguments.minutes, "training": curves, "systems": rows}
    (arguments.folder / "table3.json").write_text(json.dumps(result) + "\n")
    plot_vibrato(arguments.folder / "vibrato.png", trials)
    for table in TABLES:
        keys = [key for key in table if key in rows["Baseline"]]
        lines = [[system, *(cell(own[key]) for key in keys)] for system, own in rows.items()]
        print(markdown(["", *(LABELS[key] for key in keys)], lines), end="\n\n")


if __name__ == "__main__":
    main()
