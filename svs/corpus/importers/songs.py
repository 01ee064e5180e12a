"""Recordings with files of the same name: a score, labels, or both."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from svs.audio.read import AUDIO_SUFFIXES
from svs.core.errors import SvsError
from svs.corpus.importers.corrections import LABEL_SUFFIXES, label_files, unused
from svs.corpus.importers.file_index import FileIndex
from svs.corpus.importers.scores import Score, WordlessError, read_score
from svs.corpus.labels.files import AUDACITY_SUFFIX, HTK_SUFFIX, LabelFile, read_label_file
from svs.corpus.labels.symbols import guess_language
from svs.corpus.recording import TAKE, Corpus, Problem, Recording, name_key
from svs.score.file.readers import MUSICXML_SUFFIXES, score_suffixes


@dataclass(frozen=True, slots=True)
class _Song:
    name: str
    audio: Path
    score: Path | None
    label_paths: Sequence[Path]  # in order of preference
    # Audacity's labels beside a score may mark anything, such as takes. Those are ignored.
    doubtful: bool = False


def read(
    file_index: FileIndex, language: str | None, corrections: FileIndex | None, realign: bool
) -> Corpus | None:
    songs, problems = _pair(file_index, corrections, realign)
    if not songs and not problems:
        return None
    opened: list[tuple[_Song, Score, list[LabelFile]]] = []
    used: set[Path] = set()  # label files that were read or already reported
    for song in songs:
        try:
            score = _score(song, language)
            problems += [Problem(song.name, score.remark, False)] if score.remark else []
            skip = realign and score.notes
            used.update(song.label_paths if skip else ())
            opened.append((song, score, [] if skip else _label_files(song, score, problems)))
        except SvsError as error:
            used.update(song.label_paths)
            problems.append(Problem(song.name, str(error)))
    counts = Counter(score.language for _, score, _ in opened if score.language)
    symbols = {symbol for *_, files in opened for file in files for symbol in file.symbols}
    language = language or max(counts, key=counts.__getitem__, default=guess_language([*symbols]))
    recordings = []
    for song, score, files in opened:
        # HTS keeps two files for a song: the times in the plain one, the notes in the full one.
        timed = next((file for file in files if not file.is_score), None)
        full = None if score.notes else next((file for file in files if file.has_pitches), None)
        used.update(file.path for file in (timed, full) if file)
        try:
            recordings.append(_recording(song, score.language or language, score, timed, full))
        except SvsError as error:
            problems.append(Problem(song.name, str(error)))
    problems += unused(corrections, used, file_index.folder) if corrections else []
    return Corpus(file_index.folder, language, tuple(recordings), problems=tuple(problems))


def _score(song: _Song, language: str | None) -> Score:
    try:
        return read_score(song.score, language) if song.score else Score()
    except WordlessError:
        if not song.label_paths:
            raise
        return Score()


def _label_files(song: _Song, score: Score, problems: list[Problem]) -> list[LabelFile]:
    try:
        files = [read_label_file(path) for path in song.label_paths]
        if song.doubtful and score.notes:
            files[0].labels(score.language)
    except SvsError as error:
        if not (song.doubtful and score.notes):
            raise
        problems.append(Problem(song.name, f"it is aligned without its labels: {error}", False))
        return []
    return files


def _recording(
    song: _Song, language: str, score: Score, timed: LabelFile | None, full: LabelFile | None
) -> Recording:
    unread = None if full or song.doubtful else next(iter(song.label_paths), None)
    return Recording(
        song.name,
        song.audio,
        timed.labels(language) if timed else None,
        full.notes(language) if full and full.is_score else score.notes,
        marks=full.marks(language) if full and not full.is_score else (),
        language=language,
        label_file=timed.path if timed else unread,
        full_score=score.full,
    )


def _pair(
    file_index: FileIndex, corrections: FileIndex | None, realign: bool
) -> tuple[list[_Song], list[Problem]]:
    takes: dict[tuple[Path, str], list[Path]] = defaultdict(list)
    for path in file_index.ending_in(AUDIO_SUFFIXES):
        takes[path.parent, name_key(path.stem)].append(path)
    namesakes = Counter(stem for _, stem in takes)
    given = {path.resolve() for path in corrections.all()} if corrections else set()
    suffixes = score_suffixes()
    songs, problems, used = [], [], set()
    for (folder, key), paths in takes.items():
        audio, *copies = sorted(paths, key=lambda path: AUDIO_SUFFIXES.index(path.suffix.lower()))
        alone, short = namesakes[key] == 1, audio.stem.removesuffix(TAKE)
        stems = [audio.stem] if name_key(short) in namesakes else [audio.stem, short]
        found = _belonging(file_index, folder, stems, suffixes, alone)
        scores = [path for path in found if path.suffix.lower() in MUSICXML_SUFFIXES]
        labels = _belonging(file_index, folder, stems, [HTK_SUFFIX], alone)
        # Labelled corpora often come with MIDI or UST files too, which only guided the singer.
        if not scores and (realign or given.issuperset(path.resolve() for path in labels)):
            scores = found
        doubtful = not labels
        if doubtful:
            texts = _belonging(file_index, folder, stems, [AUDACITY_SUFFIX], alone)
            labels = label_files(texts)[:1]
        used.update(scores + labels)
        place = folder.relative_to(file_index.folder)
        if corrections:
            home = corrections.folder / place
            first = label_files(_belonging(corrections, home, stems, LABEL_SUFFIXES, alone))
            exported = [path for path in first[:1] if path.suffix.lower() == AUDACITY_SUFFIX]
            labels = (exported or first) if first and scores else first + labels
            doubtful = doubtful and not first
        stem = next((path.stem for path in scores + labels), audio.stem)
        name = stem if alone else (place / stem).as_posix()
        if not scores and not labels:
            reason = (
                f"{audio}: has no score. Put {audio.stem}.musicxml beside it or, if it is speech, "
                f"its text in {audio.stem}.txt."
            )
            problems.append(Problem(name, reason))
            continue
        problems += [
            Problem(name, f"{audio.name} is used, and not {c.name}", False) for c in copies
        ]
        score = scores[0] if scores else None
        songs.append(_Song(name, audio, score, labels, doubtful and bool(labels)))
    named = {name_key(song.name) for song in songs}
    for path in file_index.ending_in((*MUSICXML_SUFFIXES, HTK_SUFFIX)):
        named_elsewhere = path.suffix.lower() == HTK_SUFFIX and path.resolve() in given
        if path not in used and not named_elsewhere and name_key(path.stem) not in named:
            named.add(name_key(path.stem))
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
    if other := file_index.find(path.stem, [".raw"]):
        return f"{other[0]}: audio without a header cannot be read. Export it as WAV or FLAC."
    return f"{path}: has no recording. Put {path.stem}.wav beside it."
