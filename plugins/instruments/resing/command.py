"""``svs resing``: WaveRNN played by a recording's pitch and loudness (Hantrakul et al. 2019)."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cantilena_plugins.instruments.arguments import check_output
from svs.plugin.command import options as o

if TYPE_CHECKING:
    from cantilena_plugins.instruments.resing.measures import Measures

_PANEL = "Expression"


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=o.RESEARCH)(resing)


def resing(
    audio: Annotated[Path, typer.Argument(metavar="AUDIO", help="One voice or instrument.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT", help="WAV, FLAC, OGG or MP3.")
    ],
    voice: Annotated[str, typer.Option(metavar="NAME|DIR", help="The singing voice.")] = "pjs",
    transpose: Annotated[
        float, typer.Option(metavar="SEMITONES", help="Move the pitch.", rich_help_panel=_PANEL)
    ] = 0,
    vibrato: o.Vibrato = None, vibrato_rate: o.VibratoRate = None, tremolo: o.Tremolo = None,
    pitch_curve: o.PitchCurve = None,
    loudness_from: Annotated[
        Path | None,
        typer.Option(
            metavar="AUDIO", help="Move towards this recording's loudness.", rich_help_panel=_PANEL
        ),
    ] = None,
    loudness_mix: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="From 0 to 1; 0.5 if unset.", rich_help_panel=_PANEL),
    ] = None,
    measure: Annotated[
        bool, typer.Option("--measure", help="Print how well pitch and loudness were followed.")
    ] = False,
    keys: o.Keys = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Seed of the sampling.")] = 0,
) -> None:  # fmt: skip
    """Sing a recording again from its pitch and loudness (Hantrakul 2019)."""
    import numpy as np

    from cantilena_plugins.instruments.resing.contours import Contours
    from cantilena_plugins.instruments.resing.controls import Controls
    from cantilena_plugins.instruments.resing.measures import compare, summarize
    from svs.plugin import SvsError
    from svs.plugin.command import from_keys, open_voice, read_curve, say
    from svs.plugin.signal import check_format, read_audio, write_audio

    check_format(output)
    check_output(output, [audio, loudness_from, pitch_curve])
    if loudness_mix is not None and loudness_from is None:
        raise SvsError("--loudness-mix has nothing to mix with. Add --loudness-from AUDIO.")
    given = {
        "vibrato_cents": vibrato, "vibrato_hz": vibrato_rate, "tremolo_db": tremolo,
        "loudness_mix": loudness_mix,
    }  # fmt: skip
    controls = Controls(transpose, **{k: value for k, value in given.items() if value is not None})
    asked = o.recipe_keys(keys)
    for key in asked:
        if not key.startswith("vocoder.") or key == "vocoder.name":
            raise SvsError(
                f"--set {key}: has no effect here. Set a key such as vocoder.temperature."
            )
    curve = read_curve(pitch_curve) if pitch_curve else None
    opened, warnings = open_voice(voice), list[str]()
    recipe = from_keys(asked | {"vocoder.name": "resing"}).over(opened.recipe)
    vocoder = opened.stage("vocoder", recipe, warnings)
    amplitude = vocoder.options.amplitude

    source = read_audio(audio)
    if not len(source):
        raise SvsError(f"{audio}: holds no sound. Export the recording again.")
    other = Contours.of_audio(read_audio(loudness_from), amplitude) if loudness_from else None
    say(f"Analysing {audio.name}")
    contours = controls.apply(Contours.of_audio(source, amplitude), curve=curve, other=other)
    if not contours.voiced.any():
        warnings.append(f"{audio}: no pitch was found, so only noise follows its loudness.")
    made = vocoder.resing(contours, np.random.default_rng(seed))[: len(source)]
    if (peak := np.abs(made).max()) > 1:
        warnings.append(f"turned down by {20 * math.log10(peak):.1f} dB, so as not to clip.")
    for warning in warnings:
        say(f"warning: {warning}")
    write_audio(output, made)
    say(f"wrote {output}")
    if measure:
        _show(summarize(compare(contours, Contours.of_audio(made, amplitude))))


def _show(measures: "Measures") -> None:
    for name, value, form in (
        ("Loudness L1", measures.loudness_l1_db, "{:.2f} dB"),
        ("F0 L1", measures.f0_l1_semitones, "{:.3f} semitones"),
        ("F0 outliers", measures.f0_outliers, "{:.2f}"),
        ("Pitch kept", measures.pitch_kept, "{:.1%}"),
    ):
        print(f"{name + ':':<13}{'no pitch' if math.isnan(value) else form.format(value)}")
