"""All that one person's folder holds: songs, and speech with its text."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from svs.core.errors import SvsError
from svs.corpus.importers import read_corpus
from svs.corpus.importers.corrections import LABEL_SUFFIXES, label_files
from svs.corpus.importers.file_index import FileIndex
from svs.corpus.importers.test_list import read_test_list
from svs.corpus.labels.files import read_label_file
from svs.corpus.recording import Corpus, Problem
from svs.corpus.speech.transcripts import Utterance, find_speech
from svs.lyrics.text import text_language

_SAMPLE_TEXTS = 200  # enough to identify the language


@dataclass(frozen=True, slots=True)
class Contents:
    songs: Corpus  # its problems include those of the speech
    speech: tuple[Utterance, ...]
    spoken_language: str  # empty if there is no speech
    tested_speech: frozenset[Path]


def read_contents(
    folder: Path, *, language: str | None = None, labels: Path | None = None, realign: bool = False
) -> Contents:
    """The keywords are those of ``read_corpus``, and apply to the speech too."""
    songs = read_corpus(folder, language=language, labels=labels, realign=realign)
    index = FileIndex(folder)
    speech, problems = find_speech(index, {recording.audio for recording in songs.recordings})
    if not speech:
        return Contents(replace(songs, problems=(*problems, *songs.problems)), (), "", frozenset())
    # The song importer reports each of these as a song without a score.
    have_text = tuple(f"{utterance.audio}:" for utterance in speech)
    problems += [each for each in songs.problems if not each.reason.startswith(have_text)]
    spoken = language or text_language(" ".join(each.text for each in speech[:_SAMPLE_TEXTS]))
    tested = read_test_list(folder, [utterance.audio for utterance in speech]).tested

    label_folders = [*(FileIndex(labels).speech_labels if labels else ()), *index.speech_labels]
    labelled = []
    for utterance in speech:
        path = None if realign else speech_label_file(utterance, folder, label_folders)
        try:
            given = read_label_file(path).labels(spoken) if path else None
            labelled.append(replace(utterance, labels=given))
        except SvsError as error:
            problems.append(Problem(utterance.name, str(error)))
    return Contents(replace(songs, problems=tuple(problems)), tuple(labelled), spoken, tested)


def speech_label_file(
    utterance: Utterance, folder: Path, label_folders: Iterable[Path]
) -> Path | None:
    """Its path below a label folder is that of the audio below the corpus's ``folder``."""
    place = utterance.audio.relative_to(folder)
    paths = (
        home / place.with_suffix(suffix) for home in label_folders for suffix in LABEL_SUFFIXES
    )
    return next(iter(label_files(filter(Path.is_file, paths))), None)
