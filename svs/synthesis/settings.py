"""The user's settings for a performance, validated once."""

import os
import unicodedata
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from svs.core.errors import Message, Option, SvsError
from svs.core.threads import count_threads
from svs.core.typecheck import check_types
from svs.dsp.acoustics import RATE
from svs.dsp.faders import ByPart, read_levels
from svs.lyrics.lexicon import Lexicon, read_lexicon
from svs.score import ScoreOptions
from svs.synthesis.curves import PITCH, Curve, Curves, Points, curves_from_points
from svs.synthesis.loaded_voice import PathLike as PathLike, VoiceLike
from svs.synthesis.retakes import Retake
from svs.voice.manifest import MANIFEST
from svs.voice.recipe import Recipe, from_keys, read_recipe, recipe_names

MOST_SINGERS, MOST_COUNT_IN_BARS = 16, 8


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    """What is sung:
        parts: Sing only these, by name or by number from 1: ``["Alto", 3]``.
        verses: ``"all"``, ``2``, ``[1, 3]`` or ``"2-4"``.
        bars: A passage, by its printed numbers: ``"9-16"``, ``"9-"`` or ``9``.
        tune: Of a file with several, its number or its title.
        sing: Staves to sing, by name or by number, though they seem to be an instrument's.
        play: Staves to play as accompaniment, though they seem to be a singer's.
        octaves: Move parts from the pitches in the file: ``{"Tenor": -1}``. 0 turns a guess off.
        ornaments: Perform trills, turns, mordents and glissandos.
        as_written: Make no guesses from prose such as "2nd time only", or from printed verses,
            and add no phrasing.
        lyrics: A file of plain text to sing in place of the score's words; or one for each part,
            as ``{"Alto": "alto.txt"}`` or ``["words.txt", "Alto=alto.txt"]``.
        language: A code such as ``"la"``. By default the score's, or else a guess.
        lexicon: Your own pronunciations: ``{"read": "ɹ ɛ d"}``, or a file.
        transpose: In semitones.
        tempo: The opening tempo, in quarter notes a minute.
        lead_in: Seconds of silence at the start.

    Who sings it, and how:
        voice: A name, a folder or a ``Voice``; or one for each part, as ``{"Bass": "pjs"}``
            or ``["nangong", "Bass=pjs"]``. By default one is chosen for each part.
        singers: How many sing each part, from 1 to 16: ``4``, or ``{"Bass": 4}``.
        recipe: A name or a file that swaps stages and their options.
        vocoder: A name from ``svs list``.
        keys: Single recipe keys: ``{"expression.vibrato_cents": 0}``.
        curve: A CSV file of pitch, level, breathiness, vibrato depth or formant shift over time;
            or ``{"Alto": {"level_db": [(0, -12), (2.5, 0)]}}``. A solo needs no part's name.
        pitch_curve: A CSV file of seconds and hertz to follow, for one part or several.
        accompaniment: Play the instrumental parts on a piano.
        reverb: Add reverberation.
        seed: Another number gives another take.
        retake: Another take of one phrase: ``{"Alto:12": 1}`` or ``"Alto:12=1"`` for bar 12.

    The mix:
        gain: Decibels for parts, or for "Accompaniment", "Backing" or "Click": ``{"Alto": -6}``.
        pan: From -1, the left, to 1, by the same names: ``{"Alto": -0.5}``.
        backing: A recording to mix in from time zero.
        rate: Samples a second, from 8000 to 192000.

    For rehearsal:
        count_in: Bars of clicks before the song, up to 8.
        click: A click on every beat.
        starting_notes: First play each part's first note.

    Execution:
        threads: By default, one for each core. It does not change the samples.
        cache: Keep sung phrases on disk, and use those that are there.
        verbose: Give every warning, and the routine decisions too, instead of one for each kind.
    """

    parts: str | int | Collection[str | int] = ()
    verses: str | int | Collection[int] | None = None
    bars: str | int | None = None
    tune: str | int | None = None
    sing: str | int | Collection[str | int] = ()
    play: str | int | Collection[str | int] = ()
    octaves: str | Mapping[str | int, int] | Collection[str] = ()
    ornaments: bool = True
    as_written: bool = False
    lyrics: PathLike | Mapping[str | int | None, PathLike] | Collection[PathLike] | None = None
    language: str | None = None
    lexicon: PathLike | Mapping[str, str] | None = None
    transpose: float = 0
    tempo: float | None = None
    lead_in: float = 0
    voice: VoiceLike | Mapping[str | int, VoiceLike] | Collection[VoiceLike] | None = None
    singers: int | str | Mapping[str | int, int] | Collection[str | int] = 1
    recipe: PathLike | None = None
    vocoder: str | None = None
    keys: Mapping[str, Any] | None = None
    curve: PathLike | Mapping[str | int, Mapping[str, Points] | Points] | None = None
    pitch_curve: PathLike | Mapping[str, Curve] | None = None
    accompaniment: bool = False
    reverb: bool = False
    seed: int = 0
    retake: str | Mapping[str | int, int] | Collection[str] = ()
    gain: ByPart = ()
    pan: ByPart = ()
    backing: PathLike | None = None
    rate: int = RATE
    count_in: int = 0
    click: bool = False
    starting_notes: bool = False
    threads: int | None = None
    cache: bool = True
    verbose: bool = False

    def __post_init__(self) -> None:
        check_types(type(self), {each.name: getattr(self, each.name) for each in fields(self)})
        if not 0 <= self.lead_in <= 600:
            raise SvsError(f"--lead-in {self.lead_in} is out of range. Give 0 to 600 seconds.")
        if self.seed < 0:
            raise SvsError(f"--seed {self.seed} is out of range. Give a whole number from 0.")
        if not 0 <= self.count_in <= MOST_COUNT_IN_BARS:
            raise SvsError(
                f"--count-in {self.count_in} is out of range. Give 0 to {MOST_COUNT_IN_BARS} bars."
            )
        if not 8000 <= self.rate <= 192_000:
            remedy = "Give 8000 to 192000 samples a second, such as 44100."
            raise SvsError(Message(Option("rate"), f" {self.rate} is out of range. {remedy}"))
        count_threads(self.threads)
        self.sheets()
        read_levels("gain", self.gain)
        read_levels("pan", self.pan)
        self.voices()
        self.section_sizes()
        self.retakes()

    def score_options(self) -> ScoreOptions:
        return ScoreOptions(
            parts=tuple(map(str, _listed(self.parts))),
            verses=None if self.verses is None else ",".join(map(str, _listed(self.verses))),
            transpose=self.transpose,
            tempo=self.tempo,
            bars=None if self.bars is None else str(self.bars),
            tune=None if self.tune is None else str(self.tune),
            sing=tuple(map(str, _listed(self.sing))),
            play=tuple(map(str, _listed(self.play))),
            octaves=tuple(_pairs(self.octaves)),
            ornaments=bool(self.ornaments),
            as_written=bool(self.as_written),
        )

    def voices(self) -> tuple[VoiceLike | None, dict[str, VoiceLike]]:
        """The voice of every part that is not named, and those of the parts that are."""
        if isinstance(self.voice, Mapping):
            return None, {str(part): voice for part, voice in self.voice.items()}
        given = [_voice_of_part(voice) for voice in _listed(self.voice or ())]
        return _by_part("--voice", given, "Bass=pjs")

    def sheets(self) -> tuple[Path | None, dict[str, Path]]:
        """The lyric sheet of every part that is not named, and those of the parts that are."""
        if isinstance(self.lyrics, Mapping):
            given = [(k if k is None else str(k), Path(v)) for k, v in self.lyrics.items()]
        else:
            given = [_sheet_of_part(sheet) for sheet in _listed(self.lyrics or ())]
        return _by_part("--lyrics", given, "Alto=alto.txt")

    def section_sizes(self) -> tuple[int, dict[str, int]]:
        """How many sing every part that is not named, and the parts that are."""
        if isinstance(self.singers, Mapping):
            return 1, {str(part): _size(size) for part, size in self.singers.items()}
        split = (_plain(str(size)).rpartition("=") for size in _listed(self.singers))
        given = [(part.strip() if equals else None, _size(size)) for part, equals, size in split]
        for_all, by_part = _by_part("--singers", given, "Bass=4")
        return for_all or 1, by_part

    def retakes(self) -> list[Retake]:
        return [Retake.parse(text) for text in _pairs(self.retake)]

    def curves(self, is_part: Callable[[str], bool]) -> dict[str, dict[str | None, Curves]]:
        """By option and then by part, which is None where the user names none."""
        if self.pitch_curve is None and self.curve is None:
            return {}
        from svs.synthesis.curve_file import read_curves

        found: dict[str, dict[str | None, Curves]] = {}
        if isinstance(self.pitch_curve, Mapping):
            found["pitch-curve"] = {part: {PITCH: c} for part, c in self.pitch_curve.items()}
        elif self.pitch_curve:
            path = Path(self.pitch_curve)
            found["pitch-curve"] = read_curves(path, pitch_only=True, is_part=is_part)
        if isinstance(self.curve, Mapping):
            items = self.curve.items()
            solo = {str(name): own for name, own in items if not isinstance(own, Mapping)}
            found["curve"] = {None: curves_from_points(solo, "curve")} | {
                str(part): curves_from_points(own, f"curve of {part}")
                for part, own in items
                if isinstance(own, Mapping)
            }
        elif self.curve:
            found["curve"] = read_curves(Path(self.curve))
        return found

    def asked_recipe(self) -> Recipe:
        """The user's recipe and keys, which override the voice's default recipe."""
        chosen = {"vocoder.name": self.vocoder} if self.vocoder is not None else {}
        base = Recipe() if self.recipe is None else read_recipe(self.recipe)
        return from_keys({**(self.keys or {}), **chosen}).over(base)

    def corrections(self) -> Lexicon:
        if self.lexicon is None or isinstance(self.lexicon, Mapping):
            return Lexicon.from_words(self.lexicon or {})
        return read_lexicon(Path(self.lexicon))

    def files(self) -> dict[str, Path]:
        """The user's files that these settings name, by keyword. Parts' sheets are numbered."""
        named = {
            key: getattr(self, key)
            for key in ("backing", "lexicon", "curve", "pitch_curve", "recipe")
        }
        if self.recipe is not None and os.fspath(self.recipe) in recipe_names():
            del named["recipe"]
        named["lyrics"], by_part = self.sheets()
        named |= {f"lyrics {at:04}": path for at, path in enumerate(by_part.values())}
        return {k: Path(v) for k, v in named.items() if v and isinstance(v, str | os.PathLike)}

    def with_files(self, moved: Mapping[str, Path]) -> Settings:
        """With other paths for all of ``files()``, by its keys."""
        given: dict[str, Any] = {k: v for k, v in moved.items() if not k.startswith("lyrics")}
        parts = enumerate(self.sheets()[1])
        sheets = {part: moved[f"lyrics {at:04}"] for at, part in parts}
        given["lyrics"] = {None: moved["lyrics"], **sheets} if "lyrics" in moved else sheets
        return replace(self, **given)


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Collection) and not isinstance(value, str) else [value]


