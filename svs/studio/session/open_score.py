"""One open score, with all that has been made from it."""

import itertools
import threading
from pathlib import Path, PurePath
from typing import Any

from svs.core.errors import SvsError
from svs.score import read_song, read_xml
from svs.score.notation.parts import read_title, tidy
from svs.studio.engraving.cache import Engraving
from svs.studio.messages import plain
from svs.studio.requests import Choices, DownloadRequest
from svs.studio.session.download import Download
from svs.studio.session.playback import Playback
from svs.synthesis.performance import Performance

LEAD_IN_S = 0.3  # for the consonants before the first beat
_KEPT = 5  # renditions, so that going round the vocoders renders nothing twice


class Gone(Exception):
    """The score, or something made from it, is not open any more."""


class OpenScore:
    def __init__(self, score: Path, name: str) -> None:
        self._score, name = score, tidy(name) or "The file"
        try:
            song, root = read_song(score), read_xml(score)
        except SvsError as error:
            reason = plain(str(error).removeprefix(f"{score}: "))
            raise SvsError(f"“{name}” cannot be sung. {reason}") from error
        self._title = read_title(root) or PurePath(name).stem
        self._has_instruments = bool(song.accompaniment)
        self._verses, self._tempo = song.verses, song.tempo
        self._makers = [
            text for maker in root.iterfind("identification/creator") if (text := tidy(maker.text))
        ]
        self.engraving = Engraving(root, score.parent)
        self._renditions: dict[int, tuple[Choices, Playback]] = {}  # the oldest first
        self._download: tuple[int, Download] | None = None
        self._numbers = itertools.count(1)
        self._lock, self._closed = threading.Lock(), False

    def summary(self) -> dict[str, Any]:
        return {
            "title": self._title,
            "makers": self._makers[:4],
            "verses": self._verses,
            "tempo": self._tempo,
            "instruments": self._has_instruments,
        }

    def perform(self, choices: Choices) -> tuple[int, Playback]:
        """The rendition for these choices. Work on the others stops."""
        with self._lock:
            known = (n for n, (made, _) in self._renditions.items() if made == choices)
            number = next(known, None) or next(self._numbers)
            if number in self._renditions:
                _, rendition = self._renditions.pop(number)
            else:
                performance = self._performance(choices, LEAD_IN_S)
                rendition = Playback(performance, self._file(f"sound-{number}"))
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
            # As everywhere in Cantilena, a file's time zero is the first beat.
            performance = self._performance(wanted.choices, 0)
            self._drop_download()
            number = next(self._numbers)
            folder = self._file(f"download-{number}")
            self._download = number, Download(performance, wanted, self._title, folder)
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

    def _file(self, name: str) -> Path:
        return self._score.with_name(name)

    def _performance(self, choices: Choices, lead_in: float) -> Performance:
        if self._closed:
            raise Gone
        settings = choices.settings(has_instruments=self._has_instruments, lead_in=lead_in)
        return Performance(self._score, settings)

    def _drop_download(self) -> None:
        if self._download:
            self._download[1].close()
            self._download = None
