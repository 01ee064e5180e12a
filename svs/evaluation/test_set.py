"""The recordings that a corpus's ``test.txt`` names: songs and speech, of one person or several."""

import contextlib
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from svs.core.errors import SvsError
from svs.core.progress import Report
from svs.corpus.cache import analysis_path
from svs.corpus.clip import Clip
from svs.corpus.contents import Contents, read_contents
from svs.corpus.prepare import prepare
from svs.corpus.recording import Problem, Recording, name_key
from svs.corpus.speech.prepare import prepare_speech
from svs.corpus.split import is_test, names_of
from svs.training.people import read_people
from svs.voice.manifest import Voice


@dataclass(frozen=True, slots=True)
class TestSet:
    __test__ = False  # or pytest would collect it

    folder: Path
    language: str  # of most of the clips; each clip's timeline has its own
    clips: list[Clip]
    skipped: list[str]  # the names of the test recordings that cannot be measured
    styles: tuple[str, ...]  # by `timeline.style`, named as training names them
    audio: tuple[Path, ...]  # every recording of the corpus
    texts: dict[Path, str]  # of the spoken recordings

    def for_voice(self, clip: Clip, voice: Voice) -> Clip:
        """The clip in the voice's style of the same name, or else in its first."""
        name, known = self.styles[clip.timeline.style], voice.manifest.styles
        style = known.index(name) if name in known else 0
        return replace(clip, timeline=replace(clip.timeline, style=style))

    def other_person(self, voice: Voice) -> str | None:
        """A note for the user, if the voice's timbre was learned from other recordings.

        A voice stores the hashes of a few of its training recordings. Fewer than half of them
        means that the corpus was at most a small part of its data.
        """
        model = voice.manifest.models.get(f"spectrum.{voice.recipe.name('spectrum')}")
        hashes = set(str(model.training.get("recordings", "")).split() if model else ())
        present = set()
        for path in self.audio if hashes else ():
            with contextlib.suppress(SvsError):
                present.add(analysis_path(path).name[:8])
        if 2 * len(hashes & present) >= len(hashes):
            return None
        return (
            f"The voice '{voice.manifest.name}' learned its timbre from other recordings than "
            f"those of {self.folder.resolve().name}. If they are another person's, the figures "
            "show how two people differ, and not how good the voice is."
        )


def read_test_set(
    folder: Path,
    language: str | None = None,
    say: Callable[[str], None] = lambda line: None,
    report: Report = lambda done, note: None,
) -> TestSet:
    """``say`` is told what is wrong with any test recording."""
    people = read_people(folder)
    read = [read_contents(each.folder, language=each.language or language) for each in people]
    if not any(contents.songs.test_names or contents.tested_speech for contents in read):
        place = "each person's test.txt" if people[0].name else "test.txt"
        raise SvsError(f"{folder}: has no test recordings. Name some in {place}, one on a line.")
    clips, problems, styles = list[Clip](), list[Problem](), list[str]()
    for at, (person, contents) in enumerate(zip(people, read, strict=True)):

        def share(done: float, note: str, at: int = at) -> None:
            report((at + done) / len(people), note)

        own, found = _tested(contents, share)
        prefix = f"{person.name}/" if person.name else ""
        for clip in own:
            timeline = replace(clip.timeline, style=clip.timeline.style + len(styles))
            clips.append(replace(clip, name=prefix + clip.name, timeline=timeline))
        problems += [replace(problem, name=prefix + problem.name) for problem in found]
        names = contents.songs.styles or ("",)
        styles += [person.name] if person.name and len(names) == 1 else [prefix + n for n in names]
    for problem in problems:
        say(str(problem))
    if not clips:
        raise SvsError(
            f"{folder}: none of the recordings in test.txt can be measured. "
            "Correct them, or name others."
        )
    return TestSet(
        folder,
        Counter(clip.timeline.language for clip in clips).most_common(1)[0][0],
        clips,
        [problem.name for problem in problems if problem.skipped],
        tuple(styles),
        (
            *(each.audio for contents in read for each in contents.songs.recordings),
            *(each.audio for contents in read for each in contents.speech),
        ),
        {each.audio: each.text for contents in read for each in contents.speech},
    )


def _tested(contents: Contents, report: Report) -> tuple[list[Clip], list[Problem]]:
    songs = contents.songs
    recordings = [each for each in songs.recordings if is_test(songs, each)]
    sung, problems = prepare(songs, recordings, report=report)
    clips = [_in_language(clip, songs.language) for clip in sung]
    spoken = [
        Recording(u.name, u.audio) for u in contents.speech if u.audio in contents.tested_speech
    ]
    if spoken:
        # All of the speech is prepared, since the aligner is trained on what is not tested.
        passages, found = prepare_speech(
            contents.speech, contents.spoken_language, tested=contents.tested_speech, report=report
        )
        clips += [
            _in_language(clip, contents.spoken_language)
            for clip in passages
            if clip.path in contents.tested_speech
        ]
        names = {each.name for each in spoken}
        problems += [each for each in found if each.name.partition(" #")[0] in names]
    return clips, problems + _unread(contents, [*recordings, *spoken])


def _unread(contents: Contents, found: Sequence[Recording]) -> list[Problem]:
    """The names in test.txt that belong to none of the recordings that were ``found``."""
    songs = contents.songs
    known = {name for each in found for name in names_of(songs, each)}
    reasons = {name_key(problem.name): problem for problem in songs.problems if problem.skipped}
    absent = "test.txt names it, but the corpus has no such recording"
    return [
        reasons.get(name_key(name), Problem(name, absent))
        for name in sorted(songs.test_names)
        if name_key(name) not in known
    ]


def _in_language(clip: Clip, language: str) -> Clip:
    timeline = replace(clip.timeline, language=clip.timeline.language or language)
    return replace(clip, timeline=timeline)
