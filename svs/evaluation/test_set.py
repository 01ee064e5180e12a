"""The recordings that a corpus's ``test.txt`` names."""

from collections.abc import Callable
from dataclasses import replace

from svs.core.errors import SvsError
from svs.corpus.clip import Clip
from svs.corpus.prepare import prepare
from svs.corpus.recording import Corpus, Problem, name_key
from svs.corpus.split import is_test


def clips_for_test(corpus: Corpus, say: Callable[[str], None]) -> tuple[list[Clip], list[str]]:
    """Those that can be measured, and the names of the rest. ``say`` is told what is wrong."""
    if not corpus.test_names:
        raise SvsError(
            f"{corpus.folder}: has no test recordings. Name some in test.txt, one on a line."
        )
    recordings = [each for each in corpus.recordings if is_test(corpus, each)]
    clips, problems = prepare(corpus, recordings)
    unread = {name_key(problem.name): problem for problem in corpus.problems if problem.skipped}
    for name in sorted(corpus.test_names):
        alone = replace(corpus, test_names=frozenset([name]))
        if not any(is_test(alone, each) for each in recordings):
            absent = Problem(name, "test.txt names it, but the corpus has no such recording")
            problems.append(unread.get(name_key(name), absent))
    for problem in problems:
        say(str(problem))
    if not clips:
        raise SvsError(
            f"{corpus.folder}: none of the recordings in test.txt can be measured. "
            "Mend them, or name others."
        )
    return clips, [problem.name for problem in problems if problem.skipped]
