"""Re-exporting names without importing their modules until they are used."""

import sys
from collections.abc import Callable, Mapping
from typing import Any


def late_imports(module: str, sources: Mapping[str, str]) -> tuple[Callable[[str], Any], list[str]]:
    """``__getattr__`` and ``__all__`` for ``module``, from the names that each source lends it."""
    homes = {name: source for source, names in sources.items() for name in names.split()}

    def load(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module '{module}' has no attribute '{name}'")
        value = getattr(__import__(homes[name], fromlist=[name]), name)
        setattr(sys.modules[module], name, value)
        return value

    return load, sorted(homes)
