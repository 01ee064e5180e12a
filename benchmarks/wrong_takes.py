"""Whether faulty takes are named, and how much of what is then learned has the wrong phoneme.

    python benchmarks/wrong_takes.py PJS

The takes are made from the test songs of a corpus that has scores and labels. The aligner gets no
labels, and learns only from the other songs.
"""

import argparse
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import soundfile

from svs import RATE, SvsError
from svs.audio.read import read_audio
from svs.corpus.alignment.aligner import Aligner
from svs.corpus.findings import findings
from svs.corpus.importers import read_corpus
from svs.corpus.recording import Labels, Recording
from svs.corpus.split import is_test
from svs.lyrics.phonetics.inventory import PAUSES, SILENCE
from svs.lyrics.phrase import SungNote

STEP_S = 0.01


def by_step(labels: Labels, steps: int) -> np.ndarray:
    phonemes = np.array([SILENCE, *labels.phonemes, SILENCE])
    return phonemes[np.searchsorted(labels.bounds, (np.arange(steps) + 0.5) * STEP_S)]


def reworded(song: Recording, other: Sequence[SungNote], notes: range) -> Recording:
    """With the syllables of ``other`` in the score, on those notes."""
    syllables = [note for note in other if not note.held]
    changed = list(song.notes)
    for at in notes:
        new = syllables[at % len(syllables)]
        changed[at] = replace(
            changed[at], onset=new.onset, vowel=new.vowel, coda=new.coda, held=False
        )
    return replace(song, notes=tuple(changed), full_score=replace(song.score, notes=tuple(changed)))


def takes(
    song: Recording, other: Recording, truth: np.ndarray
) -> Iterator[tuple[str, Recording, np.ndarray]]:
    """Each kind of take, with its score and the steps of the song that it is made of."""
    steps, count = np.arange(len(truth)), len(song.notes)
    first, last = np.flatnonzero(~np.isin(truth, PAUSES))[[0, -1]]
    share = (steps - first) / (last - first)
    yield "Whole", song, steps
    yield "The last third cut off", song, steps[: 2 * len(steps) // 3]
    yield "The middle fifth skipped", song, steps[np.abs(share - 0.5) > 0.1]
    yield "A false start", song, np.append(steps[share < 0.4], steps)
    for length in (5, 10):
        start = max(count - length, 0) // 2
        notes = range(start, min(start + length, count))
        yield f"Other words on {length} notes", reworded(song, other.notes, notes), steps
    yield "Other words throughout", reworded(song, other.notes, range(count)), steps
    yield "Another song's score", replace(other, audio=song.audio), steps


def measured(aligner: Aligner, take: Recording, truth: np.ndarray) -> tuple[int, int, int, int]:
    """Whether it is named; and its steps that are sung, learned from, and learned wrongly."""
    kept = sung = ~np.isin(truth, PAUSES)
    try:
        alignment = aligner.align(take)
    except SvsError:
        return 1, sung.sum(), 0, 0
    times = (np.arange(len(truth)) + 0.5) * STEP_S
    for start, end in alignment.labels.left_out:
        kept = kept & ((times < start) | (times > end))
    wrong = kept & (by_step(alignment.labels, len(truth)) != truth)
    return bool(findings(take, alignment)), sung.sum(), kept.sum(), wrong.sum()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="recordings with scores, labels and a test.txt")
    parser.add_argument("--songs", type=int, help="let the aligner hear only so many other songs")
    arguments = parser.parse_args()

    corpus = read_corpus(arguments.corpus)
    tests = [r for r in corpus.recordings if is_test(corpus, r)]
    others = [replace(r, labels=None) for r in corpus.recordings if not is_test(corpus, r)]
    aligner = Aligner(replace(corpus, recordings=tuple(others[: arguments.songs])))
    totals: dict[str, np.ndarray] = {}
    with tempfile.TemporaryDirectory() as folder:
        for at, song in enumerate(tests):
            assert song.labels is not None
            audio, hop = read_audio(song.audio), round(STEP_S * RATE)
            truth = by_step(song.labels, len(audio) // hop)
            bare = replace(song, labels=None)
            for kind, take, steps in takes(bare, others[at % len(others)], truth):
                if len(steps) != len(truth):
                    take = replace(take, audio=Path(folder, "take.wav"))
                    samples = audio[: len(truth) * hop].reshape(-1, hop)[steps].ravel()
                    soundfile.write(take.audio, samples, RATE)
                totals[kind] = totals.get(kind, 0) + np.array(measured(aligner, take, truth[steps]))

    print(
        "| Take | Named | Singing learned from | Of that, on a wrong phoneme |\n|---|---|---|---|"
    )
    for kind, (named, sung, kept, wrong) in totals.items():
        shares = f"{kept / sung:.0%} | {f'{wrong / kept:.0%}' if kept else '-'}"
        print(f"| {kind} | {named} of {len(tests)} | {shares} |")


if __name__ == "__main__":
    main()
