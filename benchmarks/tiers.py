"""Tables 1 and 4 of Mehri et al. (2017): test NLL after equal processor time.

python benchmarks/tiers.py FOLDER [--seconds 40] [--variant NAME]... [--seed N] [--keep DIR]
"""

import argparse
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch

from cantilena_plugins.instruments.samplernn.dataset import (
    cut_recordings,
    read_folder,
    read_sequences,
)
from cantilena_plugins.instruments.samplernn.model import FRAME_SIZES, Design
from cantilena_plugins.instruments.samplernn.training import (
    bits_per_sample,
    gather,
    network_of,
    train,
)
from cantilena_plugins.vocoders.autoregressive.options import LEVELS

VARIANTS: dict[str, dict[str, Any]] = {
    "rnn": {"frame_sizes": [1], "history": 1},  # equation 2: a GRU step for every sample
    **{
        f"{tiers}-tier{suffix}": {"frame_sizes": sizes, **keys}
        for suffix, keys in (("", {}), ("-no-embedding", {"embedding": 0}))
        for tiers, sizes in FRAME_SIZES.items()
    },
}


def counting(taught: Sequence[np.ndarray], tested: Sequence[np.ndarray]) -> float:
    """What a model has to beat: a table of how often each level follows each other."""

    def pairs(found: Sequence[np.ndarray]) -> np.ndarray:
        codes = (levels[:-1].astype(int) * LEVELS + levels[1:] for levels in found)
        return sum(np.bincount(c, minlength=LEVELS**2) for c in codes).reshape(LEVELS, LEVELS)

    table, met = pairs(taught) + 0.1, pairs(tested)
    return float(-(met * np.log2(table / table.sum(axis=1, keepdims=True))).sum() / met.sum())


def warn(message: str) -> None:
    print(message, file=sys.stderr)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=40)
    parser.add_argument("--variant", action="append", choices=list(VARIANTS))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, help="a folder for the models")
    args = parser.parse_args()
    torch.set_num_threads(1)
    found, usual = read_folder(args.folder), Design()
    if not found.test:
        parser.error(f"{args.folder} has no test.txt that names a recording")
    material = gather(args.folder, found.train, usual, warn)
    tested = list(read_sequences(cut_recordings(found.test, warn), usual.rate, warn))

    print("| Model | Parameters | Steps | Validation | Test |\n|---|---|---|---|---|")
    print(f"| counting pairs | | | | {counting(material.train, tested):.3f} |", flush=True)
    for name in args.variant or VARIANTS:
        design = Design(clock="cpu", **VARIANTS[name])
        with tempfile.TemporaryDirectory() as scratch:
            output = Path(args.keep or scratch, f"{name}.safetensors")
            model = train(design, material, output, args.seconds, seed=args.seed)
        network = network_of(model)
        size = sum(parameter.numel() for parameter in network.parameters())
        steps, validation = model.training["steps"], model.training["validation_bits"]
        test, _ = bits_per_sample(network, tested)
        print(f"| {name} | {size:,} | {steps} | {validation:.3f} | {test:.3f} |", flush=True)


if __name__ == "__main__":
    main()
