"""Which verses, repeats and bars of its score a recording holds, and in what order.

The key and the tempo are estimated first, by pitch alone. Then each note becomes a chain of HMM
states for its phonemes. At a penalty, the path may jump from any note to any other, or enter a
garbage state for what is not in the score. Broad phonetic classes tell the verses apart.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from svs.corpus.alignment.acoustic_model import PhonemeScorer, broad_class
from svs.corpus.alignment.features import STEP_S, AlignmentFeatures
from svs.corpus.alignment.jump_viterbi import GARBAGE, StateChain, best_paths_with_jumps
from svs.corpus.alignment.note_alignment import TEMPO_RANGE, semitones_off, tuning_of
from svs.corpus.recording import FullScore
from svs.lyrics.phonetics.inventory import BREATH, SILENCE, VOWELS
from svs.lyrics.phrase import SungNote

_NEAR_VOICE = 20  # steps; those further inside a pause are skipped
_FRAME, _COARSE_FRAME = 2, 5  # steps
_EXCERPT = 6000  # steps from which the key and the tempo are estimated
_MOST_KEYS, _KEY_BEAM = 4, 30.0  # keys this near the best log likelihood are tried in full
_SHORTEST, _COARSE_SHORTEST = 0.45, 0.3  # the least share of its length that a note is held for
_MOST_STATES, _COARSE_MOST_STATES = 12, 4  # of one vowel
_BRIEF = ("liquid", "glide", "voiced stop")  # these may last one frame, and the others two
_REST_S = 0.05
# Penalties for each step, in the units of `AcousticModel.log_likelihood`.
_WRONG_PITCH, _CONSONANT_PITCH, _GARBAGE_PENALTY, _PAUSING = 1.0, 0.3, 0.6, 0.1
# Penalties for a jump's start and end: at a verse or a repeat, a bar or a rest, and elsewhere.
_AT_SECTION, _AT_BAR, _ANYWHERE = 10.0, 18.0, 23.0
_TO_A_REPEAT = 25.0  # added, so that a section that is sung once counts as its first pass
_UNFINISHED_NOTE, _LAST_STEPS = 15.0, 5  # for a recording that is still singing in its last steps
_FEWEST_NOTES = 4  # fewer may match anything
_FEWEST_VOICED = 5  # steps of stray sound


@dataclass(frozen=True, slots=True)
class RoutePassage:
    """Steps ``start`` to ``end`` of the recording, and the notes of the full score in them."""

    start: int
    end: int
    notes: range  # empty if the sound there is not in the score
    vowels: np.ndarray  # the step at which each note's vowel starts
    ends: np.ndarray  # and at which the note ends


@dataclass(frozen=True, slots=True)
class Route:
    passages: tuple[RoutePassage, ...]  # contiguous, over the whole recording
    key_shift: float  # this and the next are as in `NoteAlignment`
    tempo_ratio: float
    likelihood: float


def find_route(score: FullScore, features: AlignmentFeatures, fit: PhonemeScorer) -> Route:
    kept = np.flatnonzero(ndimage.maximum_filter1d(features.singing, 2 * _NEAR_VOICE + 1))
    midi = ndimage.median_filter(features.midi, 5)
    guesses = _keys_and_tempos(score, midi, features.singing, kept)
    routes = (_route(score, features, fit, midi, kept, *guess) for guess in guesses)
    return max(routes, key=lambda route: route.likelihood)


def _route(
    score: FullScore,
    features: AlignmentFeatures,
    fit: PhonemeScorer,
    midi: np.ndarray,
    kept: np.ndarray,
    key_shift: float,
    tempo_ratio: float,
) -> Route:
    states = [(at, *s) for at, note in enumerate(score.notes) for s in _states(note, tempo_ratio)]
    columns = {state: at for at, state in enumerate(dict.fromkeys(s[1:] for s in states))}
    quiet = np.maximum(fit(SILENCE), fit(BREATH))
    pausing = quiet - _PAUSING - features.singing
    sounds = {phoneme: fit(phoneme) for phoneme in {"a", *(state[0] for state in columns)}}
    fits = np.empty((-(-len(kept) // _FRAME), 1, len(columns)), np.float32)
    for (phoneme, pitch, may_pause), column in columns.items():
        own = sounds[phoneme]
        if pitch is not None and phoneme not in VOWELS:  # a hum is as loud as the notes around it
            own = np.maximum(own, sounds["a"])
        penalty = _CONSONANT_PITCH if pitch is None else _off_pitch(midi, pitch + key_shift)
        own = own - penalty * features.singing
        fits[:, 0, column] = _pooled((np.maximum(own, pausing) if may_pause else own)[kept], _FRAME)
    notes = np.array([state[0] for state in states])
    cut = bool(features.singing[-_LAST_STEPS:].any())
    chain = _chain(score, np.array([columns[state[1:]] for state in states]), notes, cut)
    best = next(
        best_paths_with_jumps(
            chain, fits, _pooled(np.maximum(pausing, -_GARBAGE_PENALTY)[kept], _FRAME)
        )
    )

    is_vowel = np.array([pitch is not None for _, _, pitch, _ in states])
    steps = np.append(kept[::_FRAME], kept[-1] + 1)
    found = _passages(
        _without_fragments(best.states, notes), notes, is_vowel, steps, features.singing
    )
    passages = _contiguous(found, (quiet > -_GARBAGE_PENALTY) & ~features.singing)
    return Route(passages, key_shift, tempo_ratio, best.likelihood)


def _states(note: SungNote, tempo_ratio: float) -> list[tuple[str, float | None, bool]]:
    """Each state's phoneme, its pitch if it is the vowel, and whether it also matches a pause."""

    def consonants(phonemes: Sequence[str]) -> list[tuple[str, None, bool]]:
        return [
            (p, None, False) for p in phonemes for _ in range(1 + (broad_class(p) not in _BRIEF))
        ]

    onset, coda = consonants(note.onset), consonants(note.coda)
    frames = _SHORTEST * (note.end - note.start) * tempo_ratio / (_FRAME * STEP_S)
    count = int(np.clip(frames - len(onset) - len(coda), 1, _MOST_STATES))
    vowel = [(note.vowel, note.midi % 12, 2 * at >= count) for at in range(count)]
    states: list[tuple[str, float | None, bool]] = [*onset, *vowel, *coda]
    return [*states[:-1], (*states[-1][:2], True)]


