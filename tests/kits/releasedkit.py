"""What made tests/released/fixtures, for the tests that repeat it.

This file also runs on the releases 7812ab3 and 2d75cd0, so it uses only names that both have.
Paths are relative to a copy of the fixtures, which holds the files of both releases.
"""

import json
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
import soxr
import typer
from scipy import signal
from typer.testing import CliRunner

import svs
from svs import cli

FIXTURES = Path(__file__).resolve().parents[1] / "released" / "fixtures"
LATER_FIXTURES = FIXTURES.with_name("fixtures-2d75cd0")

# The name of each voice in 2d75cd0, and the name under which the same voice is shipped today.
CHOIR = {name: f"classic-{name}" for name in ("soprano", "alto", "tenor", "bass")}
# Recipe keys that turn off whatever was added to the default performance since the releases.
RELEASED_KEYS = {"expression.phrasing": 0}

TRAIN = "train corpus --recipe tiny.toml --threads 1 -o"
ADD_CONCEPTOR = (
    "train corpus -o voice --threads 1 --vocoder conceptor --set vocoder.units=16 --set "
    "vocoder.patterns=2 --set vocoder.samples_per_step=24 --set vocoder.cycles=16 --set "
    "vocoder.trials="
)
TRAIN_SAMPLERNN = (
    "samplernn train corpus --threads 1 --set frame_sizes=[2] --set units=16 --set history=4 "
    "--set embedding=2 --set max_steps=12 --set batch_size=2 --set subsequence=64 -o"
)
TABLE3 = "experiment table3 corpus -o table3 --recipe mel.toml --baseline baseline.toml --json"
SWEEP = (
    "experiment sweep corpus -o sweep --recipe tiny.toml --vary timing.units=4,8 --seconds 100 "
    "--json"
)
SAMPLED = "later/data/voices/sampled"
TRAIN_SAMPLED = "train later/people --recipe choir --threads 1 " + " ".join(
    f"--set {key}"
    for key in (
        "timing.units=8",
        *(f"{stage}.max_steps=12" for stage in ("timing", "f0", "spectrum")),
        *(
            f"{stage}.{key}"
            for stage in ("f0", "spectrum")
            for key in (
                *(f"{layer}_units=16" for layer in ("context", "feedback", "linear")),
                "dense_units=32",
                *("phoneme_units=2", "convolutions=0", "batch_size=2", "crop_frames=24"),
            )
        ),
        *(f"spectrum.{key}" for key in ("prenet_units=16", "tone_units=16", "components=16")),
    )
)
TRAIN_FROM_ALTO = (
    "train corpus -o later/stopped-from-alto --from alto --threads 1 --set timing.max_steps=4 "
    "--set f0.max_steps=1 --set f0.batch_size=2 --set spectrum.max_steps=1 "
    "--set spectrum.batch_size=2 --set f0.crop_frames=24 --set spectrum.crop_frames=24"
)
VOCODERS = ("world", "pyworld", "wavernn", "samplernn", "conceptor", "resing")
TAKES = {
    **{
        f"{voice}-{vocoder}": {"score": score, "voice": voice, "vocoder": vocoder}
        for voice, score in [
            ("voice", "japanese.musicxml"),
            ("pjs", "japanese.musicxml"),
            ("nangong", "english.musicxml"),
        ]
        for vocoder in VOCODERS
    },
    "baseline": {"score": "japanese.musicxml", "voice": "table3/baseline"},
    "mel-scale": {"score": "japanese.musicxml", "voice": "table3/dar"},
    "previous": {"score": "japanese.musicxml", "voice": "voice/.previous"},
    "style": {
        "score": "english.musicxml",
        "voice": "nangong",
        "keys": {"expression.style": "NGYY_ENG_Xue"},
    },
    "recipe": {"score": "english.musicxml", "voice": "nangong", "recipe": "singing.toml"},
    "lexicon": {"score": "english.musicxml", "voice": "nangong", "lexicon": "lexicon.txt"},
    "pitch-curve": {"score": "japanese.musicxml", "voice": "pjs", "pitch_curve": "curve.csv"},
}
CHOIR_TAKES = {
    **{
        voice: {"score": "later/held.musicxml", "voice": voice, "transpose": transpose}
        for voice, transpose in {"soprano": 7, "alto": 0, "tenor": -5, "bass": -12}.items()
    },
    **{
        f"alto-{vocoder}": {"score": "later/held.musicxml", "voice": "alto", "vocoder": vocoder}
        for vocoder in VOCODERS
        if vocoder != "wavernn"  # the default
    },
}
LATER_TAKES = {
    **{
        f"sampled-{vocoder}": {"score": "japanese.musicxml", "voice": SAMPLED, "vocoder": vocoder}
        # It has its own shaped WaveRNN, and borrows the other two from the choir.
        for vocoder in ("world", "wavernn", "samplernn", "conceptor")
    },
    "sampled-second-person": {
        "score": "japanese.musicxml",
        "voice": SAMPLED,
        "keys": {"expression.style": "ben"},
    },
    "pitch-curve-2": {
        "score": "later/duet.musicxml",
        "voice": "pjs",
        "parts": ["=Low"],
        "pitch_curve": "later/curves.csv",
    },
}
PLAYS = {
    "conceptular": "conceptor play conceptular.safetensors --morph 0.25 --speed 0.5 -o",
    "samplernn": "samplernn sample samplernn.safetensors --seconds 1 -o",
    "resing": "resing corpus/song0.flac -o",
    "vocode": "vocode corpus/song0.flac -o",
}
LISTINGS = {
    "english": "notes english.musicxml --json",
    "lexicon": "notes english.musicxml --lexicon lexicon.txt --json",
    "inventory": "notes inventory.musicxml --language en --json",
    "divisi": "notes divisi.musicxml --part 'Voice (2)' --json",
}

