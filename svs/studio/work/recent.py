"""The pieces that were opened, with the work on each, in the user's data folder.

A piece's folder has ``state.json``, the version that was last opened as ``score``, and in
``versions/`` those that some work was made in.
"""

import contextlib
import functools
import itertools
import re
import shutil
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import filelock

from svs.core.errors import SvsError
from svs.core.files import make_folder, read_bytes, read_text, unwritable, write_bytes, write_text
from svs.core.paths import data_folder
from svs.studio.requests import Changes, Work
from svs.studio.work.outline import Alignment
from svs.studio.work.state import FORMAT, State
from svs.studio.work.versions import Version, digest, outline_of

_KEPT = 30  # besides those that are edited, which stay until they are forgotten
_SCORE, _STATE, _VERSIONS = "score", "state.json", "versions"
_ID = re.compile("[0-9a-f]{16}")
_PATIENCE_S = 60


class RecentScores:
    def __init__(self) -> None:
        self._lock = threading.Lock()

    def listing(self) -> list[dict[str, Any]]:
        with contextlib.suppress(SvsError), self._locked():  # a read-only folder is still listed
            self._migrate()
        shown = {"name", "title", "tune", "opened", "followed"}
        return [
            {"id": id, "edited": state.is_edited, **state.model_dump(include=shown)}
            for id, state in _states().items()
        ]

    def read(self, id: str) -> tuple[str, str, bytes, int | None]:
        """The piece's present id, and the file name, bytes and tune of its last version."""
        id = _resolved(id)
        state, file = _state(id), _folder(id) / _SCORE
        if not file.is_file():
            raise SvsError("That score is not among the recent ones any more. Open its file.")
        return id, state.name if state else "Score", read_bytes(file), state.tune if state else None

    def remember(self, version: Version, id: str | None = None) -> tuple[str, str | None]:
        """The id of the piece that this is a version of, and a notice if its state was damaged."""
        with self._locked():
            self._migrate()
            states = _states()
            id = _resolved(id) if id else _find(version, states)
            notice = self._store(id, version, states.get(id) or _state(id))
            others = [other for other, s in states.items() if other != id and not s.is_edited]
            for old in others[_KEPT - 1 :]:
                shutil.rmtree(_folder(old), ignore_errors=True)
        return id, notice

    def work(self, id: str, version: Version) -> dict[str, Any] | None:
        """The choices and the listening settings, for that version. None if none are stored."""

        @functools.cache
        def alignment_from(made_in: str) -> Alignment | None:
            file = _folder(id) / _VERSIONS / made_in
            if made_in == version.id or not (_ID.fullmatch(made_in) and file.is_file()):
                return None
            outline = outline_of(read_bytes(file), state.tunes.get(made_in) if state else None)
            return Alignment(outline, version.outline) if outline else None

        state = _state(id)
        return state.work(alignment_from) if state else None

    def change(self, id: str, version: Version, changes: Changes) -> bool:
        """False, and nothing is stored, if the piece was forgotten or its state is damaged."""
        with self._locked():
            if (state := _state(id)) is None:
                return False
            _write(id, state.changed(changes, version.id, version.tune), version.id, version.data)
        return True

    def replace(self, id: str, work: Work) -> None:
        """Overwrites all choices, all listening settings, or both."""
        with self._locked():
            self._migrate()
            if (state := _state(id := _resolved(id))) is not None:
                data = read_bytes(_folder(id) / _SCORE)
                _write(id, state.replaced(work.choices, work.listening), state.version, data)

    def forget(self, id: str) -> None:
        with self._locked():
            if _folder(id := _resolved(id)).exists():
                shutil.rmtree(_folder(id))

    @contextlib.contextmanager
    def _locked(self) -> Iterator[None]:
        """Several studios may run at once, one for each score of a notation program."""
        file = data_folder("studio.lock")
        with self._lock, contextlib.ExitStack() as stack:
            try:
                make_folder(file.parent)
                stack.enter_context(filelock.FileLock(file, timeout=_PATIENCE_S))
            except OSError as error:
                raise unwritable(file, error) from error
            yield

    def _store(self, id: str, version: Version, state: State | None) -> str | None:
        folder, notice = make_folder(_folder(id)), None
        if state is None and (folder / _STATE).exists():
            names = (f"damaged-{n}.json" if n > 1 else "damaged.json" for n in itertools.count(1))
            kept = next(folder / name for name in names if not (folder / name).exists())
            (folder / _STATE).replace(kept)
            notice = f"The stored work on this score was damaged, and is set aside as {kept}."
        about = {"name": version.name, "title": version.title, "tune": version.tune}
        state = state or State.model_validate(about)
        followed = dict.fromkeys(filter(None, (*state.followed, version.followed)))
        now = {"opened": time.time(), "version": version.id, "followed": [*followed]}
        write_bytes(folder / _SCORE, version.data)
        _write(id, state.model_copy(update={**about, **now}), version.id, version.data)
        return notice

    def _migrate(self) -> None:
        """Format 1 had a folder for each version of a piece. The latest takes in the others."""
        migrated: dict[str, State] = {}
        for id, old in _states().items():
            folder = _folder(id)
            if old.format >= FORMAT or not (folder / _SCORE).is_file():
                continue
            data = read_bytes(folder / _SCORE)
            state = old.migrated(id, digest(data, old.tune))
            later = (other for other, s in migrated.items() if _are_one_piece(other, s, id, state))
            home = next(later, id)
            migrated[home] = state if home == id else migrated[home].absorbing(id, state)
            original = make_folder(_folder(home) / "format-1") / f"{id}.json"
            write_bytes(original, read_bytes(folder / _STATE))
            _write(home, migrated[home], state.version, data)
            if home != id:
                write_bytes(original.with_suffix(".score"), data)
                shutil.rmtree(folder, ignore_errors=True)


