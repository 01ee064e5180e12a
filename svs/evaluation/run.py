"""Measuring a voice on a corpus's test recordings."""

from pathlib import Path
from typing import Any

from svs._errors import SvsError
from svs._voice import open_voice
from svs.corpus.importers import read_corpus
from svs.corpus.prepare import prepare
from svs.corpus.split import is_test
from svs.evaluation.compare import compare, summarize
from svs.synthesis.settings import PathLike, Settings
from svs.synthesis.singer import Singer


def evaluate(folder: Path, *, voice: PathLike, **options: Any) -> dict[str, Any]:
    singer = Singer(open_voice(voice), Settings(**options).asked_recipe())
    corpus = read_corpus(folder)
    clips, _ = prepare(corpus, [r for r in corpus.recordings if is_test(corpus, r)])
    if not clips:
        raise SvsError(f"{folder}: has no test recordings. Name some in test.txt, one on a line.")
    return summarize([compare(singer, clip) for clip in clips])
