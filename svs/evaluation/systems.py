"""The systems that ``svs compare`` measures: every combination of voice, recipe and vocoder."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from svs.synthesis.settings import Settings
from svs.synthesis.singer import Singer
from svs.voice.manifest import Voice, open_voice
from svs.voice.recipe import Recipe
from svs.voice.speakers import VocoderSpeakers

Input = Literal["recording", "models"]
INPUTS: tuple[Input, ...] = ("recording", "models")


@dataclass(frozen=True, slots=True)
class System:
    """One row of the comparison."""

    input: Input  # what the vocoder is given: the recording's analysis, or the models' output
    voice: str  # as the user named it
    recipe: str
    singer: Singer

    @property
    def labels(self) -> dict[str, str]:
        vocoder = self.singer.recipe.name("vocoder")
        return {"input": self.input, "voice": self.voice, "recipe": self.recipe, "vocoder": vocoder}


def make_systems(
    inputs: Sequence[Input],
    voices: Sequence[str],
    recipes: Sequence[str],
    vocoders: Sequence[str],
    keys: Mapping[str, Any],
) -> list[System]:
    """Without recipes or vocoders, each voice has its own. Every system is loaded and checked."""
    opened = {name: open_voice(name) for name in voices}
    combinations = list(
        itertools.product(opened, dict.fromkeys(recipes or [""]), dict.fromkeys(vocoders or [""]))
    )
    known = [
        _vocoder_keys(opened[voice], _asked(recipe, vocoder, keys))
        for voice, recipe, vocoder in combinations
    ]
    singers = []
    for (voice, recipe, vocoder), own in zip(combinations, known, strict=True):
        # A key that only some of the vocoders have is for those. One that none has is an error.
        others = set().union(*known) - own
        given = {key: value for key, value in keys.items() if key not in others}
        singers.append((voice, recipe, Singer(opened[voice], _asked(recipe, vocoder, given))))
    systems = _distinct_vocoders(singers) if "recording" in inputs else []
    return systems + [System("models", *each) for each in singers if "models" in inputs]


def _asked(recipe: str, vocoder: str, keys: Mapping[str, Any]) -> Recipe:
    return Settings(recipe=recipe or None, vocoder=vocoder or None, keys=keys).asked_recipe()


def _vocoder_keys(voice: Voice, asked: Recipe) -> set[str]:
    plugin = asked.over(voice.recipe).plugin("vocoder")
    return {f"vocoder.{key}" for key in plugin.Options.model_fields}


def _distinct_vocoders(singers: Sequence[tuple[str, str, Singer]]) -> list[System]:
    """Copy synthesis depends only on the vocoder and its speaker, so each such pair has one row."""
    groups: dict[tuple[object, ...], list[tuple[str, str, Singer]]] = {}
    for voice, recipe, singer in singers:
        name = singer.recipe.name("vocoder")
        found = singer.vocoder.trainer and singer.voice.find("vocoder", name)
        follows_speaker = singer.vocoder.for_speakers({}) is not singer.vocoder
        speakers = follows_speaker and VocoderSpeakers(singer.voice, singer.recipe).weights(0)
        identity = name, repr(singer.vocoder.options), found and found[1].sha256, repr(speakers)
        groups.setdefault(identity, []).append((voice, recipe, singer))
    systems = []
    for group in groups.values():
        voices, recipes, (singer, *_) = zip(*group, strict=True)
        voice, recipe = (", ".join(dict.fromkeys(names)) for names in (voices, recipes))
        systems.append(System("recording", voice, recipe, singer))
    return systems
