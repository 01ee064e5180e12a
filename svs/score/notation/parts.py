"""Walking the XML of each part into written notes and marks."""

import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from operator import or_
from xml.etree.ElementTree import Element

from svs.core.errors import SvsError
from svs.score.limits import MAX_BARS, MAX_SINGERS, too_long, too_many_singers
from svs.score.notation.directions import (
    number,
    offset,
    read_barline,
    read_direction,
    read_dynamics,
    read_sound,
)
from svs.score.notation.graces import Chord, Grace, place_graces
from svs.score.notation.harmony import read_harmony
from svs.score.notation.lyric_lines import LyricReader, declared_languages, number_lines
from svs.score.notation.markings.articulations import read_articulations, read_fermata
from svs.score.notation.meter import read_time
from svs.score.notation.model import (
    QUARTER,
    Clef,
    Measure,
    Passes,
    WrittenNote,
    WrittenPart,
)
from svs.score.notation.ornaments import OrnamentReader
from svs.score.notation.passes import time_only
from svs.score.notation.spoken import voice_spoken_notes
from svs.score.notation.unperformed import unperformed
from svs.score.notation.values import first_divisions, printed_length, read_divisions, read_pitch

_LONGEST = 1e6  # quarter notes
_FULLEST = 64  # notes in a bar that a repeat sign copies


def tidy(text: str | None) -> str:
    """A name or a title on one line."""
    line = "".join(filter(str.isprintable, " ".join((text or "").split())))
    return unicodedata.normalize("NFC", line[:400])[:200]


def read_parts(root: Element) -> list[WrittenPart]:
    elements = [part for part in root.iterfind("part") if part.find("measure") is not None]
    if sum(part.find("measure/note/lyric/text") is not None for part in elements) > MAX_SINGERS:
        raise too_many_singers()
    if any(len(part) > MAX_BARS for part in elements):
        raise too_long()
    listed = root.findall("part-list/score-part")
    by_id = {entry.get("id"): entry for entry in listed}
    lines = number_lines(root)
    declared = declared_languages(root)
    places = {id(part): at for at, part in enumerate(root.iterfind("part"))}
    parts = []
    for at, element in enumerate(elements):
        unnamed = listed[at] if at < len(listed) and not element.get("id") else Element("none")
        part = _describe(by_id.get(element.get("id"), unnamed))
        part.place = places[id(element)]
        _PartReader(part, element, LyricReader(lines, declared, part.languages)).read()
        voice_spoken_notes(part)
        if language := declared.get(("", "")):
            part.languages = dict.fromkeys(lines.values(), language) | part.languages
        parts.append(part)
    return parts


def _describe(entry: Element) -> WrittenPart:
    program = number(entry.findtext("midi-instrument/midi-program"))
    return WrittenPart(
        tidy(entry.findtext("part-name")),
        tidy(entry.findtext("score-instrument/instrument-name")),
        tidy(entry.findtext("score-instrument/instrument-sound")),
        int(program) if program else None,
    )


