"""The engraved systems of a video in the order in which they are sung, each with its own verse."""

import bisect
import contextlib
import itertools
import json
from collections import Counter, defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, fromstring

from svs.core.errors import SvsError
from svs.score.file.document import load_document
from svs.score.song import Note
from svs.studio.engraving import geometry
from svs.studio.engraving.cache import Engraving
from svs.studio.engraving.written_notes import Place
from svs.studio.sheet import engraving_of, timed_bars
from svs.studio.video.mp4 import WIDTH
from svs.synthesis.performance import Performance

ROOM = 1090  # pixels between the title and the credit
_ENGRAVED_PX = 380  # as on a phone's page
_SLACK_S = 1e-3


class Lit(NamedTuple):
    """What a part's note lights up while it sounds."""

    start: float
    end: float
    word: geometry.Box | None
    heads: list[geometry.Box]


@dataclass(frozen=True, slots=True)
class System:
    """One pass through a system. Places are shares of its size, and times are the sound's."""

    svg: str
    width: int  # pixels
    verse: int
    times: list[float]  # at which the cursor is at each of ``places``
    places: list[float]
    lit: list[list[Lit]]  # for each part
    staves: list[list[float] | None]  # the top and the bottom of each part's staff and words


def engrave_systems(
    score: Path, performance: Performance, folder: Path, report: Callable[[float], None]
) -> list[System]:
    """Where two systems with the accompaniment do not fit a frame, only the voices are shown."""
    song, settings = performance.song, performance.settings
    report(0)
    root = load_document(score, settings.score_options().tune).root
    bars = timed_bars(song, performance.sung_score.lead_in)
    _join_coda_to_its_verse(bars)
    with contextlib.closing(engraving_of(root, performance, folder)) as whole:
        notes = [
            [
                (note.start + performance.sung_score.lead_in, note, place)
                for note, place in whole.written.places(song, at, settings.transpose)
            ]
            for at in range(len(song.parts))
        ]
        voices = {part.staff[0] for part in song.parts if part.staff}
        parts = None
        engraved: dict[int, _Engraved] = {}
        words = _words_by_verse(bars, notes)
        for verse, own in words.items():
            engraved[verse] = _Engraved(whole, folder / f"verse-{verse}", own, parts)
            too_tall = len(engraved) == 1 and 2 * engraved[verse].tallest() > ROOM
            if too_tall and len(voices) < len(root.findall("part")):
                parts = voices
                engraved[verse] = _Engraved(whole, folder / "voices", own, parts)
            report(len(engraved) / len(words))
    return [engraved[run[0]["verse"]].system(run, notes) for run in _runs(bars, engraved)]


def _join_coda_to_its_verse(bars: list[dict[str, Any]]) -> None:
    """A bar that is sung only once counts as verse 1, even if it follows the last verse."""
    passes = Counter(bar["index"] for bar in bars)
    for before, bar in itertools.pairwise(bars):
        if passes[bar["index"]] == 1:
            bar["verse"] = max(bar["verse"], before["verse"])


def _words_by_verse(
    bars: list[dict[str, Any]], notes: list[list[tuple[float, Note, Place]]]
) -> dict[int, set[tuple[int, int]]]:
    words: dict[int, set[tuple[int, int]]] = {bar["verse"]: set() for bar in bars}
    starts = [bar["start"] for bar in bars]
    for begins, note, place in itertools.chain(*notes):
        if note.syllables and place.worded is not None and place.line is not None:
            bar = bars[max(bisect.bisect(starts, begins + _SLACK_S) - 1, 0)]
            words[bar["verse"]].add((place.worded, place.line))
    return words


def _runs(bars: list[dict[str, Any]], engraved: dict[int, _Engraved]) -> list[list[Any]]:
    """The passes through bars, in runs that stay in one system and one verse."""

    def system_of(bar: dict[str, Any]) -> tuple[int, int]:
        return bar["verse"], engraved[bar["verse"]].layout["bars"][str(bar["index"])]["system"]

    drawn = [bar for bar in bars if str(bar["index"]) in engraved[bar["verse"]].layout["bars"]]
    if not drawn:
        raise _not_drawn()
    return [list(run) for _, run in itertools.groupby(drawn, system_of)]