def _off_pitch(midi: np.ndarray, wanted: np.ndarray | float) -> np.ndarray:
    return _WRONG_PITCH * np.clip(semitones_off(midi, wanted) - 0.5, 0, 1)


def _pooled(steps: np.ndarray, size: int) -> np.ndarray:
    return np.add.reduceat(steps, np.arange(0, len(steps), size)).astype(np.float32)


def _chain(score: FullScore, columns: np.ndarray, notes: np.ndarray, cut: bool) -> StateChain:
    rests = [b.start - a.end > _REST_S for a, b in itertools.pairwise(score.notes)]
    penalties = np.where(rests, _AT_BAR, _ANYWHERE)
    for at, (before, after) in enumerate(itertools.pairwise(score.places)):
        if score.turns_at(at + 1):
            penalties[at] = _AT_SECTION
        elif after != before:
            penalties[at] = _AT_BAR
    entering, leaving = np.append(0, penalties), np.append(penalties, 0)
    entering[np.flatnonzero(np.array(score.passes()) > 1)] += _TO_A_REPEAT
    return StateChain(columns, notes, entering, leaving, _UNFINISHED_NOTE if cut else np.inf)


def _keys_and_tempos(
    score: FullScore, midi: np.ndarray, singing: np.ndarray, kept: np.ndarray
) -> Iterator[tuple[float, float]]:
    """Candidates for ``key_shift`` and ``tempo_ratio``. A short recording may fit several."""
    tuning = tuning_of(midi[singing])
    kept = kept[max(len(kept) - _EXCERPT, 0) // 2 :][:_EXCERPT]
    off = _off_pitch(midi[kept, None], np.arange(12) + tuning) * singing[kept, None]
    in_keys = -_pooled(off, _COARSE_FRAME)[:, np.add.outer(np.arange(12), np.arange(12)) % 12]
    starts, ends, pitches = np.array([(n.start, n.end, n.midi) for n in score.notes]).T
    frames = _COARSE_SHORTEST * (ends - starts) / (_COARSE_FRAME * STEP_S)
    notes = np.repeat(np.arange(len(starts)), np.clip(frames, 1, _COARSE_MOST_STATES).astype(int))
    cut = singing[kept[-_LAST_STEPS:]].any()
    chain = _chain(score, (np.round(pitches).astype(int) % 12)[notes], notes, cut)
    garbage = -_GARBAGE_PENALTY * _pooled(1.0 * singing[kept], _COARSE_FRAME)
    best = -np.inf
    for key, likelihood, path in itertools.islice(
        best_paths_with_jumps(chain, in_keys, garbage), _MOST_KEYS
    ):
        if likelihood < (best := max(best, likelihood)) - _KEY_BEAM:
            return
        sung = np.where(path == GARBAGE, -2, notes[path])
        yield key + tuning, _tempo_ratio(sung, kept[::_COARSE_FRAME] * STEP_S, starts, pitches)


def _tempo_ratio(
    sung: np.ndarray, seconds: np.ndarray, starts: np.ndarray, pitches: np.ndarray
) -> float:
    """The weighted median of sung over written intervals, measured between changes of pitch."""
    onward = np.isin(np.diff(sung, prepend=-2), (0, 1)) & (sung >= 0)
    pitch = pitches[np.maximum(sung, 0)]
    changes = np.flatnonzero(onward[1:] & (pitch[1:] != pitch[:-1])) + 1
    recorded_s, written_s = np.diff(seconds[changes]), np.diff(starts[sung[changes]])
    usable = (np.diff(np.cumsum(~onward)[changes]) == 0) & (written_s > 0)
    if not usable.any():
        return 1.0
    ratios, weights = recorded_s[usable] / written_s[usable], written_s[usable]
    tempo_ratio = np.quantile(ratios, 0.5, weights=weights, method="inverted_cdf")
    return float(np.clip(tempo_ratio, 1 / TEMPO_RANGE, TEMPO_RANGE))


def _runs(path: np.ndarray) -> Iterator[tuple[int, int]]:
    """The first frame and the end of each part of the path that has no jump."""
    garbage = path == GARBAGE
    breaks = (garbage[1:] != garbage[:-1]) | ~np.isin(np.diff(path), (0, 1))
    return itertools.pairwise([0, *(np.flatnonzero(breaks) + 1).tolist(), len(path)])


def _without_fragments(path: np.ndarray, notes: np.ndarray) -> np.ndarray:
    """Turns an unfinished last note, and any run of under four notes, into garbage."""
    path, last_state = path.copy(), path[-1]
    if GARBAGE < last_state < len(notes) - 1 and notes[last_state + 1] == notes[last_state]:
        whole = np.flatnonzero((path == GARBAGE) | (notes[path] != notes[last_state]))
        path[whole[-1] + 1 if len(whole) else 0 :] = GARBAGE
    for first, last in _runs(path):
        if notes[path[last - 1]] - notes[path[first]] + 1 < min(_FEWEST_NOTES, notes[-1] + 1):
            path[first:last] = GARBAGE
    return path


def _passages(
    path: np.ndarray, notes: np.ndarray, is_vowel: np.ndarray, steps: np.ndarray, voiced: np.ndarray
) -> list[RoutePassage]:
    """``steps`` has each frame's first step, and the end."""
    passages = []
    for first, last in _runs(path):
        start, end, states = int(steps[first]), int(steps[last]), path[first:last]
        if states[0] == GARBAGE:
            sung_steps = start + np.flatnonzero(voiced[start:end])
            if len(sung_steps) >= _FEWEST_VOICED:
                passages.append(
                    RoutePassage(
                        int(sung_steps[0]),
                        int(sung_steps[-1]) + 1,
                        range(0),
                        sung_steps[:0],
                        sung_steps[:0],
                    )
                )
            continue
        sung = range(notes[states[0]], notes[states[-1]] + 1)
        vowels = np.flatnonzero(is_vowel[states])
        starts = first + vowels[np.searchsorted(notes[states[vowels]], sung)]
        ends = first + np.searchsorted(notes[states], sung, "right")
        passages.append(RoutePassage(start, end, sung, steps[starts], steps[ends]))
    return passages


def _contiguous(passages: Sequence[RoutePassage], quiet: np.ndarray) -> tuple[RoutePassage, ...]:
    """Extends each passage to the middle of the pause before the next."""
    edges = [0]
    for before, after in itertools.pairwise(passages):
        sounds = np.flatnonzero(~quiet[before.start : after.start])
        silent_from = before.start + (sounds[-1] + 1 if len(sounds) else 1)
        edges.append(int(silent_from + after.start) // 2)
    spans = zip(passages, edges, [*edges[1:], len(quiet)], strict=False)
    return tuple(RoutePassage(start, end, p.notes, p.vowels, p.ends) for p, start, end in spans)
