"""How much of the gap between two voices five unlabelled minutes of the second singer close.

    python benchmarks/adaptation.py PJS ADAPTED

Trains the voice ADAPTED from `nangong`, unless it is already there, and then measures MCD on the
corpus's test songs. Training sees no label, no test song, and no other song of the corpus.
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

import svs
from svs.audio.read import open_audio
from svs.core.progress import progress
from svs.corpus.importers import read_corpus
from svs.corpus.split import is_test
from svs.training.train import Request, train_voice
from svs.voice.manifest import MANIFEST, open_voice

AUDIO_S = 300


def excerpt(source: Path, target: Path) -> None:
    """Copies the first songs and their scores, up to five minutes with their silences."""
    corpus, seconds = read_corpus(source), 0.0
    for recording in (r for r in corpus.recordings if not is_test(corpus, r)):
        with open_audio(recording.audio) as file:
            seconds += file.frames / file.samplerate
        if seconds > AUDIO_S:
            return
        shutil.copy(recording.audio, target)
        shutil.copy(recording.audio.with_name(f"{recording.name}.musicxml"), target)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("adapted", type=Path, help="a voice's folder; trained if there is none")
    parser.add_argument("--parent", default="nangong")
    parser.add_argument("--target", default="pjs", help="the voice trained on the whole corpus")
    parser.add_argument("--minutes", type=float, default=6, help="of one core's processor time")
    parser.add_argument("--recipe", help="laid over the parent's")
    arguments = parser.parse_args()

    if not (arguments.adapted / MANIFEST).exists():
        with tempfile.TemporaryDirectory() as scratch:
            (folder := Path(scratch, "five-minutes")).mkdir()
            excerpt(arguments.corpus, folder)
            keys = {f"{stage}.clock": "cpu" for stage in ("timing", "f0", "spectrum")}
            request = Request(
                folder, arguments.adapted, parent=arguments.parent, minutes=arguments.minutes,
                recipe=arguments.recipe, keys=keys, threads=1,
            )  # fmt: skip
            train_voice(request, progress=progress, say=lambda line: print(line, file=sys.stderr))

    voices = (arguments.parent, arguments.adapted, arguments.target)
    parent, adapted, target = mcd = [
        svs.evaluate(arguments.corpus, voice=v)["mcd_db"] for v in voices
    ]
    print("| Voice | MCD (dB) |\n|---|---|")
    for voice, figure in zip(voices, mcd, strict=True):
        print(f"| {Path(voice).name} | {figure:.2f} |")
    models = open_voice(arguments.adapted).manifest.models.values()
    minutes = sum(model.training["seconds"] for model in models) / 60
    print(f"\nGap closed: {(parent - adapted) / (parent - target):.1%}, in {minutes:.1f} minutes")


if __name__ == "__main__":
    main()
