"""What is sung once, after the last verse: an Amen, or a passage that is marked so."""

from collections.abc import Sequence

from svs.core.errors import Advice, Message
from svs.core.lazy import late_pattern
from svs.score.form.bar_grid import GridBar
from svs.score.form.playing_order import Visit
from svs.score.notation.model import Kind
from svs.score.parts.singers import VocalLine
from svs.score.song import Notice

_AMENS = late_pattern(r"(?:a+m[eéè]+n|アーメン|阿[们們門]|аминь)+")


def close_once(
    visits: Sequence[Visit],
    singers: Sequence[VocalLine],
    grid: Sequence[GridBar],
    notices: list[Notice],
) -> list[Visit]:
    """The plan without the closing bars of the earlier verses."""
    found = _closing(singers, grid)
    if found is None:
        return list(visits)
    start, sure = found
    last = max((at for at, visit in enumerate(visits) if visit.index < start), default=-1)
    kept = [visit for at, visit in enumerate(visits) if at > last or visit.index < start]
    if len(kept) < len(visits) and not sure:
        message = Message(
            "The Amen is sung only after the last verse. ",
            Advice("as-written", "{} sings it every time."),
        )
        notices.append(Notice(message, bar=grid[start].number, routine=True))
    return kept


def _closing(singers: Sequence[VocalLine], grid: Sequence[GridBar]) -> tuple[int, bool] | None:
    """The first closing bar, and whether the notation sets it apart."""
    for index, bar in enumerate(grid):
        for mark in bar.marks:
            if mark.kind is Kind.LAST_VERSE and index:
                return index + (mark.at >= bar.length), True
    texts: dict[int, str] = {}
    stacked = set()
    lead = max(
        singers, key=lambda s: sum(len(n.lyrics) for own in s.line.bars.values() for n in own)
    )
    for index, notes in lead.line.bars.items():
        lyrics = [note.lyrics[min(note.lyrics)] for note in notes if note.lyrics]
        if text := "".join(syllable.text for lyric in lyrics for syllable in lyric.syllables):
            texts[index] = text.casefold()
        if any(len(note.lyrics) > 1 for note in notes):
            stacked.add(index)
    tail, found = "", None
    for index in sorted(texts, reverse=True)[:-1][:32]:
        tail = texts[index] + tail
        if not _AMENS.fullmatch(tail):
            continue
        previous = max(at for at in texts if at < index)
        for start in range(index, previous, -1):
            for mark in grid[start - 1].marks:
                if mark.kind is Kind.DOUBLE_BAR and (mark.value or not stacked & {index}):
                    return (start, bool(mark.value)) if not _leads_back(grid[start:]) else None
        # Many Amens with no barline before them are a refrain.
        if len(tail) <= len("amenamen") and max(stacked, default=index) < index:
            found = index, False
        else:
            found = None
    return found if found and not _leads_back(grid[found[0] :]) else None


def _leads_back(bars: Sequence[GridBar]) -> bool:
    """Whether the bars have a repeat sign or a jump, so that the Amen belongs to every pass."""
    kinds = (Kind.BACKWARD, Kind.DA_CAPO, Kind.DAL_SEGNO)
    return any(mark.kind in kinds for bar in bars for mark in bar.marks)
