"""What the conceptor vocoder's reservoir adds, on a corpus's test recordings.

python benchmarks/conceptor_ablation.py CORPUS VOICE [--copies FOLDER] [--noise-db DB]

Prints how like the singer's glottal cycles each variant's are. With --copies it also writes each
variant's copy of each recording, as FOLDER/VARIANT/NAME.wav, for a measure of copy synthesis.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
import soundfile

from cantilena_plugins.vocoders.conceptor import ConceptorVocoder
from cantilena_plugins.vocoders.conceptor.cycles import HARMONICS, measure
from cantilena_plugins.vocoders.conceptor.options import ConceptorOptions
from cantilena_plugins.vocoders.conceptor.patterns import likeness
from cantilena_plugins.vocoders.conceptor.storing import draw, recall
from cantilena_plugins.vocoders.world import World
from svs.corpus.cache import read_frames
from svs.corpus.importers import read_corpus
from svs.corpus.prepare import prepare
from svs.corpus.split import is_test
from svs.plugin import RATE, Options, Weights
from svs.voice.manifest import open_voice

CYCLES = 2000


def variants(weights: Weights, options: ConceptorOptions) -> dict[str, ConceptorVocoder]:
    rng, patterns, units = np.random.default_rng(0), len(weights["values"]), options.units
    network, drive = draw(options, rng)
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
    parser.add_argument("--copies", type=Path)
    parser.add_argument("--noise-db", type=float, default=0, help="added to the pulses' noise")
    args, rng = parser.parse_args(), np.random.default_rng(0)
    corpus, voice = read_corpus(args.corpus), open_voice(args.voice)
    clips = prepare(corpus, [found for found in corpus.recordings if is_test(corpus, found)])[0]
    model = voice.manifest.models["vocoder.conceptor"]
    vocoders = variants(voice.weights(model), ConceptorOptions(**model.options))

    first, *others = (measure(clip, CYCLES // len(clips), rng) for clip in clips)
    cycles = sum(others, first)
    print("| Variant | Cycle likeness |\n|---|---|")
    print(f"| pulses | {likeness(cycles.harmonics, np.ones(HARMONICS)):.3f} |")
    for name, vocoder in vocoders.items():
        made = np.fft.rfft(recall(vocoder.source, vocoder.mixer(cycles.described)))
        print(f"| {name} | {likeness(cycles.harmonics, made[:, 1 : HARMONICS + 1]):.3f} |")

    for name, vocoder in (
        vocoders | {"pulses": World(Options(), {})} if args.copies else {}
    ).items():
        (args.copies / name).mkdir(parents=True, exist_ok=True)
        for clip in clips:
            acoustics = read_frames(clip.analysis)
            if name == "pulses":
                noise_db = np.minimum(acoustics.aperiodicity_db + args.noise_db, 0)
                acoustics = replace(acoustics, aperiodicity_db=noise_db)
            audio = vocoder.synthesize(acoustics, np.random.default_rng(0))
            soundfile.write(args.copies / name / f"{clip.path.stem}.wav", audio, RATE, "FLOAT")


if __name__ == "__main__":
    main()
