"""Copy synthesis of a corpus's test recordings with any vocoders, and their speed on one core.

python benchmarks/vocoders.py CORPUS VOICE [--vocoder NAME]... [--judge FILE]
                              [--ablations] [--scale] [--validation] [--set KEY=VALUE]...

The judge is a Python file with ``copy(recording, resynthesis)``, which takes two paths and gives
``mcd_db``, ``f0_within_50_cents`` and ``stoi``; --scale also needs its ``pitch(path, notes)``.
Without one, only the speed and the breath error are measured.
"""

import argparse
import functools
import itertools
import json
import runpy
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

import svs
from cantilena_plugins.vocoders.excitation.features import CHANNELS
from cantilena_plugins.vocoders.excitation.guide import pulses
from cantilena_plugins.vocoders.excitation.rates import LOW_HOP, hann, segments
from cantilena_plugins.vocoders.excitation.tilt import untilt
from cantilena_plugins.vocoders.excitation.vocoder import ExcitationVocoder
from svs.audio.read import read_audio
from svs.corpus.cache import ensure_analysed, read_frames
from svs.corpus.importers import read_corpus
from svs.corpus.prepare import prepare
from svs.corpus.split import hold_out, is_test
from svs.plugin import HOP, RATE, Acoustics, Weights
from svs.voice.manifest import Voice, open_voice
from svs.voice.recipe import from_keys

Synthesize = Callable[[Acoustics, np.random.Generator], np.ndarray]
Example = tuple[Path, np.ndarray, Acoustics]

BREATH_BANDS_HZ = (100, 1500, 3000, 6000, 9000)
BREATH_WINDOW = 3072  # 64 ms
SCALE = range(36, 85)  # C2 to C6
NOTE_S = 0.6


