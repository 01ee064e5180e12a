"""Whole-process time and memory, beside Sinsy's in the same run. Use an idle machine.

python benchmarks/speed.py SCORE [--sinsy PYTHON] [--choir SCORE] [--voice NAME] [--runs N]

SCORE is a solo of about three minutes, in Japanese if Sinsy is to sing it. PYTHON is an interpreter
that has `pip install pysinsy "numpy<2" "setuptools<70"`. The rows take turns, so that a slow spell
of the machine falls on all alike.
"""

import argparse
import array
import copy
import functools
import math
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

from measures.timing import add_runs, median_and_range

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
RENDER = (sys.executable, "-m", "svs", "render")
VOCODERS = ("world", "wavernn", "samplernn", "conceptor")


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


def first_sound(score: Path, *options: str) -> Cost:
    """Until a sample above -40 dBFS comes out of the pipe."""
    began = time.perf_counter()
    command = [*RENDER, str(score), "-o", "-", "--no-cache", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        assert child.stdout
        child.stdout.read(44)
        while max(array.array("h", child.stdout.read(4800))) < 328:
            pass
        seconds = time.perf_counter() - began
        child.terminate()
    return Cost(seconds, math.nan)


def unpacked(source: Path, target: Path) -> Path:
    run(sys.executable, "-c", UNPACK, source, target)
    return target


def edited(source: Path, change: Callable[[ElementTree.Element], None]) -> Path:
    tree, target = ElementTree.parse(source), source.with_stem(change.__name__)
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


def rows(args: argparse.Namespace, folder: Path) -> dict[str, tuple[Callable[[], Cost], str]]:
    """{name: (how to run it, the row that it is compared with)}."""
    voice = ["--voice", args.voice] * bool(args.voice)

    def render(score: Path, *options: str) -> Callable[[], Cost]:
        return functools.partial(run, *RENDER, score, "-o", folder / "a.wav", *voice, *options)

    solo, peer = unpacked(args.score, folder / "solo.xml"), "Sinsy" if args.sinsy else "Default"
    sinsy = functools.partial(run, args.sinsy, "-c", SINSY, solo, folder / "s.wav")
    found = {"Sinsy": (sinsy, peer)} if args.sinsy else {}
    found |= {
        "Default": (render(solo, "--no-cache"), peer),
        "One thread": (render(solo, "--no-cache", "--threads", "1"), peer),
        **{
            f"`--vocoder {name}`": (render(solo, "--no-cache", "--vocoder", name), peer)
            for name in args.vocoder or VOCODERS
        },
        "First sung audio": (functools.partial(first_sound, solo, *voice), peer),
        "Ten times as long": (render(edited(solo, tenfold), "--no-cache"), "Default"),
        "Rests filled: one phrase": (render(edited(solo, without_rests), "--no-cache"), "Default"),
    }
    if args.choir:
        choir, empty = unpacked(args.choir, folder / "choir.xml"), "Choir, empty cache"
        found[empty] = render(choir), empty
        found["Choir, one note changed"] = render(edited(choir, one_note_changed)), empty
        sections = ("--no-cache", "--singers", "4")
        found["Choir, `--singers 4`"] = render(choir, *sections), peer
        found["The same, with `world`"] = render(choir, *sections, "--vocoder", "world"), peer
    return found


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("score", type=Path)
    parser.add_argument("--sinsy", metavar="PYTHON")
    parser.add_argument("--choir", type=Path, metavar="SCORE", help="to time an edit in")
    parser.add_argument("--voice")
    parser.add_argument("--vocoder", action="append", help=f"default: {', '.join(VOCODERS)}")
    add_runs(parser)
    args = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch:
        planned = rows(args, Path(scratch))
        costs: dict[str, list[Cost]] = {name: [] for name in planned}
        for turn in range(1, args.runs + 1):
            print(f"Run {turn} of {args.runs}", file=sys.stderr)
            os.environ["SVS_CACHE"] = str(Path(scratch, f"cache{turn}"))
            for name, (measure, _) in planned.items():
                costs[name].append(measure())

    seconds = {name: [cost.seconds for cost in each] for name, each in costs.items()}
    print("| Run | Seconds | Most MB | Share of the time of |\n|---|---|---|---|")
    for name, (_, other) in planned.items():
        megabytes = max(cost.megabytes for cost in costs[name])
        share = statistics.median(seconds[name]) / statistics.median(seconds[other])
        memory = "" if math.isnan(megabytes) else f"{megabytes:.0f}"
        against = "" if other == name else f"{other}: {share:.3f}"
        print(f"| {name} | {median_and_range(seconds[name])} | {memory} | {against} |")


if __name__ == "__main__":
    main()
