"""The wordless bars of an instrument's staves whose other bars are sung."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from svs.core.errors import Advice, Message
from svs.score.notation.model import WrittenNote, WrittenPart
from svs.score.song import Notice
from svs.score.staves.evidence import Ensemble, Sound, is_instrument_name
from svs.score.staves.names import is_accompaniment, is_keyboard, is_voice
from svs.score.staves.staff import Staff, as_argument

_LONG = 4  # bars
_HIGHEST_SUNG = 81  # A5, for a note without a word on an instrument's staff


def take_interludes(
    sung: Sequence[Staff], every: Sequence[Staff], notices: list[Notice]
) -> list[Staff]:
    """Take the introduction, the interludes and the close from those staves, to be played."""
    worded = {index for staff in sung for index, _ in staff.syllables()}
    played = []
    for _, grouped in groupby(sung, key=lambda staff: id(staff.part)):
        staves = list(grouped)
        part = staves[0].part
        lead = max(staves, key=lambda staff: len(staff.syllables()))
        if is_voice(part.name) or not lead.syllables() or any(staff.chosen for staff in staves):
            continue
        keyboard = is_keyboard(part.name) or is_accompaniment(part.name)
        taken: set[int] = set()
        for run, surely in _wordless_runs(lead, worded, keyboard):
            sounds = any(n.midi for staff in staves for at in run for n in staff.bars.get(at, ()))
            instrument = sounds and (keyboard or _is_instrument(part, every))
            if not (instrument or (sounds and surely)):
                continue
            taken.update(run)
            bar, last = run.start or run.stop, part.measures[run[-1]].number
            what = f"From here to the end of bar {last}" if run.start else "Before this bar"
            arguments = tuple(as_argument(staff, every) for staff in staves)
            message = Message(
                f"{what} there are no words, so it is left to the accompaniment. ",
                Advice("sing", "To have it sung, use {}.", arguments),
            )
            place = part.name or None, part.measures[bar].number
            # A singer's part may have an instrument's sound, and a short run may be a melisma.
            plain = not run.start or len(run) >= _LONG or is_instrument_name(part.name)
            notices.append(Notice(message, *place, kind="interlude", routine=instrument and plain))
        for staff in staves if taken else ():
            played.append(
                Staff(part, staff.number, {i: n for i, n in staff.bars.items() if i in taken})
            )
            staff.bars = {index: notes for index, notes in staff.bars.items() if index not in taken}
    return played


def _is_instrument(part: WrittenPart, staves: Sequence[Staff]) -> bool:
    """By its name or its sound. A karaoke file's melody track often plays the introduction."""
    sound = Ensemble(staves).sound(part)
    return is_instrument_name(part.name) or sound in (Sound.INSTRUMENT, Sound.NAMESAKE)


def _wordless_runs(staff: Staff, worded: set[int], keyboard: bool) -> Iterator[tuple[range, bool]]:
    """The runs of bars that are no melisma, with whether they are too high to be anything sung."""
    own = {index for index, _ in staff.syllables()}
    first = min(own)
    places = range(len(staff.part.measures))
    for has_words, grouped in groupby(
        places, lambda at: at in worded if at > first else at == first
    ):
        bars = list(grouped)
        if has_words:
            continue
        start, stop = bars[0], bars[-1] + 1
        notes = [note for at in bars for note in staff.bars.get(at, ()) if note.midi]
        high = any((note.midi or 0) > _HIGHEST_SUNG + 3 * (not keyboard) for note in notes)
        if start:
            start = _after_melisma(staff, range(start, stop), high)
        if start < stop:
            yield range(start, stop), high


def _after_melisma(staff: Staff, bars: range, high: bool) -> int:
    """The first of the bars into which the last syllable does not reach."""
    before = [note for index, note in staff.notes() if index < bars.start]
    lyrics = next(note.lyrics for note in reversed(before) if note.lyrics).values()
    if not all(lyric.syllables[-1].ends_word for lyric in lyrics):
        return bars.stop
    extended = any(lyric.extended for lyric in lyrics)
    closed = high or (not extended and any(lyric.punctuated for lyric in lyrics))
    voice = next(note.voice for note in reversed(before) if note.lyrics)
    thickness = _thickness(staff.bars.get(bars.start - 1, ()))
    for index in bars:
        last = [note for note in staff.bars.get(index - 1, ()) if note.voice == voice]
        own = [note for note in staff.bars.get(index, ()) if note.voice == voice]
        if not own or not last or own[0].midi is None or last[-1].midi is None:
            return index
        if own[0].tie_stop or last[-1].slurred:
            continue
        thicker = _thickness(staff.bars[index]) > thickness
        if high or closed + (thicker and not extended) + (len(bars) > 1) >= 2:
            return index
    return bars.stop


def _thickness(notes: Sequence[WrittenNote]) -> int:
    starts = [note.start for note in notes if note.midi is not None]
    return max((len(list(chord)) for _, chord in groupby(starts)), default=0)
