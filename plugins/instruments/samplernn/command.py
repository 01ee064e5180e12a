"""``svs samplernn``: an unconditional model of any folder of audio (Mehri et al. 2017)."""

from pathlib import Path
from typing import Annotated

import typer

from cantilena_plugins.instruments.arguments import check_output, number
from svs.plugin.command import options as o


def _warn(message: str) -> None:
    from svs.plugin.command import say

    say(f"warning: {message}")


Folder = Annotated[Path, typer.Argument(metavar="FOLDER", help="Recordings, at any depth.")]
ModelFile = Annotated[Path, typer.Argument(metavar="MODEL", help="From `svs samplernn train`.")]
Seed = Annotated[
    int, typer.Option(metavar="N", min=0, max=2**32, help="Seed of the random numbers.")
]


def train(
    folder: Folder,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="MODEL", help="To write.")],
    minutes: Annotated[float, number(0.001, 1e6, "The time to train for.")] = 10,
    tiers: Annotated[int, typer.Option(min=1, max=3, help="1 is the sample-level MLP alone.")] = 3,
    embedding: Annotated[bool, typer.Option(help="Embed the samples that the MLP sees.")] = True,
    keys: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="As in units=128; may be repeated."),
    ] = None,
    seed: Seed = 0,
    threads: o.Threads = None,
    device: Annotated[str, typer.Option(help="A torch device, such as cuda.")] = "cpu",
) -> None:
    """Train on the recordings that test.txt does not name. Repeat the command to resume."""
    from cantilena_plugins.instruments.samplernn.dataset import read_folder
    from cantilena_plugins.instruments.samplernn.model import FRAME_SIZES, Design
    from svs.plugin import SvsError
    from svs.plugin.command import count_threads, parse_value, progress, require
    from svs.plugin.signal import AUDIO_SUFFIXES

    asked = {"frame_sizes": FRAME_SIZES[tiers]} | ({} if embedding else {"embedding": 0})
    for pair in keys or ():
        key, equals, value = pair.partition("=")
        if not equals:
            raise SvsError(f"--set {pair}: write KEY=VALUE, as in units=128.")
        asked[key.strip()] = parse_value(value)
    design = Design.checked(asked)
    if output.suffix.lower() in AUDIO_SUFFIXES:
        raise SvsError(f"{output}: a model is not an audio file. End its name with .safetensors.")
    found = read_folder(folder)
    check_output(output, [*found.train, *found.test])
    for warning in found.warnings:
        _warn(warning)
    require("torch", "train", "Training")
    from cantilena_plugins.instruments.samplernn import training
    from svs.plugin.command import process_group

    with process_group(device, count_threads(threads)) as processes, progress("Training") as report:
        dataset = training.gather(folder, found.train, design, _warn)
        model = training.train(
            design, dataset, output, 60 * minutes, seed=seed, device=processes.device, report=report
        )
    print(
        f"{output}: {model.training['validation_bits']:.3f} bits a sample in validation, after "
        f"{model.training['steps']} steps on {len(model.recordings)} recordings; "
        f"{len(found.test)} kept for the test"
    )


def sample(
    model: ModelFile,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT", help="WAV, FLAC, OGG or MP3.")
    ],
    seconds: Annotated[float, number(0.01, 3600, "How much sound to make.")] = 10,
    temperature: Annotated[float, number(0, 4, "Divides the logits; lower is less random.")] = 1,
    seed: Seed = 0,
) -> None:
    """Make new sound from a model."""
    import numpy as np
    import soxr

    from cantilena_plugins.instruments.samplernn.model import Model
    from svs.plugin import RATE
    from svs.plugin.command import say
    from svs.plugin.signal import check_format, write_audio

    check_format(output)
    check_output(output, [model])
    loaded = Model.load(model)
    sound = loaded.sample(seconds, np.random.default_rng(seed), temperature)
    write_audio(output, soxr.resample(sound, loaded.design.rate, RATE))
    say(f"wrote {output}")


def test(model: ModelFile, folder: Folder, threads: o.Threads = None) -> None:
    """Print the NLL of the recordings that test.txt names; without one, of all."""
    from cantilena_plugins.instruments.samplernn.dataset import (
        cut_recordings,
        fingerprints,
        read_folder,
        read_sequences,
    )
    from cantilena_plugins.instruments.samplernn.model import Model
    from svs.plugin import SvsError
    from svs.plugin.command import count_threads, require

    loaded, found = Model.load(model), read_folder(folder)
    for warning in found.warnings:
        _warn(warning)
    cuts = cut_recordings(found.test or found.train, _warn)
    recordings = fingerprints({cut.path for cut in cuts})
    if known := sum(map(set(loaded.recordings).__contains__, recordings)):
        _warn(f"the model was trained on {known} of these recordings, so this is not a fair test.")
    require("torch", "train", "Testing")
    import torch

    from cantilena_plugins.instruments.samplernn.training import bits_per_sample, network_of

    torch.set_num_threads(count_threads(threads))
    rate = loaded.design.rate
    bits, count = bits_per_sample(network_of(loaded), read_sequences(cuts, rate, _warn))
    if not count:
        raise SvsError(f"{folder}: has no sound to test on. Add recordings that are not silent.")
    print(f"{bits:.3f} bits a sample, over {count / rate:.1f} s of {len(recordings)} recordings")


def register(app: typer.Typer) -> None:
    commands = typer.Typer(
        help="Learn any folder of audio, sample by sample (Mehri 2017).", no_args_is_help=True
    )
    for command in (train, sample, test):
        commands.command()(command)
    app.add_typer(commands, name="samplernn", rich_help_panel=o.RESEARCH)
