"""What MuseScore's plugin runs: it hands the exported score to a studio, and returns at once.

MuseScore ends a plugin's own processes with the plugin, so the studio is started apart from it.
"""

import contextlib
import importlib.util
import subprocess
import sys
import time
import webbrowser
from pathlib import Path

from filelock import FileLock, Timeout

from svs.plugin.command import cache_folder, make_folder, write_bytes

_SVS = (sys.executable, "-m", "svs")
_IDLE_S = 4 * 3600  # after the last run of the plugin, since no terminal is there to close it


def launch(exported: Path, folder: Path) -> None:
    score = make_folder(folder) / "score.musicxml"
    write_bytes(score, exported.read_bytes())
    exported.unlink()
    with (folder / "log.txt").open("wb") as log:
        subprocess.Popen(
            [sys.executable, "-m", __spec__.name, "--sing", score],
            stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )  # fmt: skip


def sing(score: Path) -> None:
    """In the studio, or without its extra, straight through the speakers."""
    if importlib.util.find_spec("verovio") is None:
        subprocess.run([*_SVS, "play", score], check=False)
        return
    address = score.with_name("address.txt")
    try:
        with FileLock(score.with_suffix(".lock"), timeout=0), address.open("wb") as output:
            studio = subprocess.Popen([*_SVS, "studio", score, "--port", "0"], stdout=output)
            try:
                while studio.poll() is None and time.time() - score.stat().st_mtime < _IDLE_S:
                    with contextlib.suppress(subprocess.TimeoutExpired):
                        studio.wait(60)
            finally:
                studio.terminate()
    except Timeout:  # a studio follows the score already, but its page may have been closed
        if page := address.read_text().strip():
            webbrowser.open(page)


if __name__ == "__main__":
    if sys.argv[1] == "--sing":
        sing(Path(sys.argv[2]))
    else:
        launch(Path(sys.argv[1]), cache_folder("musescore"))
