"""``svs studio``."""

from pathlib import Path
from typing import Annotated

import typer

from svs.core.console import say
from svs.core.errors import SvsError, require

_PORT = 8440
Score = Annotated[
    Path | None,
    typer.Argument(metavar="[SCORE]", help="Open this file, and again each time it is saved."),
]
Port = Annotated[
    int,
    typer.Option(min=0, max=65535, metavar="N", help="The port to use; 0 takes any free one."),
]
NoBrowser = Annotated[bool, typer.Option("--no-browser", help="Only print the page's address.")]


def register(app: typer.Typer) -> None:
    app.command()(studio)


def studio(score: Score = None, port: Port = _PORT, no_browser: NoBrowser = False) -> None:
    """Open a page in the browser: drop a score on it, and hear your part."""
    for module in ("fastapi", "uvicorn", "verovio"):
        require(module, "studio", "The studio")
    if score is not None and not score.is_file():
        raise SvsError(f"{score}: there is no such file. Check the path.")
    import threading
    import webbrowser

    from svs.studio.server import serve

    def announce(address: str) -> None:
        print(address, flush=True)
        say("The studio is open at this address. Press Ctrl+C to close it.")
        if not no_browser:  # some browsers do not return until they are closed
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    # A notation program starts a studio for each of its scores.
    serve(port, announce, score, or_any=score is not None and port == _PORT)
