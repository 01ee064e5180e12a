"""From a file to a song."""

import contextlib
import gc
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

from svs.core.errors import SvsError
from svs.score.file.document import load_document, load_tree
from svs.score.form.bar_grid import make_grid
from svs.score.form.excerpt import excerpt, find_passage
from svs.score.form.jumps import find_jumps
from svs.score.form.repeats import find_sections
from svs.score.form.unrolled import Unrolled
from svs.score.form.verses import count_verses, plan_verses
from svs.score.limits import MAX_NOTES, MAX_SECONDS, too_long
from svs.score.notation.parts import read_parts
from svs.score.options import ScoreOptions
from svs.score.parts.assemble import play, sing
from svs.score.parts.roles import Staff, cast
from svs.score.parts.singers import VocalLine, choose, find_singers
from svs.score.song import Bar, Note, Notice, Song
from svs.score.time.clock import Clock
from svs.score.time.tempo import tempo_curve
from svs.score.titles import read_composer, read_title

_NO_NOTES = "the score has no notes to sing. Export it again with its vocal parts."


def read_xml(source: Path | str) -> Element:
    """The score as a partwise tree, unzipped and decoded."""
    with _naming(source), _no_collection():
        return load_tree(Path(source))


def read_song(source: Path | str, options: ScoreOptions | None = None) -> Song:
    """The score as it is performed. Bad input raises `SvsError`."""
    return perform_file(source, options or ScoreOptions())


def perform_file(
    source: Path | str, options: ScoreOptions, reword: Callable[[Song], Song] | None = None
) -> Song:
    """``reword`` gets the song with all its singers and bars, and gives it other words."""
    with _naming(source), _no_collection():
        document = load_document(Path(source), options.tune)
        song = _perform(document.root, options, reword)
    title = read_title(document.root) or Path(source).stem
    song = replace(song, title=title, composer=read_composer(document.root))
    song = _transposed(song, options.transpose) if options.transpose else song
    return document.annotate(song, options.transpose)


@contextlib.contextmanager
def _naming(source: Path | str) -> Iterator[None]:
    try:
        yield
    except SvsError as error:
        raise SvsError(f"{source}: {error}") from error.__cause__


@contextlib.contextmanager
def _no_collection() -> Iterator[None]:
    """A large score is millions of objects and no cycles, which the collector scans in vain."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _perform(root: Element, options: ScoreOptions, reword: Callable[[Song], Song] | None) -> Song:
    notices: list[Notice] = []
    written = read_parts(root)
    if not written:
        raise SvsError(_NO_NOTES)
    grid = make_grid(written, notices)
    sung, played = cast(written, notices)
    singers = find_singers(sung)
    if not singers:
        raise SvsError(_NO_NOTES)
    chosen = choose(singers, options.parts)

    lines = _lyric_lines(singers, len(grid))
    verses = count_verses(lines)
    sections, jumps = find_sections(grid, notices), find_jumps(grid, notices)
    unrolled = Unrolled(grid, plan_verses(lines, sections, jumps, options.verse_numbers(verses)))
    _check_work(unrolled, [*(singer.staff for singer in singers), *played])
    tempo = tempo_curve(unrolled, options.tempo, notices)
    clock = Clock(unrolled, tempo)
    if clock.end(unrolled.end) > MAX_SECONDS:
        raise too_long()

    parts, heard = sing(singers, unrolled, clock, verses, notices)
    if options.verses is None and verses > 1:
        notices += _left_over(set().union(*lines) - heard)
    song = Song(
        title="",
        parts=tuple(parts),
        seconds=clock.end(unrolled.end),
        bars=_bars(unrolled, clock),
        accompaniment=play(played, unrolled, clock),
        warnings=tuple(dict.fromkeys(notices)),
        verses=verses,
        tempo=tempo.at(0),
    )
    song = reword(song) if reword else song
    song = replace(song, parts=tuple(song.parts[at] for at in chosen))
    if span := options.bar_range():
        song = excerpt(song, find_passage([bar.number for bar in grid], *span))
    if not any(part.notes for part in song.parts):
        raise SvsError("nobody sings in the bars and parts that are performed. Choose others.")
    return replace(song, parts=tuple(part for part in song.parts if part.notes))


def _lyric_lines(singers: Sequence[VocalLine], bars: int) -> list[frozenset[int]]:
    """For each bar, the lines of the singer who has the most there."""
    lines: list[frozenset[int]] = [frozenset()] * bars
    for singer in singers:
        own, variants = singer.line.bars, singer.line.variants
        for index in own.keys() | variants.keys():
            notes = (*own.get(index, ()), *variants.get(index, ()))
            found = frozenset(line for note in notes for line in note.lyrics)
            lines[index] = max(lines[index], found, key=len)
    return lines


def _check_work(unrolled: Unrolled, staves: Sequence[Staff]) -> None:
    sizes = [len(bar.marks) for bar in unrolled.grid]
    for staff in staves:
        for index, notes in staff.bars.items():
            sizes[index] += len(notes)
    work = sum(sizes[visit.index] for visit in unrolled.visits)
    if work > MAX_NOTES or len(staves) * len(unrolled.visits) > 2 * MAX_NOTES:
        raise too_long()


def _left_over(lines: set[int]) -> list[Notice]:
    if not lines:
        return []
    listed = ", ".join(map(str, sorted(lines)))
    which = f"line {listed} is" if len(lines) == 1 else f"lines {listed} are"
    return [Notice(f"Lyric {which} not sung. Choose verses or translations with --verses.")]


def _bars(unrolled: Unrolled, clock: Clock) -> tuple[Bar, ...]:
    times = [clock.start(tick) for tick in unrolled.starts]
    return tuple(
        Bar(unrolled.number(at), visit.index, times[at], times[at + 1], visit.verse)
        for at, visit in enumerate(unrolled.visits)
    )


def _transposed(song: Song, semitones: float) -> Song:
    def moved(notes: Sequence[Note]) -> tuple[Note, ...]:
        return tuple(replace(note, midi=note.midi + semitones) for note in notes)

    parts = tuple(replace(part, notes=moved(part.notes)) for part in song.parts)
    return replace(song, parts=parts, accompaniment=moved(song.accompaniment))
