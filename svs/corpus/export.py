"""``svs align``: a label file for each recording."""

from collections.abc import Callable
from pathlib import Path

from svs.audio.read import AUDIO_SUFFIXES
from svs.core.errors import Advice, Message, SvsError
from svs.core.files import make_folder, write_text
from svs.core.outputs import check_outputs
from svs.core.progress import Report
from svs.corpus.alignment.aligner import Aligner
from svs.corpus.batch import analyse_all
from svs.corpus.cache import CacheError
from svs.corpus.contents import Contents, read_contents, speech_label_file
from svs.corpus.findings import findings
from svs.corpus.importers.corrections import label_files
from svs.corpus.importers.file_index import SPEECH_LABELS, FileIndex
from svs.corpus.labels.files import AUDACITY_SUFFIX, HTK_SUFFIX, label_text
from svs.corpus.problems import problem_lines
from svs.corpus.recording import Problem
from svs.corpus.sound_check import check_sound
from svs.corpus.speech.prepare import label_speech
from svs.corpus.speech.transcripts import Utterance
from svs.score.file.readers import score_suffixes


def write_labels(
    folder: Path,
    output: Path,
    *,
    language: str | None = None,
    overwrite: bool = False,
    audacity: bool = False,
    workers: int = 1,
    cluster: str | None = None,
    report: Report = lambda done, note: None,
    say: Callable[[str], None] = lambda line: None,
) -> list[Path]:
    """Returns the files written. Those in ``output`` stay, unless ``overwrite`` is set."""
    found = output if output.is_dir() else None
    contents = read_contents(folder, language=language, labels=found, realign=overwrite)
    corpus = contents.songs
    make_folder(output)
    unlabelled = [recording.audio for recording in corpus.recordings if not recording.labels]
    analyse_all(unlabelled, workers, cluster, lambda done, note: report(done / 2, note))
    aligner, problems, written, kept = Aligner(corpus), list(corpus.problems), [], 0
    inputs = FileIndex(folder).ending_in((*AUDIO_SUFFIXES, *score_suffixes()))
    suffix = AUDACITY_SUFFIX if audacity else HTK_SUFFIX
    for done, recording in enumerate(corpus.recordings, 1):
        own = recording.label_file
        inside = own is not None and own.resolve().is_relative_to(output.resolve())
        # A .txt file overrides a .lab file, so it may be written beside one, but not the reverse.
        inside = inside and own is not None and own.suffix.lower() in (suffix, AUDACITY_SUFFIX)
        path = own if own and inside else output / f"{recording.name}{suffix}"
        if path.exists() and not label_files([path]):
            problems.append(
                Problem(recording.name, f"{path} is not a label file. Choose another folder.")
            )
            continue
        if path.exists() and (recording.labels or not overwrite):
            kept += 1
            continue
        try:
            if not recording.labels and (warning := check_sound(recording.audio)):
                problems.append(Problem(recording.name, warning, False))
            labels = recording.labels
            if labels is None:
                alignment = aligner.align(recording)
                labels = alignment.labels
                problems += findings(recording, alignment)
        except CacheError:
            raise
        except SvsError as error:
            problems.append(Problem(recording.name, str(error)))
            continue
        if path.exists():  # as a link, it may be a recording or a score
            check_outputs([path], inputs)
        make_folder(path.parent)
        symbols, seconds = (
            recording.language or corpus.language,
            path.suffix.lower() == AUDACITY_SUFFIX,
        )
        write_text(path, label_text(labels, symbols, audacity=seconds))
        written.append(path)
        report(0.5 + done / len(corpus.recordings) / 2, recording.name)
    if targets := _speech_targets(contents, output / SPEECH_LABELS, suffix, overwrite):
        spoken, found_problems = label_speech(
            contents.speech, contents.spoken_language, tested=contents.tested_speech,
            workers=workers, cluster=cluster, report=report,
        )  # fmt: skip
        problems += found_problems
        for utterance in filter(targets.__contains__, spoken):
            if (path := targets[utterance]).exists():
                check_outputs([path], inputs)
                if not label_files([path]):
                    reason = f"{path} is not a label file. Choose another folder."
                    problems.append(Problem(utterance.name, reason))
                    continue
            make_folder(path.parent)
            seconds = path.suffix == AUDACITY_SUFFIX
            text = label_text(spoken[utterance], contents.spoken_language, audacity=seconds)
            write_text(path, text)
            written.append(path)
    kept += len(contents.speech) - len(targets)
    for line in problem_lines(problems):
        say(line)
    if kept:
        remedy = Advice("overwrite", "; {} aligns those again")
        say(Message(f"kept {kept} label files that were in {output}", remedy))
    if not written and not kept:
        raise SvsError(f"{folder}: no recording could be labelled. Correct those listed above.")
    return written


def _speech_targets(
    contents: Contents, home: Path, suffix: str, overwrite: bool
) -> dict[Utterance, Path]:
    """The file to write for each utterance, unless it has one that is to be kept."""
    folder, targets = contents.songs.folder, {}
    for utterance in contents.speech:
        own = speech_label_file(utterance, folder, [home])
        if own is None or own.suffix not in (suffix, AUDACITY_SUFFIX):
            targets[utterance] = home / utterance.audio.relative_to(folder).with_suffix(suffix)
        elif overwrite:
            targets[utterance] = own
    return targets
