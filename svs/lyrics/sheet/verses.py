"""Singing a tune with the words of lyric sheets: one for all parts, and one each for some."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, groupby, pairwise

from svs.core.errors import Message, SvsError
from svs.lyrics.detection.clues import is_filler
from svs.lyrics.phonetics.spelling import normalize
from svs.lyrics.sheet.fitting import Placed, Tune, fit
from svs.lyrics.sheet.following import by_old_words, by_time
from svs.lyrics.sheet.order import Pass, Plan, plan_passes, size_of
from svs.lyrics.sheet.splicing import one_after_another, stretch_of
from svs.lyrics.sheet.text import MOST_WORDS, Sheet, SheetWord
from svs.score.limits import MAX_NOTES, MAX_SECONDS, too_long
from svs.score.options import ScoreOptions
from svs.score.song import Note, Notice, Part, Song, Syllable

_Words = Sequence[SheetWord]
_MOST_CELLS = 20_000_000  # words times notes
_MOST_OF = 0.85  # of a text's syllables


@dataclass(frozen=True, slots=True)
class _Text:
    """A sheet as one singer sings it."""

    singer: int
    name: str
    plan: Plan


def has_words(part: Part) -> bool:
    """Whether the score gives it any. A part without words has been given "la"."""
    return not part.vocalise and any(s.text != "la" for n in part.notes for s in n.syllables)


def most_syllables(song: Song) -> float:
    """About how many the tune takes if it is repeated up to the limit of a song's length."""
    notes = max((len(part.notes) for part in song.parts), default=0)
    return 1.15 * notes * MAX_SECONDS / max(song.seconds, 1) + 1000


def sing_sheets(
    song: Song,
    general: Sheet | None,
    own: Mapping[int, Sheet],
    options: ScoreOptions,
    *,
    once: bool = False,
) -> Song:
    """``song`` is one pass through the tune by all its singers, and ``own`` has sheets by singer.

    The tune is repeated for as many verses as the sheets have, unless it is to be sung ``once``.
    """
    worded = any(map(has_words, song.parts))
    tunes = {
        at: tune
        for at, part in enumerate(song.parts)
        if part.notes and (at in own or not part.vocalise)
        if (tune := Tune(part.notes, worded=worded and not part.vocalise)).size
    }
    shared = {at: tune for at, tune in tunes.items() if at not in own}
    lead = _lead(shared if general else tunes)
    texts = [_text(general, lead, tunes[lead], options)] if general and lead is not None else []
    texts += [_text(own[at], at, tunes[at], options, fill=True) for at in own if at in tunes]
    if not texts:
        return song
    # Parts without a sheet follow the lead, if it has one and they have no words to keep.
    leading = next((text for text in texts if text.singer == lead and not once), None)
    form = texts[0] if general else max(texts, key=lambda text: len(text.plan.passes))
    passes = [Pass(form.plan.passes[0].words)] if once else form.plan.passes
    _check_size(song, texts, len(passes))

    notices = [n for sheet in (general, *own.values()) if sheet for n in sheet.notices]
    notices += [notice for text in texts for notice in text.plan.notices]
    rows = [_dealt(text, passes, notices) for text in texts]
    sung = []
    for this, *words in zip(passes, *rows, strict=True):
        parts, start, end = list(song.parts), 0.0, song.seconds
        for text, own_words in zip(texts, words, strict=True):
            tune, singer = tunes[text.singer], song.parts[text.singer].name
            placed, taken = fit(own_words, tune)
            new = {text.singer: _worded(tune.notes, placed, taken)}
            if text is leading:
                new.update(_followers(shared, text.singer, tune, new[text.singer], own_words))
            for at, notes in new.items():
                parts[at] = replace(
                    parts[at], notes=tuple(notes), language=None, vocalise=False, reworded=True
                )
            if text is form and not once:
                start, end = _span(this, placed, taken, tune, song.seconds)
            if not this.only:
                ends = taken < len(tune.notes) and tune.notes[taken].start >= end
                found = _remarks(own_words, placed, taken, tune, text.name, ends=ends)
                notices += [replace(notice, part=singer) for notice in found]
        sung.append(stretch_of(replace(song, parts=tuple(parts)), start, end))
    result = replace(one_after_another(sung), verses=song.verses if once else form.plan.verses)
    given = {song.parts[at].name for at in (*own, *(shared if leading else ()))}
    return _with_notices(result if not once else replace(result, bars=song.bars), given, notices)


def _lead(tunes: Mapping[int, Tune]) -> int | None:
    """The first singer has the tune, unless that singer joins in only now and then."""
    most = max((tune.size for tune in tunes.values()), default=0)
    return next((at for at, tune in tunes.items() if tune.size >= 0.6 * most), None)


