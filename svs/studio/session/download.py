"""The mix, stems, rehearsal tracks, the player or videos, as one file made in the background."""

import functools
import shutil
import threading
import zipfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from svs.core.errors import SvsError
from svs.mixing.mixer import Balance, mix_balance, practice_balance
from svs.mixing.tracks import Track, file_names, practice_tracks, stem_tracks, write_tracks
from svs.studio.messages import explain
from svs.studio.player import export_player
from svs.studio.requests import DownloadRequest
from svs.studio.sheet import credited_voices
from svs.studio.video import write_videos
from svs.synthesis.performance import Performance
from svs.synthesis.settings import Settings


class _Cancelled(Exception):
    pass


class Download:
    def __init__(
        self, score: Path, settings: Settings, wanted: DownloadRequest, folder: Path
    ) -> None:
        self._score, self._folder = score, folder
        self._performance = performance = Performance(score, settings)
        is_video = wanted.kind in ("video", "practice-videos")
        name = file_names([performance.song.title])[0]
        suffix = ".mp4" if is_video else f".{wanted.format}"
        self._write: Callable[..., None] = (
            functools.partial(write_videos, score) if is_video else write_tracks
        )
        self._tracks: list[Track] = []
        if wanted.kind == "player":
            self.file = folder / f"{name}.html"
        elif wanted.kind in ("mix", "video"):
            self.file = folder / (name + suffix)
            self._tracks = [Track(self.file, _balance(performance, wanted))]
        elif wanted.kind == "stems":
            self.file = folder / f"{name}-parts.zip"
            self._tracks = stem_tracks(performance, folder, suffix)
        elif forms := tuple(dict.fromkeys(wanted.forms)):
            self.file = folder / f"{name}-{'videos' if is_video else 'rehearsal'}.zip"
            self._tracks = practice_tracks(performance, folder, suffix, forms)
        else:
            raise SvsError("No form of rehearsal track is ticked. Tick one or more.")
        self._done, self.ready, self._cancelled = 0.0, False, False
        self._error: str | None = None
        folder.mkdir()
        self._worker = threading.Thread(target=self._work, daemon=True)
        self._worker.start()

    def status(self) -> dict[str, Any]:
        return {"done": self._done, "ready": self.ready, "error": self._error}

    def close(self) -> None:
        self._cancelled = True
        self._worker.join()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _report(self, done: float, note: str) -> None:
        if self._cancelled:
            raise _Cancelled
        self._done = done

    def _work(self) -> None:
        try:
            if self._tracks:
                self._write(self._performance, self._tracks, report=self._report)
            else:
                export_player(self._score, self._performance.settings, self.file, self._report)
            if self.file.suffix == ".zip":
                self._pack()
            self.ready = True
        except _Cancelled:
            pass
        except Exception as error:
            self._error = explain(error)

    def _pack(self) -> None:
        files = sorted(self._folder.iterdir())
        voices = credited_voices(self._performance)
        credits = [f"Voice: {each['credit']}\nTerms: {each['terms']}\n" for each in voices]
        with zipfile.ZipFile(self.file, "w") as archive:
            for file in files:
                archive.write(file, file.name)
                file.unlink()
            archive.writestr("Credits.txt", "\n".join(credits))


def _balance(performance: Performance, wanted: DownloadRequest) -> Balance:
    balance, levels = mix_balance(performance), wanted.levels
    names, parts = [part.name for part in performance.parts], len(performance.parts)
    if focus := wanted.focus:
        if focus.part not in names:
            raise SvsError("Your part is not one of this score's. Choose it again.")
        balance = practice_balance(performance, names.index(focus.part), focus.form)
    if levels is None:
        return balance
    if len(levels) != parts + bool(performance.piano):
        raise SvsError("The volumes are not those of this score's parts. Try again.")
    gains = balance.gains * np.array(levels[:parts])
    piano = balance.piano * levels[-1] if performance.piano else 0
    if not (gains.any() or piano):
        raise SvsError("Every part is silent, so the mix would be too. Turn one up first.")
    return replace(balance, gains=gains, piano=piano)
