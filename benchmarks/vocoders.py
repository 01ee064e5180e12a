"""Copy synthesis of a corpus's test recordings with any vocoders, and their speed on one core.

python benchmarks/vocoders.py CORPUS VOICE [--vocoder NAME]... [--ablations] [--scale]
                              [--validation] [--set KEY=VALUE]...
"""

import argparse
import functools
import json
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
from inputs.melody import Note, write_melody
from measures.copies import COLUMNS, Original, mean_figures
from measures.pitch import cents_off, tuning
from measures.timing import median_and_range

import svs
from cantilena_plugins.vocoders.framing import hann, segments
from svs.audio.read import read_audio
from svs.corpus.cache import ensure_analysed, read_frames
from svs.corpus.importers import read_corpus
from svs.corpus.prepare import prepare
from svs.corpus.split import hold_out, is_test
from svs.plugin import HOP, RATE, Acoustics, Vocoder
from svs.synthesis.singer import Singer
from svs.voice.manifest import Voice, open_voice
from svs.voice.recipe import Recipe

Synthesize = Callable[[Acoustics, np.random.Generator], np.ndarray]
Example = tuple[Original, np.ndarray, Acoustics]

HNR_BANDS_HZ = (100, 1500, 3000, 6000, 9000)
HNR_WINDOW = 3072  # 64 ms
SCALE = range(36, 85)  # C2 to C6
NOTE_S = 0.6
ABLATIONS = (["drawing"], ["shaping"], ["drawing", "shaping"])


