"""One open score, with all that has been made from it."""

import itertools
import threading
from dataclasses import replace
from pathlib import Path
from typing import Any

from svs.core.errors import SvsError
from svs.lyrics.loading import load_song
from svs.mixing.tracks import file_names
from svs.score.file.document import load_document
from svs.score.notation.parts import read_parts, tidy
from svs.score.song import Song
from svs.score.staves.staff import as_argument, find_staves
from svs.score.titles import read_title
from svs.studio.engraving.cache import Engraving
from svs.studio.messages import plain
from svs.studio.requests import Choices, DownloadRequest
from svs.studio.session.download import Download
from svs.studio.session.playback import Playback
from svs.studio.session.strokes import curves_of
from svs.studio.sheet import LEAD_IN_S, makers_of
from svs.studio.work.outline import Outline
from svs.studio.work.versions import Version, digest, load_all_verses, options_for
from svs.synthesis.curve_file import curves_text
from svs.synthesis.performance import Performance
from svs.synthesis.settings import Settings

_KEPT = 5  # renditions, so that going round the vocoders renders nothing twice


class Gone(Exception):
    """The score, or something made from it, is not open any more."""


class OpenScore:
    def __init__(self, score: Path, folder: Path, name: str, tune: int | None = None) -> None:
        """What is made from ``score`` goes into ``folder``."""
        self._score, self._folder, self._tune = score, folder, tune
        self.name = tidy(name) or "The file"
        self.piece: str | None = None  # its id among the recent scores
        self.followed: str | None = None  # see ``Version``
        options = options_for(tune)
        try:
            song, document = load_all_verses(score, options), load_document(score, options.tune)
        except SvsError as error:
            raise SvsError(f"“{self.name}” cannot be sung. {plain(error)}") from error
        title = read_title(document.root)
        self._title, self._outline = title or score.stem, Outline.of(song, title)
        self._has_instruments, self._tunes = bool(song.accompaniment), document.tunes
        self._verses, self._tempo = song.verses, song.tempo
        self._makers = makers_of(document.root)
        staves = find_staves(read_parts(document.root))
        self._staves = {
            as_argument(staff, staves): " ".join(staff.part.name.split() or ["Staff", str(at)])
            + f", staff {staff.number}" * (sum(other.part is staff.part for other in staves) > 1)
            for at, staff in enumerate(staves, 1)
        }
        # An edition has the words that some choices sing. The first is for no choices.
        self._editions = {_wording(Choices()): Engraving(document.root, folder, song)}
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
            "staves": [{"key": key, "name": name} for key, name in self._staves.items()],
        }

    def version(self) -> Version:
        return Version(self.name, self.data(), self._tune, self._outline, self.followed)

    def engraving(self, edition: int = 0) -> Engraving:
        if edition >= len(self._editions):
            raise Gone
        return list(self._editions.values())[edition]

    def edition(self, choices: Choices) -> int:
        """The number of the engraving that has the words which these choices sing."""
        with self._lock:
            if (wording := _wording(choices)) not in self._editions:
                settings = self._settings(choices, 0)
                song = self._song(replace(settings, transpose=0), all_verses=True)
                folder = self._folder / f"edition-{len(self._editions)}"
                folder.mkdir(exist_ok=True)
                root = load_document(self._score, settings.score_options().tune).root
                self._editions[wording] = Engraving(root, folder, song)
            return list(self._editions).index(wording)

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
        for engraving in list(self._editions.values()):
            engraving.close()
        with self._lock:
            self._closed = True
            self._drop_download()
            while self._renditions:
                self._renditions.popitem()[1][1].close()

    def _settings(self, choices: Choices, lead_in: float) -> Settings:
        if self._closed:
            raise Gone
        roles = {staff: role for staff, role in choices.roles.items() if staff in self._staves}
        choices = choices.model_copy(update={"roles": roles})
        given: dict[str, Any] = {"lead_in": lead_in, "tune": self._tune}
        given["lyrics"] = {part: self._text_file(text) for part, text in choices.lyrics.items()}
        settings = choices.settings(has_instruments=self._has_instruments, **given)
        by_part = choices.voices or choices.singers or choices.octaves or any(choices.lyrics)
        if not (by_part or choices.strokes or roles):
            return settings
        song = self._song(settings)
        return choices.settings(
            has_instruments=bool(song.accompaniment),
            parts=[part.name for part in song.parts],
            curves=curves_of(choices.strokes, song, choices.transpose, lead_in),
            **given,
        )

    def _song(self, settings: Settings, *, all_verses: bool = False) -> Song:
        given = self._score, settings.score_options(), settings.language, *settings.sheets()
        return load_all_verses(*given) if all_verses else load_song(*given)

    def _text_file(self, text: str) -> Path:
        """Messages about the words name this file."""
        file = self._folder / f"words-{digest(text.encode())}" / "Your own words"
        if not file.exists():
            file.parent.mkdir(exist_ok=True)
            file.write_text(text, "utf-8")
        return file

    def _drop_download(self) -> None:
        if self._download:
            self._download[1].close()
            self._download = None


def _wording(choices: Choices) -> str:
    """The choices that decide which words are sung under which notes."""
    return choices.model_dump_json(include={"lyrics", "roles", "as_written", "language"})
