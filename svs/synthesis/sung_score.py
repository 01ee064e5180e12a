"""A score that has been read and pronounced, with the user's settings for each part."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from svs.core.errors import Advice, InFile, Message, Option, SvsError
from svs.dsp.acoustics import hz_to_midi
from svs.dsp.faders import OTHER_SOURCES, Fader, Faders, read_levels
from svs.lyrics.loading import load_song
from svs.lyrics.pronounce import SungPart, pronounce_song
from svs.score.parts.selection import choose_parts
from svs.score.song import Notice, Part, Song
from svs.score.staves.staff import folded
from svs.score.summary import summarize
from svs.synthesis.cues import Cues
from svs.synthesis.curves import PITCH, Curve, Curves, PitchCurve, later
from svs.synthesis.loaded_voice import VoiceLike
from svs.synthesis.retakes import Retake
from svs.synthesis.settings import PathLike, Settings


@dataclass(frozen=True, slots=True)
class SungScore:
    song: Song
    parts: tuple[SungPart, ...]
    lead_in: float  # when the first beat falls in the output: after the silence and the cues
    cues: Cues
    # One of each for every part:
    voices: tuple[VoiceLike | None, ...]  # None where the user chose none
    section_sizes: tuple[int, ...]
    curves: tuple[Curves, ...]  # in seconds of the output
    retakes: tuple[list[Retake], ...]
    faders: Faders
    verbose: bool = False

    @classmethod
    def read(cls, score: PathLike, settings: Settings) -> SungScore:
        language = settings.language or settings.asked_recipe().language
        lexicon, path = settings.corrections(), Path(score)
        song = load_song(path, settings.score_options(), language, *settings.sheets())
        if settings.accompaniment:
            song = replace(song, warnings=(*song.warnings, *song.accompaniment_warnings))
        cues = Cues.plan(
            song, bars=settings.count_in, click=settings.click,
            starting_notes=settings.starting_notes,
        )  # fmt: skip
        names = _PartNames(path, settings, song)
        notices: list[Notice] = []
        curves, retakes = _curves(names, notices), _retakes(names, notices)
        faders = _faders(names, cues, notices)
        return cls(
            replace(song, warnings=(*song.warnings, *notices)),
            pronounce_song(song, language=language, lexicon=lexicon),
            settings.lead_in + cues.prelude_s,
            cues,
            names.deal("voice", *settings.voices()),
            names.deal("singers", *settings.section_sizes()),
            tuple(later(own, cues.prelude_s) for own in curves),
            retakes,
            faders,
            settings.verbose,
        )

    @property
    def warnings(self) -> list[Notice]:
        """All warnings, each with its place, without the routine decisions."""
        return [notice for notice in self._notices() if not notice.routine]

    def report(self, warnings: Sequence[Notice]) -> list[Notice]:
        """One warning for each kind or, if verbose, all warnings and routine decisions."""
        if not self.verbose:
            return summarize(warnings)
        return [*warnings, *(notice for notice in self._notices() if notice.routine)]

    def _notices(self) -> list[Notice]:
        of_parts = (notice for part in self.parts for notice in part.warnings)
        return [*self.song.warnings, *self.song.routine, *of_parts]

    def listing(self) -> dict[str, Any]:
        """What ``svs notes --json`` prints. Times are those of the rendered audio."""

        def time(seconds: float) -> float:
            return round(seconds + self.lead_in, 6)

        parts = [
            {
                "name": part.name,
                "language": part.language,
                "notes": [
                    {
                        "start": time(note.start),
                        "end": time(note.end),
                        "midi": int(note.midi) if note.midi == int(note.midi) else note.midi,
                        "bar": note.bar,
                        "syllable": note.syllable,
                        "phonemes": list(note.phonemes),
                    }
                    for note in part.notes
                ],
            }
            for part in self.parts
        ]
        warnings = list(map(str, self.report(self.warnings)))
        return {"seconds": time(self.song.seconds), "warnings": warnings, "parts": parts}


@dataclass(frozen=True, slots=True)
class _PartNames:
    """Resolves the part names in options, as ``--part`` does."""

    score: Path
    settings: Settings
    song: Song

    def deal[Value](
        self, option: str, for_all: Value, by_part: Mapping[str, Value], *, divided: bool = True
    ) -> tuple[Value, ...]:
        """A value for each part. With ``divided``, Alto stands for Alto (2) too."""
        own = {folded(part.name) for part in self.song.parts}
        exact = {folded(name): value for name, value in by_part.items() if folded(name) in own}
        found = {
            meant: value
            for name, value in by_part.items()
            if folded(name) not in own
            for meant in self._meant(option, name)
        } | exact

        def value_of(name: str) -> Value:
            first = re.sub(r" \(\d+\)$", "", name) if divided else name
            return found.get(name, found.get(first, for_all))

        return tuple(value_of(folded(part.name)) for part in self.song.parts)

    def is_part(self, name: str) -> bool:
        try:
            return bool(choose_parts(self.song.roster, [name]))
        except SvsError:
            return False

    def _meant(self, option: str, name: str) -> list[str]:
        """The parts that a number or a staff's name refers to, whether or not they are sung."""
        try:
            return [
                folded(self.song.roster[at].name) for at in choose_parts(self.song.roster, [name])
            ]
        except SvsError as error:
            raise SvsError(Message(Option(option), ": ", InFile(self.score), error)) from error


