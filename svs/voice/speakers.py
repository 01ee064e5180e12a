"""Tells a voice's vocoder who sings.

A model that a user trained has one speaker embedding for each of the voice's styles. The choir's
models learned from more people than a voice shows, so their ``training`` lists the ``speakers``.
"""

from svs.core.errors import SvsError, choices
from svs.voice.manifest import Voice
from svs.voice.recipe import Recipe


def style_index(voice: Voice, style: str) -> int:
    styles = voice.manifest.styles
    if style and style not in styles:
        named = filter(None, styles)
        raise SvsError(f"'{voice.manifest.name}' has no style '{style}'. {choices(style, named)}")
    return styles.index(style) if style else 0


class VocoderSpeakers:
    """Maps the spectral model's speakers to the vocoder's."""

    def __init__(self, voice: Voice, recipe: Recipe) -> None:
        """``recipe`` has every table."""
        keys = recipe.keys("spectrum")
        self._blend, self._section = keys.get("blend"), keys.get("section")
        self._names, self._known = (_names(voice, recipe, kind) for kind in ("spectrum", "vocoder"))

    def weights(self, style: int, member: int = 0) -> dict[int, float]:
        """For ``Vocoder.for_speakers``. ``member`` is ``Controls.speaker``."""
        rows = self._spectral(style, member)
        if not self._known:
            return {style: 1.0} if self._names else rows
        named = {name: rows[row] for row, name in enumerate(self._names) if row in rows}
        return {row: named[name] for row, name in enumerate(self._known) if name in named}

    def _spectral(self, style: int, member: int) -> dict[int, float]:
        """Another plugin's keys of these names may mean anything, and are then ignored."""
        match self._section, self._blend:
            case list(section), _ if 0 < member <= len(section):
                return {section[member - 1]: 1.0}
            case _, list(blend) if all(isinstance(w, int | float) for w in blend) and sum(blend):
                return {row: weight / sum(blend) for row, weight in enumerate(blend) if weight}
        return {style: 1.0}


def _names(voice: Voice, recipe: Recipe, kind: str) -> list[str]:
    found = recipe.plugin(kind).trainer and voice.find(kind, recipe.name(kind))
    return found[1].training.get("speakers", []) if found else []
