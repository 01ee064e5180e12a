"""Where the bundled data, the user's cache and the user's own data are."""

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


def data_folder(kind: str) -> Path:
    """What the user keeps, and no cleaning of caches may remove."""
    root = os.environ.get("SVS_DATA") or platformdirs.user_data_dir("cantilena", appauthor=False)
    return Path(root) / kind
