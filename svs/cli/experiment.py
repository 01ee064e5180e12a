"""``svs experiment``: the tables and the listening test of Yi et al. (2019)."""

import json
from pathlib import Path
from typing import Annotated

import typer

from svs.cli import options as o
from svs.core.console import plain, say
from svs.core.errors import require

Corpus = Annotated[Path, typer.Argument(metavar="CORPUS", help="The folder of recordings.")]
Folder = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="For all it writes.")]
Recipe = Annotated[str, typer.Option(metavar="NAME|FILE", help="The recipe to train with.")]
Threads = Annotated[int, typer.Option(metavar="N", min=1, max=1024, help="How many cores to use.")]


def register(app: typer.Typer) -> None:
    group = typer.Typer(no_args_is_help=True, help="Repeat the experiments of Yi et al. (2019).")
    for command in (table3, sweep, listen, preferences):
        group.command()(command)
    app.add_typer(group, name="experiment", rich_help_panel=o.RESEARCH)


def table3(
    corpus: Corpus,
    output: Folder,
    minutes: Annotated[float, typer.Option(metavar="N", help="Processor time a system.")] = 10,
    recipe: Recipe = "default",
    baseline: Annotated[
        str, typer.Option(metavar="NAME|FILE", help="The recipe to compare it with.")
    ] = "baseline",
    keys: o.Keys = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Seeds the runs.")] = 0,
    threads: Threads = 1,
    as_json: o.Json = False,
) -> None:
    """Train the baseline and DAR for equal time, and compare them. Carries on after a stop."""
    require("torch", "train", "Training")
    from svs.core.progress import progress
    from svs.experiments.table3 import Table3, as_markdown, run_table3

    asked = Table3(corpus, output, minutes, recipe, baseline, o.recipe_keys(keys), seed, threads)
    result = run_table3(asked, progress=progress, say=say)
    print(json.dumps(result, indent=2) if as_json else as_markdown(result))


def sweep(
    corpus: Corpus,
    output: Folder,
    vary: Annotated[
        list[str], typer.Option(metavar="TABLE.KEY=A,B", help="Values to try; may be repeated.")
    ],
    each_alone: Annotated[
        bool, typer.Option("--each-alone", help="Vary one key at a time, from the first values.")
    ] = False,
    seconds: Annotated[float, typer.Option(metavar="N", help="Processor time a model.")] = 300,
    recipe: Recipe = "default",
    keys: o.Keys = None,
    threads: Threads = 1,
    as_json: o.Json = False,
) -> None:
    """Try values of recipe keys on validation clips. Carries on after a stop."""
    require("torch", "train", "Training")
    from svs.core.progress import progress
    from svs.experiments.grid import points, read_axes
    from svs.experiments.sweep import Sweep, as_markdown, run_sweep

    grid = points(read_axes(vary), each_alone=each_alone)
    asked = Sweep(corpus, output, grid, seconds, recipe, o.recipe_keys(keys), threads)
    result = run_sweep(asked, progress=progress, say=say)
    print(json.dumps(result, indent=2) if as_json else plain(as_markdown(result)))


def listen(
    first: Annotated[Path, typer.Argument(metavar="SONGS", help="One system's audio files.")],
    second: Annotated[Path, typer.Argument(metavar="OTHERS", help="Another's, named alike.")],
    output: Folder,
) -> None:
    """Write a blind A/B listening page for two folders of songs."""
    from svs.experiments.listening.page import KEY, PAGE, make_test

    key, unpaired = make_test(first, second, output)
    for name in unpaired:
        say(f"warning: {name}: left out: only one of the folders has it")
    say(f"wrote {len(key.pairs)} pairs. Give listeners {output / PAGE}, and keep {output / KEY}.")


def preferences(
    test: Annotated[Path, typer.Argument(metavar="DIR", help="The folder that listen wrote.")],
    answers: Annotated[list[Path], typer.Argument(metavar="ANSWERS...", help="The saved files.")],
    as_json: o.Json = False,
) -> None:
    """Turn listeners' answers into preferences with p-values."""
    from svs.experiments.listening.preferences import count_preferences
    from svs.metrics.tables import markdown

    result = count_preferences(test, answers, say)
    if as_json:
        print(json.dumps(result, indent=2))
        return
    rows = [[str(cell) for cell in choice.values()] for choice in result["choices"]]
    print(plain(markdown(["Preferred", "Answers", "%", "Listeners"], rows)))
    print(
        f"\nTwo-sided sign test: p = {result['p_answers']:.2g} over {result['answers']} answers, "
        f"and p = {result['p_listeners']:.2g} over {result['listeners']} listeners."
    )
