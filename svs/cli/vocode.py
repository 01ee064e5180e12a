"""``svs vocode``."""

from pathlib import Path
from typing import Annotated

import typer

from svs.cli import options as o
from svs.core.console import say


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=o.RESEARCH)(vocode)


def vocode(
    audio: Annotated[Path, typer.Argument(metavar="AUDIO", help="A recording of one voice.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="OUT", help="The copy.")],
    voice: Annotated[str, typer.Option(metavar="NAME|DIR", help="Whose vocoder.")] = "nangong",
    vocoder: o.Vocoder = None,
    recipe: o.Recipe = None,
    keys: o.Keys = None,
    seed: o.Seed = 0,
) -> None:
    """Analyse a recording, and make it again with a vocoder."""
    import svs
    from svs.audio.write import check_format
    from svs.core.files import check_writable
    from svs.core.outputs import check_outputs

    check_format(output)
    check_outputs([check_writable(output)], [audio, Path(recipe) if recipe else None])
    say(f"Analysing {audio.name}")
    asked = o.recipe_keys(keys)
    svs.vocode(audio, voice=voice, vocoder=vocoder, recipe=recipe, keys=asked, seed=seed).save(
        output
    )
    say(f"wrote {output}")
