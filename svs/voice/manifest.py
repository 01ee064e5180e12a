"""A voice: a folder with a manifest and safetensors weights. Loading one runs nothing."""

import hashlib
import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pydantic
import safetensors
import safetensors.numpy

from svs.core.errors import Advice, InFile, Message, SvsError, choices
from svs.core.files import read_bytes, read_text
from svs.core.paths import bundled
from svs.core.registry import STAGES, PluginError
from svs.lyrics.phonetics.inventory import SYMBOLS, VOWELS
from svs.voice.folders import MANIFEST as MANIFEST, find_voice, own_voices, shipped_voices
from svs.voice.recipe import Recipe, fixed_keys
from svs.voice.stages import Stage, Weights

FORMAT = 1
# The shipped voices whose shared models any other may use. A voice prefers its own generation's.
_LENDERS = ("classic-alto", "alto")


class Model(pydantic.BaseModel, frozen=True, defer_build=True):
    """The weights of one plugin, and how they were made."""

    file: str = pydantic.Field(pattern=r"^\w[\w.-]*\.safetensors$")
    sha256: str
    options: dict[str, Any]
    options_sha256: str | None = None  # other options would give wrong output without an error
    training: dict[str, Any] = {}

    @property
    def shared(self) -> bool:
        """It learned from many singers, and serves any voice as it is."""
        return self.training.get("shared") is True

    def sealed(self) -> Model:
        digest = hashlib.sha256(json.dumps(self.options, sort_keys=True).encode()).hexdigest()
        return self.model_copy(update={"options_sha256": digest})


class Manifest(pydantic.BaseModel, frozen=True, extra="allow", defer_build=True):
    format: int
    name: str
    language: str
    languages: tuple[str, ...] = ()  # all that it learned from, where there are several
    range: tuple[int, int]  # the MIDI notes that the singer sang
    spoken: bool = False  # it learned from speech alone, so its range is an estimate
    credit: str
    terms: str
    phonemes: tuple[str, ...]
    styles: tuple[str, ...] = ("",)
    recipe: dict[str, dict[str, Any]]
    models: dict[str, Model]  # by "stage.plugin"
    figures: dict[str, Any] = {}


@dataclass(frozen=True, slots=True)
class Voice:
    folder: Path
    manifest: Manifest

    @property
    def recipe(self) -> Recipe:
        return Recipe(str(self.folder / MANIFEST), self.manifest.recipe)

    def stored(self, model: Model) -> bytes:
        """The model's file, checked. The shipped voices keep one copy of a shared model."""
        lenders = [bundled("voices") / name for name in _LENDERS if model.shared]
        places = [folder / model.file for folder in (self.folder, *lenders)]
        if (path := next(filter(Path.is_file, places), None)) is None:
            raise _damaged(places[0], "the file is missing")
        if model.options_sha256 not in (None, model.sealed().options_sha256):
            raise _damaged(self.folder / MANIFEST, f"the options of {model.file} were changed")
        data = read_bytes(path)
        if hashlib.sha256(data).hexdigest() != model.sha256:
            raise _damaged(path, "its checksum is wrong")
        return data

    def weights(self, model: Model) -> Weights:
        try:
            return safetensors.numpy.load(self.stored(model))
        except (safetensors.SafetensorError, KeyError) as error:
            raise _damaged(self.folder / model.file, str(error)) from error

    def find(self, kind: str, name: str) -> tuple[Voice, Model] | None:
        """The model that a plugin runs on, and its holder: this voice, or else a shipped one."""
        if model := self._model_for(kind, name):
            return self, model
        is_current = self.recipe.keys("spectrum").get("generation") == "expressive"
        for lender in map(_lender, reversed(_LENDERS) if is_current else _LENDERS):
            if (model := lender._model_for(kind, name)) and model.shared:
                return lender, model
        return None

    def _model_for(self, kind: str, name: str) -> Model | None:
        """The plugin's own model, or else another plugin's that it can load."""
        if model := self.manifest.models.get(f"{kind}.{name}"):
            return model
        plugin = Recipe(tables={kind: {"name": name}}).plugin(kind)
        for key, model in self.manifest.models.items():
            of_kind, _, trained_by = key.partition(".")
            if of_kind == kind and plugin.can_load(trained_by, model.options):
                return model
        return None

    def stage(self, kind: str, recipe: Recipe, warnings: list[str]) -> Any:
        """The plugin that a full ``recipe`` names, with this voice's weights."""
        plugin, name = recipe.plugin(kind), recipe.name(kind)
        holder, model = (plugin.trainer and self.find(kind, name)) or (self, None)
        stored = model.options if model else {}
        if f"{kind}.{name}" not in holder.manifest.models:  # another plugin's, with more keys
            stored = {key: stored[key] for key in plugin.Options.model_fields if key in stored}
        options = recipe.options(kind, plugin.Options, stored)
        if plugin.trainer and model is None:
            how = f"--vocoder {name}" if kind == "vocoder" else f"--recipe RECIPE --only {kind}"
            remedy = f"Train them with: svs train CORPUS -o VOICE {how}"
            raise SvsError(
                Message(
                    InFile(self.folder),
                    f"the voice has no weights for the {kind} '{name}'. ",
                    Advice("train", remedy, otherwise="Choose another."),
                )
            )
        if model is None:
            return _start(plugin, options, {}, f"{kind} plugin '{name}'")
        trained = Recipe(str(holder.folder / MANIFEST)).options(kind, plugin.Options, stored)
        fixed = {key: getattr(trained, key) for key in fixed_keys(plugin.Options)}
        if differing := [key for key, value in fixed.items() if getattr(options, key) != value]:
            warnings.append(
                f"{recipe.source}: [{kind}] {', '.join(differing)}: fixed by training, so the "
                f"voice '{self.manifest.name}' keeps its own. Train with this recipe to use them."
            )
        options, file = options.model_copy(update=fixed), holder.folder / model.file
        own = self.recipe.keys(kind) if self.recipe.name(kind) == name else {}
        if unread := sorted(
            key
            for key in options.ineffective_keys()
            if getattr(options, key) != own.get(key, getattr(trained, key))
        ):
            warnings.append(
                f"{recipe.source}: [{kind}] {', '.join(unread)}: no effect on the voice "
                f"'{self.manifest.name}', whose model is of another generation. Remove them, or "
                "choose another voice."
            )
        return _start(plugin, options, holder.weights(model), f"{kind} '{name}'", file)


