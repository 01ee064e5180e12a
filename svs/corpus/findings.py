"""Report lines on where a recording differs from its score, with times, verses and bars."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

from svs.corpus.alignment.result import Alignment, Region
from svs.corpus.recording import FullScore, Problem, Recording

_TIMES = {2: "second", 3: "third", 4: "fourth"}
_REPORTABLE_S = 1.0
_MOST_PASSAGES = 12  # in one line


def findings(recording: Recording, alignment: Alignment) -> list[Problem]:
    score, regions = recording.score, alignment.regions
    found: list[tuple[str, str]] = []
    faulty = {at: _intended_notes(score, regions, at) for at, s in enumerate(regions) if s.fault}
    covered = {note for each in regions for note in each.notes}.union(*faulty.values())
    absent = [note for note in range(len(score.notes)) if note not in covered]
    sung = [each for each in regions if not each.fault]
    forward = all(a.stop <= b.first for a, b in itertools.pairwise(sung))
    if sung and (absent or not forward or score.usual != score.places):
        found.append(("sung", _summary(score, sung, absent)))
    for at, intended in faulty.items():
        region = regions[at]
        place = _named(score, intended) if intended else _beside(score, regions, at)
        passage = f"{_span(region.start_s, region.end_s)}{place and f' ({place})'}"
        if region.fault == "words":
            found.append(("words", f"{passage} is left out: its words are not those of the score"))
        elif region.fault == "tune" and recording.labels:
            found.append(("notes", f"{passage} does not follow the score, so F0 gives its notes"))
        elif region.fault == "tune":
            found.append(("tune", f"{passage} is left out: it does not follow the score"))
    for span in alignment.labels.left_out if recording.labels else ():
        if span[1] - span[0] >= _REPORTABLE_S:
            found.append(("trash", f"{_span(*span)} is left out, as its labels ask"))
    for span in alignment.low_confidence:
        what = "its labels" if recording.labels else "the words of its score"
        found.append(("doubt", f"{_span(*span)} does not sound like {what}. Check them."))
    return [Problem(recording.name, text, False, kind) for kind, text in found]


def _summary(score: FullScore, sung: Sequence[Region], absent: Sequence[int]) -> str:
    passages = [f"{_named(score, s.notes)} ({_span(s.start_s, s.end_s)})" for s in sung]
    text = f"it is learned as {_listed(passages)}"
    missing = [_named(score, notes) for notes in _runs(absent)]
    return f"{text}; not sung: {_listed(missing)}" if missing else text


def _intended_notes(score: FullScore, regions: Sequence[Region], at: int) -> range:
    """A faulty region's notes, or else those skipped there, if it lasts half as long as they do."""
    region = regions[at]
    if region.notes:
        return region.notes
    first = next((each.stop for each in reversed(regions[:at]) if each.notes), 0)
    stop = next((each.first for each in regions[at:] if each.notes), len(score.notes))
    if region.fault == "noise" or stop <= first:
        return range(0)
    written_s = score.notes[stop - 1].end - score.notes[first].start
    return range(first, stop) if region.end_s - region.start_s > written_s / 2 else range(0)


def _beside(score: FullScore, regions: Sequence[Region], at: int) -> str:
    if before := [each for each in regions[:at] if each.notes]:
        return f"after {_named(score, before[-1].notes[-1:], whole_bars=True)}"
    if after := [each for each in regions[at:] if each.notes]:
        return f"before {_named(score, after[0].notes[:1], whole_bars=True)}"
    return ""


def _named(score: FullScore, notes: range, *, whole_bars: bool = False) -> str:
    """Such as "verses 1 to 2", or "verse 3, bars 4 (in part) to 8"."""
    places = score.places
    if not places:
        return _from_to("note", str(notes.start + 1), str(notes.stop))
    passes = score.passes()
    turns = [at for at in notes[1:] if score.turns_at(at) or passes[at] != passes[at - 1]]
    names: list[str | int] = []  # a number is a whole verse
    for first, stop in itertools.pairwise([notes.start, *turns, notes.stop]):
        verse = places[first].verse
        if verse and sum(place.verse == verse for place in places) == stop - first:
            names.append(verse)
            continue
        start, end = places[first].bar, places[stop - 1].bar
        opens = whole_bars or not first or places[first - 1] != places[first]
        closes = whole_bars or stop == len(places) or places[stop] != places[stop - 1]
        if places[first] == places[stop - 1]:
            opens = closes = opens and closes
        bars = _from_to(
            "bar", start + " (in part)" * (not opens), end + " (in part)" * (not closes)
        )
        names.append(f"verse {verse}, " * bool(verse) + bars + _which_time(passes[first]))
    return " + ".join(_verses_joined(names))


def _which_time(count: int) -> str:
    return f", {_TIMES.get(count, f'{count}th')} time" if count > 1 else ""


def _verses_joined(names: Sequence[str | int]) -> Iterator[str]:
    for whole, group in itertools.groupby(names, lambda name: isinstance(name, int)):
        if whole:
            yield from (
                _from_to("verse", str(run[0]), str(run[-1])) for run in _runs(map(int, group))
            )
        else:
            yield from map(str, group)


def _runs(numbers: Iterable[int]) -> Iterator[range]:
    for _, group in itertools.groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        run = [number for _, number in group]
        yield range(run[0], run[-1] + 1)


def _from_to(unit: str, first: str, last: str) -> str:
    return f"{unit} {first}" if first == last else f"{unit}s {first} to {last}"


def _listed(items: Sequence[str]) -> str:
    more = len(items) - _MOST_PASSAGES
    return " + ".join(items[:_MOST_PASSAGES]) + f" + {more} more" * (more > 0)


def _span(start_s: float, end_s: float) -> str:
    tenths = (round(10 * seconds) for seconds in (start_s, end_s))
    return "-".join(f"{count // 600}:{count % 600 / 10:04.1f}" for count in tenths)
