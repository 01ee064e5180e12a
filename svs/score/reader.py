"""From a file to a song."""

import contextlib
import gc
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

from svs.core.errors import SvsError
from svs.score.accompaniment.chords import chord_staves
from svs.score.accompaniment.playing import play
from svs.score.file.document import load_document, load_tree
from svs.score.form.bar_grid import GridBar, make_grid
from svs.score.form.excerpt import excerpt, find_passage
from svs.score.form.jumps import find_jumps
from svs.score.form.playing_order import playing_order
from svs.score.form.repeats import find_sections
from svs.score.form.swing import apply_swing
from svs.score.form.unrolled import Unrolled
from svs.score.form.verses import count_verses, plan_verses
from svs.score.limits import MAX_NOTES, MAX_SECONDS, too_long
from svs.score.notation.parts import read_parts
from svs.score.notices import fitted, left_over, unperformed, unsung_words
from svs.score.options import ScoreOptions
from svs.score.parts.assemble import sing
from svs.score.parts.octaves import place_octaves
from svs.score.parts.shared_verses import SharedVerses
from svs.score.parts.singers import VocalLine, choose, find_singers
from svs.score.song import Note, Notice, Song
from svs.score.staves.instructions import follow_instructions
from svs.score.staves.roles import cast
from svs.score.staves.staff import Staff
from svs.score.time.bars import time_bars
from svs.score.time.clock import Clock
from svs.score.time.tempo import tempo_curve
from svs.score.titles import read_composer, read_title
from svs.score.words.closing import close_once
from svs.score.words.printed_verses import Fitter, find_stanzas, lay_printed_verses
from svs.score.words.staff_verses import gather_verses
from svs.score.words.stray_lines import close_up_lines

_NO_NOTES = "the score has no notes to sing. Export it again with its vocal parts."


def read_xml(source: Path | str) -> Element:
    """The score as a partwise tree, unzipped and decoded."""
    with _naming(source), _no_collection():
        return load_tree(Path(source))


def read_song(source: Path | str, options: ScoreOptions | None = None) -> Song:
    """The score as it is performed. Bad input raises `SvsError`."""
    return perform_file(source, options or ScoreOptions())


def perform_file(
    source: Path | str,
    options: ScoreOptions,
    reword: Callable[[Song], Song] | None = None,
    fitter: Fitter | None = None,
) -> Song:
    """``reword`` gets the song with all its singers and bars, and gives it other words.

    Without a ``fitter``, verses that are printed as text are left out.
    """
    with _naming(source), _no_collection():
        document = load_document(Path(source), options.tune)
        song = _perform(document.root, options, reword, fitter)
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


def _perform(
    root: Element,
    options: ScoreOptions,
    reword: Callable[[Song], Song] | None,
    fitter: Fitter | None,
) -> Song:
    notices: list[Notice] = []
    written = read_parts(root)
    if not written:
        raise SvsError(_NO_NOTES)
    grid = make_grid(written, notices)
    apply_swing(written, grid, notices, prose=not options.as_written)
    sung, played = cast(written, options, notices)
    sections, jumps = find_sections(grid, notices), find_jumps(grid, notices)
    shared = []
    if not options.as_written:
        order = playing_order(len(grid), sections, jumps)
        follow_instructions(sung, played, sections, order, notices)
        if not (shared := gather_verses(sung, notices)):
            close_up_lines(sung)

    singers = find_singers(sung, accompanied=bool(played))
    if not singers:
        raise SvsError(_NO_NOTES)
    singers = place_octaves(singers, options.octave_shifts(), notices)
    chosen = choose(singers, options.parts)
    printed = []
    if fitter and not options.as_written:
        printed = lay_printed_verses(find_stanzas(root), singers, grid, sections, fitter, notices)

    lines = _lyric_lines(singers, [*shared, *printed], len(grid))
    verses = count_verses(lines)
    visits = plan_verses(lines, sections, jumps, options.verse_numbers(verses))
    if not options.as_written:
        visits = close_once(visits, singers, grid, notices)
    unrolled = Unrolled(grid, visits, verses)
    if_played = unperformed(written, sung, of_singers=False)
    played += chord_staves(written, played, grid, if_played)
    _check_work(unrolled, [*(singer.staff for singer in singers), *played])
    tempo = tempo_curve(unrolled, options.tempo, notices)
    clock = Clock(unrolled, tempo)
    if clock.end(unrolled.end) > MAX_SECONDS:
        raise too_long()

    parts, heard = sing(singers, [*shared, *printed], unrolled, clock, ornaments=options.ornaments)
    notices += unsung_words(sung) + unperformed(written, sung, of_singers=True)
    notices += fitted({verse for passage in printed for verse in passage.verses} & heard)
    if options.verses is None and verses > 1:
        notices += left_over(set().union(*lines) - heard)
    song = Song(
        title="",
        parts=tuple(parts),
        seconds=clock.end(unrolled.end),
        bars=time_bars(unrolled, clock, tempo),
        accompaniment=play(played, unrolled, clock, ornaments=options.ornaments),
        warnings=tuple(dict.fromkeys(notices)),
        verses=verses,
        tempo=tempo.at(0),
        accompaniment_warnings=tuple(if_played),
    )
    return _selected(reword(song) if reword else song, chosen, grid, options)


def _selected(
    song: Song, chosen: Sequence[int], grid: Sequence[GridBar], options: ScoreOptions
) -> Song:
    song = replace(song, parts=tuple(song.parts[at] for at in chosen))
    if span := options.bar_labels():
        song = excerpt(song, find_passage(grid, *span))
    if not any(part.notes for part in song.parts):
        raise SvsError(
            "nobody sings in the bars, verses and parts that are performed. Choose others."
        )
    return replace(song, parts=tuple(part for part in song.parts if part.notes))


def _lyric_lines(
    singers: Sequence[VocalLine], shared: Sequence[SharedVerses], bars: int
) -> list[frozenset[int]]:
    """For each bar, the lines of the singer who has the most there."""
    lines: list[frozenset[int]] = [frozenset()] * bars
    for singer in singers:
        own, variants = singer.line.bars, singer.line.variants
        for index in own.keys() | variants.keys():
            notes = (*own.get(index, ()), *variants.get(index, ()))
            found = frozenset(line for note in notes for line in note.lyrics)
            lines[index] = max(lines[index], found, key=len)
    for passage in shared:
        for index in passage.bars:
            lines[index] |= passage.verses
    return lines


def _check_work(unrolled: Unrolled, staves: Sequence[Staff]) -> None:
    sizes = [len(bar.marks) for bar in unrolled.grid]
    for staff in staves:
        for index, notes in staff.bars.items():
            sizes[index] += len(notes)
    work = sum(sizes[visit.index] for visit in unrolled.visits)
    if work > MAX_NOTES or len(staves) * len(unrolled.visits) > 2 * MAX_NOTES:
        raise too_long()


def _transposed(song: Song, semitones: float) -> Song:
    def moved(notes: Sequence[Note]) -> tuple[Note, ...]:
        return tuple(replace(note, midi=note.midi + semitones) for note in notes)

    parts = tuple(replace(part, notes=moved(part.notes)) for part in song.parts)
    return replace(song, parts=parts, accompaniment=moved(song.accompaniment))
