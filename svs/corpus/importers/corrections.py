"""``--labels``: a folder of label files that override a corpus's own."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from svs.core.errors import SvsError
from svs.corpus.importers.file_index import FileIndex
from svs.corpus.labels.files import AUDACITY_SUFFIX, HTK_SUFFIX, holds_labels, read_label_file
from svs.corpus.recording import Corpus, Problem, name_key

# Audacity's comes first: it is what a user exports after opening the other.
LABEL_SUFFIXES = (AUDACITY_SUFFIX, HTK_SUFFIX)


def label_files(paths: Iterable[Path]) -> list[Path]:
    """Without the text files that are something else, such as transcripts."""
    return [path for path in paths if path.suffix.lower() == HTK_SUFFIX or holds_labels(path)]


def corrected(corpus: Corpus, corrections: FileIndex) -> Corpus:
    """For a corpus whose labels are in a table: replaces those that have a corrected file."""
    recordings, problems, used = [], list(corpus.problems), set()
    for recording in corpus.recordings:
        try:
            for path in label_files(corrections.find(recording.name, LABEL_SUFFIXES))[:1]:
                used.add(path)
                labels = read_label_file(path).labels(corpus.language)
                recording = replace(recording, labels=labels, label_file=path)
            recordings.append(recording)
        except SvsError as error:
            problems.append(Problem(recording.name, str(error)))
    problems += unused(corrections, used, corpus.folder)
    return replace(corpus, recordings=tuple(recordings), problems=tuple(problems))


def unused(corrections: FileIndex, used: set[Path], corpus: Path) -> list[Problem]:
    """Reports each unused file. If the folder also holds the corpus, only unused label files."""
    others = [path for path in corrections.all() if path not in used]
    labels = label_files(path for path in others if path.suffix.lower() in LABEL_SUFFIXES)
    winners = {name_key(path.stem): path for path in used}
    problems = []
    for path in labels if corpus.resolve().is_relative_to(corrections.folder.resolve()) else others:
        if path not in labels:
            reason = "it is no .lab file, nor a .txt file of labels from Audacity"
        elif winner := winners.get(name_key(path.stem)):
            reason = f"{winner.relative_to(corrections.folder)} is used in its place"
        else:
            reason = "no recording that is read has this name. Name it after its recording."
        problems.append(Problem(str(path), f"is not used, since {reason}", False))
    return problems
