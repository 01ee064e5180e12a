"""A voice's manifest after a run: whose it is, where it came from, and which models it keeps."""

from collections.abc import Mapping, Sequence
from typing import Any

from svs.corpus.clip import Clip
from svs.lyrics.phonetics.inventory import SILENCE, SYMBOLS
from svs.training.dataset import Dataset
from svs.training.request import Request
from svs.training.survey import sung_range
from svs.voice.manifest import FORMAT, Manifest, Model, Voice

_UNSTATED = "Not stated"
_DERIVED, _ALSO = ". Derived from the voice '", ". The terms of '"
_STORED_DIGESTS = 8


def _digests(clips: Sequence[Clip]) -> set[str]:
    return {clip.analysis.name[:8] for clip in clips}  # the start of the audio's SHA-256


def recording_digests(clips: Sequence[Clip]) -> str:
    """Digests of a few training recordings, which identify the model's singer."""
    return " ".join(sorted(_digests(clips))[:_STORED_DIGESTS])


def models_of_other_singers(manifest: Manifest, dataset: Dataset) -> list[str]:
    """The models that are known to have learned from other recordings than these."""
    present = _digests([*dataset.train, *dataset.validation, *dataset.test])
    return [
        key
        for key, model in manifest.models.items()
        if (digests := str(model.training.get("recordings", "")).split())
        and present.isdisjoint(digests)
    ]


def _statement(given: str | None, earlier: str | None, joint: str, inherited: str | None) -> str:
    """The singer's own statement, followed by those of the parent voices."""
    own, joined, rest = (earlier or _UNSTATED).partition(joint)
    return (given or own) + (joined + rest if inherited is None else inherited)


def _credit_and_terms(
    request: Request, old: Manifest | None, parent: Voice | None
) -> dict[str, Any]:
    credit = terms = None
    if parent is not None and parent.folder.resolve() != request.output.resolve():
        origin = parent.manifest
        credit = f"{_DERIVED}{origin.name}': {origin.credit}"
        terms = f"{_ALSO}{origin.name}' also hold: {origin.terms}"
        # Models from an earlier parent may stay in the voice, so its terms stay too.
        if old is not None:
            credit, terms = _joined(old.credit, _DERIVED, credit), _joined(old.terms, _ALSO, terms)
    return {
        "credit": _statement(request.credit, old.credit if old else None, _DERIVED, credit),
        "terms": _statement(request.terms, old.terms if old else None, _ALSO, terms),
    }


def _joined(earlier: str, joint: str, inherited: str) -> str:
    ancestry = "".join(earlier.partition(joint)[1:])
    return ancestry if inherited in ancestry else ancestry + inherited


def renewed(
    old: Manifest | None,
    request: Request,
    dataset: Dataset,
    parent: Voice | None,
    tables: Mapping[str, dict[str, Any]],
    models: Mapping[str, Model],
) -> Manifest:
    """After every stage was trained. Vocoders that were added for this singer are kept."""
    foreign = models_of_other_singers(old, dataset) if old else []
    kept = {key: model for key, model in old.models.items() if key not in foreign} if old else {}
    continued = parent is not None and parent.folder.resolve() == request.output.resolve()
    known = {phoneme for clip in dataset.train for phoneme in clip.timeline.phonemes}
    known |= {SILENCE, *(parent.manifest.phonemes if parent else ())}
    languages = {clip.timeline.language for clip in dataset.train} - {""}
    languages.update(parent.manifest.languages if parent else ())
    return Manifest(
        format=FORMAT,
        name=request.output.resolve().name,
        language=dataset.language,
        languages=tuple(sorted(languages)) if len(languages) > 1 else (),
        range=sung_range(dataset.train),
        spoken=all(clip.timeline.spoken for clip in dataset.train),
        phonemes=tuple(phoneme for phoneme in SYMBOLS if phoneme in known),
        styles=dataset.styles,
        recipe=dict(tables),
        models=kept | dict(models),
        **_credit_and_terms(request, old if kept or continued else None, parent),
    )


def extended(
    old: Manifest,
    request: Request,
    parent: Voice | None,
    tables: Mapping[str, dict[str, Any]],
    models: Mapping[str, Model],
) -> Manifest:
    """After some stages were trained. The voice still sings with the plugins that it did."""
    kinds = {key.partition(".")[0] for key in models}
    same = {k: tables[k] for k in kinds if tables[k]["name"] == old.recipe[k]["name"]}
    changes = {"models": old.models | dict(models), "recipe": old.recipe | same}
    return old.model_copy(update=changes | _credit_and_terms(request, old, parent))
