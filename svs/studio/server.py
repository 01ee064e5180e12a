"""Running the studio on the loopback address, until it is interrupted."""

import contextlib
import errno
import os
import signal
import socket
from collections.abc import Callable
from pathlib import Path

import uvicorn

from svs.core.errors import SvsError
from svs.studio.http.app import make_app
from svs.studio.session.followed import FollowedFile
from svs.studio.session.registry import ScoreRegistry
from svs.studio.session.temp_folder import scratch_folder

LOOPBACK = "127.0.0.1"


def serve(
    port: int, announce: Callable[[str], None], score: Path | None = None, *, or_any: bool = False
) -> None:
    """``announce`` gets the page's address, once connections to it are accepted.

    The page opens on ``score``, and follows it. With ``or_any``, another port will do.
    """
    followed = FollowedFile(score) if score else None
    with (
        _listen(port, or_any) as listener,
        scratch_folder() as folder,
        followed.watching() if followed else contextlib.nullcontext(),
    ):
        port, score_registry = listener.getsockname()[1], ScoreRegistry(folder)
        config = uvicorn.Config(
            make_app(score_registry, port, followed),
            log_level="error",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=3,
        )
        server = uvicorn.Server(config)
        # Closing the terminal's window is a usual way to quit, and must tidy up like Ctrl+C.
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), server.handle_exit)
        try:
            announce(f"http://{LOOPBACK}:{port}/{'#follow' if followed else ''}")
            server.run([listener])
        finally:
            score_registry.close_all()


def _listen(port: int, or_any: bool = False) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        if or_any:
            return _listen(0)
        reason = (
            f"is in use. If the studio is running already, it is at http://{LOOPBACK}:{port}/"
            if error.errno == errno.EADDRINUSE
            else f"cannot be opened ({os.strerror(error.errno or 0)})"
        )
        raise SvsError(
            f"Port {port} {reason}; choose another port with --port, or any with --port 0."
        ) from error
