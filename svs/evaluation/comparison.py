"""``svs compare``: several systems on a corpus's test recordings, in one table."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from svs.audio.analysis import mel_cepstra
from svs.audio.f0_tracker import track_f0
from svs.context.features import build_context
from svs.core.progress import Report, silent
from svs.corpus.clip import Clip
from svs.corpus.speech.stretching import as_recorded
from svs.dsp.acoustics import RATE, Acoustics
from svs.evaluation.outputs import checked_outputs
from svs.evaluation.report import comparison_page
from svs.evaluation.systems import System
from svs.evaluation.test_set import TestSet, read_test_set
from svs.evaluation.vocoded import sound
from svs.metrics import tables
from svs.metrics.bootstrap import estimate, resamples
from svs.metrics.compare import compare
from svs.metrics.likeness import Encoder, likeness
from svs.metrics.mcd import distortion_db
from svs.metrics.pitch import PitchErrors, pitch_errors, pitch_measures

FORMAT = 1
# Each measure's heading and decimal places, in the order of the table.
MEASURES = {
    "mcd_db": ("MCD (dB)", 2),
    "f0_rmse_hz": ("F0 RMSE (Hz)", 2),
    "f0_rmse_cents": ("F0 RMSE (cents)", 1),
    "gross_pitch_error_percent": ("Gross pitch errors (%)", 2),
    "vuv_error_percent": ("Voicing error (%)", 2),
    "likeness": ("Likeness", 3),
    "times_real_time": ("Times real time", 0),
}
_LABELS = ("input", "voice", "recipe", "vocoder")
_MAX_PAGE_S = 1800  # of sound on the page; a larger page is slow to open


@dataclass(frozen=True, slots=True)
class _Scores:
    """One system on one clip, as sums that can be pooled over any resample of recordings."""

    ratios: Mapping[str, tuple[float, float]]  # each measure's numerator and denominator
    pitch: PitchErrors


def run_comparison(
    folder: Path,
    systems: Sequence[System],
    *,
    language: str | None = None,
    seed: int = 0,
    likeness_model: str | None = None,
    csv: Path | None = None,
    report: Path | None = None,
    progress: Callable[[str], AbstractContextManager[Report]] = silent,
    say: Callable[[str], None] = lambda line: None,
) -> dict[str, Any]:
    """The result of ``svs compare --json``."""
    for warning in dict.fromkeys(w for system in systems for w in system.singer.warnings):
        say(warning)
    singers = [system.singer for system in systems]
    recipes = [Path(system.recipe) for system in systems if system.recipe]
    page, table = checked_outputs(report, csv, folder, singers, recipes)
    encoder = Encoder(likeness_model) if likeness_model else None
    with progress("Analysing") as tell:
        tested = read_test_set(folder, language, say, tell)
    modelled = {system.voice: system.singer.voice for system in systems if system.input == "models"}
    notes = [note for voice in modelled.values() if (note := tested.other_person(voice))]
    for note in notes:
        say(note)

    scores: list[list[_Scores]] = [[] for _ in systems]
    shown, page_s = [], 0.0
    with progress("Measuring") as tell:
        for number, clip in enumerate(tested.clips):
            recorded = as_recorded(clip)
            recording = recorded.audio(*recorded.sung)
            sounds = [recording]
            measured = _measure(systems, tested, clip, recording, encoder, seed)
            for at, (score, audio) in enumerate(measured):
                scores[at].append(score)
                sounds += [audio] if page else []
                tell((number + (at + 1) / len(systems)) / len(tested.clips), clip.name)
            if page and page_s < _MAX_PAGE_S:
                shown.append((clip.name, comparison_page.embedded(sounds)))
                page_s += sum(map(len, sounds)) / RATE

    # The clips of one long recording are resampled together.
    paths, owners = np.unique([str(clip.path) for clip in tested.clips], return_inverse=True)
    result: dict[str, Any] = {
        "format": FORMAT,
        "corpus": folder.resolve().name,
        "recordings": len(paths),
        "skipped": tested.skipped,
        "seed": seed,
        "notes": notes,
        "systems": _rows(systems, scores, resamples(len(paths))[:, owners]),
        **({"likeness_model": likeness_model} if encoder else {}),
    }
    if table:
        tables.write_csv(table, [_flat(row) for row in result["systems"]])
    if page:
        comparison_page.write_comparison(
            page, result, as_table(result), legend(result), systems, shown, len(tested.clips)
        )
    return result


def _measure(
    systems: Sequence[System],
    tested: TestSet,
    clip: Clip,
    recording: np.ndarray,
    encoder: Encoder | None,
    seed: int,
) -> Iterator[tuple[_Scores, np.ndarray]]:
    """Each system's scores and sound for one clip."""
    features = encoder.features(recording) if encoder else None
    predictions: dict[tuple[str, str], Acoustics] = {}  # shared by a voice's vocoders
    for system in systems:
        source = as_recorded(clip) if system.input == "recording" else clip
        given = natural = source.acoustics(*source.sung)
        styled = tested.for_voice(clip, system.singer.voice)
        if system.input == "models":
            if (key := (system.voice, system.recipe)) not in predictions:
                predictions[key] = compare(system.singer, styled, seed).rendered
            given = predictions[key]
        began = time.process_time()
        audio = sound(system.singer, given, seed, styled.timeline.style)
        spent_s, seconds = time.process_time() - began, len(audio) / RATE

        found, sung = _analysed(audio, given), build_context(source.timeline, *source.sung).sung
        distortion = distortion_db(found.mel_cepstrum, natural.mel_cepstrum)[sung]
        ratios = {
            "mcd_db": (distortion.sum(dtype=float), len(distortion)),
            "vuv_error_percent": (100 * (found.voiced != natural.voiced).sum(), len(found)),
            "times_real_time": (seconds, spent_s),
        }
        if encoder and features is not None:
            value = likeness(features, encoder.features(audio))
            ratios["likeness"] = (value * seconds, seconds) if np.isfinite(value) else (0, 0)
        yield _Scores(ratios, pitch_errors(found, natural, sung)), audio


