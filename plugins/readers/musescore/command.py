"""``svs musescore``."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

_PLUGIN = "SingWithCantilena.qml"


def register(app: typer.Typer) -> None:
    app.command()(musescore)


def musescore(
    folder: Annotated[
        Path | None, typer.Argument(help="MuseScore's Plugins folder, if it is not the usual one.")
    ] = None,
) -> None:
    """Add "Sing with Cantilena" to MuseScore's plugins."""
    from platformdirs import user_documents_path

    from svs.plugin import SvsError
    from svs.plugin.command import make_folder, say, write_bytes

    homes = [user_documents_path() / f"MuseScore{version}" for version in (4, 3)]
    # MuseScore names the folder in the user's language.
    folders = [folder] if folder else [_plugins_folder(home) for home in homes if home.is_dir()]
    if not folders:
        raise SvsError(
            f"There is no {homes[0]} or {homes[1]}. Start MuseScore once, or give its Plugins "
            "folder, which its Preferences show."
        )
    # MuseScore does not know this Python's environment, so the plugin holds its path.
    source = Path(__file__).with_name(_PLUGIN).read_text(encoding="utf-8")
    text = source.replace('"PYTHON"', json.dumps(sys.executable))
    for target in folders:
        write_bytes(make_folder(target) / _PLUGIN, text.encode())
        say(f"wrote {target / _PLUGIN}")
    say("Start MuseScore again, and turn the plugin on in Plugins > Manage plugins.")
    say(
        "MuseScore 4 before about 4.7 does not let a plugin export a score. With those versions, "
        "run `svs studio SCORE.mscz`, which sings the score again each time that you save it."
    )


def _plugins_folder(home: Path) -> Path:
    names = ("Plugins", "Extensions", "Plug-ins", "Plugin", "Complementos", "プラグイン", "插件")
    return next((home / name for name in names if (home / name).is_dir()), home / names[0])
