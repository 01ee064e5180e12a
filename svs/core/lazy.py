"""Lazy imports and lazily compiled patterns, so that a command starts sooner."""

import re
import sys
from collections.abc import Callable, Mapping
from typing import Any, cast


def late_imports(module: str, sources: Mapping[str, str]) -> tuple[Callable[[str], Any], list[str]]:
    """``__getattr__`` and ``__all__`` for ``module``, given the names in each source module."""
    homes = {name: source for source, names in sources.items() for name in names.split()}

    def load(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module '{module}' has no attribute '{name}'")
        value = getattr(__import__(homes[name], fromlist=[name]), name)
        setattr(sys.modules[module], name, value)
        return value

    return load, sorted(homes)


class _LatePattern:
    def __init__(self, pattern: str, flags: int) -> None:
        self.pattern, self._flags = pattern, flags

    def __getattr__(self, name: str) -> Any:
        value = getattr(re.compile(self.pattern, self._flags), name)
        setattr(self, name, value)
        return value


def late_pattern(pattern: str, flags: int = 0) -> re.Pattern[str]:
    """``re.compile`` at the first use of a method. Most scores need few of the patterns."""
    return cast(re.Pattern[str], _LatePattern(pattern, flags))
