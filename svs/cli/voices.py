"""``svs voices``."""

from pathlib import Path
from typing import Annotated

import typer

from svs.core.console import plain, say

Folder = Annotated[Path, typer.Argument(metavar="FOLDER", help="A voice, as svs train writes it.")]
NewName = Annotated[
    str | None, typer.Option("--name", metavar="NAME", help="By default, the folder's.")
]
Replace = Annotated[bool, typer.Option("--replace", help="Replace your voice of that name.")]
Name = Annotated[str, typer.Argument(metavar="NAME", help="As svs voices lists it.")]


def register(app: typer.Typer) -> None:
    group = typer.Typer()
    group.callback(invoke_without_command=True)(voices)
    group.command()(add)
    group.command()(remove)
    app.add_typer(group, name="voices")


def voices(context: typer.Context) -> None:
    """List, add or remove your own voices, for --voice NAME and the studio."""
    if context.invoked_subcommand:
        return
    from svs.voice.folders import own_voices

    own = own_voices()
    for name, folder in own.items():
        print(plain(f"{name:<16} {folder}"))
    if not own:
        say("You have no voices of your own. Add one with: svs voices add FOLDER")


def add(folder: Folder, name: NewName = None, replace: Replace = False) -> None:
    """Copy a voice into your data folder."""
    from svs.voice.library import add_voice

    copy = add_voice(folder, name, replace=replace)
    say(f"Copied to {copy}. Choose it in the studio, or with --voice {copy.name}")


def remove(name: Name) -> None:
    """Take one of your voices off the list."""
    from svs.voice.library import remove_voice

    say(f"Removed '{name}'. Its files are kept in {remove_voice(name)}")
