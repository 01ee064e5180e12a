"""The tune, once for each of a sheet's verses."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from svs.core.errors import SvsError
from svs.lyrics.sheet.fitting import Placed, Tune, fit
from svs.lyrics.sheet.following import by_old_words, by_time
from svs.lyrics.sheet.text import Sheet, SheetWord
from svs.score.limits import MAX_SECONDS, too_long
from svs.score.options import ScoreOptions
from svs.score.song import Note, Notice, Part, Song, Syllable

_Words = Sequence[SheetWord]
_MOST_CELLS = 20_000_000  # words times notes


def sing_verses(song: Song, sheet: Sheet, options: ScoreOptions) -> Song:
    """``song`` is one performance of the tune, by all its singers."""
    worded = any(s.text != "la" for p in song.parts for note in p.notes for s in note.syllables)
    tunes = {
        at: Tune(part.notes, worded=worded) for at, part in enumerate(song.parts) if part.notes
    }
    if not any(tune.size for tune in tunes.values()):
        return song
    # The first singer has the tune, unless she joins in only now and then.
    most = max(tune.size for tune in tunes.values())
    lead = next(at for at, tune in tunes.items() if tune.size >= 0.6 * most)
    notices = [notice for notice in song.warnings if "has no lyrics" not in notice.message]
    notices += map(Notice, sheet.warnings)
    stanzas = sheet.stanzas
    numbers = options.verse_numbers(len(stanzas)) or range(1, len(stanzas) + 1)
    if max(numbers) > len(stanzas):
        raise SvsError(f"there is no verse {max(numbers)}: it has {len(stanzas)}. Change --verses.")
    passes = list(_passes([stanzas[number - 1] for number in numbers], tunes[lead]))
    if len(passes) * song.seconds > MAX_SECONDS:
        raise too_long()
    sung = [_sing(song, tunes, lead, words, sheet.name, notices) for words in passes]
    return replace(_one_after_another(sung), warnings=tuple(notices), verses=len(stanzas))


def _size(words: _Words) -> int:
    return sum(word.size for word in words)


def _passes(stanzas: Sequence[_Words], tune: Tune) -> Iterator[_Words]:
    """The words for each time through the tune. A stanza takes one, unless the tune is written
    out for several, or the stanza holds several."""
    sizes = [_size(stanza) for stanza in stanzas]
    double_spaced = all(stanza[0].line == stanza[-1].line for stanza in stanzas)
    at = 0
    while at < len(stanzas):
        end = at + 1
        for last in range(at + 1, len(stanzas)):
            own = sizes[at : last + 1]
            if sum(own) > 1.15 * tune.size:
                break
            fills = abs(sum(own) - tune.size) <= 0.05 * tune.size and max(own) - min(own) > 1
            if fills or double_spaced or (end == last and tune.starts_over(sum(own[:-1]))):
                end = last + 1
        yield from _divided([word for stanza in stanzas[at:end] for word in stanza], tune.size)
        at = end


def _divided(words: _Words, notes: int) -> Iterator[_Words]:
    """At the end of the line that comes nearest to filling the tune, or of a word."""
    while (size := _size(words)) > 1.6 * notes and len(words) > 1:
        share = size / max(round(size / notes), 2)
        best, total = (float("inf"), 1), 0
        for at, word in enumerate(words[:-1], 1):
            total += word.size
            best = min(best, (abs(total - share) + (words[at].line == word.line) * notes / 4, at))
            if total > 2 * share:
                break
        yield words[: best[1]]
        words = words[best[1] :]
    yield words


def _sing(
    song: Song, tunes: dict[int, Tune], lead: int, words: _Words, name: str, notices: list[Notice]
) -> Song:
    tune, singer = tunes[lead], song.parts[lead].name
    if len(words) * max(len(other.notes) for other in tunes.values()) > _MOST_CELLS:
        raise SvsError("there are too many words and notes to fit at once. Split the score.")
    placed, taken = fit(words, tune)
    notices += [replace(n, part=singer) for n in _uneven_lines(placed, taken, tune, name)]
    if not tune.worded:  # there its notes may as well be slurred
        notices += [replace(n, part=singer) for n in _bent_words(words, placed, tune, name)]
    new = _worded(tune.notes, placed, taken)
    onsets = {round(note.start, 3) for note in new if note.syllables}
    parts = list(song.parts)
    for at, other in tunes.items():
        if at == lead:
            notes = new
        elif tune.worded:
            notes = by_old_words(other.notes, tune.notes, new)
        elif _is_round(other, tune) or not onsets & {round(n.start, 3) for n in other.notes}:
            notes = _worded(other.notes, *fit(words, other))
        else:
            notes = by_time(other.notes, new)
        parts[at] = replace(parts[at], notes=tuple(notes), language=None)
    result = replace(song, parts=tuple(parts))
    if taken < len(tune.notes):
        if tune.starts_over(int(tune.slots[:taken].sum()), slack=0):
            return _until(result, tune.notes[taken].start)
        how = "keeps its own words" if tune.worded else 'is sung on "la"'
        message = (
            f"{name}, line {words[-1].line}: the words end here, and the rest of the tune {how}."
        )
        notices.append(Notice(message, singer, tune.notes[taken].bar))
    return result


def _is_round(other: Tune, lead: Tune) -> bool:
    """It enters later with the lead's own steps."""

    def steps(tune: Tune) -> list[float]:
        return [note.midi - tune.notes[0].midi for note in tune.notes[:8]]

    return other.notes[0].start > lead.notes[0].end and steps(other) == steps(lead)