def shared_model(key: str) -> tuple[Voice, Model] | None:
    """A shipped model that any voice may borrow, and the voice that holds it."""
    for lender in map(_lender, _LENDERS):
        if (model := lender.manifest.models.get(key)) and model.shared:
            return lender, model
    return None


def _lender(name: str) -> Voice:
    return open_voice(bundled("voices") / name)


def _start(
    plugin: type[Stage], options: Any, weights: Weights, named: str, file: Path | None = None
) -> Stage:
    """Only a missing or misshapen tensor is the fault of the weights' ``file``."""
    try:
        return plugin(options, weights)
    except SvsError:
        raise
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
        if file and isinstance(error, LookupError | ValueError):
            raise SvsError(
                f"{file}: the weights do not fit the {named} ({cause}). "
                "Install it again, or choose another."
            ) from error
        raise PluginError(
            f"The {named} does not start ({cause}). Reinstall its plugin, or choose another."
        ) from error


def _damaged(path: Path, reason: str) -> SvsError:
    return SvsError(
        Message(InFile(path), f"the voice is damaged ({reason}). Copy or train it again.")
    )


def voice_names() -> list[str]:
    return sorted({*shipped_voices(), *own_voices()})


def open_voice(wanted: str | os.PathLike[str]) -> Voice:
    """A shipped voice or one of the user's by name, or a folder."""
    name = os.fspath(wanted)
    folder = find_voice(wanted)
    path = folder / MANIFEST
    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on overlong names)
        raise SvsError(
            f"There is no voice '{name}', and no folder of that name with a {MANIFEST}. "
            f"{choices(name, voice_names())}"
        )
    try:
        document = json.loads(read_text(path))
        version = document.get("format") if isinstance(document, dict) else None
        if isinstance(version, int) and version > FORMAT:
            raise SvsError(f"{path}: format {version} needs a newer Cantilena. Upgrade to use it.")
        manifest = Manifest.model_validate(document)
    except pydantic.ValidationError as error:
        first = error.errors()[0]
        raise _damaged(path, f"{'.'.join(map(str, first['loc']))}: {first['msg']}") from None
    except ValueError as error:
        raise _damaged(path, str(error)) from None
    if not all(isinstance(manifest.recipe.get(kind, {}).get("name"), str) for kind in STAGES):
        raise _damaged(path, "its recipe lacks a stage")
    if not set(SYMBOLS).issuperset(manifest.phonemes) or VOWELS.isdisjoint(manifest.phonemes):
        raise _damaged(path, "its phonemes are not those of the inventory")
    return Voice(folder, manifest)
