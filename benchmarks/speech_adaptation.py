"""How near ten minutes of reading bring a voice to the reader.

    python benchmarks/speech_adaptation.py CORPUS ADAPTED

CORPUS is in LJSpeech's layout. The voice ADAPTED is trained on its first rows, unless it is already
there; every tenth of them is kept back. MCD is measured on those, stretched as in training.
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from svs.core.progress import progress
from svs.corpus.importers.file_index import FileIndex
from svs.corpus.speech.transcripts import find_speech
from svs.training.dataset import gather
from svs.training.packing.report import measure
from svs.training.train import Request, train_voice
from svs.voice.manifest import MANIFEST, open_voice


def excerpt(source: Path, target: Path, rows: int) -> None:
    utterances = find_speech(FileIndex(source), set())[0][:rows]
    for utterance in utterances:
        shutil.copyfile(utterance.audio, target / utterance.audio.name)
        (target / f"{utterance.name}.txt").write_text(utterance.text, "utf-8")
    (target / "test.txt").write_text(
        "".join(f"{each.name}\n" for each in utterances[::10]), "utf-8"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("adapted", type=Path, help="a voice's folder; trained if there is none")
    parser.add_argument("--parent", default="alto")
    parser.add_argument("--rows", type=int, default=135, help="the choir never heard kerstin's 135")
    parser.add_argument("--minutes", type=float, default=3, help="of one core's processor time")
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch:
        (folder := Path(scratch, "reading")).mkdir()
        excerpt(arguments.corpus, folder, arguments.rows)
        request = Request(
            folder, arguments.adapted, parent=arguments.parent, minutes=arguments.minutes,
            keys={"spectrum.clock": "cpu"}, threads=1,
        )  # fmt: skip
        if not (arguments.adapted / MANIFEST).exists():
            train_voice(request, progress=progress, say=lambda line: print(line, file=sys.stderr))
        dataset = gather(request, None, 1, lambda done, note: None)
        print("| Voice | MCD (dB) |\n|---|---|")
        for voice in map(open_voice, (arguments.parent, arguments.adapted)):
            print(f"| {voice.manifest.name} | {measure(voice, dataset)['mcd_db']:.2f} |")


if __name__ == "__main__":
    main()
