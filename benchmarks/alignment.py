"""How near the aligner comes to a corpus's own labels, on its test songs.

    python benchmarks/alignment.py PJS

Every label is taken away before aligning, and the aligner learns nothing from the test songs.
"""

import argparse
import os
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from svs.core.errors import SvsError
from svs.corpus.alignment.aligner import Aligner
from svs.corpus.cache import ensure_analysed
from svs.corpus.importers import read_corpus
from svs.corpus.labels.matching import pair_up
from svs.corpus.recording import Labels
from svs.corpus.split import is_test
from svs.lyrics.phonetics.inventory import BREATH, SILENCE


def starts(labels: Labels) -> tuple[list[str], np.ndarray]:
    """Phonemes and their starts, with a breath counted as part of its pause."""
    plain = [SILENCE if phoneme == BREATH else phoneme for phoneme in labels.phonemes]
    kept = [at for at, p in enumerate(plain) if not (at and p == plain[at - 1] == SILENCE)]
    return [plain[at] for at in kept], labels.bounds[kept]


def errors(truth: Labels, found: Labels) -> np.ndarray:
    """Seconds from each true boundary to its counterpart; infinite if it has none."""
    (wanted, true_s), (heard, found_s) = starts(truth), starts(found)
    pairs = pair_up(wanted, [False] * len(wanted), heard)
    return np.array([
        abs(found_s[pairs[at]] - true_s[at]) if at in pairs else np.inf
        for at in range(1, len(wanted))
    ])  # fmt: skip


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="recordings with scores, labels and a test.txt")
    parser.add_argument("--songs", type=int, help="let the aligner hear only so many other songs")
    parser.add_argument("--all", action="store_true", help="measure every song, not only the tests")
    arguments = parser.parse_args()

    corpus = read_corpus(arguments.corpus)
    tests = [r for r in corpus.recordings if arguments.all or is_test(corpus, r)]
    others = [r for r in corpus.recordings if not is_test(corpus, r)][: arguments.songs]
    aligner = Aligner(replace(corpus, recordings=tuple(replace(r, labels=None) for r in others)))
    analyses = [ensure_analysed(recording.audio) for recording in (*others, *tests)]

    with tempfile.TemporaryDirectory() as cache:  # holds the analyses, and no earlier alignment
        Path(cache, "analysis").symlink_to(analyses[0].parent)
        os.environ["SVS_CACHE"] = cache
        began, rows = time.process_time(), {}
        for recording in tests:
            assert recording.labels is not None
            try:
                found = aligner.label(replace(recording, labels=None))
                rows[recording.name] = errors(recording.labels, found)
            except SvsError as error:
                print(f"{recording.name}: {error}; all its boundaries count as missed\n")
                rows[recording.name] = np.full(len(recording.labels.phonemes) - 1, np.inf)
        seconds = time.process_time() - began

    print(
        "| Song | Boundaries | Within 20 ms | Within 40 ms | Median error |\n|---|---|---|---|---|"
    )
    for name, off in (rows | {"All": np.concatenate(list(rows.values()))}).items():
        shares = " | ".join(f"{np.mean(off <= limit + 1e-9):.1%}" for limit in (0.02, 0.04))
        print(f"| {name} | {len(off)} | {shares} | {1000 * np.median(off):.0f} ms |")
    print(f"\n{seconds:.1f} s of processor time, learning from {len(others)} songs included")


if __name__ == "__main__":
    main()
