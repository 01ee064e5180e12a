"""The flags that make up ``Settings``, declared once for ``render``, ``play`` and ``notes``."""

import functools
import inspect
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Any

from svs.cli import options as o

if TYPE_CHECKING:
    from svs.synthesis.settings import Settings

Command = Callable[..., None]


def _from_flags(
    *,
    parts: o.Parts = None, verses: o.Verses = None, bars: o.Bars = None, tune: o.Tune = None,
    sing: o.Sing = None, play: o.Play = None, octaves: o.Octaves = None,
    no_ornaments: o.NoOrnaments = False, as_written: o.AsWritten = False,
    lyrics: o.Lyrics = None, language: o.Language = None, lexicon: o.Lexicon = None,
    transpose: o.Transpose = 0, tempo: o.Tempo = None, lead_in: o.LeadIn = 0,
    voice: o.Voices = None, singers: o.Singers = None, recipe: o.Recipe = None,
    vocoder: o.Vocoder = None, keys: o.Keys = None, accompaniment: o.Accompaniment = False,
    reverb: o.Reverb = False, seed: o.Seed = 0, retake: o.Retakes = None,
    gain: o.Gains = None, pan: o.Pans = None, backing: o.Backing = None, rate: o.Rate = 48_000,
    count_in: o.CountIn = 0, click: o.Click = False, starting_notes: o.StartingNotes = False,
    vibrato: o.Vibrato = None, vibrato_rate: o.VibratoRate = None, tremolo: o.Tremolo = None,
    breathiness: o.Breathiness = None, formant_shift: o.FormantShift = None,
    curve: o.Curve = None, pitch_curve: o.PitchCurve = None,
    threads: o.Threads = None, no_cache: o.NoCache = False, verbose: o.Verbose = False,
) -> "Settings":  # fmt: skip
    from svs.synthesis.settings import Settings

    return Settings(
        parts=parts or (), verses=verses, bars=bars, tune=tune, lyrics=lyrics, language=language,
        sing=sing or (), play=play or (), octaves=octaves or (), ornaments=not no_ornaments,
        as_written=as_written, lexicon=lexicon, transpose=transpose, tempo=tempo, lead_in=lead_in,
        voice=voice, singers=singers or 1, recipe=recipe, vocoder=vocoder,
        accompaniment=accompaniment, reverb=reverb, seed=seed, retake=retake or (),
        gain=gain or (), pan=pan or (), backing=backing, rate=rate,
        count_in=count_in, click=click, starting_notes=starting_notes,
        curve=curve, pitch_curve=pitch_curve, threads=threads, cache=not no_cache,
        verbose=verbose,
        keys=o.recipe_keys(
            keys, vibrato_cents=vibrato, vibrato_hz=vibrato_rate, tremolo_db=tremolo,
            breathiness=breathiness, formant_shift=formant_shift,
        ),
    )  # fmt: skip


def takes_settings(only: Collection[str] = (), **defaults: Any) -> Callable[[Command], Command]:
    """Give a command the flags above, or ``only`` some, in place of its parameter ``settings``."""

    def decorate(command: Command) -> Command:
        own = [p for p in inspect.signature(command).parameters.values() if p.name != "settings"]
        flags = [
            flag.replace(default=defaults.get(name, flag.default))
            for name, flag in inspect.signature(_from_flags).parameters.items()
            if not only or name in only
        ]

        @functools.wraps(command)
        def run(**given: Any) -> None:
            settings = _from_flags(**{flag.name: given.pop(flag.name) for flag in flags})
            command(settings=settings, **given)

        run.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
        run.__annotations__ = {each.name: each.annotation for each in (*own, *flags)}
        return run

    return decorate
