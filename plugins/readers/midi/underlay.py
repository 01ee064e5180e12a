"""Laying the rows of syllables under the notes of their parts."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace

from cantilena_plugins.readers.midi.events import Events
from cantilena_plugins.readers.midi.interludes import take_interludes
from cantilena_plugins.readers.midi.lines import Line
from cantilena_plugins.readers.midi.lyrics import Row
from cantilena_plugins.readers.midi.melody import Candidate, delayed, rank, split_row
from cantilena_plugins.readers.shared.barring import Note, Track
from cantilena_plugins.readers.shared.limits import check_counts
from cantilena_plugins.readers.shared.notation import Lyric
from cantilena_plugins.readers.shared.timing import Timing
from cantilena_plugins.readers.shared.words import join_syllables
from svs.plugin import reader

_SAME_NOTES = 6  # in a row, that show a passage to be a repeat
_LONGER_THAN_A_MELISMA = 16  # notes


def lay_words(rows: Sequence[Row], lines: list[Line], events: Events) -> list[str | reader.Notice]:
    """Give the notes their lyrics, and add a line for any interludes. Returns the warnings."""
    timing, band = events.timing, events.has_band()
    check_counts(tracks=len(rows), notes=sum(len(row.syllables) for row in rows))
    candidates = [Candidate(line, timing.quarter // 6) for line in lines]
    verses: dict[Candidate, list[list[Row]]] = {candidate: [] for candidate in candidates}
    for written in rows:
        row = delayed(written, candidates, timing.quarter) if band else written
        for main in rank(row, candidates, band=band):
            passages = split_row(row, main, candidates)
            if [own for passage, own in passages if _add_verse(passage, verses[own])]:
                break
    lost: list[tuple[int, Lyric]] = []
    warnings: list[str | reader.Notice] = []
    for line, own in zip(list(lines), verses.values(), strict=True):
        for verse, sections in enumerate(own, 1):
            syllables = sorted((s for row in sections for s in row.syllables), key=lambda s: s[0])
            lost += _lay(syllables, line.track.notes, verse, timing.quarter)
        notes = line.track.notes
        # A sequencer's file may have words for only its first verse. A karaoke file has them all.
        complete = events.is_karaoke() or 2 * sum(bool(n.lyrics) for n in notes) > len(notes)
        if band and complete and line.has_words():
            if played := take_interludes(line.track, timing.quarter):
                name = f"{line.track.name or 'Melody'} (accompaniment)"
                lines.append(replace(line, track=Track(name, played, line.track.program)))
                remark = "The notes that no word reaches are left to the accompaniment."
                bar = str(_bar(played[0].start, timing))
                warnings.append(reader.Notice(remark, line.track.name or None, bar, routine=True))
        elif own and (tick := _repeat_words(line.track.notes)) is not None:
            warnings.append(
                f"The words of {line.track.name or 'the tune'} end in bar {_bar(tick, timing)}, "
                "before its notes do. Where the tune comes again, it takes its earlier words."
            )
    if lost:
        lost.sort(key=lambda syllable: syllable[0])
        words = "".join(lyric.text + " " * lyric.ends_word for _, lyric in lost[:8]).strip()
        count = "1 syllable has no note, and is" if len(lost) == 1 else None
        warnings.append(
            f"{count or f'{len(lost)} syllables have no note, and are'} not sung, from bar "
            f"{_bar(lost[0][0], timing)} on: '{words[:60]}{'...' * (len(lost) > 8)}'."
        )
    return warnings


def _bar(tick: int, timing: Timing) -> int:
    return timing.bars(tick + 1)[-1].number


def _add_verse(row: Row, verses: list[list[Row]]) -> bool:
    """False if the part has these words at this time already: they are another part's."""
    clashes = [[other for other in sections if _overlap(row, other)] for sections in verses]
    if any(_alike(row, other) for others in clashes for other in others):
        return False
    if all(clashes):
        verses.append([row])
    else:
        verses[clashes.index([])].append(row)
    return True


def _overlap(one: Row, other: Row) -> bool:
    return (
        one.syllables[0][0] <= other.syllables[-1][0]
        and other.syllables[0][0] <= one.syllables[-1][0]
    )