def harmonic_to_noise_db(audio: np.ndarray, acoustics: Acoustics) -> np.ndarray:
    """(frames, bands): power near the harmonics over power between them, well inside voicing."""
    inside = np.convolve(acoustics.voiced, np.ones(13))[6:-6] == 13
    frames = np.flatnonzero(inside)[::4]
    cut = segments(audio, -HNR_WINDOW // 2, len(acoustics), HNR_WINDOW, HOP)[frames]
    power = np.abs(np.fft.rfft(cut * hann(HNR_WINDOW))) ** 2
    hz = np.fft.rfftfreq(HNR_WINDOW, 1 / RATE)
    comb = np.cos(2 * np.pi * hz / acoustics.f0_hz[frames, None])
    edges = np.searchsorted(hz, HNR_BANDS_HZ)
    near, between = (np.add.reduceat(power * (c > 0.5), edges, 1)[:, :-1] for c in (comb, -comb))
    return 10 * np.log10((near + 1e-12) / (between + 1e-12))


def hnr_error_db(copies: Sequence[np.ndarray], examples: Sequence[Example]) -> float:
    """A mean over frames."""
    errors = [
        harmonic_to_noise_db(copy[: len(audio)], acoustics) - harmonic_to_noise_db(audio, acoustics)
        for copy, (_, audio, acoustics) in zip(copies, examples, strict=True)
    ]
    return float(np.abs(np.concatenate(errors)).mean())


def copy_all(
    synthesize: Synthesize, examples: Sequence[Example]
) -> tuple[list[np.ndarray], list[float]]:
    """The copies, and how many times real time each was made."""
    copies, speeds = [], []
    for _, audio, acoustics in examples:
        began = time.process_time()
        copies.append(synthesize(acoustics, np.random.default_rng(0)))
        speeds.append(len(audio) / RATE / (time.process_time() - began))
    return copies, speeds


def examples_of(paths: Sequence[Path]) -> list[Example]:
    sounds = ((read_audio(path), read_frames(ensure_analysed(path))) for path in paths)
    return [(Original(audio), audio, acoustics) for audio, acoustics in sounds]


def write_scale(path: Path) -> Path:
    notes = [Note(midi, 1, "らみすねこ"[midi % 5]) for midi in SCALE]
    bars = [[*notes[first : first + 3], Note()] for first in range(0, len(notes), 3)]
    return write_melody(path, [[Note(beats=4)], *bars], 60 / NOTE_S)


def report_scale(voice: Voice, names: Sequence[str]) -> None:
    """A burst is the most by which 20 ms of sound exceed WORLD's; a click, so in the treble."""

    def levels_db(samples: np.ndarray) -> np.ndarray:
        signals = np.stack([samples, np.diff(samples, 2, prepend=[0, 0])])
        blocks = signals[:, : len(samples) // 960 * 960].reshape(2, -1, 960)
        power = np.square(blocks).mean(axis=2)
        return 10 * np.log10(power + 1e-3 * power.mean(axis=1, keepdims=True))

    print(
        "\n| C2 to C6 | Notes within 50 cents | Median cents | Worst burst, dB | Worst click, dB |"
    )
    print("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        score = write_scale(Path(folder, "scale.musicxml"))
        notes = svs.notes(score)["parts"][0]["notes"]
        sing = functools.partial(svs.render, score, voice=voice.folder, threads=1)
        world = levels_db(sing(vocoder="world").samples)
        # A pulse can fall either side of a block's edge, so WORLD's neighbours count too.
        world = np.max([np.roll(world, by, 1) for by in (-1, 0, 1)], axis=0)
        for name in names:
            made = sing(vocoder=name).samples
            tuned, excess = tuning(cents_off(made, notes)), levels_db(made) - world
            print(
                f"| {name} | {tuned['Within 50 cents']} | {tuned['Median cents off']} "
                f"| {excess[0].max():.1f} | {excess[1].max():.1f} |"
            )


def variants(voice: Voice, arguments: argparse.Namespace) -> Iterator[tuple[str, Synthesize]]:
    pairs = (pair.split("=", 1) for pair in arguments.set)
    given = {key: json.loads(value) for key, value in pairs}
    for name in arguments.vocoder:

        def load(keys: dict[str, object], name: str = name) -> Vocoder:
            table = {"name": name, **given, **keys}
            return Singer(voice, Recipe(tables={"vocoder": table})).vocoder_of(0)

        vocoder = load({})
        yield name, vocoder.synthesize
        effective = type(vocoder.options).model_fields.keys() - vocoder.options.ineffective_keys()
        for keys in ABLATIONS if arguments.ablations else ():
            if effective.issuperset(keys):
                yield f"{name}, no {' or '.join(keys)}", load(dict.fromkeys(keys, False)).synthesize


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("corpus", type=Path)
    parser.add_argument("voice")
    parser.add_argument("--vocoder", action="append", help="default: world and the voice's own")
    parser.add_argument("--ablations", action="store_true", help="switch off each network")
    parser.add_argument("--scale", action="store_true", help="also sing from C2 to C6")
    parser.add_argument("--validation", action="store_true", help="for tuning: not the test set")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=JSON")
    arguments = parser.parse_args()
    voice, corpus = open_voice(arguments.voice), read_corpus(arguments.corpus)
    own = [key.split(".", 1)[1] for key in voice.manifest.models if key.startswith("vocoder.")]
    arguments.vocoder = arguments.vocoder or ["world", *own]

    def validation() -> list[Example]:
        clips, _ = prepare(corpus, [r for r in corpus.recordings if not is_test(corpus, r)])
        return examples_of([clip.path for clip in hold_out(clips)[1]])

    tested = [recording.audio for recording in corpus.recordings if is_test(corpus, recording)]
    if not (tested or arguments.validation):
        parser.error("the corpus has no test.txt; give --validation")
    examples = validation() if arguments.validation else examples_of(tested)
    columns = [voice.manifest.name, *COLUMNS, "HNR error, dB", "Times real time"]
    print(f"| {' | '.join(columns)} |\n{'|---' * len(columns)}|")
    for label, synthesize in variants(voice, arguments):
        copies, speeds = copy_all(synthesize, examples)
        compared = [each[0].compare(copy) for each, copy in zip(examples, copies, strict=True)]
        hnr = f"{hnr_error_db(copies, examples):.2f}"
        cells = (label, *mean_figures(compared), hnr, median_and_range(speeds, 0))
        print(f"| {' | '.join(cells)} |", flush=True)
    if arguments.scale:
        report_scale(voice, arguments.vocoder)


if __name__ == "__main__":
    main()