def _find(version: Version, states: dict[str, State]) -> str:
    """The piece that a version belongs to, or else a new id."""
    ranked = []
    for id, state in states.items():
        if version.id in (id, state.version, *state.aliases, *state.tunes):
            return id
        same_path = version.followed in state.followed
        if version.name != state.name and version.title != state.title and not same_path:
            continue
        if stored := _last_version(id, state):
            elsewhere = bool(version.followed and state.followed and not same_path)
            likeness = version.likeness(stored, may_be_namesake=elsewhere)
            same_tune = same_path and version.tune == state.tune
            ranked.append((likeness + 0.25 * same_tune, id))
    likeness, id = max(ranked, key=lambda pair: pair[0], default=(0, ""))
    if likeness:
        return id
    for file in data_folder("studio").glob(f"*/{_SCORE}"):  # its state may be damaged
        if _ID.fullmatch(id := file.parent.name) and id not in states:
            with contextlib.suppress(SvsError):
                if read_bytes(file) == version.data and _state(id) is None:
                    return id
    return version.id


def _are_one_piece(id: str, state: State, other_id: str, other: State) -> bool:
    if (state.name, state.title, state.tune) != (other.name, other.title, other.tune):
        return False
    ours, theirs = _last_version(id, state), _last_version(other_id, other)
    two_files = bool(state.followed and other.followed)
    return bool(ours and theirs and ours.likeness(theirs, may_be_namesake=two_files))


def _last_version(id: str, state: State) -> Version | None:
    with contextlib.suppress(SvsError):
        data = read_bytes(_folder(id) / _SCORE)
        if outline := outline_of(data, state.tune):
            return Version(state.name, data, state.tune, outline)
    return None


def _folder(id: str) -> Path:
    if not _ID.fullmatch(id):
        raise SvsError("There is no such recent score. Choose one from the list.")
    return data_folder("studio") / id


def _resolved(id: str) -> str:
    """A piece also answers to its ids in format 1, and to a path at which it was followed."""
    if _folder(id).exists():
        return id
    known = (other for other, s in _states().items() if id in (*s.aliases, *s.followed))
    return next(known, id)


def _states() -> dict[str, State]:
    """The latest first."""
    found = {}
    for file in data_folder("studio").glob(f"*/{_STATE}"):
        with contextlib.suppress(SvsError):
            if state := _state(file.parent.name):
                found[file.parent.name] = state
    return dict(sorted(found.items(), key=lambda item: -item[1].opened))


def _state(id: str) -> State | None:
    """None if it is missing or damaged. One in a newer format raises, so it is never replaced."""
    file = _folder(id) / _STATE
    try:
        text = read_text(file)
    except SvsError:
        return None
    return State.parse(text)


def _write(id: str, state: State, version: str, data: bytes) -> None:
    """``data`` is that version's. It is kept for as long as some work refers to it."""
    versions = _folder(id) / _VERSIONS
    if version in state.tunes and not (versions / version).is_file():
        write_bytes(make_folder(versions) / version, data, durable=True)
    write_text(_folder(id) / _STATE, state.model_dump_json(), durable=True)
    for file in versions.glob("*"):
        if file.name not in state.tunes:
            file.unlink(missing_ok=True)
