"""``svs play``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from svs.cli import options as o
from svs.cli.settings import takes_settings
from svs.core.console import say

if TYPE_CHECKING:
    from svs.synthesis.settings import Settings


def register(app: typer.Typer) -> None:
    app.command()(play)


@takes_settings(lead_in=0.3)
def play(
    settings: "Settings",
    score: Annotated[Path, typer.Argument(metavar="SCORE", help=f"{o.SCORE_FORMATS}.")],
) -> None:
    """Sing a score through the speakers, while it renders."""
    from svs.core.progress import progress
    from svs.rendering import playback
    from svs.rendering.job import announce
    from svs.synthesis.performance import Performance

    performance = Performance(score, settings)
    for line in announce(score, performance):
        say(line)
    with progress("Playing") as report:
        playback.play(performance, report)
