"""The clips of the unlabelled singers: VocalSet, the Choral Singing Dataset, and a low bass."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import soundfile
from analysis import analysed
from corpus import needed
from labels import chorister_timeline, exercise_timeline, with_vowels

from svs.context.features import build_context
from svs.context.timeline import Mode, Timeline
from svs.core.console import say
from svs.core.progress import Report
from svs.corpus.cache import read_frames
from svs.corpus.clip import Clip
from svs.corpus.segmenting import cut, sung_frames
from svs.corpus.speech.stretching import band_extension
from svs.corpus.split import drawn_order
from svs.dsp.acoustics import Acoustics
from svs.dsp.loudness import VOWEL_DB, level_db
from svs.training.dataset import Dataset

SOLOISTS = ("f2", "f8", "m1", "m10")
PARTS_HZ = {"soprano": (190, 800), "alto": (140, 600), "tenor": (100, 480), "bass": (70, 360)}
_WOMAN_HZ, _MAN_HZ, _LOW_BASS_HZ = (190, 1050), (95, 520), (55, 280)
_COUNTERTENOR = "m9"
_TRAINED_CHORISTERS = 3  # of each part; the fourth is a test singer
_CHOIR_START_S = 3.8  # before this, someone speaks
_DYNAMICS_DB = {"piano": -6.0, "forte": 3.0}  # as the score reader has them
_SOLOIST_COPIES = 5  # a speaker is sampled by the square root of their duration
_VALIDATION_SHARE = 0.1
_USABLE_BAND = 0.45  # of the sample rate


@dataclass(frozen=True, slots=True)
class _BandLimited(Clip):
    top_hz: float = field(kw_only=True)

    def acoustics(self, first: int = 0, last: int | None = None) -> Acoustics:
        recorded, (matrix, offset) = Clip.acoustics(self, first, last), band_extension(self.top_hz)
        return replace(recorded, mel_cepstrum=recorded.mel_cepstrum @ matrix + offset)


def add_singers(dataset: Dataset, sources: Path, templates: np.ndarray, report: Report) -> Dataset:
    """Each singer is a style. A singer who has only test clips gets an untrained one."""
    tested = set(needed(sources / "vocalset/test.txt").read_text("utf-8").split())
    styles, train, validation = list(dataset.styles), list(dataset.train), list(dataset.validation)
    test = list(dataset.test)
    for name, clips in _singers(sources, templates):
        clips = [replace(c, timeline=replace(c.timeline, style=len(styles))) for c in clips]
        styles.append(name)
        report(len(styles) / 46, name)
        held_out = name.startswith("choir-") and int(name[-1]) > _TRAINED_CHORISTERS
        test += [clip for clip in clips if held_out or clip.name in tested]
        usable = [clip for clip in clips if not held_out and clip.name not in tested]
        usable.sort(key=lambda clip: drawn_order(clip.name))
        count = max(round(_VALIDATION_SHARE * len(usable)), 1)
        validation += usable[:count]
        train += usable[count:] * (_SOLOIST_COPIES if name.partition("-")[2] in SOLOISTS else 1)
    return replace(dataset, styles=tuple(styles), train=train, validation=validation, test=test)


def _singers(sources: Path, templates: np.ndarray) -> Iterator[tuple[str, list[Clip]]]:
    for folder in sorted(path for path in (sources / "vocalset").iterdir() if path.is_dir()):
        range_hz = _WOMAN_HZ if folder.name.startswith("f") else _MAN_HZ
        if folder.name == _COUNTERTENOR:
            range_hz = _MAN_HZ[0], _WOMAN_HZ[1]
        yield f"vocalset-{folder.name}", _exercises(sorted(folder.glob("*.flac")), range_hz)
    low_notes = sorted(needed(sources / "bass-vowels").glob("*.flac"))
    yield "low-bass", _exercises(low_notes, _LOW_BASS_HZ, "held")
    for part, range_hz in PARTS_HZ.items():
        paths = [needed(sources / "choir" / f"{part}{number}.flac") for number in range(1, 5)]
        analyses = [analysed(path, range_hz) for path in paths]
        takes = [read_frames(analysis) for analysis in analyses]
        timelines = [chorister_timeline(take, _CHOIR_START_S) for take in takes]
        trained = slice(_TRAINED_CHORISTERS)
        timelines[trained] = with_vowels(timelines[trained], takes[trained], templates)
        timelines[trained.stop :] = with_vowels(timelines, takes, templates)[trained.stop :]
        for path, analysis, timeline in zip(paths, analyses, timelines, strict=True):
            yield f"choir-{path.stem}", cut(_clip(path, analysis, replace(timeline, language="es")))


def _exercises(
    paths: Sequence[Path], range_hz: tuple[float, float], exercise: str | None = None
) -> list[Clip]:
    """A VocalSet name has the singer, the exercise, the manner and the vowel."""
    clips = []
    for path in paths:
        words, analysis = path.stem.split("_"), analysed(path, range_hz)
        vowel = "a" if exercise else words[-1]
        timeline = exercise_timeline(read_frames(analysis), exercise or words[1], vowel)
        if timeline is None:
            say(f"warning: {path}: does not follow its exercise, and is left out")
            continue
        mode: Mode = (
            "belt" if "_belt" in path.stem else "breathy" if "breathy" in words else "default"
        )
        dynamics_db = sum(db for word, db in _DYNAMICS_DB.items() if word in words)
        timeline = replace(timeline, language="it", mode=mode, dynamics_db=float(dynamics_db))
        clips.append(_clip(path, analysis, timeline))
    return clips


def _clip(path: Path, analysis: Path, timeline: Timeline) -> Clip:
    acoustics = read_frames(analysis)
    vowels = acoustics[acoustics.voiced & build_context(timeline).nucleus]
    gain = 10 ** ((VOWEL_DB - np.median(level_db(vowels))) / 20)
    top_hz = _USABLE_BAND * soundfile.info(path).samplerate
    return _BandLimited(
        path.stem, path, analysis, timeline, sung_frames(timeline), float(gain), top_hz=top_hz
    )
