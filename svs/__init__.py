"""Cantilena: a score goes in, and singing comes out.

>>> svs.render("song.musicxml", verses=[1, 3]).save("song.wav")

The public interface is the names in ``__all__`` here, in ``svs.score``, in ``svs.plugin`` and in
``svs.context.language``. Every other module and name is private, and may change in any release.
"""

from typing import TYPE_CHECKING, Any

from svs.core.constants import RATE
from svs.core.errors import SvsError, SvsWarning

if TYPE_CHECKING:
    from svs.api import Audio, Voice, evaluate, notes, render, stems, stream, train, vocode

__all__ = [
    "RATE",
    "Audio",
    "SvsError",
    "SvsWarning",
    "Voice",
    "evaluate",
    "notes",
    "render",
    "stems",
    "stream",
    "train",
    "vocode",
]


def __getattr__(name: str) -> Any:
    if name in __all__:  # loaded late, so that `svs --help` starts at once
        from svs import api

        return getattr(api, name)
    raise AttributeError(f"module 'svs' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
