"""From a file to a song."""

import contextlib
import gc
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from xml.etree.ElementTree import Element

from svs.core.errors import InFile, Message, SvsError
from svs.score.accompaniment.chords import chord_staves
from svs.score.accompaniment.playing import play
from svs.score.file.document import load_document, load_tree
from svs.score.form.bar_grid import make_grid
from svs.score.form.excerpt import excerpt, find_passage
from svs.score.form.jumps import find_jumps
from svs.score.form.playing_order import playing_order
from svs.score.form.repeats import find_sections
from svs.score.form.swing import apply_swing
from svs.score.form.unrolled import Unrolled
from svs.score.form.verses import count_verses, plan_verses
from svs.score.limits import MAX_NOTES, MAX_SECONDS, too_long
from svs.score.notation.parts import read_parts
from svs.score.notices import fitted, left_over, silent_staves, unperformed, unsung_words
from svs.score.options import ScoreOptions
from svs.score.parts.assemble import sing
from svs.score.parts.octaves import place_octaves
from svs.score.parts.selection import choose_parts
from svs.score.parts.shared_verses import SharedVerses
from svs.score.parts.singers import VocalLine, find_singers
from svs.score.song import Note, Notice, Song
from svs.score.staves.instructions import follow_instructions
from svs.score.staves.roles import cast
from svs.score.staves.staff import Staff
from svs.score.time.bars import time_bars
from svs.score.time.clock import Clock
from svs.score.time.tempo import tempo_curve
from svs.score.titles import read_composer, read_title
from svs.score.words.annotations import remove_annotations
from svs.score.words.closing import close_once
from svs.score.words.printed_verses import Fit, PrintedVerses, find_stanzas
from svs.score.words.staff_verses import gather_verses
from svs.score.words.stray_lines import close_up_lines

_NO_NOTES = "the score has no notes to sing. Export it again with its vocal parts."


def read_xml(source: Path | str) -> Element:
    """The score as a partwise tree, unzipped and decoded."""
    with _naming(source), _no_collection():
        return load_tree(Path(source))


def read_song(source: Path | str, options: ScoreOptions | None = None) -> Song:
    """The score as it is performed. Bad input raises `SvsError`."""
    reading = ScoreReading(source, options or ScoreOptions())
    return reading.select(reading.perform())


class ScoreReading:
    """A score read in three steps, between which ``svs.lyrics.loading`` adds words.

    Making it parses the file and finds the singers. ``perform``, which is called once, unrolls
    the score in time. ``select`` applies the options for parts, bars and transposition.
    """

    def __init__(self, source: Path | str, options: ScoreOptions) -> None:
        self._source, self._options = source, options
        self._notices: list[Notice] = []
        with _naming(source), _no_collection():
            self._document = load_document(Path(source), options.tune)
            self._find_singers()

    def _find_singers(self) -> None:
        options, notices = self._options, self._notices
        if not options.as_written:
            remove_annotations(self._document.root, notices)
        self._written = written = read_parts(self._document.root)
        if not written:
            raise SvsError(_NO_NOTES)
        self._grid = grid = make_grid(written, notices)
        apply_swing(written, grid, notices, prose=not options.as_written)
        self._sung, self._played = sung, played = cast(written, options, notices)
        self._sections, self._jumps = find_sections(grid, notices), find_jumps(grid, notices)
        self._shared: list[SharedVerses] = []
        if not options.as_written:
            order = playing_order(len(grid), self._sections, self._jumps)
            follow_instructions(sung, played, self._sections, order, notices)
            self._shared = gather_verses(sung, notices)
            if not self._shared:
                close_up_lines(sung)
        singers = find_singers(sung, accompanied=bool(played))
        if not singers:
            raise SvsError(_NO_NOTES)
        notices += silent_staves(sung, singers)
        self._singers = place_octaves(singers, options.octave_shifts(), notices)
        self._chosen = choose_parts([singer.names for singer in self._singers], options.parts)

    @cached_property
    def printed_verses(self) -> PrintedVerses:
        """The verses that are printed as text. Fitting them to the tune needs pronunciation."""
        stanzas = [] if self._options.as_written else find_stanzas(self._document.root)
        return PrintedVerses(stanzas, self._singers, self._grid, self._sections, self._jumps)

    def perform(self, fits: Sequence[Fit | None] | None = None) -> Song:
        """All singers and all bars. ``fits`` has one for each of ``printed_verses.stanzas``."""
        with _naming(self._source), _no_collection():
            printed = [] if fits is None else self.printed_verses.lay_under(fits, self._notices)
            return self._perform(printed, self.printed_verses.passes if printed else 1)

    def _perform(self, printed: Sequence[SharedVerses], passes: int) -> Song:
        options, notices, grid = self._options, self._notices, self._grid
        written, singers, sung = self._written, self._singers, self._sung
        shared = [*self._shared, *printed]
        lines = _lyric_lines(singers, shared, len(grid))
        verses = count_verses(lines)
        wanted = options.verse_numbers(verses)
        visits = plan_verses(lines, self._sections, self._jumps, wanted, lines_per_stanza=passes)
        if not options.as_written:
            visits = close_once(visits, singers, grid, notices)
        unrolled = Unrolled(grid, visits, verses)
        if_played = unperformed(written, sung, of_singers=False)
        played = self._played + chord_staves(written, self._played, grid, if_played)
        _check_work(unrolled, [*(singer.staff for singer in singers), *played])
        tempo = tempo_curve(unrolled, options.tempo, notices)
        clock = Clock(unrolled, tempo)
        if clock.end(unrolled.end) > MAX_SECONDS:
            raise too_long()

        parts, heard = sing(singers, shared, unrolled, clock, ornaments=options.ornaments)
        notices += unsung_words(sung) + unperformed(written, sung, of_singers=True)
        if printed:
            added = self.printed_verses
            notices += fitted(added.added_lines & heard, exact=added.exact)
        if options.verses is None and verses > 1:
            notices += left_over(set().union(*lines) - heard)
        return Song(
            title=read_title(self._document.root) or Path(self._source).stem,
            composer=read_composer(self._document.root),
            parts=tuple(parts),
            seconds=clock.end(unrolled.end),
            bars=time_bars(unrolled, clock, tempo),
            accompaniment=play(played, unrolled, clock, ornaments=options.ornaments),
            warnings=tuple(notice for notice in dict.fromkeys(notices) if not notice.routine),
            routine=tuple(notice for notice in dict.fromkeys(notices) if notice.routine),
            verses=verses,
            tempo=tempo.at(0),
            accompaniment_warnings=tuple(if_played),
            roster=tuple(singer.names for singer in singers),
        )

    def select(self, song: Song) -> Song:
        """The chosen parts and bars of a performance, transposed."""
        options = self._options
        with _naming(self._source):
            song = replace(song, parts=tuple(song.parts[at] for at in self._chosen))
            if span := options.bar_labels():
                song = excerpt(song, find_passage(self._grid, *span))
            if not any(part.notes for part in song.parts):
                raise SvsError(
                    "nobody sings in the bars, verses and parts that are performed. Choose others."
                )
        song = replace(song, parts=tuple(part for part in song.parts if part.notes))
        song = _transposed(song, options.transpose) if options.transpose else song
        return self._document.annotate(song, options.transpose)


@contextlib.contextmanager
def _naming(source: Path | str) -> Iterator[None]:
    try:
        yield
    except SvsError as error:
        raise SvsError(Message(InFile(source), error)) from error.__cause__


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