class _PartReader:
    def __init__(self, part: WrittenPart, element: Element, lyrics: LyricReader) -> None:
        self.part = part
        self.element = element
        self.lyrics = lyrics
        self.ornaments = OrnamentReader()
        self.divisions = first_divisions(element)
        self.transposition: dict[int, float] = {}  # by staff; 0 stands for all
        self.doubling: dict[int, int] = {}  # likewise
        self.repeating: dict[int, int] = {}  # likewise: how many bars a repeat sign stands for
        self.ties: dict[tuple[str, float | None], Passes] = {}  # open ones that name their passes
        self.slurs: dict[str, set[str]] = {}  # the numbers of those open, by voice
        self.measure = Measure("", None)
        self.now = 0.0  # quarter notes from the barline

    def read(self) -> None:
        for index, element in enumerate(self.element.iterfind("measure"), 1):
            counted = tidy(element.get("number")) or str(index)
            printed = tidy(element.get("text")) or counted
            self.measure = Measure(printed, self.measure.meter, self.measure.beats, counted)
            try:
                self._read_measure(element)
            except SvsError as error:
                place = f"{self.part.name or 'Voice'}, bar {self.measure.number}"
                raise SvsError(f"{place}: {error} Correct it, or export the score again.") from None
            for name in unperformed(element, self.measure.marks):
                self.part.unperformed.setdefault(name, printed)
            self.part.measures.append(self.measure)

    def _read_measure(self, element: Element) -> None:
        measure, self.now = self.measure, 0.0
        chords: list[tuple[Chord, Grace | None]] = []
        closing = []
        self.ornaments.open_bar()
        for item in element:
            at = round(self.now * QUARTER)
            if item.tag == "note":
                self._read_note(item, chords)
            elif item.tag == "backup":
                self.now = max(0.0, self.now - self._duration(item))
            elif item.tag == "forward":
                self.now += self._duration(item)
            elif item.tag == "attributes":
                self._read_attributes(item)
            elif item.tag == "direction":
                measure.marks += read_direction(item, at, self.divisions)
            elif item.tag == "sound":
                measure.marks += read_sound(item, offset(item, at, self.divisions))
            elif item.tag == "harmony":
                self._read_harmony(item, offset(item, at, self.divisions))
            elif item.tag == "barline":
                # With no location it is the right one, unless it plainly opens the bar.
                opens = not chords and item.find("repeat[@direction='backward']") is None
                location = item.get("location", "left" if opens else "right")
                if location == "right":
                    closing.append(item)
                else:
                    measure.marks += read_barline(item, 0 if location == "left" else at)
            measure.length = max(measure.length, round(self.now * QUARTER))
        for item in closing:
            measure.marks += read_barline(item, max(measure.length, 1))
        self._settle(chords)
        self._fill_repeated()

    def _read_harmony(self, harmony: Element, at: int) -> None:
        if harmony.get("type") in ("implied", "alternate"):
            return
        semitones = _for_staff(self.transposition, _staff(harmony.findtext("staff")))
        if symbol := read_harmony(harmony, at, semitones):
            self.measure.chords.append(symbol)
        else:
            self.part.unknown_chord = self.part.unknown_chord or self.measure.number

    def _fill_repeated(self) -> None:
        """Some programs leave the bar under a repeat sign empty."""
        measure = self.measure
        for staff, count in self.repeating.items():
            own = [note for note in measure.notes if staff in (0, note.staff)]
            if 0 < count <= len(self.part.measures) and all(n.midi is None for n in own):
                source = self.part.measures[-count]
                notes = [note for note in measure.notes if staff not in (0, note.staff)]
                notes += [replace(n) for n in source.notes[:_FULLEST] if staff in (0, n.staff)]
                measure.notes = sorted(notes, key=lambda note: note.start)
                measure.length = max(measure.length, source.length)

    def _settle(self, chords: list[tuple[Chord, Grace | None]]) -> None:
        """Spread what is written once over each chord, and time the grace notes."""
        notes = self.measure.notes
        before: dict[str, Chord] = {}
        waiting: dict[str, list[Grace]] = {}
        for chord, grace in chords:
            if len(chord) > 1:
                _share_marks(chord)
            voice = chord[0].voice
            if grace:
                waiting.setdefault(voice, []).append(grace)
                continue
            if voice in waiting:
                notes += place_graces(waiting.pop(voice), before.get(voice), chord)
            notes += chord
            before[voice] = chord
        for voice, graces in waiting.items():
            notes += place_graces(graces, before.get(voice), None)
        if self.doubling:
            notes += [
                replace(note, midi=note.midi + interval, doubled=interval)
                for note in notes
                if note.midi is not None
                and (interval := int(_for_staff(self.doubling, note.staff)))
            ]
        notes[:] = sorted((n for n in notes if n.end > n.start), key=lambda note: note.start)

    def _read_attributes(self, attributes: Element) -> None:
        for item in attributes:
            if item.tag == "divisions":
                self.divisions = read_divisions(item.text) or self.divisions
            elif item.tag == "time":
                self.measure.meter, self.measure.beats = read_time(item)
            elif item.tag == "key":
                self.ornaments.read_key(item)
            elif item.tag == "clef":
                self.part.clefs.setdefault(_staff(item.get("number")), _clef(item))
            elif item.tag == "transpose":
                self._read_transposition(item)
            elif item.tag == "measure-style" and (sign := item.find("measure-repeat")) is not None:
                count = int(number(sign.text) or 1) if sign.get("type") == "start" else 0
                self.repeating[int(number(item.get("number")) or 0)] = count

    def _read_transposition(self, item: Element) -> None:
        staff = _staff(item.get("number")) if item.get("number") else 0
        if not staff:
            self.transposition, self.doubling = {}, {}
        octaves = number(item.findtext("octave-change")) or 0
        self.transposition[staff] = (number(item.findtext("chromatic")) or 0) + 12 * octaves
        self.doubling.pop(staff, None)
        if (double := item.find("double")) is not None:
            self.doubling[staff] = 12 if double.get("above") == "yes" else -12

    def _duration(self, item: Element) -> float:
        text = item.findtext("duration", "").strip()
        if not text:
            return printed_length(item)
        value = number(text)
        if value is None or value < 0:
            raise SvsError(f"'{text[:20]}' is not a duration.")
        if value / self.divisions > _LONGEST:
            raise SvsError("a note or rest is far longer than the limit of 2 hours.")
        return value / self.divisions

    def _read_note(self, item: Element, chords: list[tuple[Chord, Grace | None]]) -> None:
        grace = item.find("grace")
        joins = item.find("chord") is not None and bool(chords)
        length = 0.0 if grace is not None else self._duration(item)
        staff = _staff(item.findtext("staff"))
        if joins:
            first = chords[-1][0][0]
            start, voice = first.start, first.voice
            end = min(start + round(length * QUARTER), first.end) if length else first.end
        else:
            start, voice = round(self.now * QUARTER), item.findtext("voice", "").strip() or "1"
            self.now += length
            end = round(self.now * QUARTER)
        note = WrittenNote(
            start, end, read_pitch(item, _for_staff(self.transposition, staff)), voice, staff
        )
        note.hidden = item.get("print-object") == "no"
        note.passes = time_only(item)
        self.ornaments.read(item, note)
        if note.midi is not None and staff not in self.part.transposed:
            self.part.transposed[staff] = _for_staff(self.transposition, staff)
        lyrics, head = [], ""
        for child in item:
            if child.tag == "lyric":
                lyrics.append(child)
            elif child.tag == "notations":
                self._read_notations(child, note)
            elif child.tag == "tie":
                self._read_tie(child, note)
            elif child.tag == "unpitched":
                note.unpitched = True
            elif child.tag == "notehead":
                head = (child.text or "").strip()
            elif child.tag == "cue":
                note.cue = True
            elif child.tag == "type":
                note.small = grace is None and child.get("size") == "cue"
        sounds = note.midi is not None or note.unpitched
        note.slurred = bool(self.slurs.get(voice)) and sounds
        if lyrics:
            note.lyrics = self.lyrics.read(lyrics)
            note.spoken = head in ("x", "cross") and note.midi is not None
        elif head == "slash" and sounds:  # it shows a rhythm, and its pitch means nothing
            note.midi, note.unpitched = None, False
            self.part.unperformed.setdefault("slash notes", self.measure.number)
        if joins:
            chords[-1][0].append(note)
        elif grace is None:
            chords.append(([note], None))
        else:
            leans = grace.get("slash") != "yes" and item.findtext("type") in ("quarter", "eighth")
            percent = number(grace.get("steal-time-previous") or grace.get("steal-time-following"))
            share = min(percent, 100) / 100 if percent and percent > 0 else None
            ornament = Grace([note], leans, "steal-time-previous" in grace.attrib, share)
            chords.append((ornament.notes, ornament))

    def _read_tie(self, tie: Element, note: WrittenNote) -> None:
        _tie(note, tie)
        key, passes = (note.voice, note.midi), time_only(tie)
        if tie.get("type") == "stop":
            note.tie_stop_passes = self.ties.pop(key, None) or passes
        elif passes:
            note.tie_start_passes = self.ties[key] = passes

    def _read_notations(self, notations: Element, note: WrittenNote) -> None:
        slurs = self.slurs.setdefault(note.voice, set())
        for item in notations:
            if item.tag == "tied":
                _tie(note, item)
            elif item.tag == "fermata" and note.end > note.start:
                fermata = read_fermata(item, note.start, note.end - note.start)
                self.measure.marks.append(replace(fermata, passes=note.passes))
            elif item.tag == "arpeggiate":
                note.arpeggio = -1 if item.get("direction") == "down" else 1
            elif item.tag == "dynamics":
                self.measure.marks += read_dynamics(item, note.start)
            elif item.tag == "articulations":
                caesuras = read_articulations(item, note)
                self.measure.marks += [replace(mark, passes=note.passes) for mark in caesuras]
        # One slur may end and the next begin on a note, in either order and with one number.
        for slur in notations.iterfind("slur[@type='stop']"):
            key = slur.get("number", "1")
            for open_slurs in [slurs] if key in slurs else self.slurs.values():
                open_slurs.discard(key)
        slurs.update(slur.get("number", "1") for slur in notations.iterfind("slur[@type='start']"))


def _share_marks(chord: Chord) -> None:
    lyrics = {line: lyric for note in reversed(chord) for line, lyric in note.lyrics.items()}
    for flag in ("staccato", "accent", "breath"):
        if any(getattr(note, flag) for note in chord):
            for note in chord:
                setattr(note, flag, True)
    articulations = reduce(or_, (note.articulations for note in chord))
    for note in chord:
        note.lyrics, note.slurred, note.articulations = lyrics, chord[-1].slurred, articulations


def _tie(note: WrittenNote, element: Element) -> None:
    note.tie_start |= element.get("type") in ("start", "continue")
    note.tie_stop |= element.get("type") in ("stop", "continue")


def _staff(text: str | None) -> int:
    return int(number(text) or 1) if text else 1


def _for_staff(values: Mapping[int, float], staff: int) -> float:
    return values.get(staff, values.get(0, 0.0))


def _clef(clef: Element) -> Clef:
    line, octaves = (int(number(clef.findtext(tag)) or 0) for tag in ("line", "clef-octave-change"))
    return Clef(clef.findtext("sign", "").strip(), line, octaves)
