"""Adding the words that are sung, but do not stand under the notes, as further lines of lyrics.

These are verses that the score prints as text, and a user's own words.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement

from svs.score.song import Note, Song
from svs.studio.engraving.written_notes import Head, Word, WrittenNotes, first_letters, letters_of

_MISSING = 0.15  # the share of a verse's syllables that must be missing before it is added
_SYLLABIC = {(1, 1): "single", (1, 0): "begin", (0, 0): "middle", (0, 1): "end"}
_Sung = list[tuple[Head, Note]]  # the syllables of one pass through a bar
_Turn = tuple[int, int]  # a verse, and how often the bar was sung in that verse before


def add_underlay(root: Element, written: WrittenNotes, song: Song, transpose: float) -> None:
    """A staff whose singers all have a user's own words loses the words that it had."""
    notes = {note.get("id"): note for note in root.iter("note")}
    worded = {word.staff for words in written.words.values() for word in words}
    staves = [written.staff_of(part) or 0 for part in song.parts]
    kept = {staff for staff, part in zip(staves, song.parts, strict=True) if not part.reworded}
    replaced = worded & set(staves) - kept
    for words in written.words.values():
        for word in (word for word in words if word.staff in replaced):
            element = notes[f"note-{word.number}"]
            element[:] = [child for child in element if child.tag != "lyric"]
        words[:] = [word for word in words if word.staff not in replaced]
    # A hymn prints its words once for all, so the staves that have words come first.
    for at in sorted(range(len(staves)), key=lambda at: staves[at] not in worded):
        leads = staves[at] in worded and staves.index(staves[at]) == at
        if leads or (staves[at] and song.parts[at].reworded):
            passes = _passes(written, song, at, transpose)
            _add_to_staff(notes, written, staves[at], passes, leads and staves[at] in replaced)


def _passes(
    written: WrittenNotes, song: Song, part: int, transpose: float
) -> dict[int, dict[_Turn, _Sung]]:
    """By the index of each written bar."""
    passes: dict[int, dict[_Turn, _Sung]] = defaultdict(dict)
    turns: Counter[tuple[int, int]] = Counter()
    for bar, notes in written.heads_by_bar(song, part, transpose):
        turn = bar.verse, turns[bar.index, bar.verse]
        turns[bar.index, bar.verse] += 1
        passes[bar.index][turn] = [(head, note) for note, head in notes if head and note.syllables]
    return passes


def _add_to_staff(
    notes: dict[str | None, Element],
    written: WrittenNotes,
    staff: int,
    passes: dict[int, dict[_Turn, _Sung]],
    is_replaced: bool,
) -> None:
    def missing(index: int, sung: _Sung) -> int:
        words = [w for w in written.words.get(index, []) if w.staff == staff or not is_replaced]
        return sum(
            not any(abs(w.at - head.at) < 0.26 and first_letters(note) in w.letters for w in words)
            for head, note in sung
        )

    def is_refrain(index: int) -> bool:
        texts = {tuple(note.syllables for _, note in sung) for sung in passes[index].values()}
        lines = {word.line for word in written.words.get(index, []) if word.staff == staff}
        return len(texts) == 1 and len(lines) <= 1

    refrain = {index for index in passes if is_refrain(index)}
    refrain = {index for index in refrain if {index - 1, index + 1} & refrain}
    line = max((w.line for ws in written.words.values() for w in ws if w.staff == staff), default=0)
    turns = sorted({turn for bar in passes.values() for turn in bar})
    wanted = []
    for turn in turns:
        bars = {index: bar[turn] for index, bar in passes.items() if turn in bar}
        changing = {index: sung for index, sung in bars.items() if index not in refrain} or bars
        lacking = sum(missing(index, sung) for index, sung in changing.items())
        if is_replaced or lacking > _MISSING * sum(map(len, changing.values())):
            wanted.append((turn[0], bars))
    for verse, bars in wanted:
        added = {i: sung for i, sung in bars.items() if i not in refrain or missing(i, sung)}
        line += any(added.values())
        label = f"{verse}. " if turns[-1][0] > 1 else ""
        for index, sung in added.items():
            on_heads: dict[int, list[tuple[Head, Note]]] = defaultdict(list)
            for head, note in sung:
                on_heads[head.number].append((head, note))
            for number, shared in on_heads.items():
                text = _write(notes[f"note-{number}"], line, [note for _, note in shared], label)
                word = Word(number, shared[0][0].at, staff, line, letters_of(text), verse)
                written.words.setdefault(index, []).append(word)
                label = ""


def _write(element: Element, line: int, notes: Sequence[Note], label: str) -> str:
    syllables = [syllable for note in notes for syllable in note.syllables]
    spaced = (each.text.partition("[")[0] + " " * each.ends_word for each in syllables)
    text = "".join(spaced).strip()
    lyric = SubElement(element, "lyric", number=str(line))
    SubElement(lyric, "syllabic").text = _SYLLABIC[
        syllables[0].starts_word, syllables[-1].ends_word
    ]
    SubElement(lyric, "text").text = label + text
    return text
