"""The page of ``svs eval --report``: one file that needs no other, and no network."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from svs.core.registry import STAGES
from svs.corpus.speech.stretching import as_recorded
from svs.dsp.acoustics import Acoustics, hz_to_midi
from svs.evaluation.per_recording import Trial, figures
from svs.evaluation.report import pictures
from svs.evaluation.report.templating import TEMPLATES, write_page
from svs.evaluation.vocoded import sound
from svs.metrics.tables import LABELS, labelled, shown
from svs.synthesis.singer import Singer

_MOST_SECONDS = 600  # of song with pictures and sound; a larger page is slow to open
_COLUMNS = (
    "mcd_db", "vuv_error_percent", "f0_rmse_hz_natural", "f0_rmse_hz_note", "f0_corr_natural",
    "vocoded_mcd_db", "whisper_error_percent",
)  # fmt: skip


def write_report(
    path: Path,
    singer: Singer,
    corpus: Path,
    trials: Sequence[Trial],
    total: Mapping[str, Any],
    note: str | None,
    seed: int,
) -> None:
    columns = [key for key in _COLUMNS if key in total]
    recordings, seconds = [], 0.0
    for trial in trials:
        own = figures([trial])
        recordings.append({
            "name": trial.clip.name,
            "words": trial.words,
            "transcripts": trial.transcripts,
            "cells": [shown(key, own[key]) for key in columns],
            "media": _media(singer, trial, seed) if seconds < _MOST_SECONDS else None,
        })  # fmt: skip
        seconds += trial.clip.seconds
    write_page(
        path,
        TEMPLATES / "report.html",
        voice=singer.voice.manifest,
        corpus=corpus.resolve().name,
        stages={kind: singer.recipe.name(kind) for kind in STAGES if kind != "timing"},
        total=total,
        note=note,
        summary=labelled(total),
        columns=[LABELS[key] for key in columns],
        recordings=recordings,
        width=pictures.WIDTH,
        height=pictures.HEIGHT,
    )


def _media(singer: Singer, trial: Trial, seed: int) -> dict[str, Any]:
    comparison, context = trial.comparison, trial.comparison.context

    def curve(acoustics: Acoustics) -> np.ndarray:
        return np.where(acoustics.voiced & context.sung, hz_to_midi(acoustics.f0_hz), np.nan)

    bare = singer.f0.generate(context, np.random.default_rng(seed))
    curves = {
        "singer": curve(comparison.natural),
        "model": np.where(bare.voiced & context.sung, bare.midi, np.nan),
        "processed": curve(comparison.made),
        "rendered": curve(trial.rendered),
    }
    recorded = as_recorded(trial.clip)
    sounds = {
        "Singer": recorded.audio(*recorded.sung),
        "Voice": sound(singer, trial.rendered, seed, context.style),
    }
    return {
        "chart": pictures.pitch_chart(context, curves),
        "sounds": [
            (label, pictures.spectrogram_uri(audio), pictures.audio_uri(audio))
            for label, audio in sounds.items()
        ],
    }
