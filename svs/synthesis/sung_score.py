"""What will be sung: a score that has been read and pronounced, and what each part is asked."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from svs.core.errors import Advice, InFile, Message, Option, SvsError
from svs.lyrics.loading import load_song
from svs.lyrics.pronounce import SungPart, pronounce_song
from svs.score.parts.selection import choose_parts
from svs.score.song import Notice, Song
from svs.score.staves.staff import folded
from svs.synthesis.cues import Cues
from svs.synthesis.loaded_voice import VoiceLike
from svs.synthesis.pitch_curve import PitchCurve, read_curves
from svs.synthesis.settings import PathLike, Settings

_Value = TypeVar("_Value")


@dataclass(frozen=True, slots=True)
class SungScore:
    song: Song
    parts: tuple[SungPart, ...]
    lead_in: float  # when the first beat falls in the output: after the silence and the cues
    cues: Cues
    # One of each for every part:
    voices: tuple[VoiceLike | None, ...]  # None where the user chose none
    section_sizes: tuple[int, ...]
    curves: tuple[PitchCurve | None, ...]  # in seconds of the output

    @classmethod
    def read(cls, score: PathLike, settings: Settings) -> "SungScore":
        language = settings.language or settings.asked_recipe().language
        lexicon, path = settings.corrections(), Path(score)
        lyrics = Path(settings.lyrics) if settings.lyrics else None
        song = load_song(path, settings.score_options(), language, lyrics)
        if settings.accompaniment:
            song = replace(song, warnings=(*song.warnings, *song.accompaniment_warnings))
        cues = Cues.plan(
            song, bars=settings.count_in, click=settings.click,
            starting_notes=settings.starting_notes,
        )  # fmt: skip
        names = _PartNames(path, settings, song)
        return cls(
            song,
            pronounce_song(song, language=language, lexicon=lexicon),
            settings.lead_in + cues.prelude_s,
            cues,
            names.deal("voice", *settings.voices()),
            names.deal("singers", *settings.section_sizes()),
            _curves(names, cues.prelude_s),
        )

    @property
    def warnings(self) -> list[Notice]:
        return [*self.song.warnings, *(notice for part in self.parts for notice in part.warnings)]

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
        warnings = list(map(str, self.warnings))
        return {"seconds": time(self.song.seconds), "warnings": warnings, "parts": parts}


@dataclass(frozen=True, slots=True)
class _PartNames:
    """Finds the parts that a user means, by whatever ``--part`` would take."""

    score: Path
    settings: Settings
    song: Song

    def deal(
        self, option: str, for_all: _Value, by_part: Mapping[str, _Value], *, divided: bool = True
    ) -> tuple[_Value, ...]:
        """A value for each part. With ``divided``, Alto stands for Alto (2) too."""
        own = {folded(part.name) for part in self.song.parts}
        exact = {folded(name): value for name, value in by_part.items() if folded(name) in own}
        found = {
            meant: value
            for name, value in by_part.items()
            if folded(name) not in own
            for meant in self._meant(option, name)
        } | exact

        def value_of(name: str) -> _Value:
            first = re.sub(r" \(\d+\)$", "", name) if divided else name
            return found.get(name, found.get(first, for_all))

        return tuple(value_of(folded(part.name)) for part in self.song.parts)

    def _meant(self, option: str, name: str) -> list[str]:
        """A number, a staff's name, or a part that is not sung this time."""
        try:
            return [
                folded(self.song.roster[at].name) for at in choose_parts(self.song.roster, [name])
            ]
        except SvsError as error:
            raise SvsError(Message(Option(option), ": ", InFile(self.score), error)) from error


def _curves(names: _PartNames, prelude_s: float) -> tuple[PitchCurve | None, ...]:
    """The user's curve for each part, or else the one that the score draws."""
    asked, parts = names.settings.pitch_curve or {}, names.song.parts
    curves = asked if isinstance(asked, Mapping) else read_curves(Path(asked))
    unnamed = next((curve for name, curve in curves.items() if name is None), None)
    if unnamed and len(parts) > 1:
        raise SvsError(
            Message(
                InFile(names.score),
                "a pitch curve is for one singer. ",
                Advice("part", "Choose one with {}, or give", otherwise="Give"),
                " the curve a column named part.",
            )
        )
    named = {name: curve for name, curve in curves.items() if name is not None}
    given = names.deal("pitch-curve", unnamed, named, divided=False)
    lead_in = names.settings.lead_in
    drawn = (
        PitchCurve(*zip(*part.drawn_pitch, strict=True)).later(lead_in)
        if part.drawn_pitch
        else None
        for part in parts
    )
    chosen = (ours or theirs for ours, theirs in zip(given, drawn, strict=True))
    return tuple(curve and curve.later(prelude_s) for curve in chosen)
