"""Recordings beside their MusicXML scores, with or without HTK labels."""

from collections import Counter
from pathlib import Path

from svs._errors import SvsError
from svs._files import read_text
from svs.context.lyrics import pronounce
from svs.corpus.audio import AUDIO_SUFFIXES
from svs.corpus.recording import Corpus, Labels, Problem, Recording
from svs.corpus.symbols import to_labels
from svs.score import read_song

_SCORE_SUFFIXES = (".musicxml", ".mxl", ".xml")
_HTK_UNIT_S = 1e-7


def read(folder: Path, language: str | None) -> Corpus | None:
    scores = sorted(p for p in folder.rglob("*") if p.suffix.lower() in _SCORE_SUFFIXES)
    if not scores:
        return None
    recordings, problems = [], []
    languages: Counter[str] = Counter()
    for score in scores:
        try:
            part = pronounce(read_song(score).parts[0], language=language)
            path = score.with_suffix(".lab")
            labels = _read_labels(path, part.language) if path.is_file() else None
            notes = tuple(note for phrase in part.phrases for note in phrase.notes)
            recordings.append(Recording(score.stem, _audio_of(score), labels, notes))
            languages[part.language] += 1
        except SvsError as error:
            problems.append(Problem(score.stem, str(error)))
    language = language or max(languages, key=languages.__getitem__, default="en")
    return Corpus(folder, language, tuple(recordings), problems=tuple(problems))


def _audio_of(score: Path) -> Path:
    for stem in (score.stem, f"{score.stem}_song"):
        for suffix in AUDIO_SUFFIXES:
            if (path := score.with_name(stem + suffix)).is_file():
                return path
    raise SvsError(f"{score}: has no recording. Put {score.stem}.wav beside it.")


def _read_labels(path: Path, language: str) -> Labels:
    symbols, bounds = [], [0.0]
    for number, line in enumerate(read_text(path).splitlines(), 1):
        if not line.strip():
            continue
        try:
            start, end, symbol = line.split()
            bounds[-1:] = float(start) * _HTK_UNIT_S, float(end) * _HTK_UNIT_S
        except ValueError as error:
            raise SvsError(
                f"{path}, line {number}: is not 'START END PHONEME'. Correct it."
            ) from error
        symbols.append(symbol)
    try:
        return to_labels(symbols, bounds, language)
    except SvsError as error:
        raise SvsError(f"{path}: {error}") from error