LATER_LISTINGS = {
    "respellings": "notes english.musicxml --lexicon later/respellings.txt --json",
    "lyrics": "notes english.musicxml --lyrics later/lyrics.txt --verses all --json",
}


def run(line):
    """``svs LINE`` in this process, and what it printed."""
    result = CliRunner().invoke(cli.build(), shlex.split(line), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def stored(name, folder=FIXTURES):
    return json.loads((folder / name).read_text("utf-8"))


def add_recordings_of_people():
    """Fills the folders that later/people/people.toml names, from the first release's corpus."""
    for folder, songs in {"anna": "song[01].*", "recordings/ben": "song[23].*"}.items():
        Path("later/people", folder).mkdir(parents=True)
        for file in Path("corpus").glob(songs):
            shutil.copy(file, Path("later/people", folder))


@pytest.fixture
def fixtures(tmp_path, monkeypatch):
    """The test runs inside its own copy of the fixtures."""
    monkeypatch.chdir(shutil.copytree(FIXTURES, tmp_path / "fixtures"))
    shutil.copytree(LATER_FIXTURES, "later")
    return Path.cwd()


def render_as_released(score, *, voice, keys=None, **keywords):
    """Every comparison with the sound of a release renders through this function."""
    keywords |= {"voice": CHOIR.get(voice, voice), "keys": RELEASED_KEYS | (keys or {})}
    return svs.render(score, **keywords, lead_in=0.2, cache=False, threads=1).samples


def sing(take):
    return render_as_released(**(TAKES | CHOIR_TAKES | LATER_TAKES)[take])


def outline(samples):
    """A row for each 50 ms: the MIDI pitch (0 for none), then the decibels in 12 bands.

    Samples differ between CPUs, and in a neural vocoder the difference grows. This does not.
    """
    try:
        from svs.audio.world import pyworld
    except ImportError:  # make_fixtures.py runs this with the first release
        import pyworld

    low = soxr.resample(samples.astype(float), svs.RATE, 16_000)
    hz = pyworld.stonemask(low, *pyworld.dio(low, 16_000, frame_period=10), 16_000)[::5]
    centres, _, spectra = signal.stft(low, 16_000, nperseg=1600)
    edges = np.searchsorted(centres, np.geomspace(500, 8000, 12)[:-1])
    power = np.add.reduceat(np.abs(spectra) ** 2, [0, *edges])[:, : len(hz)]
    midi = np.where(hz > 0, 69 + 12 * np.log2(np.maximum(hz, 1) / 440), 0)
    return np.column_stack([midi, 10 * np.log10(power.T + 1e-12)])


def distances(old, new):
    """Between two outlines: the median cents, and the mean decibels within 45 of the loudest."""
    assert old.shape == new.shape
    pitched, loud = old[:, 0] > 0, old[:, 1:] > old[:, 1:].max() - 45
    cents = 100 * np.median(np.abs(new - old)[pitched, 0]) if pitched.any() else 0.0
    return float(cents), float(np.abs(new - old)[:, 1:][loud].mean())


def worst_cents(old, new):
    """The 90th percentile of the pitch difference. Unlike the median, it detects other vibrato."""
    return float(100 * np.percentile(np.abs(new - old)[old[:, 0] > 0, 0], 90))


def command_line(command=None, path="svs"):
    """{command: {flag or the argument's place: how it is parsed}}."""
    command = command or typer.main.get_command(cli.build())
    found, place = {path: {}}, 0
    for parameter in command.params:
        names = [*parameter.opts, *parameter.secondary_opts]
        if parameter.param_type_name == "argument":
            names, place = [f"argument {place + 1}"], place + 1
        default = None if parameter.required else parameter.default
        for name in names:
            found[path][name] = {
                "required": parameter.required,
                "switch": bool(getattr(parameter, "is_flag", False)),
                "many": bool(parameter.multiple or parameter.nargs == -1),
                "default": default if isinstance(default, str | int | float) else None,
            }
    for name, inner in getattr(command, "commands", {}).items():
        found |= command_line(inner, f"{path} {name}")
    return found


def missing(old, new, place=""):
    """The places in the JSON ``old`` that ``new`` lacks. Additions and values do not count."""
    if isinstance(old, dict):
        if not isinstance(new, dict):
            return [place]
        return [
            lost
            for key in old
            for lost in (
                missing(old[key], new[key], f"{place}/{key}") if key in new else [f"{place}/{key}"]
            )
        ]
    if isinstance(old, list) and old:
        return missing(old[0], new[0], f"{place}/0") if new and isinstance(new, list) else [place]
    return []
