"""Whole-process time and memory beside Sinsy's, in one run. Use an idle machine.

python benchmarks/speed.py SCORE --sinsy PYTHON --choir SCORE

SCORE is a Japanese solo of about three minutes. PYTHON is an interpreter that has
`pip install pysinsy "numpy<2" "setuptools<70"`.
"""

import argparse
import array
import copy
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

SINSY = """
import sys, wave, pysinsy
samples, rate = pysinsy.synthesize(sys.argv[1])
with wave.open(sys.argv[2], "wb") as file:
    file.setparams((1, 2, rate, 0, "NONE", ""))
    file.writeframes(samples.astype("int16").tobytes())
"""
UNPACK = """
import sys, pathlib, xml.etree.ElementTree as tree, svs.score
tree.ElementTree(svs.score.read_xml(pathlib.Path(sys.argv[1]))).write(sys.argv[2], "utf-8")
"""
SVS = str(Path(sys.executable).with_name("svs"))


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


def run(*command: object) -> Cost:
    """This process stays small, since a child's peak memory starts from its parent's."""
    began = time.perf_counter()
    child = subprocess.Popen(list(map(str, command)), stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(map(str, command))}")
    unit = 1 if sys.platform == "darwin" else 1024
    return Cost(time.perf_counter() - began, usage.ru_maxrss * unit / 1e6)


def first_sound(score: Path) -> Cost:
    """Until a sample above -40 dBFS comes out of the pipe."""
    began = time.perf_counter()
    command = [SVS, "render", str(score), "-o", "-", "--no-cache"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        assert child.stdout
        child.stdout.read(44)
        while max(array.array("h", child.stdout.read(4800))) < 328:
            pass
        seconds = time.perf_counter() - began
        child.terminate()
    return Cost(seconds, float("nan"))


def median(measure: Callable[[], Cost], runs: int) -> Cost:
    costs = [measure() for _ in range(runs)]
    return Cost(statistics.median(c.seconds for c in costs), max(c.megabytes for c in costs))


def edited(source: Path, target: Path, change: Callable[[ElementTree.Element], None]) -> Path:
    run(sys.executable, "-c", UNPACK, source, target)
    tree = ElementTree.parse(target)
    change(tree.findall("part")[0])
    tree.write(target, "utf-8")
    return target


def tenfold(part: ElementTree.Element) -> None:
    part.extend([copy.deepcopy(bar) for bar in part.findall("measure") * 9])
    for number, bar in enumerate(part.findall("measure"), 1):
        bar.set("number", str(number))


def without_rests(part: ElementTree.Element) -> None:
    sung = next(note for note in part.iter("note") if note.find("lyric") is not None)
    for note in part.iter("note"):
        if (rest := note.find("rest")) is not None:
            note.remove(rest)
            note.insert(0, sung.findall("pitch")[0])
            note.append(sung.findall("lyric")[0])


def one_note_changed(part: ElementTree.Element) -> None:
    steps = [n.findall("pitch/step")[0] for n in part.iter("note") if n.find("lyric") is not None]
    step = steps[len(steps) // 2]
    step.text = "A" if step.text == "G" else "G"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("score", type=Path)
    parser.add_argument("--sinsy", required=True)
    parser.add_argument("--choir", type=Path, required=True)
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_args()

    def row(name: str, cost: Cost, against: Cost, of: str) -> None:
        memory = f"{cost.megabytes:.0f} | {cost.megabytes / against.megabytes:.2f}".replace(
            "nan", "–"
        )
        ratio = cost.seconds / against.seconds
        print(f"| {name} | {cost.seconds:.2f} | {ratio:.3f} | {memory} | {of} |", flush=True)

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)

        def render(score: Path, *options: str, runs: int = args.runs) -> Cost:
            return median(lambda: run(SVS, "render", score, "-o", folder / "a.wav", *options), runs)

        print("| Run | Seconds | Time ratio | MB | Memory ratio | Against |\n" + "|---" * 6 + "|")
        sinsy = median(
            lambda: run(args.sinsy, "-c", SINSY, args.score, folder / "s.wav"), args.runs
        )
        row("Sinsy", sinsy, sinsy, "Sinsy")
        default = render(args.score, "--no-cache")
        row("Default recipe", default, sinsy, "Sinsy")
        row(
            "Default, one thread",
            render(args.score, "--no-cache", "--threads", "1"),
            sinsy,
            "Sinsy",
        )
        for recipe in ("wavernn", "samplernn", "conceptor"):
            cost = render(args.score, "--no-cache", "--recipe", recipe, runs=1)
            row(f"`--recipe {recipe}`", cost, sinsy, "Sinsy")
        row("First sung audio", median(lambda: first_sound(args.score), args.runs), sinsy, "Sinsy")
        long = edited(args.score, folder / "long.xml", tenfold)
        row("Ten times as long", render(long, "--no-cache", runs=1), default, "default")
        unbroken = edited(args.score, folder / "unbroken.xml", without_rests)
        row("Rests filled: one phrase", render(unbroken, "--no-cache"), default, "default")

        before = edited(args.choir, folder / "before.xml", lambda part: None)
        after = edited(args.choir, folder / "after.xml", one_note_changed)
        firsts, seconds = [], []
        for attempt in range(args.runs):
            os.environ["SVS_CACHE"] = str(folder / f"cache{attempt}")
            firsts.append(render(before, runs=1))
            seconds.append(render(after, runs=1))
        first, second = (median(iter(costs).__next__, args.runs) for costs in (firsts, seconds))
        row("Choir, empty cache", first, first, "empty cache")
        row("Choir, one note changed", second, first, "empty cache")


if __name__ == "__main__":
    main()
