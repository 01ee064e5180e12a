"""The Python API: a score and keywords go in, and samples come out."""

import contextlib
import functools
import inspect
import warnings
from collections.abc import Callable, Collection, Generator, Iterable, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, NamedTuple, Protocol, cast

import numpy as np

from svs.audio.write import write_audio
from svs.core.errors import Message, SvsWarning, choices, require
from svs.core.keywords import converted, converting
from svs.core.progress import Report, silent
from svs.core.typecheck import check_types
from svs.dsp.acoustics import RATE
from svs.mixing import mixer
from svs.mixing.tracks import stem_balances
from svs.synthesis.loaded_voice import Voice as Voice, VoiceLike, opened, source_of
from svs.synthesis.performance import Performance
from svs.synthesis.settings import PathLike, Settings
from svs.synthesis.singer import vocode as checked_vocode
from svs.synthesis.sung_score import SungScore
from svs.voice.speakers import VocoderSpeakers, style_index


class Audio(NamedTuple):
    """Float32 samples within ±1, as (n,) or (n, 2), and their rate."""

    samples: np.ndarray
    rate: int

    def save(self, path: PathLike, *, bits: int = 16) -> None:
        """As WAV, FLAC, OGG or MP3, by the name's ending.

        ``bits`` may also be 24 for WAV and FLAC, or 32, as floating point, for WAV.
        """
        check_types(Audio.save, {"path": path, "bits": bits})
        write_audio(Path(path), self.samples, self.rate, int(bits))


class _OfScore[**Keywords, Result](Protocol):
    def __call__(
        self, score: PathLike, *args: Keywords.args, **kwargs: Keywords.kwargs
    ) -> Result: ...


def _keywords_of[**Keywords, Given: Settings, Result](
    settings: Callable[Keywords, Given],
) -> Callable[[Callable[[PathLike, Given], Result]], _OfScore[Keywords, Result]]:
    """Give a function the fields of ``settings`` as its keywords, for help() and type checkers."""

    def decorate(work: Callable[[PathLike, Given], Result]) -> _OfScore[Keywords, Result]:
        own = inspect.signature(work)
        keywords = inspect.signature(settings).parameters.values()
        signature = own.replace(parameters=[own.parameters["score"], *keywords])

        @functools.wraps(work)
        def call(*args: Any, **kwargs: Any) -> Result:
            try:
                given = signature.bind(*args, **kwargs).arguments
            except TypeError as error:
                raise TypeError(f"{work.__name__}() {error}") from None
            score = given.pop("score")
            check_types(work, {"score": score})
            return work(score, cast(Callable[..., Given], settings)(**converted(given)))

        call.__signature__ = signature  # type: ignore[attr-defined]
        call.__annotations__ = {name: p.annotation for name, p in signature.parameters.items()}
        call.__annotations__["return"] = own.return_annotation
        call.__doc__ = f"{inspect.getdoc(work)}\n\n{inspect.getdoc(Settings)}"
        del call.__wrapped__  # or help() and doctest would look past the keywords
        return call

    return decorate


def _warn(messages: Iterable[object], depth: int = 4) -> None:
    for message in messages:
        warnings.warn(Message(message), SvsWarning, stacklevel=depth)


def _tracks(performance: Performance, balances: list[mixer.Balance]) -> list[Audio]:
    samples = mixer.track_samples(performance)
    shapes = [(samples, b.channels)[: b.channels] for b in balances]
    tracks, done = [np.empty(shape, np.float32) for shape in shapes], 0
    for stretches in mixer.mix(performance, balances):
        for track, stretch in zip(tracks, stretches, strict=True):
            track[done : done + len(stretch)] = stretch
        done += len(stretches[0])
    return [Audio(track, int(performance.settings.rate)) for track in tracks]


@_keywords_of(Settings)
def render(score: PathLike, settings: Settings) -> Audio:
    """Sing a score. Bad input raises ``SvsError``, and a doubtful reading warns."""
    performance = Performance(score, settings)
    _warn(performance.sung_score.report(performance.warnings))
    return _tracks(performance, [mixer.mix_balance(performance)])[0]


@dataclass(frozen=True, slots=True, kw_only=True)
class _StemSettings(Settings):
    practice: bool | str = False


@_keywords_of(_StemSettings)
def stems(score: PathLike, settings: _StemSettings) -> dict[str, Audio]:
    """Each part's dry track by its name, and any "Accompaniment", "Backing" and "Click".

    Or each part's rehearsal track:
        practice: ``True`` or ``"forward"``: in front of the others. ``"alone"``.
            ``"without"``: all but that part. ``"left"``: on the left, with the rest right.
    """
    performance = Performance(score, settings)
    _warn(performance.sung_score.report(performance.warnings))
    if settings.practice:
        form = str(settings.practice)
        if form not in mixer.PRACTICE_FORMS:  # the first release took any true value
            if isinstance(settings.practice, str):
                known = choices(form, mixer.PRACTICE_FORMS)
                _warn(
                    [f"practice='{form}' names no rehearsal track, so 'forward' is made. {known}"]
                )
            form = "forward"
        balances = {
            part.name: mixer.practice_balance(performance, at, form)
            for at, part in enumerate(performance.parts)
        }
    else:
        balances = stem_balances(performance)
    return dict(zip(balances, _tracks(performance, list(balances.values())), strict=True))


