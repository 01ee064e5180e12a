"""The ``svs`` command: arguments go in, and files, messages and an exit status come out.

Each module in ``_COMMANDS`` adds its commands with ``register(app)``, and so does each entry
point in the group ``svs.command``. They import what they need only when they run.
"""

import atexit
import contextlib
import ctypes
import gc
import importlib
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from svs.core.console import say
from svs.core.errors import OUT_OF_MEMORY, SvsError, SvsWarning, is_out_of_memory

# The modules that add commands, in the order of the help.
_COMMANDS = (
    "render", "play", "notes", "studio", "listing", "voices", "train", "align", "evaluate",
    "compare", "experiment", "vocode",
)  # fmt: skip
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib import metadata

        print(f"Cantilena {metadata.version('cantilena')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Cantilena sings MusicXML scores. Start with: svs render SCORE -o song.wav"""


def build(arguments: Sequence[str] = ()) -> typer.Typer:
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_root)
    if arguments and arguments[0] in _COMMANDS[:3]:
        importlib.import_module(f"{__name__}.{arguments[0]}").register(app)
        return app
    for name in _COMMANDS:
        importlib.import_module(f"{__name__}.{name}").register(app)
    from svs.core import registry

    for name in registry.plugins("command"):
        try:
            registry.load("command", name)(app)
        except Exception as error:  # one broken plugin must not take the command down
            if name in arguments[:1]:
                raise SvsError(str(error)) from error
    return app


def _show_warning(message: Warning | str, category: type[Warning], *place: Any) -> None:
    say(f"warning: {message}")


def _interrupt(number: int, frame: object) -> None:
    raise SystemExit(128 + number)  # unwinds, so that scratch files are removed


def _keep_freed_memory() -> None:
    """glibc hands each large array back to the system, and faulting it in again costs 15 %."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_MMAP_THRESHOLD, 32 << 20)
        mallopt(_M_TRIM_THRESHOLD, 256 << 20)


def main() -> None:
    # Our own threads use the cores; a pool of BLAS threads would only cost time to start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # it would scan every package
    gc.set_threshold(100_000)  # start-up makes many objects, and next to no garbage
    atexit.register(gc.freeze)  # nor need they be collected on the way out
    if sys.argv[1:2] == ["render"]:
        _keep_freed_memory()
    signal.signal(signal.SIGTERM, _interrupt)
    if sys.platform == "win32":
        signal.signal(signal.SIGBREAK, _interrupt)
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError):
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    warnings.simplefilter("always", SvsWarning)
    warnings.showwarning = _show_warning  # type: ignore[assignment]
    try:
        build(sys.argv[1:])(prog_name="svs")
    except KeyboardInterrupt:  # before Typer's own handler is in place
        sys.exit(130)
    except Exception as error:
        if is_out_of_memory(error):
            say(f"error: {OUT_OF_MEMORY}")
        elif isinstance(error, SvsError):
            say(f"error: {error}")
        elif isinstance(error, OSError):
            place = f"{error.filename}: " if error.filename else ""
            reason = error.strerror or error
            say(f"error: {place}{reason}. Check the path and the disk, and try again.")
        else:
            raise
        sys.exit(2)
