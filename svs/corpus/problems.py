"""The lines of a report on a corpus's problems, with many of one kind in one line."""

import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from svs.corpus.recording import Problem

_MOST_LINES = 5  # of one kind
_MOST_FINDINGS = 20  # these give times and bars, which a summary loses
_MOST_NAMES = 30
# Quotations, paths, file names and numbers: all that differs between problems of one kind.
_PARTICULARS = re.compile(r"'[^']*'|[^:]*[/\\][^:]*|\S+\.\w+|\d+")


def problem_lines(problems: Iterable[Problem], *, every: bool = False) -> list[str]:
    if every:
        return [str(problem) for problem in problems]
    kinds: dict[tuple[str, bool], list[Problem]] = defaultdict(list)
    for problem in problems:
        reason = _PARTICULARS.sub("", problem.reason.replace(f"{Path(problem.name).name}.", "0."))
        kinds[problem.finding or reason, problem.skipped].append(problem)
    lines: list[str] = []
    for first, *others in kinds.values():
        if len(others) < (_MOST_FINDINGS if first.finding else _MOST_LINES):
            lines += map(str, (first, *others))
            continue
        names = list(dict.fromkeys(problem.name for problem in others))
        lines.append(
            f"{str(first).rstrip('.')}. Likewise {len(others)} more: "
            f"{', '.join(names[:_MOST_NAMES])}{', ...' * (len(names) > _MOST_NAMES)} "
            "(svs train --check --verbose lists each)"
        )
    return lines
