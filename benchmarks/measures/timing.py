"""Timings, given as their median and range. It imports nothing large, for speed.py's sake."""

import argparse
import statistics
import time
from collections.abc import Callable, Iterable


def add_runs(parser: argparse.ArgumentParser, default: int = 5) -> None:
    def count(text: str) -> int:
        if int(text) < 1:
            raise ValueError(text)
        return int(text)

    parser.add_argument("--runs", type=count, default=default, help="how often to time each thing")


def processor_seconds(work: Callable[[], object], runs: int) -> list[float]:
    """Of each run."""
    seconds = []
    for _ in range(runs):
        began = time.process_time()
        work()
        seconds.append(time.process_time() - began)
    return seconds


def median_and_range(values: Iterable[float], digits: int = 2) -> str:
    found = sorted(values)
    median, low, high = (f"{x:.{digits}f}" for x in (statistics.median(found), found[0], found[-1]))
    return f"{median} ({low} to {high})"
