"""The peak memory of `svs train` on a corpus, and on one ten times its size.

    python benchmarks/training_memory.py PJS

The small corpus is the first songs of the large one. Both are without labels, so the peak covers
alignment, training and the report, and analysis too unless the recordings are in the cache.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from svs.audio.read import open_audio
from svs.corpus.importers import read_corpus
from svs.corpus.recording import Recording
from svs.corpus.split import is_test

STEPS = 6  # the peak comes in the first steps, since every batch has the same size


def peak_mb(recordings: list[Recording], scratch: Path, recipe: str) -> float:
    folder = scratch / f"corpus-{len(recordings)}"
    folder.mkdir()
    for recording in recordings:
        (folder / recording.audio.name).symlink_to(recording.audio.resolve())
        shutil.copy(recording.audio.with_name(f"{recording.name}.musicxml"), folder)
    command = [sys.executable, "-m", "svs", "train", str(folder), "-o", f"{folder}-voice"]
    command += ["--threads=1", f"--recipe={recipe}"]
    command += [f"--set={stage}.max_steps={STEPS}" for stage in ("timing", "f0", "spectrum")]
    _, status, usage = os.wait4(subprocess.Popen(command).pid, 0)
    if status:
        raise SystemExit("svs train failed")
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def minutes(recording: Recording) -> float:
    with open_audio(recording.audio) as file:
        return file.frames / file.samplerate / 60


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="recordings beside their scores")
    parser.add_argument("--songs", type=int, default=8, help="in the small corpus")
    parser.add_argument("--times", type=int, default=10, help="as many in the large one")
    parser.add_argument("--recipe", default="default")
    arguments = parser.parse_args()

    corpus = read_corpus(arguments.corpus)
    recordings = [r for r in corpus.recordings if not is_test(corpus, r)]
    if len(recordings) < arguments.times * arguments.songs:
        raise SystemExit(f"The corpus has only {len(recordings)} songs to train on.")
    with tempfile.TemporaryDirectory() as scratch:
        counts = sorted({arguments.songs, arguments.times * arguments.songs})
        sizes = [recordings[:count] for count in counts]
        peaks = [peak_mb(some, Path(scratch), arguments.recipe) for some in sizes]
    print("| Songs | Minutes | Peak memory (MB) |\n|---|---|---|")
    for some, peak in zip(sizes, peaks, strict=True):
        print(f"| {len(some)} | {sum(map(minutes, some)):.1f} | {peak:.0f} |")


if __name__ == "__main__":
    main()