def _not_drawn() -> SvsError:
    return SvsError("This score cannot be drawn, so it has no video. Make sound files instead.")


class _Engraved:
    """The score with the words of one verse."""

    def __init__(
        self,
        whole: Engraving,
        folder: Path,
        words: Collection[tuple[int, int]],
        parts: Collection[int] | None,
    ) -> None:
        engraving = whole.reduced(folder, words, parts)
        self._lines: dict[str, list[int]] = defaultdict(list)  # of each note, in the whole score
        for note, line in sorted(words):
            self._lines[f"note-{note}"].append(line)
        try:
            self.layout = json.loads(engraving.layout(_ENGRAVED_PX))
        except SvsError as error:
            raise _not_drawn() from error
        numbers = range(len(self.layout["systems"]))
        self._svgs = [(engraving.system(_ENGRAVED_PX, n) or b"").decode() for n in numbers]

    def tallest(self) -> float:
        return max(WIDTH * height / width for width, height in self.layout["systems"])

    def _words(self, drawing: Element) -> dict[tuple[str, int | None], geometry.Box]:
        """By note and by line in the whole score. The engraving has only their order."""
        boxes = defaultdict(list)
        for word in sorted(geometry.find_words(drawing), key=lambda word: word.box.top):
            for note in word.notes:
                boxes[note].append(word.box)
        return {
            (note, line): box
            for note, own in boxes.items()
            for line, box in zip(self._lines[note], own, strict=False)
        }

    def system(
        self, bars: list[dict[str, Any]], notes: list[list[tuple[float, Note, Place]]]
    ) -> System:
        boxes = [self.layout["bars"][str(bar["index"])] for bar in bars]
        number, start, end = boxes[0]["system"], bars[0]["start"], bars[-1]["end"]
        drawing = fromstring(self._svgs[number].replace(' xmlns="', ' data-xmlns="', 1))
        heads = geometry.find_heads(drawing)
        words = self._words(drawing)
        lit: list[list[Lit]] = []
        staves = []
        for part in notes:
            lit.append([])
            counts: dict[str, int] = defaultdict(int)
            for begins, note, place in part:
                ends = begins + note.end - note.start
                if ends > start and begins < end:
                    own = [heads[name] for n in place.heads if (name := f"note-{n}") in heads]
                    word = words.get((f"note-{place.worded}", place.line))
                    lit[-1].append(Lit(begins, ends, word, [box for _, box in own]))
                    for staff, _ in own:
                        counts[staff] += 1
            staff = max(counts, key=counts.__getitem__, default="")
            staves.append(self.layout["staves"][number].get(staff))
        stops = [stop for bar, box in zip(bars, boxes, strict=True) for stop in _stops(bar, box)]
        width, height = self.layout["systems"][number]
        pixels = min(WIDTH, int(ROOM * width / height)) // 2 * 2
        times, places = map(list, zip(*stops, strict=True))
        return System(self._svgs[number], pixels, bars[0]["verse"], times, places, lit, staves)


def _stops(bar: dict[str, Any], box: dict[str, Any]) -> list[tuple[float, float]]:
    """The cursor's time and place through a bar, by the same rule as in ``views/cursor.js``."""
    start, end, beats = bar["start"], bar["end"], box["beats"]
    struck = [beat["x"] for beat in beats if beat["struck"]]
    if len(struck) == len(bar["onsets"]):
        stops = list(zip(bar["onsets"], struck, strict=True))
    else:
        stops = [(start + beat["at"] * (end - start), beat["x"]) for beat in beats]
    if not stops or stops[0][0] > start + 0.01:
        stops.insert(0, (start, beats[0]["x"] if beats and beats[0]["at"] == 0 else box["left"]))
    return [*stops, (end - _SLACK_S, box["right"])]
