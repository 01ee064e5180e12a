"""Where the bundled data and the user's cache are."""

import os
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).parents[1]


def bundled(kind: str) -> Path:
    """The folder of shipped ``recipes``, ``scores`` or ``voices``, in a wheel or a checkout."""
    installed = PACKAGE / "_data" / kind
    return installed if installed.is_dir() else PACKAGE.parent / kind


def cache_folder(kind: str) -> Path:
    return Path(os.environ.get("SVS_CACHE") or platformdirs.user_cache_dir("cantilena")) / kind
