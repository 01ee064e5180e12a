"""Table 1 of Hantrakul et al. (2019), on the recordings in a corpus's test.txt.

python benchmarks/resing.py CORPUS --voice pjs     measures a voice's weights
python benchmarks/resing.py CORPUS --seconds 30    trains each encoding for that processor time
"""

import argparse
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from measures.timing import median_and_range

from cantilena_plugins.instruments.resing import loudness
from cantilena_plugins.instruments.resing.contours import Contours
from cantilena_plugins.instruments.resing.measures import compare, summarize
from cantilena_plugins.instruments.resing.vocoder import ResingOptions, ResingVocoder
from svs.audio.read import read_audio
from svs.audio.world import pyworld
from svs.corpus.importers import read_corpus
from svs.corpus.prepare import prepare
from svs.corpus.recording import Corpus
from svs.corpus.split import hold_out, is_test
from svs.dsp.acoustics import FRAME_S, RATE, hz_to_midi
from svs.voice.manifest import open_voice
from svs.voice.recipe import from_keys

VARIANTS: dict[str, dict[str, Any]] = {
    "none": {"pitch": "none"},
    "normalized": {"pitch": "normalized"},
    "octave-note-cents": {"pitch": "octave-note-cents"},
    "pitch-cents": {},
    "energy": {"amplitude": "energy"},
    "unguided": {"guide": False, "temperature": 1.0},
}


def trained(
    corpus: Corpus, names: Sequence[str], seconds: float
) -> Iterator[tuple[str, ResingVocoder]]:
    import torch

    from cantilena_plugins.instruments.resing.training import train
    from svs.voice.job import Job

    torch.set_num_threads(1)
    clips, _ = prepare(corpus, [each for each in corpus.recordings if not is_test(corpus, each)])
    for name in names:
        options = ResingOptions(clock="cpu", **VARIANTS[name])
        with tempfile.TemporaryDirectory() as folder:
            job = Job(options, *hold_out(clips), seconds, Path(folder, "checkpoint"))
            vocoder = ResingVocoder(options, train(job))
        best = min(figure for _, figure in job.history.validations)
        yield f"{name} ({job.history.steps} steps, validation loss {best:.3f})", vocoder


def by_dio(audio: np.ndarray, like: Contours) -> Contours:
    """A second opinion, from a tracker that has no part in the instrument."""
    x = audio.astype(float)
    rough, times = pyworld.dio(x, RATE, 58, 1400, frame_period=1000 * FRAME_S, speed=4)
    f0_hz = pyworld.stonemask(x, rough, times, RATE)[: len(like)]
    return replace(like, midi=hz_to_midi(np.maximum(f0_hz, 1)), voiced=f0_hz > 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("--voice")
    what.add_argument("--seconds", type=float)
    parser.add_argument("--variant", action="append", choices=list(VARIANTS))
    args = parser.parse_args()
    corpus = read_corpus(args.corpus)
    sounds = [read_audio(each.audio) for each in corpus.recordings if is_test(corpus, each)]
    if not sounds:
        parser.error(f"{args.corpus} has no test.txt that names a recording")
    wanted = [Contours.of_audio(sound) for sound in sounds]
    if args.voice:
        stage = open_voice(args.voice).stage("vocoder", from_keys({"vocoder.name": "resing"}), [])
        vocoders = iter([(args.voice, stage)])
    else:
        vocoders = trained(corpus, args.variant or list(VARIANTS), args.seconds)

    print("| Model | Loudness L1 (dB) | F0 L1 | F0 outliers | Pitch kept | Times real time |")
    print("|---|---|---|---|---|---|")
    for name, vocoder in vocoders:
        examples, second_opinion, speeds = [], [], []
        for sound, contours in zip(sounds, wanted, strict=True):
            given = loudness.of_audio(sound, vocoder.options.amplitude)
            began = time.process_time()
            made = vocoder.resing(replace(contours, loudness_db=given), np.random.default_rng(0))
            speeds.append(len(sound) / RATE / (time.process_time() - began))
            found = Contours.of_audio(made)
            examples += compare(contours, found)
            if args.voice:
                second_opinion += compare(by_dio(sound, contours), by_dio(made, found))
        for label, rows in ((name, examples), (f"{name}, pitch by DIO", second_opinion)):
            if rows:
                m = summarize(rows)
                print(
                    f"| {label} | {m.loudness_l1_db:.2f} | {m.f0_l1_semitones:.3f} | "
                    f"{m.f0_outliers:.2f} | {m.pitch_kept:.1%} | {median_and_range(speeds, 0)} |",
                    flush=True,
                )
    spread = np.concatenate([contours.loudness_db for contours in wanted]).std()
    print(f"\n{len(examples)} examples. Their loudness has a deviation of {spread:.1f} dB.")


if __name__ == "__main__":
    main()
