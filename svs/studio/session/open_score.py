"""One open score, with all that has been made from it."""

import itertools
import threading
from dataclasses import replace
from pathlib import Path
from typing import Any

from svs.core.errors import SvsError
from svs.lyrics.loading import load_song
from svs.mixing.tracks import file_names
from svs.score import ScoreOptions
from svs.score.file.document import load_document
from svs.score.notation.parts import tidy
from svs.score.titles import read_title
from svs.studio.engraving.cache import Engraving
from svs.studio.messages import plain
from svs.studio.requests import Choices, DownloadRequest
from svs.studio.session.download import Download
from svs.studio.session.playback import Playback
from svs.studio.session.strokes import curves_of
from svs.studio.sheet import LEAD_IN_S, makers_of
from svs.synthesis.performance import Performance
from svs.synthesis.pitch_curve import curves_text
from svs.synthesis.settings import Settings

_KEPT = 5  # renditions, so that going round the vocoders renders nothing twice


class Gone(Exception):
    """The score, or something made from it, is not open any more."""


class OpenScore:
    def __init__(self, score: Path, folder: Path, name: str, tune: int | None = None) -> None:
        """What is made from ``score`` goes into ``folder``."""
        self._score, self._folder, self._tune = score, folder, tune
        self.name = tidy(name) or "The file"
        options = ScoreOptions(tune=f"#{tune}" if tune else None)
        try:
            song, document = load_song(score, options), load_document(score, options.tune)
        except SvsError as error:
            reason = plain(str(error).removeprefix(f"{score}: "))
            raise SvsError(f"“{self.name}” cannot be sung. {reason}") from error
        title = read_title(document.root)
        self.has_title, self._title = bool(title), title or score.stem
        self._has_instruments, self._tunes = bool(song.accompaniment), document.tunes
        self._verses, self._tempo = song.verses, song.tempo
        self._makers = makers_of(document.root)
        self.engraving = Engraving(document.root, folder, song.parts)
        self._renditions: dict[int, tuple[Choices, Playback]] = {}  # the oldest first
        self._download: tuple[int, Download] | None = None
        self._numbers = itertools.count(1)
        self._lock, self._closed = threading.Lock(), False

    def summary(self) -> dict[str, Any]:
        return {
            "title": self._title,
            "file": file_names([self._title])[0],
            "makers": self._makers,
            "tunes": self._tunes,
            "tune": self._tune or 1,
            "verses": self._verses,
            "tempo": self._tempo,
            "instruments": self._has_instruments,
        }

    def data(self) -> bytes:
        return self._score.read_bytes()

    def pitch_curve(self, choices: Choices) -> str:
        """The strokes as a file for ``--pitch-curve``, in which time zero is the first beat."""
        curves = self._settings(choices, 0).pitch_curve
        if not isinstance(curves, dict):
            raise SvsError("Nothing is drawn on the verses that are sung. Draw first.")
        return curves_text(curves)

    def perform(self, choices: Choices) -> tuple[int, Playback]:
        """The rendition for these choices. Work on the others stops."""
        with self._lock:
            known = (n for n, (made, _) in self._renditions.items() if made == choices)
            number = next(known, None) or next(self._numbers)
            if number in self._renditions:
                _, rendition = self._renditions.pop(number)
            else:
                performance = Performance(self._score, self._settings(choices, LEAD_IN_S))
                rendition = Playback(performance, self._folder / f"sound-{number}")
            for _, other in self._renditions.values():
                other.stop()
            self._renditions[number] = choices, rendition
            for old in list(self._renditions)[:-_KEPT]:
                self._renditions.pop(old)[1].close()
        return number, rendition

    def rendition(self, number: int) -> Playback:
        if found := self._renditions.get(number):
            return found[1]
        raise Gone

    def start_download(self, wanted: DownloadRequest) -> int:
        with self._lock:
            # As everywhere in Cantilena, a file starts on the first beat, or on what leads to it.
            settings = self._settings(wanted.choices, 0)
            if wanted.kind != "stems":
                cues = wanted.model_dump(include={"count_in", "click", "starting_notes"})
                settings = replace(settings, **cues)
            self._drop_download()
            number = next(self._numbers)
            folder = self._folder / f"download-{number}"
            self._download = number, Download(self._score, settings, wanted, folder)
        return number

    def download(self, number: int) -> Download:
        held = self._download
        if held is None or held[0] != number:
            raise Gone
        return held[1]

    def cancel_download(self, number: int) -> None:
        with self._lock:
            if self._download and self._download[0] == number:
                self._drop_download()

    def close(self) -> None:
        self.engraving.close()
        with self._lock:
            self._closed = True
            self._drop_download()
            while self._renditions:
                self._renditions.popitem()[1][1].close()

    def _settings(self, choices: Choices, lead_in: float) -> Settings:
        if self._closed:
            raise Gone
        given: dict[str, Any] = {"has_instruments": self._has_instruments, "tune": self._tune}
        settings = choices.settings(lead_in=lead_in, **given)
        if not (choices.voices or choices.singers or choices.strokes):
            return settings
        song = load_song(self._score, settings.score_options(), choices.language)
        curves = curves_of(choices.strokes, song, choices.transpose, lead_in)
        parts = [part.name for part in song.parts]
        return choices.settings(lead_in=lead_in, parts=parts, curves=curves, **given)

    def _drop_download(self) -> None:
        if self._download:
            self._download[1].close()
            self._download = None
