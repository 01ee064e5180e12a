"""Dealing a word's phonemes to its written syllables, and a syllable's to its notes."""

import itertools
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from svs.lyrics.language import BREAK
from svs.lyrics.phonetics.inventory import MANNER, NUCLEI, VOWELS
from svs.lyrics.phonetics.spelling import script, vowel_groups
from svs.score.song import Note

_LONGEST_REST_IN_A_MELISMA = 1.0  # seconds; before a longer rest the syllable is closed


@dataclass(frozen=True, slots=True)
class Sound:
    """A spoken syllable, or the stretch of one that falls on a note."""

    onset: tuple[str, ...]
    vowel: str
    coda: tuple[str, ...] = ()
    held: bool = False


def mark_syllables(
    phonemes: Sequence[str], onsets: Collection[tuple[str, ...]] | None = None
) -> tuple[str, ...]:
    """The phonemes with a break between each two vowels, before the longest legal onset.

    ``onsets`` are a language's legal clusters; without them, sonority decides.
    """
    vowels = [at for at, phoneme in enumerate(phonemes) if phoneme in VOWELS]
    marked = list(phonemes)
    for left, right in reversed(list(itertools.pairwise(vowels))):
        if BREAK not in phonemes[left:right]:
            # A double consonant closes one syllable and opens the next.
            twice = (at for at in range(left + 2, right) if phonemes[at] == phonemes[at - 1])
            starts = range(next(twice, left + 1), right + 1)
            marked.insert(next(at for at in starts if _legal(phonemes[at:right], onsets)), BREAK)
    return tuple(marked)


def _legal(cluster: Sequence[str], onsets: Collection[tuple[str, ...]] | None) -> bool:
    if len(cluster) < 2:
        return not {"ŋ", "ɴ", "ʔ"}.intersection(cluster)
    if onsets is not None:
        return tuple(cluster) in onsets
    first, second, last = MANNER[cluster[0]], MANNER[cluster[1]], MANNER[cluster[-1]]
    if last == "glide":
        return first != "glide" and _legal(cluster[:-1], None)
    if cluster[0] in ("s", "ʃ") and second == "stop":
        return _legal(cluster[1:], None)
    obstruent = cluster[0] in ("p", "b", "t", "d", "k", "ɡ", "f", "v", "θ", "ʃ", "β", "ð")
    dental_l = cluster[0] in ("t", "d", "ð") and cluster[1] == "l"
    return len(cluster) == 2 and obstruent and second == "liquid" and not dental_l


def spoken_syllables(phonemes: Sequence[str]) -> list[tuple[str, ...]]:
    runs = itertools.groupby(mark_syllables(phonemes), key=BREAK.__eq__)
    return [tuple(run) for is_break, run in runs if not is_break]


def deal_word(
    phonemes: Sequence[str], written: Sequence[str], notes: Sequence[int] = ()
) -> list[tuple[str, ...]]:
    """The phonemes of each written syllable. One that gets none holds the vowel before it.

    ``notes`` tells how many notes each has, which decides where the letters do not.
    """
    spoken = spoken_syllables(phonemes)
    places = range(len(written))
    guesses = [vowel_groups(text) for text in written]
    room = notes or guesses
    if notes and script("".join(written)) == "han":  # a kanji may have any number of morae
        guesses = list(notes)
    counts = [1] * len(written)
    while sum(counts) < len(spoken):
        counts[max(places, key=lambda at: (guesses[at] - counts[at], room[at] - counts[at]))] += 1
    while sum(counts) > max(len(spoken), 1):
        # "glo-o-ry": a syllable that only repeats a vowel letter is the likeliest melisma.
        counts[
            max(
                (at for at in places[1:] if counts[at]),
                key=lambda at: (not guesses[at], written[at][:1] == written[at - 1][-1:], at),
            )
        ] = 0
    queue = iter(spoken)
    return [
        tuple(phoneme for run in itertools.islice(queue, count) for phoneme in (BREAK, *run))[1:]
        for count in counts
    ]


def deal_notes(notes: Sequence[Note], runs: Sequence[Sequence[Sequence[str]]]) -> list[list[Sound]]:
    """The sounds on each note, given the phonemes of each syllable that is written on it."""
    dealt: list[list[Sound]] = [[] for _ in notes]
    for at, note in enumerate(notes):
        if dealt[at]:
            continue
        lead, sounds = _sounds(runs[at])
        rest = note.start - notes[at - 1].end if at else 0.0
        if sounds:
            sounds[0] = replace(sounds[0], onset=lead + sounds[0].onset)
            # Syllables that the score left unsplit spread over the wordless notes that follow.
            # A kanji's morae come first, and then its melisma.
            kanji = any(script(sign) == "han" for each in note.syllables for sign in each.text)
            gap = _LONGEST_REST_IN_A_MELISMA if kanji else 1e-3
            last = at
            while last + 1 < len(notes) and not runs[last + 1] and _rest_after(notes, last) < gap:
                last += 1
            spread = min(len(sounds) - 1, last - at) if len(runs[at]) == 1 else 0
            last = at + spread if kanji else last
            dealt[at] = sounds[: len(sounds) - spread]
            for offset in range(spread):
                dealt[last - offset] = [sounds[-1 - offset]]
        elif at == 0 or (lead and rest > _LONGEST_REST_IN_A_MELISMA):
            dealt[at] = [Sound((), "a", lead) if lead in ((), ("ʔ",)) else Sound(lead, "ə")]
        elif rest > _LONGEST_REST_IN_A_MELISMA:
            dealt[at] = [Sound((), dealt[at - 1][-1].vowel)]
        else:
            before = dealt[at - 1][-1]
            dealt[at - 1][-1] = replace(before, coda=())
            dealt[at] = [Sound((), before.vowel, before.coda + lead, held=True)]
    return dealt


def _rest_after(notes: Sequence[Note], at: int) -> float:
    return notes[at + 1].start - notes[at].end


def _sounds(runs: Sequence[Sequence[str]]) -> tuple[tuple[str, ...], list[Sound]]:
    """The consonants before a note's first spoken syllable, and its spoken syllables."""
    pieces = [piece for run in runs for piece in spoken_syllables(run)]
    voiced = any(phoneme in VOWELS for piece in pieces for phoneme in piece)
    lead: tuple[str, ...] = ()
    sounds: list[Sound] = []
    for piece in pieces:
        # A nasal hums only for want of a vowel, but ɴ that opens a note is a mora of its own.
        nuclei = VOWELS if sounds else (VOWELS | {"ɴ"}) if voiced else NUCLEI
        if piece == ("ɴ",) and len(runs) == 1:  # so is one that a reading sets apart
            nuclei = NUCLEI
        found = [at for at, phoneme in enumerate(piece) if phoneme in VOWELS]
        found = found or [at for at, phoneme in enumerate(piece) if phoneme in nuclei]
        if found:
            sounds.append(Sound(piece[: found[0]], piece[found[0]], piece[found[0] + 1 :]))
        elif sounds:
            sounds[-1] = replace(sounds[-1], coda=sounds[-1].coda + piece)
        else:
            lead += piece
    return lead, sounds