def _alike(one: Row, other: Row) -> bool:
    ours, theirs = ({lyric.text for _, lyric in row.syllables} for row in (one, other))
    return len(ours & theirs) > 0.75 * min(len(ours), len(theirs))


def _lay(
    syllables: Sequence[tuple[int, Lyric]], notes: list[Note], verse: int, quarter: int
) -> list[tuple[int, Lyric]]:
    """Returns the syllables that find no note."""
    tops = list({note.start: note for note in reversed(notes)}.values())[::-1]
    starts = [note.start for note in tops]
    syllables = _spread_lines(syllables, starts, quarter)
    lost, halves = [], []
    for count, (tick, lyric) in enumerate(syllables):
        after = bisect_right(starts, tick)
        following = syllables[count + 1][0] if count + 1 < len(syllables) else None
        free = [
            note
            for note in tops[max(after - 1, 0) : after + 1]
            if verse not in note.lyrics
            and tick - quarter // 2 <= note.start <= tick + quarter
            and (note.start <= tick or following is None or 2 * note.start <= tick + following)
        ]
        under = tops[after - 1] if after and tops[after - 1].end > tick else None
        if free:
            min(free, key=lambda note: abs(note.start - tick)).lyrics[verse] = lyric
        elif under is None:
            lost.append((tick, lyric))
        elif verse not in under.lyrics:
            under.lyrics[verse] = lyric
        elif tick > under.start:  # a repeated note that the file holds
            tops[after - 1] = replace(under, start=tick, lyrics={verse: lyric})
            under.end, starts[after - 1] = tick, tick
            halves.append(tops[after - 1])
        else:
            first = under.lyrics[verse]
            first.text = f"{first.text}{' ' if first.ends_word else ''}{lyric.text}"[:500]
            first.ends_word = lyric.ends_word
    notes[:] = sorted(notes + halves, key=lambda note: (note.start, -note.midi))
    return lost


def _spread_lines(
    syllables: Sequence[tuple[int, Lyric]], starts: Sequence[int], quarter: int
) -> Sequence[tuple[int, Lyric]]:
    """Where each event is a whole line of text, its syllables go on the notes up to the next."""
    lines = [lyric.text.split() for _, lyric in syllables]
    if sum(map(len, lines)) < 2.5 * len(lines):
        return syllables
    words = iter(reader.hyphenate([word for line in lines for word in line]))
    firsts = [bisect_left(starts, tick - quarter // 2) for tick, _ in syllables]
    spread = []
    ends = [*firsts[1:], len(starts)]
    for (_, whole), line, first, end in zip(syllables, lines, firsts, ends, strict=True):
        split = [next(words) for _ in line]
        marked = [f"-{piece}" if at else piece for word in split for at, piece in enumerate(word)]
        for at, lyric in enumerate(join_syllables(marked)):
            if lyric:
                lyric.language = whole.language
                spread.append((starts[max(min(first + at, end - 1), 0)], lyric))
    return spread


def _repeat_words(notes: Sequence[Note]) -> int | None:
    """LilyPond writes out the repeats of the notes, but often not those of the words.

    Gives the tick at which the words end, if that is long before the notes do.
    """
    last = max((at for at, note in enumerate(notes) if note.lyrics), default=len(notes))
    if len({note.start for note in notes[last:]}) <= _LONGER_THAN_A_MELISMA:
        return None
    keys = [(note.midi, note.end - note.start) for note in notes]
    earliest: dict[tuple[tuple[float, int], ...], int] = {}
    for at in range(last):
        if any(lyric.starts_word for lyric in notes[at].lyrics.values()):
            earliest.setdefault(tuple(keys[at : at + _SAME_NOTES]), at)
    at = last + 1
    while at < len(notes):
        source = earliest.get(tuple(keys[at : at + _SAME_NOTES]))
        if source is None:
            at += 1
            continue
        while at < len(notes) and keys[at] == keys[source]:
            notes[at].lyrics, at, source = notes[source].lyrics, at + 1, source + 1
    return notes[last].start
