"""A voice that is loaded once and reused for any number of scores."""

import dataclasses
import os
from typing import Any

from svs.core.registry import STAGES
from svs.core.typecheck import check_types
from svs.voice import manifest
from svs.voice.recipe import Recipe

PathLike = str | os.PathLike[str]
_MOST_STAGES = 32  # bounds the memory of a sweep over an option


@dataclasses.dataclass(frozen=True, slots=True)
class _CachingVoice(manifest.Voice):
    """A voice that keeps its most recently used stages in memory."""

    stages: dict[str, tuple[Any, list[str]]] = dataclasses.field(default_factory=dict, repr=False)

    def stage(self, kind: str, recipe: Recipe, warnings: list[str]) -> Any:
        key = repr((kind, sorted(recipe.tables[kind].items())))
        found = self.stages.pop(key, None)
        if found is None:
            own_warnings: list[str] = []
            found = manifest.Voice.stage(self, kind, recipe, own_warnings), own_warnings
        self.stages[key] = found  # last, as the most recently used
        for old in list(self.stages)[:-_MOST_STAGES]:
            self.stages.pop(old, None)
        warnings += found[1]
        return found[0]


class Voice:
    """A voice by name, or from a folder, loaded once. Give it as ``voice`` to any function.

    >>> voice = svs.Voice("pjs")
    >>> songs = [svs.render(score, voice=voice) for score in scores]

    The models of its default recipe are loaded at once. Any other, such as a second vocoder, is
    loaded on first use. Threads may share it.
    """

    def __init__(self, voice: PathLike) -> None:
        check_types(Voice.__init__, {"voice": voice})
        plain = manifest.open_voice(voice)
        fields = {each.name: getattr(plain, each.name) for each in dataclasses.fields(plain)}
        self._source, self._opened = voice, _CachingVoice(**fields)
        for kind in STAGES:
            self._opened.stage(kind, self._opened.recipe, [])

    @property
    def name(self) -> str:
        return self._opened.manifest.name

    @property
    def credit(self) -> str:
        """Whom to name when you publish what it sings."""
        return self._opened.manifest.credit

    @property
    def terms(self) -> str:
        """How it may be used."""
        return self._opened.manifest.terms

    def __repr__(self) -> str:
        return f"svs.Voice({os.fspath(self._source)!r})"

    def __reduce__(self) -> tuple[type[Voice], tuple[PathLike]]:
        """It is pickled as its name or folder, and loaded again when it is unpickled."""
        return Voice, (self._source,)


VoiceLike = PathLike | Voice


def opened(voice: VoiceLike) -> manifest.Voice:
    return voice._opened if isinstance(voice, Voice) else manifest.open_voice(voice)


def source_of(voice: VoiceLike) -> PathLike:
    """The name or the folder that opens it."""
    return voice._source if isinstance(voice, Voice) else voice
