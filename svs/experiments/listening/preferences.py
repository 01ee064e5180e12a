"""From listeners' answers to preference scores, as in Figure 4 of Yi et al. (2019)."""

import json
import math
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Literal

import pydantic

from svs.core.errors import SvsError
from svs.core.files import read_text
from svs.experiments.listening.page import FORMAT, KEY, Key, Side


class Answer(pydantic.BaseModel, frozen=True, defer_build=True):
    choice: Literal["x", "y", "none"]
    shown_first: Side


class Answers(pydantic.BaseModel, frozen=True, defer_build=True):
    """What the page saves."""

    format: int
    test: str
    listener: str  # a random id, made by the page, once for each listener
    answers: dict[str, Answer]  # by pair


def sign_test(wins: int, losses: int) -> float:
    """The exact two-sided p-value of a sign test."""
    count = wins + losses
    return min(2 * sum(math.comb(count, k) for k in range(min(wins, losses) + 1)) / 2**count, 1.0)


def count_preferences(
    folder: Path, files: Sequence[Path], say: Callable[[str], None] = lambda line: None
) -> dict[str, Any]:
    key = _read(folder / KEY, Key, "Give the folder that svs experiment listen wrote.")
    votes = [_votes(key, each) for each in _listeners(key, files, say) if each.answers]
    if not votes:
        raise SvsError(f"{files[0]}: holds no answers. Answer on the page, and save again.")
    total = sum(votes, Counter[str]())
    # One listener's answers are not independent, so listeners are also counted as one vote each.
    leanings = Counter(_leaning(each) for each in votes)
    names = {"first": key.systems[0], "second": key.systems[1], "none": "no preference"}
    return {
        "format": FORMAT,
        "listeners": len(votes),
        "answers": total.total(),
        "choices": [
            {
                "choice": name,
                "answers": total[choice],
                "percent": round(100 * total[choice] / total.total(), 2),
                "listeners": leanings[choice],
            }
            for choice, name in names.items()
        ],
        "p_answers": sign_test(total["first"], total["second"]),
        "p_listeners": sign_test(leanings["first"], leanings["second"]),
    }


def _listeners(key: Key, files: Sequence[Path], say: Callable[[str], None]) -> list[Answers]:
    found: dict[str, Answers] = {}
    for path in files:
        saved = _read(path, Answers, "Give a file that the listening page saved.")
        if saved.test != key.test:
            raise SvsError(f"{path}: answers another test than this key's. Leave it out.")
        if unknown := sorted(saved.answers.keys() - key.pairs.keys()):
            raise SvsError(f"{path}: the test has no pair '{unknown[0]}'. Save the answers again.")
        if earlier := found.get(saved.listener):
            say(f"{path}: this listener saved more than once, and counts once.")
            saved = max(saved, earlier, key=lambda each: len(each.answers))
        found[saved.listener] = saved
    return list(found.values())


def _votes(key: Key, saved: Answers) -> Counter[str]:
    return Counter(
        {"none": "none", key.pairs[pair].first_system: "first"}.get(answer.choice, "second")
        for pair, answer in saved.answers.items()
    )


def _leaning(votes: Counter[str]) -> str:
    if votes["first"] == votes["second"]:
        return "none"
    return "first" if votes["first"] > votes["second"] else "second"


def _read[Document: pydantic.BaseModel](path: Path, model: type[Document], remedy: str) -> Document:
    if not path.is_file():
        raise SvsError(f"{path}: there is no such file. {remedy}")
    try:
        document = json.loads(read_text(path))
        version = document.get("format") if isinstance(document, dict) else None
        if isinstance(version, int) and version > FORMAT:
            raise SvsError(f"{path}: format {version} needs a newer Cantilena. Upgrade to use it.")
        return model.model_validate(document)
    except pydantic.ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"])) or "the file"
        raise SvsError(f"{path}: {place}: {first['msg']}. {remedy}") from None
    except (ValueError, RecursionError) as error:
        raise SvsError(f"{path}: is not JSON ({error}). {remedy}") from None
