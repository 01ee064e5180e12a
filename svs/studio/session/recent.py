"""The scores that were opened, with the work on each, in the user's data folder.

Each has a folder with a copy of its file, ``score``, and ``state.json``.
"""

import hashlib
import json
import re
import shutil
import threading
import time
from pathlib import Path
from typing import Any

import pydantic

from svs.core.errors import SvsError
from svs.core.files import make_folder, read_bytes, read_text, write_bytes, write_text
from svs.core.paths import data_folder
from svs.studio.requests import Choices, Listening, Work

FORMAT = 1
_KEPT = 30  # besides those with corrected words or drawn pitch, which stay until they are forgotten
_SCORE, _STATE = "score", "state.json"
_ID = re.compile("[0-9a-f]{16}")


class Entry(pydantic.BaseModel, frozen=True):
    format: int = FORMAT
    name: str  # of the file
    title: str
    tune: int | None = None
    opened: float = 0  # seconds since 1970
    choices: Choices = Choices()
    listening: Listening = Listening()

    @property
    def is_edited(self) -> bool:
        return bool(self.choices.lexicon or self.choices.strokes)


def recent_id(*marks: bytes | int | None) -> str:
    digest = hashlib.sha256()
    for mark in marks:
        digest.update(mark if isinstance(mark, bytes) else f"\0{mark}".encode())
    return digest.hexdigest()[:16]


class RecentScores:
    def __init__(self) -> None:
        self._lock = threading.Lock()

    def listing(self) -> list[dict[str, Any]]:
        return [
            {"id": id, "edited": e.is_edited, **e.model_dump(include={"name", "title", "opened"})}
            for id, e in self._entries().items()
        ]

    def read(self, id: str) -> tuple[Entry, bytes]:
        entry, file = self._entry(id), self._folder(id) / _SCORE
        if entry is None or not file.is_file():
            raise SvsError("That score is not among the recent ones any more. Open its file.")
        return entry, read_bytes(file)

    def remember(self, id: str, opened: Entry, data: bytes, *, has_title: bool) -> Entry:
        """Gives it with its stored work, or with that of an earlier version of the same file."""
        with self._lock:
            folder, entries = self._folder(id), self._entries()
            earlier = self._entry(id)
            if earlier is None and (folder / _STATE).exists():
                (folder / _STATE).replace(folder / "damaged.json")
            if earlier is None and has_title:
                marks = (opened.name, opened.title, opened.tune)
                earlier = next(
                    (e for e in entries.values() if (e.name, e.title, e.tune) == marks), None
                )
            work = {"choices": earlier.choices, "listening": earlier.listening} if earlier else {}
            entry = opened.model_copy(update={**work, "opened": time.time()})
            write_bytes(make_folder(folder) / _SCORE, data)
            self._write(id, entry)
            others = [other for other, e in entries.items() if other != id and not e.is_edited]
            for old in others[_KEPT - 1 :]:
                shutil.rmtree(self._folder(old), ignore_errors=True)
        return entry

    def update(self, id: str, work: Work) -> None:
        """A score that was forgotten while it is open stays forgotten."""
        with self._lock:
            if entry := self._entry(id):
                self._write(id, entry.model_copy(update={k: v for k, v in work if v is not None}))

    def forget(self, id: str) -> None:
        with self._lock:
            if self._folder(id).exists():
                shutil.rmtree(self._folder(id))

    def _folder(self, id: str) -> Path:
        if not _ID.fullmatch(id):
            raise SvsError("There is no such recent score. Choose one from the list.")
        return data_folder("studio") / id

    def _entries(self) -> dict[str, Entry]:
        """The latest first."""
        found = {}
        for file in data_folder("studio").glob(f"*/{_STATE}"):
            try:
                if entry := self._entry(file.parent.name):
                    found[file.parent.name] = entry
            except SvsError:
                continue
        return dict(sorted(found.items(), key=lambda item: -item[1].opened))

    def _entry(self, id: str) -> Entry | None:
        """None if it is missing or damaged. What a newer Cantilena wrote is left as it is."""
        file = self._folder(id) / _STATE
        try:
            stored = json.loads(read_text(file))
            version = stored.get("format") if isinstance(stored, dict) else None
            if not isinstance(version, int) or version <= FORMAT:
                return Entry.model_validate(stored)
        except (SvsError, ValueError):
            return None
        raise SvsError("A newer Cantilena has stored the work on this score. Upgrade to go on.")

    def _write(self, id: str, entry: Entry) -> None:
        write_text(self._folder(id) / _STATE, entry.model_dump_json(), durable=True)
