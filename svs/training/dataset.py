"""A corpus made ready for training: its clips, split three ways, and what was wrong with it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from svs.core.errors import SvsError
from svs.core.progress import Report
from svs.corpus.clip import Clip
from svs.corpus.contents import read_contents
from svs.corpus.prepare import prepare
from svs.corpus.recording import Problem
from svs.corpus.speech.prepare import prepare_speech
from svs.corpus.split import drawn_order, hold_out, is_test
from svs.training.people import LISTING, Person, read_people
from svs.training.request import Request

_MOST_PEOPLE = 16  # the fewest speaker embeddings that a multi-speaker model has


@dataclass(frozen=True, slots=True)
class Dataset:
    language: str
    styles: tuple[str, ...]
    train: Sequence[Clip]  # empty if nothing can be learned from
    validation: Sequence[Clip]
    test: Sequence[Clip]
    aligned: int  # how many recordings got their labels from an aligner
    problems: Sequence[Problem]


def gather(request: Request, language: str | None, workers: int, report: Report) -> Dataset:
    people = read_people(request.corpus)
    if len(people) > _MOST_PEOPLE:
        raise SvsError(
            f"{request.corpus / LISTING}: names {len(people)} people, and a voice has room for "
            f"{_MOST_PEOPLE}. Leave some out."
        )
    datasets = []
    for at, person in enumerate(people):

        def share(done: float, note: str, at: int = at) -> None:
            report((at + done) / len(people), f"{people[at].name} {note}".strip())

        person = replace(person, language=person.language or request.language or language)
        datasets.append(_of_person(person, request, workers, share))
    return _joined(people, datasets) if people[0].name else datasets[0]


def _of_person(person: Person, request: Request, workers: int, report: Report) -> Dataset:
    labels = None if request.labels is None else Path(request.labels)
    if labels and person.name:
        labels = labels / person.name if (labels / person.name).is_dir() else None
    contents = read_contents(person.folder, language=person.language, labels=labels)
    songs, speech, problems = contents.songs, contents.speech, list(contents.songs.problems)
    split = len(songs.recordings) / max(len(songs.recordings) + len(speech), 1)

    clips, found = prepare(
        songs, songs.recordings, workers=workers, cluster=request.cluster,
        report=lambda done, note: report(split * done, note),
    )  # fmt: skip
    clips = [_with(clip, language=clip.timeline.language or songs.language) for clip in clips]
    problems += found
    tested = {recording.audio for recording in songs.recordings if is_test(songs, recording)}
    labelled = {each.audio for each in songs.recordings if each.labels}
    labelled |= {each.audio for each in speech if each.labels}
    language = songs.language
    if speech:
        spoken = contents.spoken_language
        language = language if songs.recordings else spoken
        tested |= contents.tested_speech
        stretched, found = prepare_speech(
            speech, spoken, tested=tested, workers=workers, cluster=request.cluster,
            report=lambda done, note: report(split + (1 - split) * done, note),
        )  # fmt: skip
        clips += [_with(clip, language=spoken) for clip in stretched]
        problems += found
    return Dataset(
        language,
        songs.styles or ("",),
        *hold_out([clip for clip in clips if clip.path not in tested]),
        [clip for clip in clips if clip.path in tested],
        len({clip.path for clip in clips} - labelled),
        problems,
    )


def _with(clip: Clip, *, language: str | None = None, styles_before: int = 0) -> Clip:
    timeline = clip.timeline
    style, language = timeline.style + styles_before, language or timeline.language
    return replace(clip, timeline=replace(timeline, style=style, language=language))


def _joined(people: Sequence[Person], datasets: Sequence[Dataset]) -> Dataset:
    """Each person is a style. The clips are shuffled, so that any first few hold all people."""
    styles: list[str] = []
    splits: tuple[list[Clip], ...] = ([], [], [])
    problems, seconds = [], Counter[str]()
    for person, own in zip(people, datasets, strict=True):
        for split, clips in zip(splits, (own.train, own.validation, own.test), strict=True):
            split += [_with(clip, styles_before=len(styles)) for clip in clips]
        several = len(own.styles) > 1
        styles += [f"{person.name}/{style}" if several else person.name for style in own.styles]
        problems += [replace(each, name=f"{person.name}/{each.name}") for each in own.problems]
        seconds[own.language] += round(sum(clip.seconds for clip in own.train))
    train, validation, test = (sorted(s, key=lambda clip: drawn_order(clip.name)) for s in splits)
    aligned = sum(own.aligned for own in datasets)
    language = seconds.most_common(1)[0][0]
    return Dataset(language, tuple(styles), train, validation, test, aligned, problems)