def _analysed(audio: np.ndarray, given: Acoustics) -> Acoustics:
    """F0, voicing and envelope of a vocoder's output. The aperiodicity is not measured.

    The envelope is estimated at the F0 that the vocoder was given, so that the pitch tracker's
    gross errors do not enter the MCD.
    """
    f0_hz = track_f0(audio)
    cepstra = mel_cepstra(audio, given.f0_hz * given.voiced)
    voiced = f0_hz > 0
    return replace(
        given, f0_hz=np.where(voiced, f0_hz, given.f0_hz), voiced=voiced, mel_cepstrum=cepstra
    )


def _rows(
    systems: Sequence[System], scores: Sequence[Sequence[_Scores]], counts: np.ndarray
) -> list[dict[str, Any]]:
    """Each measure, and its paired difference from the first system with the same input."""
    rows, firsts = [], dict[str, dict[str, np.ndarray]]()
    for system, own in zip(systems, scores, strict=True):
        resampled = pitch_measures(counts @ np.array([each.pitch for each in own]))
        for key in own[0].ratios:
            sums = counts @ np.array([each.ratios[key] for each in own], float)
            with np.errstate(divide="ignore", invalid="ignore"):
                resampled[key] = sums[:, 0] / sums[:, 1]
        first = firsts.setdefault(system.input, resampled)
        row: dict[str, Any] = dict(system.labels)
        for key in filter(resampled.__contains__, MEASURES):
            with np.errstate(invalid="ignore"):
                difference = estimate(resampled[key] - first[key])._asdict()
            row[key] = estimate(resampled[key])._asdict()
            row[key]["difference"] = None if resampled is first else difference
        rows.append(row)
    return rows


def _flat(row: Mapping[str, Any]) -> dict[str, Any]:
    flat = {label: row[label] for label in _LABELS}
    for key in filter(row.__contains__, MEASURES):
        for name, found in ((key, row[key]), (f"{key}_difference", row[key]["difference"] or {})):
            flat |= {name: found.get("value")}
            flat |= {f"{name}_{end}": found.get(end) for end in ("low", "high")}
    return flat


def as_table(result: Mapping[str, Any]) -> tuple[list[str], list[list[str]]]:
    """The heading and the rows, as text."""
    rows = result["systems"]
    labels = [label for label in _LABELS if any(row[label] for row in rows)]
    keys = [key for key in MEASURES if key in rows[0]]
    return [*map(str.capitalize, labels), *(MEASURES[key][0] for key in keys)], [
        [*(row[label] for label in labels), *(_cell(row[key], MEASURES[key][1]) for key in keys)]
        for row in rows
    ]


def legend(result: Mapping[str, Any]) -> str:
    if result["recordings"] == 1:
        return "One test recording, so there are no intervals."
    return (
        f"{result['recordings']} test recordings, with 95 % intervals. A * marks a paired "
        "difference from the first row of the same input whose interval excludes zero."
    )


def _cell(found: Mapping[str, Any], places: int) -> str:
    if found["value"] is None:
        return "–"
    text = f"{found['value']:.{places}f}"
    if found["low"] is not None:
        text += f" ({found['low']:.{places}f}–{found['high']:.{places}f})"
    difference = found["difference"]
    if difference and difference["low"] is not None and difference["low"] * difference["high"] > 0:
        text += " *"
    return text