def _faders(names: _PartNames, cues: Cues, notices: list[Notice]) -> Faders:
    settings = names.settings
    heard = dict(zip(OTHER_SOURCES, (settings.accompaniment, settings.backing, cues), strict=True))
    parts: list[tuple[Any, ...]] = []
    others: list[dict[str, float]] = []
    for option, given, usual in (("gain", settings.gain, 0.0), ("pan", settings.pan, None)):
        levels = read_levels(option, given)
        named = {name: level for name, level in levels.items() if name is not None}
        sources = [name for name in named if folded(name) in heard and not names.is_part(name)]
        others.append({folded(name): named.pop(name) for name in sources})
        parts.append(names.deal(option, levels.get(None, usual), named))
        for source in others[-1]:
            if not heard[source]:
                text = f" {source.title()} has no effect, since the mix has no such track. "
                notices.append(Notice(Message(Option(option), text, Advice(source, "Add {}."))))
    if settings.backing and settings.bars is not None:
        text = " starts at its own beginning, and not at the first of the chosen bars."
        notices.append(Notice(Message(Option("backing"), text)))
    gains, pans = others
    return Faders(
        tuple(Fader(db, pan) for db, pan in zip(*parts, strict=True)),
        *(Fader(gains.get(source, 0.0), pans.get(source)) for source in OTHER_SOURCES),
    )


def _retakes(names: _PartNames, notices: list[Notice]) -> tuple[list[Retake], ...]:
    song, settings = names.song, names.settings
    found: tuple[list[Retake], ...] = tuple([] for _ in song.parts)
    for retake in settings.retakes():
        named = {} if retake.part is None else {retake.part: True}
        meant = names.deal("retake", not named, named, divided=False)
        spans = retake.spans(song.bars)
        sung = [
            own
            for own, part, is_meant in zip(found, song.parts, meant, strict=True)
            if is_meant
            and any(n.start < end and n.end > start for n in part.notes for start, end in spans)
        ]
        for own in sung:
            own.append(retake)
        if any(meant) and not sung:
            who = f"{retake.part} does not sing" if retake.part else "nobody sings"
            message = Message(Option("retake"), f": {who} in {retake.place}. ")
            if settings.bars is None and settings.verses is None:
                raise SvsError(message + "Give the number of a bar in the phrase.")
            notices.append(Notice(message + "It may lie outside the chosen bars or verses."))
    return found


def _curves(names: _PartNames, notices: list[Notice]) -> list[Curves]:
    """Each part's curves. ``curve`` overrides ``pitch_curve``, and both override the score's."""
    settings, song = names.settings, names.song
    curves = [later(_curves_in_score(part), settings.lead_in) for part in song.parts]
    for option, asked in settings.curves(names.is_part).items():
        unnamed = asked.get(None, {})
        if unnamed and len(song.parts) > 1:
            raise SvsError(
                Message(
                    InFile(names.score),
                    "a curve without a part is for one singer. ",
                    Advice("part", "Choose one with {}, or give", otherwise="Give"),
                    " the curve a column named part.",
                )
            )
        named = {name: own for name, own in asked.items() if name is not None}
        for at, own in enumerate(names.deal(option, unnamed, named, divided=False)):
            curves[at] = {**curves[at], **own}
            part = song.parts[at]
            doubts = _doubtful_units(own, part, song.seconds + settings.lead_in)
            notices += [Notice(Message(Option(option), text), part.name) for text in doubts]
    return curves


def _doubtful_units(curves: Curves, part: Part, end: float) -> Iterator[str]:
    """Signs that milliseconds or MIDI notes were read as seconds or hertz."""
    remedy = "Its times are read as seconds. For milliseconds, name the column ms."
    if curves and min(curve.seconds[0] for curve in curves.values()) > end:
        yield f" starts after the song ends. {remedy}"
    elif any(curve.seconds[-1] > 100 * end for curve in curves.values()):
        yield f" is over 100 times as long as the song. {remedy}"
    if PITCH in curves and part.notes:
        highest = np.nan_to_num(curves[PITCH].values, nan=0).max(initial=0)
        if 0 < highest <= min(hz_to_midi(127), median(note.midi for note in part.notes) - 12):
            yield (
                " lies an octave or more below the part. Its pitches are read as hertz. "
                "For note numbers, name the column midi."
            )


def _curves_in_score(part: Part) -> Curves:
    found = {
        name: Curve(*zip(*points, strict=True)) for name, points in part.curves.items() if points
    }
    if part.drawn_pitch:
        found[PITCH] = PitchCurve(*zip(*part.drawn_pitch, strict=True))
    return found
