"""Rebuilds soprano, alto, tenor and bass from their public sources.

    python voices/rebuild SOURCES WORK

docs/guide/voices.md says what SOURCES holds. WORK takes the corpus and the trained model, and the
same command carries on after a stop.
"""

import argparse
import sys
from pathlib import Path

from corpus import collect
from parts import publish
from vocoders import add_vocoders

from svs.core.console import say
from svs.core.errors import SvsError
from svs.core.progress import progress
from svs.training.dataset import gather
from svs.training.train import Request, train_voice

MINUTES = 80


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--output", type=Path, default=Path(__file__).resolve().parent.parent)
    arguments = parser.parse_args()
    corpus, model = arguments.work / "corpus", arguments.work / "choir"
    try:
        collect(arguments.sources, corpus)
        request = Request(corpus, model, recipe="choir", minutes=MINUTES, threads=1)
        choir = train_voice(request, progress=progress, say=say)
        with progress("Reading the corpus") as report:
            dataset = gather(request, None, 1, report)
        publish(add_vocoders(choir, dataset, arguments.sources), arguments.output)
    except SvsError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