def _text(
    sheet: Sheet, singer: int, tune: Tune, options: ScoreOptions, *, fill: bool = False
) -> _Text:
    """With ``fill``, a short text for one part, such as "ooh", is repeated to fill its notes."""
    words = [word for section in sheet.sections for word in section.words]
    is_short = fill and len(sheet.sections) == 1 and 2 * size_of(words) <= tune.size
    texts = (normalize("".join(word.splits[0][0])) for word in words)
    if is_short and (not tune.worded or all(map(is_filler, texts))):
        repeated = words * min(tune.size // size_of(words), MOST_WORDS // len(words))
        return _Text(singer, sheet.name, Plan([Pass(repeated)], 1, []))
    try:
        only_one = fill and len(sheet.sections) == 1  # it goes with every verse of the others
        plan = plan_passes(sheet, tune, replace(options, verses=None) if only_one else options)
    except SvsError as error:
        raise SvsError(Message(f"{sheet.name} ", error)) from error
    return _Text(singer, sheet.name, plan)


def _check_size(song: Song, texts: Sequence[_Text], passes: int) -> None:
    notes = [len(part.notes) for part in song.parts]
    if passes * song.seconds > MAX_SECONDS or passes * sum(notes) > MAX_NOTES:
        raise too_long()
    if max(len(one.words) for text in texts for one in text.plan.passes) * max(notes) > _MOST_CELLS:
        raise SvsError("there are too many words and notes to fit at once. Split the score.")


def _dealt(text: _Text, passes: Sequence[Pass], notices: list[Notice]) -> list[_Words]:
    """The sheet's words for each pass of the song. A shorter sheet starts again."""
    own = text.plan.passes
    if [one.only is None for one in own] == [one.only is None for one in passes]:
        return [one.words for one in own]
    whole = [one for one in own if not one.only] or own
    dealt, count = [], 0
    for one in passes:
        count += not one.only
        dealt.append(whole[(max(count, 1) - 1) % len(whole)].words)
    if unsung := [one for one in own if not any(one.words is words for words in dealt)]:
        line = unsung[0].words[unsung[0].only.start if unsung[0].only else 0].line
        message = f"{text.name}, line {line}: the song has no music left for the words from here."
        notices.append(Notice(message, kind="sheet: words left over"))
    return dealt


def _followers(
    tunes: Mapping[int, Tune], lead: int, tune: Tune, new: Sequence[Note], words: _Words
) -> Iterator[tuple[int, list[Note]]]:
    """The notes of the singers who take the lead's words."""
    onsets = {round(note.start, 3) for note in new if note.syllables}
    for at, other in tunes.items():
        if at == lead:
            continue
        if tune.worded:
            yield at, by_old_words(other.notes, tune.notes, new)
        elif _is_round(other, tune) or _is_independent(other, onsets, words):
            yield at, _worded(other.notes, *fit(_as_many_as_fit(words, other), other))
        else:
            yield at, by_time(other.notes, new)


def _span(
    this: Pass, placed: Sequence[Placed], taken: int, tune: Tune, seconds: float
) -> tuple[float, float]:
    """The stretch of the tune that a pass sings, in seconds."""
    ends_early = taken < len(tune.notes) and (
        this.only or tune.starts_over(int(tune.slots[:taken].sum()), slack=0)
    )
    end = tune.notes[taken].start if ends_early else seconds
    if not this.only:
        return 0.0, end
    firsts = [place.note for place in placed if place.syllable and place.syllable.starts_word]
    edges = [0.0, *(tune.notes[note].start for note in firsts[1:]), end]
    start, stop = edges[this.only.start], edges[this.only.stop]
    return (start, stop) if start < stop else (0.0, end)


def _remarks(
    words: _Words, placed: Sequence[Placed], taken: int, tune: Tune, name: str, *, ends: bool
) -> Iterator[Notice]:
    """Where words and notes do not match. ``ends`` says that the pass ends with the words."""
    yield from _uneven_lines(placed, taken, tune, name)
    if not tune.worded:  # in a worded tune the notes may as well be slurred
        yield from _bent_words(words, placed, tune, name)
    if taken < len(tune.notes) and not ends:
        how = "keeps its own words" if tune.worded else f'is sung on "{_vowel_of(tune)}"'
        message = (
            f"{name}, line {words[-1].line}: the words end here, and the rest of the tune {how}."
        )
        yield Notice(message, bar=tune.notes[taken].bar, kind="sheet: words end early")


def _vowel_of(tune: Tune) -> str:
    return next(note.syllables[0].text for note in tune.notes if note.syllables)


def _with_notices(song: Song, given: set[str], notices: Sequence[Notice]) -> Song:
    """With the sheets' notices, and without those that the parts ``given`` words had none."""
    all_given = given >= {part.name for part in song.parts if not part.vocalise}

    def is_settled(notice: Notice) -> bool:
        lacks_words = notice.kind in ("no-lyrics", "vocalise")
        return lacks_words and (notice.part in given if notice.part else all_given)

    kept = [n for n in (*song.warnings, *song.routine) if not is_settled(n)]
    every = dict.fromkeys([*kept, *notices])
    return replace(
        song,
        warnings=tuple(notice for notice in every if not notice.routine),
        routine=tuple(notice for notice in every if notice.routine),
    )


def _is_round(other: Tune, lead: Tune) -> bool:
    """It enters later with the lead's opening, and not in parallel with the lead as a harmony."""

    def steps(notes: Sequence[Note]) -> list[float]:
        return [note.midi - notes[0].midi for note in notes[:8]]

    entry = other.notes[0].start
    meanwhile = [note for note in lead.notes if note.start > entry - 1e-3]
    imitates = entry > lead.notes[0].end and steps(other.notes) == steps(lead.notes)
    return imitates and steps(other.notes) != steps(meanwhile)


def _is_independent(other: Tune, onsets: set[float], words: _Words) -> bool:
    """It never moves with the lead's syllables, and has notes for most of the words."""
    apart = not onsets & {round(note.start, 3) for note in other.notes}
    return apart and other.size >= _MOST_OF * size_of(words)


def _as_many_as_fit(words: _Words, tune: Tune) -> _Words:
    """A round's later voices may stop when the first one does."""
    if tune.size >= _MOST_OF * size_of(words):
        return words
    sizes = accumulate(word.size for word in words)
    return words[: max(sum(size <= tune.size for size in sizes), 1)]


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
            bar = tune.notes[(held or crowded or split)[0]].bar
            yield Notice(message + remedy, bar=bar, kind="sheet: uneven line")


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
                kind="sheet: unusual syllables",
            )
