"""Rebuilds soprano, alto, tenor and bass from their public sources.

    python voices/rebuild SOURCES WORK

README.md in this folder says what SOURCES holds. WORK takes the corpus, the checkpoints and each
person's held-out figures. After a stop, the same command resumes.
"""

import argparse
import sys
from pathlib import Path

import torch
from corpus import collect
from models import train
from parts import publish
from singers import add_singers

from svs.core.errors import SvsError
from svs.core.progress import progress
from svs.training.dataset import gather
from svs.training.request import Request
from svs.voice.manifest import open_voice
from svs.voice.recipe import read_recipe

MINUTES = {"spectrum": 35, "f0": 20}


def rebuild(sources: Path, work: Path, output: Path) -> None:
    classic, recipe = open_voice("classic-alto"), read_recipe("choir")
    classic_spectrum = classic.weights(classic.manifest.models["spectrum.dar"])
    collect(sources, work / "corpus")
    with progress("Analysing the labelled singers and the speakers") as report:
        dataset = gather(Request(work / "corpus", work), None, 1, report)
    with progress("Labelling the other singers") as report:
        dataset = add_singers(dataset, sources, classic_spectrum["templates"], report)
    trained = {
        f"{kind}.dar": train(kind, recipe, dataset, classic_spectrum, minutes, work)
        for kind, minutes in MINUTES.items()
    }
    publish(trained, recipe, dataset, classic, output)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--output", type=Path, default=Path(__file__).resolve().parent.parent)
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    try:
        rebuild(arguments.sources, arguments.work, arguments.output)
    except SvsError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
