"""A corpus made ready for training: its clips, split three ways, and what was wrong with it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from svs.core.progress import Report
from svs.corpus.clip import Clip
from svs.corpus.importers import read_corpus
from svs.corpus.prepare import prepare
from svs.corpus.recording import Problem
from svs.corpus.split import hold_out, is_test
from svs.training.request import Request


@dataclass(frozen=True, slots=True)
class Dataset:
    language: str
    styles: tuple[str, ...]
    train: Sequence[Clip]  # empty if nothing can be learned from
    validation: Sequence[Clip]
    test: Sequence[Clip]
    aligned: int  # how many recordings got their labels from the aligner
    problems: Sequence[Problem]


def gather(request: Request, language: str | None, workers: int, report: Report) -> Dataset:
    labels = None if request.labels is None else Path(request.labels)
    corpus = read_corpus(request.corpus, language=request.language or language, labels=labels)
    clips, problems = prepare(
        corpus, corpus.recordings, workers=workers, report=report, cluster=request.cluster
    )
    tested = {recording.audio for recording in corpus.recordings if is_test(corpus, recording)}
    unlabelled = {recording.audio for recording in corpus.recordings if not recording.labels}
    return Dataset(
        corpus.language,
        corpus.styles,
        *hold_out([clip for clip in clips if clip.path not in tested]),
        [clip for clip in clips if clip.path in tested],
        len(unlabelled.intersection(clip.path for clip in clips)),
        [*corpus.problems, *problems],
    )
