"""The flags that `render`, `play` and `notes` share."""

from dataclasses import fields

import typer
from typer.testing import CliRunner

from svs.cli.settings import takes_settings
from svs.score import ScoreOptions
from svs.synthesis.settings import Settings


def test_every_setting_has_a_flag_that_reaches_it():
    app, got = typer.Typer(), []
    app.command()(takes_settings()(lambda settings: got.append(settings)))
    flags = (
        "--part 1 --verses 2 --bars 3 --tune 4 --sing 5 --play 6 --octave Tenor=-1 --no-ornaments "
        "--lyrics a --language la --lexicon b --transpose 7 --tempo 80 --lead-in 9 --voice c "
        "--voice Bass=d --singers 2 --singers Bass=3 --recipe e --vocoder f --vibrato 0 "
        "--pitch-curve g --accompaniment --reverb --seed 1 --count-in 2 --click --starting-notes "
        "--curve h --retake Alto:2=1 --threads 1 --no-cache --as-written --verbose "
        "--gain Alto=-6 --pan Alto=-1 --backing i --rate 44100"
    )
    CliRunner().invoke(app, flags, catch_exceptions=False)
    (settings,) = got
    assert [f.name for f in fields(Settings) if getattr(settings, f.name) == f.default] == []
    assert settings.voices() == ("c", {"Bass": "d"})
    assert settings.section_sizes() == (2, {"Bass": 3})
    assert settings.score_options() == ScoreOptions(
        ("1",),
        "2",
        7,
        80,
        "3",
        "4",
        ("5",),
        ("6",),
        ("Tenor=-1",),
        ornaments=False,
        as_written=True,
    )
    assert Settings(octaves={"Tenor": -1}).score_options().octaves == ("Tenor=-1",)
