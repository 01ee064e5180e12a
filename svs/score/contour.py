"""How the level moves inside a note, and how a note is cut without changing that.

A note's level is the straight line of its ``level_db`` plus its contour. Places in a contour
are fractions of the note, so a note may be moved or shortened and keep its shape.
"""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

from svs.score.markings import Manner

if TYPE_CHECKING:
    from dataclasses import Field

type LevelContour = tuple[tuple[float, float], ...]
"""Points of (fraction, dB), joined by straight lines and level beyond the ends. Empty is 0 dB."""

type MannerChanges = tuple[tuple[float, Manner], ...]
"""The fractions of a note at which another manner begins."""

STEP = 1e-5  # between the two points of a sudden change


def value_at(contour: LevelContour, place: float) -> float:
    if not contour:
        return 0.0
    after = bisect_right(contour, place, key=lambda point: point[0])
    if after in (0, len(contour)):
        return contour[max(after - 1, 0)][1]
    (left, first), (right, last) = contour[after - 1], contour[after]
    return first + (last - first) * (place - left) / (right - left)


def summed(*contours: LevelContour) -> LevelContour:
    """The sum, from fraction 0 to 1. It is rounded, so that equal notes compare equal."""
    used = [contour for contour in contours if contour]
    if not used:
        return ()
    places = sorted({0.0, 1.0, *(round(at, 6) for each in used for at, _ in each if 0 < at < 1)})
    points = tuple((at, round(sum(value_at(each, at) for each in used), 3) + 0.0) for at in places)
    return points if any(db for _, db in points) else ()


def timed(
    points: Iterable[tuple[float, float]], length_s: float, start_s: float = 0
) -> LevelContour:
    """A contour from points of (seconds after ``start_s``, dB), in a note of that length."""
    return tuple(((start_s + seconds) / length_s, db) for seconds, db in points)


class _Shaped(Protocol):
    __dataclass_fields__: ClassVar[dict[str, "Field[Any]"]]

    @property
    def start(self) -> float: ...
    @property
    def end(self) -> float: ...
    @property
    def level_db(self) -> tuple[float, float]: ...
    @property
    def contour(self) -> LevelContour: ...
    @property
    def manner(self) -> Manner: ...
    @property
    def manner_changes(self) -> MannerChanges: ...


def cut[Shaped: _Shaped](note: Shaped, start: float, end: float) -> Shaped:
    """The part of a ``Note`` or a ``SungNote`` between two times, with the levels it has there."""
    if (start, end) == (note.start, note.end):
        return note
    length = note.end - note.start
    first_db, last_db = note.level_db
    level_db = tuple(
        first_db + (last_db - first_db) * (t - note.start) / length for t in (start, end)
    )
    low, high = (start - note.start) / length, (end - note.start) / length
    size = max(high - low, STEP)
    passed = [manner for at, manner in note.manner_changes if at <= low]
    return replace(
        note,
        start=start,
        end=end,
        level_db=level_db,
        contour=summed(tuple(((at - low) / size, db) for at, db in note.contour)),
        manner=passed[-1] if passed else note.manner,
        manner_changes=tuple(
            ((at - low) / size, manner) for at, manner in note.manner_changes if low < at < high
        ),
    )
