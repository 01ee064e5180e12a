"""Finding an installed MuseScore, and having it convert a file."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from svs.plugin import SvsError

ADVICE = "Open it in MuseScore and choose File > Export > MusicXML"
_COMMANDS = (
    "mscore4portable", "mscore4", "musescore4", "MuseScore4", "mscore", "musescore", "mscore3",
    "musescore3", "MuseScore3", "mscore-portable", "org.musescore.MuseScore",
)  # fmt: skip
_TIMEOUT_S = 120


def find_programs() -> list[Path]:
    """The newest first, as far as their names tell. SVS_MUSESCORE names the only one to try."""
    if named := os.environ.get("SVS_MUSESCORE"):
        if found := shutil.which(os.path.expanduser(named)):  # noqa: PTH111
            return [Path(found)]
        raise SvsError(f"SVS_MUSESCORE names '{named}', which is not a program. Correct it.")
    on_path = [Path(found) for found in map(shutil.which, _COMMANDS) if found]
    installed = [
        path
        for folder, pattern in _usual_places()
        for path in sorted(folder.glob(pattern), reverse=True)
        if path.is_file() and os.access(path, os.X_OK)
    ]
    unique = {path.resolve(): path for path in (*on_path, *installed)}
    return sorted(unique.values(), key=_version, reverse=True)


def _version(program: Path) -> tuple[int, int]:
    """From its path. One that names no minor version is likely to be kept up to date."""
    match = re.search(r"(?i)score(?:\W?Studio)?\W?(\d)(?:\.(\d{1,2}))?", str(program))
    return (int(match[1]), int(match[2] or 99)) if match else (4, 99)


def _usual_places() -> list[tuple[Path, str]]:
    home = Path.home()
    if sys.platform == "win32":
        folders = filter(None, map(os.environ.get, ("ProgramFiles", "ProgramFiles(x86)")))
        return [(Path(folder), "MuseScore*/bin/MuseScore*.exe") for folder in folders]
    if sys.platform == "darwin":
        pattern = "Applications/MuseScore*.app/Contents/MacOS/mscore"
        return [(Path("/"), pattern), (home, pattern)]
    flatpak = "flatpak/exports/bin/org.musescore.MuseScore"
    return [
        (home / ".local/bin", "MuseScore*.AppImage"),
        (home / "Applications", "MuseScore*.AppImage"),
        (home / ".local/share", flatpak),
        (Path("/var/lib"), flatpak),
        (Path("/snap/bin"), "musescore*"),
    ]


def export(program: Path, data: bytes, suffix: str) -> bytes | None:
    """The score as MusicXML, or None if MuseScore cannot open it."""
    # Snaps and Flatpaks have a /tmp of their own, but they see the home folder.
    confined = bool(re.search("flatpak|^/snap/", program.as_posix()))
    environment = dict(os.environ)
    if sys.platform == "linux":  # no window, and no need for a display
        environment |= {"QT_QPA_PLATFORM": "offscreen", "MU_QT_QPA_PLATFORM": "offscreen"}
    with tempfile.TemporaryDirectory(
        prefix="cantilena-", dir=Path.home() if confined else None, ignore_cleanup_errors=True
    ) as folder:
        source, target = Path(folder, f"score{suffix}"), Path(folder, "score.musicxml")
        source.write_bytes(data)
        try:
            subprocess.run(
                [program, "-o", target, source], env=environment, timeout=_TIMEOUT_S, check=False,
                stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
            )  # fmt: skip
        except subprocess.TimeoutExpired as error:
            raise SvsError(
                f"MuseScore ({program}) did not convert it in {_TIMEOUT_S} seconds. {ADVICE}."
            ) from error
        except OSError:
            return None
        # Some versions crash on their way out, so the file tells more than the exit status.
        converted = target.read_bytes() if target.is_file() else b""
        return converted if b"</score-partwise>" in converted[-200:] else None