def _pairs(given: str | Mapping[str | int, int] | Collection[str]) -> list[str]:
    return [f"{k}={v}" for k, v in given.items()] if isinstance(given, Mapping) else _listed(given)


def _plain(text: str) -> str:
    """Japanese input methods type a full-width equals sign."""
    return text.replace("＝", "=")


def _voice_of_part(voice: VoiceLike) -> tuple[str | None, VoiceLike]:
    """``PART=VOICE``, unless the whole is a voice's folder."""
    if not isinstance(voice, str) or os.path.isfile(f"{voice}/{MANIFEST}"):  # noqa: PTH113
        return None, voice
    part, equals, name = _plain(voice).partition("=")
    if equals and not name.strip():
        raise SvsError(f"--voice {voice}: no voice is named. Write PART=VOICE, as in Bass=pjs.")
    return (part.strip(), name.strip()) if equals else (None, voice)


def _sheet_of_part(sheet: PathLike) -> tuple[str | None, Path]:
    """``PART=FILE``, unless the whole is a file's name."""
    if not isinstance(sheet, str) or os.path.isfile(sheet) or "=" not in _plain(sheet):  # noqa: PTH113
        return None, Path(sheet)
    part, _, name = _plain(sheet).partition("=")
    if not name.strip():
        remedy = "Write PART=FILE, as in Alto=alto.txt."
        raise SvsError(Message(Option("lyrics"), f" {sheet}: no file is named. {remedy}"))
    return part.strip(), Path(os.path.expanduser(name.strip()))  # noqa: PTH111


def _size(given: str | int) -> int:
    text = unicodedata.normalize("NFKC", str(given)).strip()
    if not (text.isdecimal() and len(text) < 9 and 1 <= int(text) <= MOST_SINGERS):
        raise SvsError(
            f"--singers {given} is out of range. Give 1 to {MOST_SINGERS}, as in 4 or Bass=4."
        )
    return int(text)


def _by_part[Value](
    flag: str, given: list[tuple[str | None, Value]], example: str
) -> tuple[Value | None, dict[str, Value]]:
    """The value for all parts, and those by part. A later value overrides an earlier one."""
    if any(part == "" for part, _ in given):
        raise SvsError(f"{flag}: no part is named before '='. Name one, as in {example}.")
    found = dict(given)
    return found.get(None), {part: value for part, value in found.items() if part is not None}