def _worded(notes: Sequence[Note], placed: Sequence[Placed], taken: int) -> list[Note]:
    syllables: list[tuple[Syllable, ...]] = [() for _ in range(taken)]
    for place in placed:
        syllables[place.note] += (place.syllable,) if place.syllable else ()
    worded = [replace(note, syllables=own) for note, own in zip(notes, syllables, strict=False)]
    return [*worded, *notes[taken:]]


def _uneven_lines(placed: Sequence[Placed], taken: int, tune: Tune, name: str) -> Iterator[Notice]:
    lines = [list(own) for _, own in groupby(placed, key=lambda place: place.line)]
    ends = [*(line[0].note for line in lines[1:]), taken]
    for line, end in zip(lines, ends, strict=True):
        span = range(line[0].note, max(end, line[-1].note + 1))
        own = [place.note for place in line if not place.elided]
        held = [at for at in span if tune.slots[at] and at not in own]
        crowded = [a for a, b in pairwise(own) if a == b]
        crowded += [own[-1]] if own and own[-1] == end else []
        split = [p.note for p in line if p.syllable and not p.elided and not tune.slots[p.note]]
        notes = len(span) if crowded else int(tune.slots[span].sum())
        if held or crowded or (split and not tune.worded):
            remedy = (
                "One is held on here; put _ after the syllable to hold."
                if held
                else "Two share a note here; join the words to elide with ~."
                if crowded
                else "A slurred note takes one here."
            )
            message = f"{name}, line {line[0].line} has {len(own)} syllables for {notes} notes. "
            yield Notice(message + remedy, bar=tune.notes[(held or crowded or split)[0]].bar)


def _bent_words(words: _Words, placed: Sequence[Placed], tune: Tune, name: str) -> Iterator[Notice]:
    """Those that got another number of syllables than they usually have."""
    sung = [(place.note, place.syllable) for place in placed if place.syllable]
    firsts = [at for at, (_, syllable) in enumerate(sung) if syllable.starts_word]
    for word, first, end in zip(words, firsts, [*firsts[1:], len(sung)], strict=True):
        if not word.is_usual(end - first):
            pieces = "-".join(syllable.text for _, syllable in sung[first:end])
            yield Notice(
                f"{name}, line {word.line}: '{pieces}' is sung on {end - first} of the notes, to "
                "come out even. If that is wrong, mark syllables with - and held notes with _.",
                bar=tune.notes[sung[first][0]].bar,
            )


def _until(song: Song, end: float) -> Song:
    def cut(notes: Sequence[Note]) -> tuple[Note, ...]:
        return tuple(replace(n, end=min(n.end, end)) for n in notes if n.start < end - 1e-6)

    return replace(
        song,
        parts=tuple(replace(part, notes=cut(part.notes)) for part in song.parts),
        accompaniment=cut(song.accompaniment),
        bars=tuple(
            replace(bar, end=min(bar.end, end), beats=tuple(b for b in bar.beats if b < end - 1e-6))
            for bar in song.bars
            if bar.start < end - 1e-6
        ),
        seconds=end,
    )


def _one_after_another(songs: Sequence[Song]) -> Song:
    starts = [sum(song.seconds for song in songs[:at]) for at in range(len(songs) + 1)]

    def joined(rows: Sequence[Sequence[Note]]) -> tuple[Note, ...]:
        return tuple(
            replace(
                note,
                start=note.start + by,
                end=note.end + by,
                pedal_end=note.pedal_end and note.pedal_end + by,
            )
            for notes, by in zip(rows, starts, strict=False)
            for note in notes
        )

    parts: list[Part] = [
        replace(part, notes=joined([song.parts[at].notes for song in songs]))
        for at, part in enumerate(songs[0].parts)
    ]
    bars = tuple(
        replace(
            bar,
            start=bar.start + by,
            end=bar.end + by,
            verse=verse,
            beats=tuple(beat + by for beat in bar.beats),
        )
        for verse, (song, by) in enumerate(zip(songs, starts, strict=False), 1)
        for bar in song.bars
    )
    accompaniment = joined([song.accompaniment for song in songs])
    return replace(
        songs[0], parts=tuple(parts), bars=bars, accompaniment=accompaniment, seconds=starts[-1]
    )
