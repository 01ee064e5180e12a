"""What the conceptor vocoder's reservoir adds, on a corpus's test recordings.

python benchmarks/conceptor_ablation.py CORPUS VOICE [--noise-db DB]

Prints the measures of copy synthesis, and how like the singer's glottal cycles each variant's are.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
from measures.copies import COLUMNS, Original, mean_figures

from cantilena_plugins.vocoders.conceptor.patterns import (
    HARMONICS,
    cycle_correlation,
    measure,
    measure_pulses,
)
from cantilena_plugins.vocoders.conceptor.training import random_reservoir, recall
from cantilena_plugins.vocoders.conceptor.vocoder import ConceptorOptions, ConceptorVocoder
from cantilena_plugins.vocoders.world import World
from svs.audio.read import read_audio
from svs.corpus.cache import read_frames
from svs.corpus.importers import read_corpus
from svs.corpus.prepare import prepare
from svs.corpus.split import is_test
from svs.plugin import Vocoder, Weights
from svs.voice.manifest import open_voice

CYCLES = 2000


def variants(weights: Weights, options: ConceptorOptions) -> dict[str, ConceptorVocoder]:
    rng, patterns, units = np.random.default_rng(0), len(weights["values"]), options.units
    network, drive = random_reservoir(options, rng)
    unfiltered = {
        "bases": np.broadcast_to(np.eye(units), (patterns, units, units)),
        "values": np.ones((patterns, units)),
    }
    untrained = {
        "recurrent": network.recurrent.toarray(),
        "drive": drive,
        "readout": rng.normal(0, weights["readout"].std(), weights["readout"].shape),
    }
    changes = {"trained": {}, "no-conceptors": unfiltered, "untrained": unfiltered | untrained}
    return {name: ConceptorVocoder(options, {**weights, **new}) for name, new in changes.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("voice")
    parser.add_argument("--noise-db", type=float, default=-40, help="for the quieter pulses")
    args, rng = parser.parse_args(), np.random.default_rng(0)
    corpus, voice = read_corpus(args.corpus), open_voice(args.voice)
    clips = prepare(corpus, [found for found in corpus.recordings if is_test(corpus, found)])[0]
    model = voice.manifest.models["vocoder.conceptor"]
    options = ConceptorOptions(**model.options)
    vocoders = variants(voice.weights(model), options)

    sample = measure_pulses if options.keep_shape else measure
    first, *others = (sample(clip, CYCLES // len(clips), rng) for clip in clips)
    cycles = sum(others, first)
    recordings = {clip.path: clip.analysis for clip in clips}
    sources = [(Original(read_audio(p)), read_frames(frames)) for p, frames in recordings.items()]

    def row(name: str, vocoder: Vocoder, harmonics: np.ndarray, noise_db: float = 0) -> None:
        compared = []
        for original, acoustics in sources:
            noise = np.minimum(acoustics.aperiodicity_db + noise_db, 0)
            given = replace(acoustics, aperiodicity_db=noise)
            compared.append(original.compare(vocoder.synthesize(given, np.random.default_rng(0))))
        cells = (
            name,
            *mean_figures(compared),
            f"{cycle_correlation(cycles.harmonics, harmonics):.2f}",
        )
        print(f"| {' | '.join(cells)} |", flush=True)

    print(f"| Variant | {' | '.join(COLUMNS)} | Cycle likeness |\n{'|---' * 5}|")
    for name, vocoder in vocoders.items():
        made = np.fft.rfft(recall(vocoder.source, vocoder.mixer(cycles.features)))
        made = np.pad(made, ((0, 0), (0, HARMONICS)))  # a short cycle has fewer harmonics
        row(name, vocoder, made[:, 1 : HARMONICS + 1])
    world = World(World.Options(), {})
    row("pulses", world, np.ones(HARMONICS))
    row(f"pulses, noise at {args.noise_db:+g} dB", world, np.ones(HARMONICS), args.noise_db)


if __name__ == "__main__":
    main()
