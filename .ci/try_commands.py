"""Runs every ``svs`` command once, in this process, on the tests' tiny fixtures.

.ci/versions runs it with the newest libraries and with the lowest that pyproject.toml allows.
It needs no test library. Where torch is absent, a command that trains must say how to get it.
"""

import contextlib
import importlib.util
import io
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import traceback
import urllib.request
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer

from svs import SvsError, SvsWarning, cli

TESTS = Path(__file__).resolve().parents[1] / "tests"
SAMPLERNN = "frame_sizes=[2] units=16 history=4 embedding=2 max_steps=2 batch_size=2 subsequence=64"
COMMANDS = [
    "list --json",
    "notes english.musicxml",
    "render english.musicxml -o song.mp3 --plot song.png --stems stems --reverb",
    "render japanese.musicxml --voice pjs -o song.flac --player player.html",
    "render english.musicxml --language de --vocoder pyworld -o song.ogg",
    "musescore plugins",
    "voices add voice --name mine",
    "voices",
    "voices remove mine",
    "vocode tone.m4a -o again.wav",
    "vocode tagged.m4a -o again.wav",
    "resing tone.m4a -o resung.wav",
    "align corpus -o labels --overwrite --threads 1",
    "train corpus --check",
    "eval corpus --voice voice --vocoder world --csv new.csv --report report",
    "compare corpus --voice voice --vocoder world --report compared",
    "experiment listen corpus other -o pairs",
    "experiment preferences listening answers.json",
    "conceptor fit corpus/song0.flac -o fitted.safetensors --start 0.35 --seconds 0.06 "
    "--rate 8000 --units 32 --leak 0.9 --trials 1",
    "conceptor compare corpus/song0.flac --start 0.35 --method esn",
    "conceptor play conceptular.safetensors -o played.wav",
    "samplernn sample samplernn.safetensors --seconds 0.1 -o sampled.wav",
]
NEED_TORCH = [
    "train corpus --recipe tiny.toml --threads 1 -o stopped",
    "experiment table3 corpus -o table3 --recipe mel.toml --baseline baseline.toml",
    "experiment sweep corpus -o sweep --recipe tiny.toml --vary timing.units=4,8 --seconds 100",
    "samplernn train corpus --threads 1 -o new.safetensors --set "
    + SAMPLERNN.replace(" ", " --set "),
    "samplernn test samplernn.safetensors short",
]


def command_names(command: Any = None, words: tuple[str, ...] = ()) -> Iterator[tuple[str, ...]]:
    command = command or typer.main.get_command(cli.build())
    if words and (not hasattr(command, "commands") or command.invoke_without_command):
        yield words
    for name, inner in getattr(command, "commands", {}).items():
        yield from command_names(inner, (*words, name))


def untried() -> list[str]:
    lines = [line.split() for line in (*COMMANDS, *NEED_TORCH, "play", "studio")]
    names = (list(name) for name in command_names())
    return [" ".join(n) for n in names if not any(line[: len(n)] == n for line in lines)]


def run(line: str) -> tuple[int, str]:
    """The exit status and the output. Any exception but ``SvsError`` is passed on."""
    output, status = io.TextIOWrapper(io.BytesIO(), "utf-8"), 0
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
        try:
            cli.build()(shlex.split(line), prog_name="svs")
        except SystemExit as stop:
            status = int(stop.code or 0)
        except SvsError as error:
            status = 2
            print(error)
    output.seek(0)
    return status, output.read()


def expect(line: str, status: int = 0, text: str = "") -> None:
    found, output = run(line)
    assert found == status and text in output, f"status {found}\n{output}"


def play() -> None:
    """A machine without a loudspeaker must say so."""
    status, output = run("play english.musicxml --tempo 600")
    assert status == 0 or (status == 2 and "Or write a file instead" in output), output


def studio() -> None:
    command = [sys.executable, "-P", "-m", "svs", "studio", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().strip().rstrip("/")
            assert address.startswith("http://127.0.0.1:"), address
            browser = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            assert b"<title>Cantilena" in browser.open(address, timeout=300).read()
            assert b"key" in browser.open(f"{address}/api/examples/sakura", b"", 300).read()
        finally:
            server.terminate()


def trials() -> Iterator[tuple[Any, ...]]:
    for name in ((), *command_names()):
        yield expect, " ".join([*name, "--help"]), 0, "Usage"
    yield expect, "vocode tone.m4a", 2, "Missing option"
    yield from ((expect, line) for line in COMMANDS)
    outcome = () if importlib.util.find_spec("torch") else (2, "pip install")
    yield from ((expect, line, *outcome) for line in NEED_TORCH)
    yield (play,)
    yield (studio,)


def main() -> int:
    failures, passed = [f"{name}: add a line for it to {__file__}" for name in untried()], 0
    warnings.simplefilter("ignore", SvsWarning)
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(SVS_CACHE=f"{folder}/cache", SVS_DATA=f"{folder}/data")
        with contextlib.chdir(shutil.copytree(TESTS / "released" / "fixtures", f"{folder}/work")):
            tone = (TESTS / "audio" / "tone.m4a").read_bytes()
            shutil.copytree("corpus", "other")
            Path("tone.m4a").write_bytes(tone)
            Path("tagged.m4a").write_bytes(tone.replace(b"Handler", b"\xff\xfendler"))  # not UTF-8
            for trial, *arguments in trials():
                try:
                    trial(*arguments)
                    passed += 1
                except Exception:
                    name = arguments[0] if arguments else trial.__name__
                    failures.append(f"svs {name}\n{traceback.format_exc()}")
    for failure in failures:
        print(f"FAILED: {failure}")
    print(f"Python {sys.version.split()[0]}: {passed} trials passed, {len(failures)} failed")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