def harmonic_to_noise_db(audio: np.ndarray, acoustics: Acoustics) -> np.ndarray:
    """(frames, bands): power near the harmonics over power between them, well inside voicing."""
    inside = np.convolve(acoustics.voiced, np.ones(13))[6:-6] == 13
    frames = np.flatnonzero(inside)[::4]
    cut = segments(audio, -BREATH_WINDOW // 2, len(acoustics), BREATH_WINDOW, HOP)[frames]
    power = np.abs(np.fft.rfft(cut * hann(BREATH_WINDOW))) ** 2
    hz = np.fft.rfftfreq(BREATH_WINDOW, 1 / RATE)
    comb = np.cos(2 * np.pi * hz / acoustics.f0_hz[frames, None])
    edges = np.searchsorted(hz, BREATH_BANDS_HZ)
    near, between = (np.add.reduceat(power * (c > 0.5), edges, 1)[:, :-1] for c in (comb, -comb))
    return 10 * np.log10((near + 1e-12) / (between + 1e-12))


def measure(
    synthesize: Synthesize, examples: Sequence[Example], judge: dict[str, Any] | None = None
) -> dict[str, float]:
    """The judge's figures are means over recordings; the breath error is a mean over frames."""
    judged, errors, seconds = [], [], 0.0
    with tempfile.TemporaryDirectory() as folder:
        for path, audio, acoustics in examples:
            began = time.process_time()
            made = synthesize(acoustics, np.random.default_rng(0))[: len(audio)]
            seconds += time.process_time() - began
            errors.append(np.subtract(*(harmonic_to_noise_db(x, acoustics) for x in (made, audio))))
            if judge:
                soundfile.write(Path(folder, "copy.wav"), made, RATE, "FLOAT")
                judged.append(judge["copy"](path, Path(folder, "copy.wav")))
    figures = {
        key: float(np.nanmean([each[key] for each in judged])) for key in next(iter(judged), ())
    }
    figures["breath_db"] = float(np.abs(np.concatenate(errors)).mean())
    figures["speed"] = sum(len(audio) for _, audio, _ in examples) / RATE / seconds
    return figures


def plain(
    vocoder: ExcitationVocoder, noise_db: float, bright: bool, acoustics: Acoustics,
    rng: np.random.Generator,
) -> np.ndarray:  # fmt: skip
    """Pulses and noise in the network's place. ``bright`` noise rises towards the treble."""
    noise = rng.standard_normal(len(acoustics) * LOW_HOP, np.float32)
    breath = (untilt(noise) if bright else noise) * 10 ** (noise_db / 20)
    noise = np.where(np.repeat(acoustics.voiced, LOW_HOP), breath, noise)
    excitation = pulses(acoustics.f0_hz, acoustics.voiced, 11_500) + noise
    return vocoder.colour(excitation, acoustics, rng)


def plain_variants(
    vocoder: ExcitationVocoder, validation: Sequence[Example]
) -> Iterator[tuple[str, Synthesize]]:
    yield "pulses, no noise where voiced", functools.partial(plain, vocoder, -np.inf, False)
    settings = {
        f"pulses, {'bright' if bright else 'white'} noise at {db} dB": functools.partial(
            plain, vocoder, db, bright
        )
        for db, bright in itertools.product(range(-30, -5, 4), (False, True))
    }
    yield min(settings.items(), key=lambda each: measure(each[1], validation)["breath_db"])


def ablations(
    name: str, vocoder: ExcitationVocoder, weights: Weights
) -> Iterator[tuple[str, Synthesize]]:
    import torch

    from cantilena_plugins.vocoders.samplernn.network import SampleRnn
    from cantilena_plugins.vocoders.wavernn.network import WaveRnn

    torch.manual_seed(0)
    kind, options = type(vocoder), vocoder.options
    network = {"wavernn": WaveRnn, "samplernn": SampleRnn}[name](options, CHANNELS, LOW_HOP)
    fresh = {key: value.numpy() for key, value in network.state_dict().items()}
    linear = {k: w for k, w in weights.items() if k.startswith(("conditioning", "linear_path"))}
    yield f"{name}, untrained", kind(options, fresh).synthesize
    yield f"{name}, only the linear path trained", kind(options, fresh | linear).synthesize
    unlevelled = options.model_copy(update={"levelling": False})
    yield f"{name}, no levelling", kind(unlevelled, weights).synthesize


def examples_of(paths: Sequence[Path]) -> list[Example]:
    return [(path, read_audio(path), read_frames(ensure_analysed(path))) for path in paths]


def scale_score() -> str:
    def note(midi: int) -> str:
        step, alter = "CCDDEFFGGAAB"[midi % 12], int(midi % 12 in (1, 3, 6, 8, 10))
        pitch = f"<step>{step}</step><alter>{alter}</alter><octave>{midi // 12 - 1}</octave>"
        lyric = f"<lyric><text>{'らみすねこ'[midi % 5]}</text></lyric>"
        return f"<note><pitch>{pitch}</pitch><duration>1</duration>{lyric}</note>"

    rest = "<note><rest/><duration>1</duration></note>"
    bars = [rest * 4] + ["".join(map(note, SCALE[i : i + 3])) + rest for i in range(0, 49, 3)]
    bars[0] = (
        f'<attributes><divisions>1</divisions></attributes><sound tempo="{60 / NOTE_S}"/>{bars[0]}'
    )
    music = "".join(f'<measure number="{n + 1}">{bar}</measure>' for n, bar in enumerate(bars))
    parts = '<part-list><score-part id="P"><part-name>Voice</part-name></score-part></part-list>'
    return f'<score-partwise>{parts}<part id="P">{music}</part></score-partwise>'


def report_scale(voice: Voice, names: Sequence[str], judge: dict[str, Any]) -> None:
    """A burst is the most by which 20 ms of sound exceed WORLD's; a click, so in the treble."""

    def levels_db(samples: np.ndarray) -> np.ndarray:
        signals = np.stack([samples, np.diff(samples, 2, prepend=[0, 0])])
        blocks = signals[:, : len(samples) // 960 * 960].reshape(2, -1, 960)
        power = np.square(blocks).mean(axis=2)
        return 10 * np.log10(power + 1e-3 * power.mean(axis=1, keepdims=True))

    starts = [NOTE_S * (4 + i + i // 3) for i in range(len(SCALE))]
    notes = [{"start": t, "end": t + NOTE_S, "midi": m} for t, m in zip(starts, SCALE, strict=True)]
    print(
        "\n| C2 to C6 | Notes within 50 cents | Median cents | Worst burst, dB | Worst click, dB |"
    )
    print("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        score, sound = Path(folder, "scale.musicxml"), Path(folder, "scale.wav")
        score.write_text(scale_score(), "utf-8")
        sing = functools.partial(svs.render, score, voice=voice.folder, threads=1)
        world = levels_db(sing(vocoder="world").samples)
        # A pulse can fall either side of a block's edge, so WORLD's neighbours count too.
        world = np.max([np.roll(world, by, 1) for by in (-1, 0, 1)], axis=0)
        for name in names:
            made = sing(vocoder=name)
            made.save(sound)
            tuning, excess = judge["pitch"](sound, notes), levels_db(made.samples) - world
            print(
                f"| {name} | {tuning['within_50_cents']:.0%} | {tuning['median_cents']:.1f} "
                f"| {excess[0].max():.1f} | {excess[1].max():.1f} |"
            )


def variants(
    voice: Voice, arguments: argparse.Namespace, validation: Callable[[], list[Example]]
) -> Iterator[tuple[str, Synthesize]]:
    pairs = (pair.split("=", 1) for pair in arguments.set)
    keys = {f"vocoder.{key}": json.loads(value) for key, value in pairs}
    ablated = None
    for name in arguments.vocoder:
        vocoder = voice.stage("vocoder", from_keys({"vocoder.name": name, **keys}), [])
        yield name, vocoder.synthesize
        if arguments.ablations and name in ("wavernn", "samplernn"):
            ablated = vocoder
            yield from ablations(
                name, vocoder, voice.weights(voice.manifest.models[f"vocoder.{name}"])
            )
    if ablated:
        yield from plain_variants(ablated, validation())


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("corpus", type=Path)
    parser.add_argument("voice")
    parser.add_argument("--vocoder", action="append", help="default: world and the voice's own")
    parser.add_argument("--judge", type=Path)
    parser.add_argument("--ablations", action="store_true", help="of wavernn and samplernn")
    parser.add_argument("--scale", action="store_true", help="also sing from C2 to C6")
    parser.add_argument("--validation", action="store_true", help="for tuning: not the test set")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=JSON")
    arguments = parser.parse_args()
    if arguments.scale and not arguments.judge:
        parser.error("--scale needs --judge")
    voice, corpus = open_voice(arguments.voice), read_corpus(arguments.corpus)
    own = [key.split(".", 1)[1] for key in voice.manifest.models if key.startswith("vocoder.")]
    arguments.vocoder = arguments.vocoder or ["world", *own]
    judge = runpy.run_path(str(arguments.judge)) if arguments.judge else None

    def validation() -> list[Example]:
        clips, _ = prepare(corpus, [r for r in corpus.recordings if not is_test(corpus, r)])
        return examples_of([clip.path for clip in hold_out(clips)[1]])

    tested = [recording.audio for recording in corpus.recordings if is_test(corpus, recording)]
    if not (tested or arguments.validation):
        parser.error("the corpus has no test.txt; give --validation")
    examples = validation() if arguments.validation else examples_of(tested)
    columns = {"breath_db": ("Breath error, dB", ".2f"), "speed": ("Times real time", ".0f")}
    if judge:
        judged = {"mcd_db": ("MCD, dB", ".2f"), "f0_within_50_cents": ("F0 within 50 cents", ".1%")}
        columns = judged | {"stoi": ("STOI", ".3f")} | columns
    print(f"| {voice.manifest.name} |", *(f"{title} |" for title, _ in columns.values()))
    print("|---" * (len(columns) + 1) + "|")
    for label, synthesize in variants(voice, arguments, validation):
        figures = measure(synthesize, examples, judge)
        cells = (f"{figures[key]:{style}} |" for key, (_, style) in columns.items())
        print(f"| {label} |", *cells, flush=True)
    if judge and arguments.scale:
        report_scale(voice, arguments.vocoder, judge)


if __name__ == "__main__":
    main()
