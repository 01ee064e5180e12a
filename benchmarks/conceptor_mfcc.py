"""Kiefer's resynthesis experiment on 12 synthesized sounds and 8 cuts from corpora.

python benchmarks/conceptor_mfcc.py CORPUS... [--method clocked|paper|esn] [--sound NAME]...
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
from inputs.sounds import cuts, percussion
from measures.timing import median_and_range

from cantilena_plugins.instruments.conceptular.command import Method
from cantilena_plugins.instruments.conceptular.experiment import RATE, table
from cantilena_plugins.instruments.conceptular.fitting import CLOCKED, fit_once
from cantilena_plugins.instruments.conceptular.model import Model
from cantilena_plugins.instruments.conceptular.playing import Controls, play
from cantilena_plugins.instruments.conceptular.sounds import at_zero_crossings
from svs.corpus.importers import read_corpus
from svs.corpus.split import is_test

CUTS = 8


def recordings(folders: list[Path], rng: np.random.Generator) -> list[Path]:
    """The same number from each corpus, none of them a test recording."""
    chosen = []
    for corpus in map(read_corpus, folders):
        paths = sorted(found.audio for found in corpus.recordings if not is_test(corpus, found))
        chosen += [paths[at] for at in rng.permutation(len(paths))[: CUTS // len(folders)]]
    return chosen


def cost(sound: np.ndarray, path: Path) -> tuple[float, float]:
    """A clocked model's size in MB, and how many times real time it is read and played."""
    bounds = at_zero_crossings(sound, CLOCKED.shortest)
    fit_once([sound], bounds, RATE, CLOCKED, 0.95, np.random.default_rng(0)).save(path)
    began = time.process_time()
    play(Model.load(path), Controls())
    return path.stat().st_size / 1e6, len(sound) / RATE / (time.process_time() - began)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", nargs="+", type=Path)
    parser.add_argument("--method", action="append", choices=list(Method))
    parser.add_argument("--sound", action="append", help="only this row of the table")
    parser.add_argument("--samples", type=int, help="only the first so many of each")
    args, rng = parser.parse_args(), np.random.default_rng(0)
    sounds = percussion(rng) | cuts(recordings(args.corpora, rng), rng)
    if unknown := set(args.sound or ()) - sounds.keys():
        parser.error(f"no sound is named {unknown.pop()}; choose from {', '.join(sounds)}")
    sounds = {name: sounds[name][: args.samples] for name in args.sound or sounds}
    methods = args.method or list(Method)
    for line in table(sounds, methods):
        print(line, flush=True)
    if Method.clocked in methods:
        with tempfile.TemporaryDirectory() as folder:
            sizes, speeds = np.transpose([cost(s, Path(folder, "model")) for s in sounds.values()])
        print(
            f"\nClocked models: at most {sizes.max():.1f} MB; read and played at "
            f"{median_and_range(speeds, 1)} times real time."
        )


if __name__ == "__main__":
    main()
