"""How fixtures-2d75cd0/ was made. It needs an installed 2d75cd0, and no other version will do.

    python tests/released/make_fixtures_2d75cd0.py NEW_FOLDER

Never remake a fixture to pass a test: users hold such files.
"""

import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import torch
from make_fixtures import describe_interface, dump, kit, part, released, run, stop, write

LATER = Path("later")
LOOP = "training.engine.loop"
FILES = {
    "people/people.toml": (
        'format = 1\n\n[anna]\nlanguage = "ja"\n\n[ben]\nfolder = "recordings/ben"\n'
    ),
    "respellings.txt": "cantilena-lexicon 1\nsing\t<sang>\nmorning = ay-men\n",
    "lyrics.txt": "1. Bring the eve-ning\n\n2. Hold my shadow\n",
    "curves.csv": (
        "# cantilena-pitch-curve 2\npart,seconds,hz\nHigh,0.3,400\nHigh,1.2,300\n"
        "'=Low,0.3,200\n'=Low,1.2,300\n'=Low,1.3,0\n"
    ),
}
SHAPED = "max_steps=12 batch_size=2 shaping_channels=16 conditioning_channels=4 units=32"


def write_inputs():
    (LATER / "people").mkdir(parents=True)
    for name, text in FILES.items():
        (LATER / name).write_text(text, "utf-8")
    # Notes of 0.8 to 1 s and of 3 s: a model's own vibrato and an added one differ most there.
    music = "E4*0.8=Sing G4=me D4*0.8=a F4*3=song"
    write(LATER, part(music, tempo=60, time=None), name="held.musicxml")
    high = part("E4*2=さ G4*2=く", name="High", tempo=150, time=None)
    write(LATER, high, part("A3*2=さ C4*2=く", name="=Low", time=None), name="duet.musicxml")
    kit.add_recordings_of_people()


def run_ids(voice):
    """Each is a digest of the stage's options, data, parent and budget."""
    models = json.loads(Path(voice, "voice.json").read_text("utf-8"))["models"]
    return {key: each["training"]["run"] for key, each in models.items() if "vocoder" not in key}


def train():
    loop = released(LOOP).Loop
    run(f"{kit.TRAIN_SAMPLED} -o sampled --credit 'A formant synthesizer' --terms 'MIT licence'")
    finished = {"stopped-choir": run_ids("sampled")}
    keys = "".join(f" --set vocoder.{key}" for key in f"{SHAPED} projection=16".split())
    run(f"train later/people -o sampled --threads 1 --vocoder wavernn{keys}")
    run("voices add sampled")
    run("voices add table3/dar --name retired")
    run("voices remove retired")

    def is_spectrum_at_step_8(self):
        return hasattr(self.options, "tone_units") and self.job.history.steps == 8

    stop(f"{kit.TRAIN_SAMPLED} -o later/stopped-choir", loop, "_step", is_spectrum_at_step_8, LOOP)

    # A checkpoint of a later stage has megabytes. The digests show that it would be found too.
    run(kit.TRAIN_FROM_ALTO)
    finished["stopped-from-alto"] = run_ids("later/stopped-from-alto")
    shutil.rmtree("later/stopped-from-alto")
    stop(kit.TRAIN_FROM_ALTO, loop, "_step", lambda self: self.job.history.steps == 2, LOOP)
    dump(LATER / "runs.json", finished)


def record_output():
    takes = kit.CHOIR_TAKES | kit.LATER_TAKES
    outlines = {take: kit.outline(kit.sing(take)).astype(np.float32) for take in takes}
    np.savez_compressed(LATER / "outlines.npz", **outlines)
    listings = {name: json.loads(run(line)) for name, line in kit.LATER_LISTINGS.items()}
    names = {kind: dict.fromkeys(each, "") for kind, each in json.loads(run("list --json")).items()}
    del names["voices"]["sampled"]
    dump(LATER / "printed.json", {"notes": listings, "list": names})


if __name__ == "__main__":
    target = Path(sys.argv[1]).resolve()
    torch.set_num_threads(1)
    kit.CHOIR.clear()  # in the release, each voice has its released name
    kit.RELEASED_KEYS.clear()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(shutil.copytree(kit.FIXTURES, Path(scratch, "fixtures")))
        os.environ.update(SVS_CACHE=f"{scratch}/cache", SVS_DATA=str(LATER.resolve() / "data"))
        write_inputs()
        train()
        describe_interface(LATER)
        record_output()
        shutil.copy(".gitattributes", LATER)
        shutil.copytree(LATER, target, ignore=shutil.ignore_patterns("anna", "recordings", "lock"))
