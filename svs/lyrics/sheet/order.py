"""Which words of a sheet are sung on each pass through the tune."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from svs.core.errors import Advice, Message, SvsError
from svs.lyrics.sheet.fitting import Tune
from svs.lyrics.sheet.text import MOST_WORDS, Section, Sheet, SheetWord, too_many_words
from svs.score.options import ScoreOptions
from svs.score.song import Notice

_Words = Sequence[SheetWord]
_Stanza = list[Section]  # a verse with the sections that are sung with it
# Syllables for each note of a tune that they fill. Melismas without slurs account for the range.
_LEAST_FILL, _LEAST_FILL_IF_WORDED, _MOST_FILL = 0.6, 0.8, 1.25
_ROOM = 1.15  # the most syllables for each note up to which one more section joins a pass


@dataclass(frozen=True, slots=True)
class Pass:
    words: _Words
    # For a section that is repeated by itself: its words. Only their stretch of the tune is sung.
    only: range | None = None


@dataclass(frozen=True, slots=True)
class Plan:
    passes: list[Pass]
    verses: int  # how many the sheet has
    notices: list[Notice]


class _Split(NamedTuple):
    main: _Stanza  # the sections that make one pass
    apart: _Stanza  # those that it has no room for, which are each sung by itself
    in_pieces: bool = False  # all are sung apart, to keep their order


def size_of(words: _Words) -> int:
    return sum(word.size for word in words)


def plan_passes(sheet: Sheet, tune: Tune, options: ScoreOptions) -> Plan:
    notices: list[Notice] = []
    typed = _with_references(sheet, notices)
    amen = typed.pop().words if len(typed) > 1 and _is_amen(typed[-1]) else ()
    stanzas = _stanzas(typed)
    numbers = options.verse_numbers(len(stanzas)) or range(1, len(stanzas) + 1)
    if max(numbers) > len(stanzas):
        missing = f"has no verse {max(numbers)}: it has {len(stanzas)}. "
        raise SvsError(Message(missing, Advice("verses", "Change {}.")))
    chosen = [stanzas[number - 1] for number in numbers]
    _check_length(typed)
    if chosen != stanzas or not (passes := _in_own_order(typed, stanzas, tune)):
        _check_length([section for stanza in chosen for section in stanza])
        passes = list(_strophic(chosen, tune))
    return Plan(_with_amen(passes, amen, tune) if amen else passes, len(stanzas), notices)


def _is_amen(section: Section) -> bool:
    texts = ["".join(word.splits[0][0]).casefold() for word in section.words[:3]]
    return not section.label and texts in (["amen"], ["amen", "amen"])


def _with_amen(passes: list[Pass], amen: _Words, tune: Tune) -> list[Pass]:
    """A closing Amen takes the notes that the last verse leaves, or else repeats its cadence."""
    last = passes[-1]
    if not last.only and size_of(last.words) + size_of(amen) <= tune.size:
        return [*passes[:-1], Pass([*last.words, *amen])]
    kept, freed = list(last.words), 0
    while kept and freed < size_of(amen):
        freed += kept.pop().size
    return [*passes, Pass([*kept, *amen], range(len(kept), len(kept) + len(amen)))]


def _check_length(sections: Sequence[Section]) -> None:
    if (count := _word_count(sections)) > MOST_WORDS:
        raise too_many_words(count)


def _word_count(sections: Sequence[Section]) -> int:
    return sum(len(section.words) * section.times for section in sections)


def _words(sections: Sequence[Section]) -> list[SheetWord]:
    return [word for section in sections for word in section.words * section.times]


def _with_references(sheet: Sheet, notices: list[Notice]) -> list[Section]:
    """A label without words stands for the last section of its name, or else for the next."""
    named: dict[str, Section] = {}
    for section in reversed(sheet.sections):
        named |= dict.fromkeys(_names(section), section) if section.words else {}
    sections = []
    for section, after in zip(sheet.sections, [*sheet.sections[1:], None], strict=True):
        names = _names(section)
        if section.words:
            # "Chorus" still means the first chorus after a "Chorus 2".
            named |= dict.fromkeys(names[:1], section)
            sections.append(section)
        elif section.kind == "instrumental" or (after and after.line == section.line):
            continue
        elif section.kind == "verse" and after and after.kind == "verse" and after.words:
            own = named.get(names[0])  # "Verse 1" above "1." is one label
            if own and own.line < section.line and names[0] != "verse":
                sections.append(replace(section, words=own.words))
        elif found := next((named[name] for name in names if name in named), None):
            sections.append(replace(section, words=found.words))
        else:
            message = f"{sheet.name}, line {section.line} names a section that has no words."
            notices.append(Notice(message, routine=section.kind == "other"))
    return sections


def _names(section: Section) -> list[str]:
    """Its full name, and then the name without its number. A verse has only the first."""
    name = section.label.name if section.label else "verse"
    return [name] if section.kind == "verse" else [name, name.partition(" ")[0]]


def _stanzas(sections: Sequence[Section]) -> list[_Stanza]:
    """A verse that has no refrain gets the latest: after it, or before if the sheet opens so."""
    kinds = [section.kind for section in sections]
    if "verse" not in kinds:
        return [[section] for section in sections] if set(kinds) == {"refrain"} else [[*sections]]
    refrain_first = "refrain" in kinds[: kinds.index("verse")]
    stanzas: list[_Stanza] = [[]]
    left, has_verse = kinds.count("verse"), False
    for section in sections:
        is_verse = section.kind == "verse"
        if has_verse and left and (is_verse or (refrain_first and section.kind == "refrain")):
            stanzas.append([])
            has_verse = False
        stanzas[-1].append(section)
        left, has_verse = left - is_verse, has_verse or is_verse
    latest = next((section for section in sections if section.kind == "refrain"), None)
    for stanza in stanzas if latest else ():
        verse = next(at for at, section in enumerate(stanza) if section.kind == "verse")
        side = stanza[:verse] if refrain_first else stanza[verse:]
        own = [section for section in side if section.kind == "refrain"]
        latest = own[0] if own else latest
        if latest and not own:
            stanza.insert(0 if refrain_first else len(stanza), latest)
    return stanzas


def _misfit(words: _Words, tune: Tune) -> float:
    """Syllables that are too many count double, since notes can be slurred but hardly shared."""
    ratio = math.log(max(size_of(words), 1) / tune.size)
    return max(2 * ratio, -ratio)


def _in_own_order(
    typed: Sequence[Section], stanzas: Sequence[_Stanza], tune: Tune
) -> list[Pass] | None:
    """The passes for a sheet with headings that fills the tune better than a single verse does."""
    has_headings = any(section.label and section.label.is_heading for section in typed)
    only_verses = all(section.kind == "verse" for section in typed)
    if not has_headings or (only_verses and tune.worded):  # then the tune keeps its own refrain
        return None
    rounds: list[list[Section]] = [[]]  # such as two verses and a chorus, and then the same again
    for before, section in zip([typed[0], *typed], typed, strict=False):
        if (before.kind, section.kind) == ("refrain", "verse") and typed[0].kind != "refrain":
            rounds.append([])
        rounds[-1].append(section)
    filled = [section for stanza in stanzas for section in stanza]
    orders: list[Sequence[Sequence[Section]]] = [[typed]]
    orders += [[filled]] if _word_count(filled) <= MOST_WORDS else []
    orders += [rounds] if all(own[-1].kind != "verse" for own in rounds) else []
    least = _LEAST_FILL_IF_WORDED if tune.worded else _LEAST_FILL
    best, lowest = None, _misfit(_words(stanzas[0]), tune) + 0.02
    for order in orders:
        passes = [_words(sections) for sections in order]
        fills = all(least <= size_of(words) / tune.size <= _MOST_FILL for words in passes)
        if fills and (misfit := max(_misfit(words, tune) for words in passes)) < lowest:
            best, lowest = [Pass(words) for words in passes], misfit - 0.02
    return best


def _strophic(stanzas: Sequence[_Stanza], tune: Tune) -> Iterator[Pass]:
    """A stanza takes one pass, unless the tune is written out for several or it fills several."""
    split = [_what_fits(stanza, tune) for stanza in stanzas]
    words = [_words(own.main) for own in split]
    sizes = [size_of(own) for own in words]
    double_spaced = all(own[0].line == own[-1].line for own in words)
    at = 0
    while at < len(stanzas):
        end = at + 1
        for last in range(at + 1, len(stanzas)):
            own = sizes[at : last + 1]
            if sum(own) > _ROOM * tune.size or split[last - 1].apart or split[last].in_pieces:
                break
            fills = abs(sum(own) - tune.size) <= 0.05 * tune.size and max(own) - min(own) > 1
            if fills or double_spaced or (end == last and tune.starts_over(sum(own[:-1]))):
                end = last + 1
        together = [word for own in words[at:end] for word in own]
        if not split[at].in_pieces:
            yield from map(Pass, _divided(together, tune.size))
        for section in split[end - 1].apart:
            yield from _by_itself(section, split[end - 1].main, tune)
        at = end


def _what_fits(stanza: _Stanza, tune: Tune) -> _Split:
    sections = [
        replace(section, label=section.label and replace(section.label, times=1))
        for section in stanza
        for _ in range(section.times)
    ]
    kinds = [section.kind for section in sections]
    end = 1 + max(kinds.index(kind) for kind in ("verse", "refrain", kinds[0]) if kind in kinds)
    size = size_of(_words(sections[:end]))
    room = _ROOM * tune.size
    # The tune may have music for one section of each name, but none for a repeat or a bridge.
    by_name = {_names(each)[-1]: each for each in sections[:end] if not _occurs_once(each)}
    recurring = list(by_name.values())
    if size > room and 0 < len(recurring) < end:
        return _Split(recurring, sections, in_pieces=True)
    while end < len(sections) and (size := size + size_of(sections[end].words)) <= room:
        end += 1
    return _Split(sections[:end], sections[end:])


def _occurs_once(section: Section) -> bool:
    """A bridge or an introduction, which a tune of one verse and refrain has no music for."""
    name = section.label.name if section.label else ""
    return section.kind not in ("verse", "refrain") and not name.startswith(("pr", "post"))


def _by_itself(section: Section, main: _Stanza, tune: Tune) -> Iterator[Pass]:
    """A section that is left over takes the music of one of its kind, or else of the verse."""
    kinds = [each.kind for each in main]
    kind = next(kind for kind in (section.kind, "verse", kinds[0]) if kind in kinds)
    at = kinds.index(kind)
    before, after = _words(main[:at]), _words(main[at + 1 :])
    words = [*before, *section.words, *after]
    if size_of(words) > 1.6 * tune.size:
        yield from map(Pass, _divided(section.words, tune.size))
    else:
        yield Pass(words, range(len(before), len(before) + len(section.words)))


def _divided(words: _Words, notes: int) -> Iterator[_Words]:
    """At the end of the line that comes nearest to filling the tune, or of a word."""
    size, first = size_of(words), 0
    while size > 1.6 * notes and first < len(words) - 1:
        share = size / max(round(size / notes), 2)
        best, total = (math.inf, first + 1), 0
        for at in range(first + 1, len(words)):
            total += words[at - 1].size
            mid_line = words[at].line == words[at - 1].line
            best = min(best, (abs(total - share) + mid_line * notes / 4, at))
            if total > 2 * share:
                break
        yield words[first : best[1]]
        size, first = size - size_of(words[first : best[1]]), best[1]
    yield words[first:]
