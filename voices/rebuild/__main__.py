"""Rebuilds soprano, alto, tenor and bass from their public sources.

    python voices/rebuild SOURCES WORK

README.md in this folder says what SOURCES holds. WORK takes the corpus, the checkpoints and each
person's held-out figures. After a stop, the same command resumes.
"""

import argparse
import sys
from pathlib import Path

import torch
from choristers import level_correlations
from corpus import collect
from models import train
from parts import publish, replace_vocoders
from singers import add_singers
from vocoders import train_vocoders

from svs.core.console import say
from svs.core.errors import SvsError
from svs.core.progress import progress
from svs.training.dataset import Dataset, gather
from svs.training.request import Request
from svs.voice.manifest import open_voice
from svs.voice.recipe import read_recipe
from svs.voice.stages import Weights

MINUTES = {"spectrum": 35, "f0": 20}


def rebuild(sources: Path, work: Path, output: Path) -> None:
    classic, recipe = open_voice("classic-alto"), read_recipe("choir")
    dataset, classic_spectrum = _dataset(sources, work), _classic_spectrum()
    trained = {
        f"{kind}.dar": train(kind, recipe, dataset, classic_spectrum, minutes, work)
        for kind, minutes in MINUTES.items()
    }
    publish(trained, recipe, dataset, classic, output)
    for line in level_correlations(dataset, output):
        say(line)


def rebuild_vocoders(sources: Path, work: Path, output: Path, device: str) -> None:
    replace_vocoders(dict(train_vocoders(_dataset(sources, work), work, device)), output)


def _classic_spectrum() -> Weights:
    classic = open_voice("classic-alto")
    return classic.weights(classic.manifest.models["spectrum.dar"])


def _dataset(sources: Path, work: Path) -> Dataset:
    collect(sources, work / "corpus")
    with progress("Analysing the labelled singers and the speakers") as report:
        dataset = gather(Request(work / "corpus", work), None, 1, report)
    with progress("Labelling the other singers") as report:
        return add_singers(dataset, sources, _classic_spectrum()["templates"], report)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--output", type=Path, default=Path(__file__).resolve().parent.parent)
    parser.add_argument("--vocoders", action="store_true", help="train the shared vocoders instead")
    parser.add_argument("--device", default="cpu", help="for the vocoders: a torch device")
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    try:
        if arguments.vocoders:
            rebuild_vocoders(arguments.sources, arguments.work, arguments.output, arguments.device)
        else:
            rebuild(arguments.sources, arguments.work, arguments.output)
    except SvsError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
