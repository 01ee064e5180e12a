"""From a corpus to a voice."""

import math
import os
import shlex
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import torch

from svs._errors import SvsError
from svs._progress import Report, silent
from svs._recipe import Recipe, from_keys, read_recipe
from svs._voice import FORMAT, Manifest, Voice, open_voice
from svs.context.phonemes import PAUSES, SYMBOLS
from svs.corpus.clip import Clip
from svs.corpus.importers import read_corpus
from svs.corpus.prepare import prepare
from svs.corpus.recording import Corpus
from svs.corpus.split import hold_out, is_test
from svs.evaluation.compare import compare, summarize
from svs.synthesis.singer import Singer
from svs.training import plan, store
from svs.training.crops import pitch_range
from svs.training.stage import Run, Trained, train_stage

_UNSTATED = "Not stated"


@dataclass(frozen=True, slots=True)
class Request:
    corpus: Path
    output: Path
    recipe: str | os.PathLike[str] | None = None
    parent: str | os.PathLike[str] | None = None
    minutes: float = 30
    vocoder: str | None = None
    only: Sequence[str] = ()
    keys: Mapping[str, Any] = field(default_factory=dict)
    language: str | None = None
    credit: str | None = None
    terms: str | None = None
    seed: int = 0
    threads: int | None = None
    device: str = "cpu"

    def command(self) -> str:
        """The command that does this, without the folders that lead to its files."""
        words = ["svs", "train", self.corpus.resolve().name, "-o", self.output.resolve().name]
        files = {"--recipe": self.recipe, "--from": self.parent}
        flags = [
            *((flag, Path(value).name) for flag, value in files.items() if value),
            ("--vocoder", self.vocoder),
            *(("--only", kind) for kind in self.only),
            *(("--set", f"{key}={value}") for key, value in self.keys.items()),
            ("--minutes", f"{self.minutes:g}"),
            ("--threads", self.threads),
            ("--seed", self.seed),
        ]
        return shlex.join([*words, *(str(word) for flag in flags if flag[1] for word in flag)])


def train_voice(
    request: Request,
    *,
    progress: Callable[[str], AbstractContextManager[Report]] = silent,
    say: Callable[[str], None] = lambda line: None,
) -> Voice:
    if not (math.isfinite(request.minutes) and request.minutes > 0):
        raise SvsError(f"--minutes {request.minutes}: give a time above zero.")
    threads = request.threads or os.cpu_count() or 1
    torch.set_num_threads(threads)
    parent = open_voice(request.parent) if request.parent else None
    chosen = {"vocoder.name": request.vocoder} if request.vocoder else {}
    asked = from_keys({**request.keys, **chosen})
    asked = asked.over(read_recipe(request.recipe) if request.recipe else Recipe())
    recipe = plan.full_recipe(asked, parent)
    tables = plan.resolved(recipe)
    corpus = read_corpus(request.corpus, language=request.language or recipe.language)

    existing = store.claim(request.output)
    only = request.only or (["vocoder"] if request.vocoder and existing else [])
    if only and existing is None:
        raise SvsError(
            f"{request.output}: --only adds to a voice, and none is there. Leave it out."
        )
    lessons = plan.lessons(recipe, only)

    with progress("Analysing") as report:
        clips, problems = prepare(corpus, corpus.recordings, workers=threads, report=report)
    for problem in (*corpus.problems, *problems):
        say(str(problem))
    tested = {recording.audio for recording in corpus.recordings if is_test(corpus, recording)}
    test = [clip for clip in clips if clip.path in tested]
    usable = [clip for clip in clips if clip.path not in tested]
    if not usable:
        raise SvsError(f"{request.corpus}: no recording can be learned from. Mend those named.")
    train, validation = hold_out(usable)

    run = Run(
        request.output, train, validation, existing, parent, request.seed, request.device,
        request.command(),
    )  # fmt: skip
    trained: dict[str, Trained] = {}
    for lesson in lessons:
        share = lesson.time_share / sum(each.time_share for each in lessons)
        with progress(f"Training {lesson.key}") as report:
            trained[lesson.key] = train_stage(run, lesson, 60 * request.minutes * share, report)

    def change(old: Manifest | None) -> Manifest:
        models = {key: each.model for key, each in trained.items()}
        if old is None or not only:
            new = _describe(request, corpus, train, parent, tables)
            # Vocoders that were added for this singer outlast a new training of the rest.
            kept = old.models if old and _same_singer(old, new) else {}
            return new.model_copy(update={"models": kept | models})
        same = {k: tables[k] for k in only if tables[k]["name"] == old.recipe[k]["name"]}
        return old.model_copy(update={"models": old.models | models, "recipe": old.recipe | same})

    voice = store.commit(request.output, {t.model.file: t.data for t in trained.values()}, change)
    for path in (path for each in trained.values() for path in each.scratch):
        path.unlink(missing_ok=True)
    if list(only) == ["vocoder"]:
        return voice
    singer = Singer(voice, Recipe())
    figures = summarize([compare(singer, clip) for clip in test or validation])
    figures["on"] = f"{len(test or validation)} {'test' if test else 'validation'} recordings"
    return store.commit(
        request.output,
        {},
        lambda now: (now or voice.manifest).model_copy(update={"figures": figures}),
    )


def _same_singer(old: Manifest, new: Manifest) -> bool:
    return (old.language, old.range, old.styles) == (new.language, new.range, new.styles)


def _describe(
    request: Request, corpus: Corpus, clips: Sequence[Clip], parent: Voice | None, tables: Any
) -> Manifest:
    counts = Counter(phoneme for clip in clips for phoneme in clip.timeline.phonemes)
    known = {*counts, PAUSES[0], *(parent.manifest.phonemes if parent else ())}
    credit, terms = request.credit or _UNSTATED, request.terms or _UNSTATED
    if parent is not None:
        origin = parent.manifest
        credit += f". Derived from the voice '{origin.name}': {origin.credit}"
        terms += f". The terms of '{origin.name}' also hold: {origin.terms}"
    low, high = np.round(pitch_range(clips)).astype(int).tolist()
    return Manifest(
        format=FORMAT,
        name=request.output.resolve().name,
        language=corpus.language,
        range=(low, high),
        credit=credit,
        terms=terms,
        phonemes=tuple(phoneme for phoneme in SYMBOLS if phoneme in known),
        styles=corpus.styles,
        recipe=tables,
        models={},
    )