@_keywords_of(Settings)
def stream(score: PathLike, settings: Settings) -> Generator[np.ndarray]:
    """The samples of ``render``, in order, as phrases finish. Bad input is raised at once."""
    performance = Performance(score, settings)
    _warn(performance.sung_score.report(performance.warnings))
    balance = mixer.mix_balance(performance)

    def stretches() -> Generator[np.ndarray]:
        with contextlib.closing(mixer.mix(performance, [balance])) as mixed:
            for (stretch,) in mixed:
                yield stretch

    return stretches()


@_keywords_of(Settings)
def notes(score: PathLike, settings: Settings) -> dict[str, Any]:
    """What will be sung, as ``svs notes --json`` prints it."""
    return SungScore.read(score, settings).listing()


@converting()
def vocode(
    recording: PathLike,
    *,
    voice: VoiceLike = "nangong",
    vocoder: str | None = None,
    recipe: PathLike | None = None,
    keys: Mapping[str, Any] | None = None,
    seed: int = 0,
) -> Audio:
    """Analyse a recording, and make it again with one of a voice's vocoders.

    The keywords are those of ``render``.
    """
    check_types(vocode, locals())
    from svs.audio.analysis import analyse
    from svs.audio.read import read_audio

    settings = Settings(recipe=recipe, vocoder=vocoder, keys=keys, seed=seed)
    stored, messages = opened(voice), list[str]()
    full = settings.asked_recipe().over(stored.recipe)
    style = style_index(stored, str(full.keys("expression").get("style", "")))
    speakers = VocoderSpeakers(stored, full).weights(style)
    stage = stored.stage("vocoder", full, messages).for_speakers(speakers)
    _warn(messages)
    source = read_audio(Path(recording))
    made = checked_vocode(stage, full.name("vocoder"), analyse(source), np.random.default_rng(seed))
    return Audio(made[: len(source)] / max(np.abs(made).max(), np.float32(1)), RATE)


@converting()
def train(
    corpus: PathLike,
    output: PathLike,
    *,
    recipe: PathLike | None = None,
    parent: VoiceLike | None = None,
    minutes: float = 30,
    vocoder: str | None = None,
    only: str | Collection[str] = (),
    keys: Mapping[str, Any] | None = None,
    language: str | None = None,
    credit: str | None = None,
    terms: str | None = None,
    seed: int = 0,
    threads: int | None = None,
    device: str = "cpu",
    labels: PathLike | None = None,
    cluster: str | None = None,
) -> Path:
    """Train a voice from the recordings in ``corpus`` into the folder ``output``, and give that.

    The same call resumes a run that was stopped. It needs the ``train`` extra.

    Keywords:
        recipe, keys: The stages and their options, as for ``render``.
        parent: A voice to start from.
        minutes: The time to train for.
        vocoder: Train this vocoder for the voice.
        only: Train only these stages of the voice: ``"f0"``, or ``["timing", "f0"]``.
        language: The code of the recordings' language.
        credit, terms: Who sang, and how the voice may be used, for its card.
        seed: Seeds the run.
        threads: By default, one for each core.
        device: A torch device, such as ``"cuda"``.
        labels: A folder of label files to use.
        cluster: The address of a Dask scheduler that analyses the recordings.
    """
    check_types(train, locals())
    require("torch", "train", "Training")
    from svs.training.request import Request
    from svs.training.train import train_voice

    request = Request(
        Path(corpus), Path(output), recipe=recipe, parent=source_of(parent) if parent else None,
        minutes=minutes, vocoder=vocoder, only=(only,) if isinstance(only, str) else tuple(only),
        keys=keys or {}, language=language, credit=credit, terms=terms, seed=seed, threads=threads,
        device=device, labels=labels, cluster=cluster,
    )  # fmt: skip
    return train_voice(request).folder


@converting(ignored=[field.name for field in fields(Settings)])
def evaluate(
    corpus: PathLike,
    *,
    voice: VoiceLike,
    recipe: PathLike | None = None,
    vocoder: str | None = None,
    keys: Mapping[str, Any] | None = None,
    language: str | None = None,
    seed: int = 0,
    threads: int | None = None,
    csv: PathLike | None = None,
    report: PathLike | None = None,
    whisper: str | None = None,
    progress: Callable[[str], contextlib.AbstractContextManager[Report]] | None = None,
    say: Callable[[str], None] | None = None,
) -> dict[str, Any]:
    """Measure a voice against a corpus's test recordings, as ``svs eval --json`` does.

    Any other keyword of ``render`` is accepted and has no effect, so one dict can serve both.

    Keywords, besides those of ``render``:
        csv: A file to write, with a row for each recording.
        report: A folder for a page with curves and sound.
        whisper: The Whisper model that counts missed words, such as ``"openai/whisper-small"``.
        progress: Given a label, returns a context manager. That yields a function, which is
            called with the share that is done and a note.
        say: Is called with each warning, in place of ``warnings.warn``.
    """
    check_types(evaluate, locals())
    from svs.evaluation import run

    return run.evaluate(
        Path(corpus), voice=source_of(voice), recipe=recipe, vocoder=vocoder, keys=keys,
        language=language, seed=seed, threads=threads, csv=csv, report=report, whisper=whisper,
        progress=progress or silent, say=say or (lambda message: _warn([message], depth=3)),
    )  # fmt: skip
