"""Recordings with files of the same name: a MusicXML score, HTK or HTS labels, or both."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from svs.audio.read import AUDIO_SUFFIXES
from svs.core.errors import SvsError
from svs.corpus.importers.file_index import FileIndex
from svs.corpus.labels.files import LabelFile, read_label_file
from svs.corpus.labels.symbols import guess_language
from svs.corpus.recording import Corpus, Problem, Recording, name_key
from svs.lyrics.phrase import SungNote
from svs.lyrics.pronounce import pronounce
from svs.score import read_song

_SCORE_SUFFIXES = (".musicxml", ".mxl", ".xml")
_UNREADABLE_SUFFIXES = (".m4a", ".aac", ".wma", ".raw")
_TAKE = "_song"  # PJS has pjs001_song.wav beside pjs001.musicxml


@dataclass(frozen=True, slots=True)
class _Song:
    name: str
    audio: Path
    score: Path | None
    label_paths: Sequence[Path]  # the best first


def read(
    file_index: FileIndex, language: str | None, corrections: FileIndex | None, realign: bool
) -> Corpus | None:
    songs, problems = _pair(file_index, corrections)
    if not songs and not problems:
        return None
    opened: list[tuple[_Song, str, tuple[SungNote, ...], list[LabelFile]]] = []
    for song in songs:
        try:
            spoken, notes, remark = (
                _read_score(song.score, language) if song.score else ("", (), "")
            )
            files = [] if realign and notes else [*map(read_label_file, song.label_paths)]
        except SvsError as error:
            problems.append(Problem(song.name, str(error)))
            continue
        opened.append((song, spoken, notes, files))
        problems += [Problem(song.name, remark, False)] if remark else []
    counts = Counter(spoken for _, spoken, _, _ in opened if spoken)
    symbols = {symbol for *_, files in opened for file in files for symbol in file.symbols}
    language = language or max(counts, key=counts.__getitem__, default=guess_language([*symbols]))
    recordings = []
    for song, spoken, notes, files in opened:
        try:
            recordings.append(_recording(song, spoken or language, notes, files))
        except SvsError as error:
            problems.append(Problem(song.name, str(error)))
    return Corpus(file_index.folder, language, tuple(recordings), problems=tuple(problems))


def corrected(corpus: Corpus, corrections: FileIndex) -> Corpus:
    """A corpus that came with a table of labels, with those that have a file in its place."""
    recordings, problems = [], list(corpus.problems)
    for recording in corpus.recordings:
        try:
            for path in corrections.find(recording.name, [".lab"])[:1]:
                labels = read_label_file(path).labels(corpus.language)
                recording = replace(recording, labels=labels, label_file=path)
            recordings.append(recording)
        except SvsError as error:
            problems.append(Problem(recording.name, str(error)))
    return replace(corpus, recordings=tuple(recordings), problems=tuple(problems))


def _read_score(path: Path, language: str | None) -> tuple[str, tuple[SungNote, ...], str]:
    parts = read_song(path).parts
    part = pronounce(parts[0], language=language)
    notes = tuple(note for phrase in part.phrases for note in phrase.notes)
    remarks = [str(warning) for warning in part.warnings[:1]]
    if len(part.warnings) > 1:
        remarks.append(f"svs notes lists {len(part.warnings) - 1} more such warnings.")
    if len(parts) > 1:
        remarks.append(f"Of the {len(parts)} singers in its score, it is taken for {part.name}.")
    return part.language, notes, " ".join(remarks)


def _recording(
    song: _Song, language: str, notes: tuple[SungNote, ...], files: list[LabelFile]
) -> Recording:
    """HTS keeps two files for a song: the times are in the plain one, the notes in the full one."""
    timed = next((file for file in files if not file.is_score), None)
    full = None if notes else next((file for file in files if file.has_pitches), None)
    unread = None if files else next(iter(song.label_paths), None)
    return Recording(
        song.name,
        song.audio,
        timed.labels(language) if timed else None,
        full.notes(language) if full and full.is_score else notes,
        marks=full.marks(language) if full and not full.is_score else (),
        language=language,
        label_file=timed.path if timed else unread,
    )


def _pair(
    file_index: FileIndex, corrections: FileIndex | None
) -> tuple[list[_Song], list[Problem]]:
    takes: dict[tuple[Path, str], list[Path]] = defaultdict(list)
    for path in file_index.ending_in(AUDIO_SUFFIXES):
        takes[path.parent, name_key(path.stem)].append(path)
    namesakes = Counter(stem for _, stem in takes)
    songs, problems, used = [], [], set()
    for (folder, key), paths in takes.items():
        audio, *copies = sorted(paths, key=lambda path: AUDIO_SUFFIXES.index(path.suffix.lower()))
        alone, short = namesakes[key] == 1, audio.stem.removesuffix(_TAKE)
        stems = [audio.stem] if name_key(short) in namesakes else [audio.stem, short]
        scores = _belonging(file_index, folder, stems, _SCORE_SUFFIXES, alone)
        labels = _belonging(file_index, folder, stems, [".lab"], alone)
        place = folder.relative_to(file_index.folder)
        if corrections:
            first = _belonging(corrections, corrections.folder / place, stems, [".lab"], alone)
            labels = first + [path for path in labels if not (first and scores)]
        used.update(scores + labels)
        stem = next((path.stem for path in scores + labels), audio.stem)
        name = stem if alone else (place / stem).as_posix()
        if not scores and not labels:
            reason = f"{audio}: has no score. Put {audio.stem}.musicxml beside it."
            problems.append(Problem(name, reason))
            continue
        problems += [
            Problem(name, f"{audio.name} is used, and not {c.name}", False) for c in copies
        ]
        songs.append(_Song(name, audio, scores[0] if scores else None, labels))
    named = {name_key(song.name) for song in songs}
    for path in file_index.ending_in((*_SCORE_SUFFIXES, ".lab")):
        if path not in used and (key := name_key(path.stem)) not in named:
            named.add(key)
            problems.append(Problem(path.stem, _no_recording(file_index, path)))
    return songs, problems


def _belonging(
    file_index: FileIndex,
    folder: Path,
    stems: Sequence[str],
    suffixes: Collection[str],
    anywhere: bool,
) -> list[Path]:
    """The files in ``folder`` come first. Others count only if no two recordings share the name."""
    found = [path for stem in stems for path in file_index.find(stem, suffixes)]
    beside = [path for path in found if path.parent == folder]
    return beside + [path for path in found if anywhere and path.parent != folder]


def _no_recording(file_index: FileIndex, path: Path) -> str:
    if other := file_index.find(path.stem, _UNREADABLE_SUFFIXES):
        return f"{other[0]}: this kind of audio cannot be read. Export it as WAV or FLAC."
    return f"{path}: has no recording. Put {path.stem}.wav beside it."
