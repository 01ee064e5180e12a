"""``svs conceptor``: conceptular synthesis (Kiefer 2019) of any short sound."""

import dataclasses
import enum
import sys
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from cantilena_plugins.instruments.arguments import check_output, number

_MOST_BYTES = 1e9  # of a model
_SLOWEST, _FASTEST = 0.01, 100


class Method(enum.StrEnum):
    clocked = "clocked"
    paper = "paper"
    esn = "esn"


def _refuse(message: str) -> NoReturn:
    from svs.plugin import SvsError

    raise SvsError(message)


Seed = Annotated[int, typer.Option(min=0, help="Seed of the random numbers.")]
Start = Annotated[float, number(0, 86_400, "Seconds into each sound at which to begin.")]


def fit(
    sounds: Annotated[list[Path], typer.Argument(help="One sound, or two to morph between.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The model to write.")],
    start: Start = 0,
    seconds: Annotated[float, number(0.01, 30, "How much of each sound to take, at most.")] = 2,
    rate: Annotated[
        int, typer.Option(min=8000, max=48_000, help="The model's sample rate.")
    ] = 22_050,
    grain: Annotated[
        int | None,
        typer.Option(min=2, max=1024, help="Slice every so many samples, not at zero crossings."),
    ] = None,
    leak: Annotated[float | None, number(0.01, 1, "The leak rate, in place of a search.")] = None,
    paper: Annotated[
        bool, typer.Option("--paper", help="The paper's reservoir: no clock.")
    ] = False,
    units: Annotated[
        int | None, typer.Option(min=32, max=2048, help="256; 900 with --paper.")
    ] = None,
    trials: Annotated[int, typer.Option(min=1, help="Random reservoirs to choose from.")] = 2,
    seed: Seed = 0,
) -> None:
    """Store a short sound in a reservoir, with conceptors that recall its grains."""
    from cantilena_plugins.instruments.conceptular import fitting
    from cantilena_plugins.instruments.conceptular.sounds import (
        at_intervals,
        at_zero_crossings,
        read_sound,
        same_length,
    )
    from svs.plugin.command import progress

    if len(sounds) > 2:
        _refuse(f"A model holds one sound or two, and {len(sounds)} were given. Leave some out.")
    check_output(output, sounds)
    design = fitting.PAPER if paper else fitting.CLOCKED
    design = dataclasses.replace(design, units=units or design.units)
    read = same_length([read_sound(path, rate, start_s=start, seconds=seconds) for path in sounds])
    if (size := 4 * design.units * len(read) * len(read[0])) > _MOST_BYTES:
        _refuse(f"The model would take {size / 1e9:.1f} GB. Lower --seconds, --rate or --units.")
    bounds = at_intervals(read[0], grain) if grain else at_zero_crossings(read[0], design.shortest)
    leaks = (leak,) if leak else fitting.LEAKS
    with progress("Fitting") as report:
        model, error = fitting.fit(
            read, bounds, rate, design, leaks=leaks, trials=trials, seed=seed, report=report
        )
    model.save(output)
    print(
        f"{output}: {len(bounds) - 1} grains, {design.units} units, leak rate {model.leak:g}, "
        f"MFCC error {error:.3f}, {output.stat().st_size / 1e6:.1f} MB"
    )


def play(
    model: Annotated[Path, typer.Argument(help="A model from `svs conceptor fit`.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="WAV, FLAC, OGG or MP3.")],
    speed: Annotated[
        float, number(-_FASTEST, _FASTEST, "0.5 is twice as long at the same pitch; -1 reverses.")
    ] = 1,
    crossfade: Annotated[float, number(0, 1, "The share of a grain that fades in.")] = 0,
    leak_scale: Annotated[float, number(0.01, 100, "Multiplies the leak rate, up to 1.")] = 1,
    weight_scale: Annotated[float, number(0, 100, "Multiplies the recurrent weights.")] = 1,
    morph: Annotated[
        float, number(-10, 10, "0 is the first sound, 1 the second; beyond them, extrapolate.")
    ] = 0,
    morph_to: Annotated[float | None, number(-10, 10, "Sweep from --morph to this.")] = None,
    logic: Annotated[
        str | None, typer.Option(help="Combine conceptors, as in 'a and b' or 'a or random'.")
    ] = None,
    seed: Seed = 0,
) -> None:
    """Play a model: as it was, or stretched, reversed, morphed or recombined."""
    import numpy as np
    import soxr

    from cantilena_plugins.instruments.conceptular import playing
    from cantilena_plugins.instruments.conceptular.model import Model
    from svs.plugin import RATE
    from svs.plugin.signal import check_format, write_audio

    if abs(speed) < _SLOWEST:
        _refuse(f"--speed {speed:g} would never end. Keep it at least {_SLOWEST} from zero.")
    check_format(output)
    check_output(output, [model])
    loaded = Model.load(model)
    controls = playing.Controls(
        speed, crossfade, leak_scale, weight_scale, morph, morph_to, logic, seed
    )
    samples = soxr.resample(playing.play(loaded, controls), loaded.rate, RATE)
    if (peak := np.abs(samples).max(initial=0)) > 1:
        print(f"Turned down by {20 * np.log10(peak):.1f} dB, so as not to clip.", file=sys.stderr)
    write_audio(output, samples)
    print(f"{output}: {len(samples) / RATE:.2f} s")


def compare(
    sounds: Annotated[list[Path], typer.Argument(help="5,000 samples of each are taken.")],
    method: Annotated[
        list[Method] | None, typer.Option(help="Only this one; may be given again.")
    ] = None,
    start: Start = 0,
    seed: Seed = 0,
) -> None:
    """The paper's experiment: MFCC errors of conceptors and of a feedback ESN."""
    from cantilena_plugins.instruments.conceptular.experiment import RATE, SAMPLES, table
    from cantilena_plugins.instruments.conceptular.sounds import read_sound

    seconds = SAMPLES / RATE
    read = {str(path): read_sound(path, RATE, start_s=start, seconds=seconds) for path in sounds}
    for line in table(read, method or list(Method), seed):
        print(line, flush=True)


def register(app: typer.Typer) -> None:
    commands = typer.Typer(
        help="Turn a short sound into an instrument (Kiefer 2019).", no_args_is_help=True
    )
    for command in (fit, play, compare):
        commands.command()(command)
    app.add_typer(commands, name="conceptor", rich_help_panel="Research and instruments")
