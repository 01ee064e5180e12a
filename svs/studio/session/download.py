"""The mix, the stems or the rehearsal tracks, made into one file in the background."""

import shutil
import threading
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from svs.core.errors import SvsError
from svs.mixing.mixer import Balance, mix_balance
from svs.mixing.tracks import Track, file_names, practice_tracks, stem_tracks, write_tracks
from svs.studio.messages import explain
from svs.studio.requests import DownloadRequest
from svs.synthesis.performance import Performance

_ARCHIVES = {"stems": ("parts", stem_tracks), "practice": ("rehearsal", practice_tracks)}


class _Cancelled(Exception):
    pass


class Download:
    def __init__(
        self, performance: Performance, wanted: DownloadRequest, title: str, folder: Path
    ) -> None:
        self._performance, self._folder = performance, folder
        name, suffix = file_names([title])[0], f".{wanted.format}"
        if wanted.kind == "mix":
            self.file = folder / (name + suffix)
            self._tracks = [Track(self.file, _balance(performance, wanted.levels))]
        else:
            label, make_tracks = _ARCHIVES[wanted.kind]
            self.file = folder / f"{name}-{label}.zip"
            self._tracks = make_tracks(performance, folder, suffix)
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
            write_tracks(self._performance, self._tracks, report=self._report)
            if self.file.suffix == ".zip":
                self._pack()
            self.ready = True
        except _Cancelled:
            pass
        except Exception as error:
            self._error = explain(error)

    def _pack(self) -> None:
        files = sorted(self._folder.iterdir())
        manifests = (singer.voice.manifest for singer in self._performance.singers)
        credits = dict.fromkeys(f"Voice: {m.credit}\nTerms: {m.terms}\n" for m in manifests)
        with zipfile.ZipFile(self.file, "w") as archive:
            for file in files:
                archive.write(file, file.name)
                file.unlink()
            archive.writestr("Credits.txt", "\n".join(credits))


def _balance(performance: Performance, levels: list[float] | None) -> Balance:
    balance, parts = mix_balance(performance), len(performance.parts)
    if levels is None:
        return balance
    if len(levels) != parts + bool(performance.piano):
        raise SvsError("The volumes are not those of this score's parts. Try again.")
    if not any(levels):
        raise SvsError("Every part is silent, so the mix would be too. Turn one up first.")
    gains = balance.gains * np.array(levels[:parts])
    return replace(balance, gains=gains, piano=balance.piano * levels[-1])
