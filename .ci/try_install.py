"""Tries an installed Cantilena on what differs between systems. It needs no test library.

The release workflow runs it on each wheel, and .ci/wine runs it on Windows's Python.
Arguments name the trials to run; by default all are.
"""

import array
import contextlib
import ctypes
import importlib.util
import json
import math
import os
import signal
import subprocess
import sys
import tempfile
import time
import traceback
import wave
from collections.abc import Iterator
from pathlib import Path

import soundfile

from svs import native
from svs.core.paths import bundled

WINDOWS = sys.platform == "win32"
SVS = [sys.executable, "-P", "-m", "svs"]
SCORE = "さくら é.musicxml"
SHORT = ["render", SCORE, "--bars", "1", "--no-cache"]
LONG = ["render", SCORE, "--tempo", "20", "--no-cache", "--threads", "1", "--vocoder", "wavernn"]


def svs(*words: str, status: int = 0, **env: str) -> bytes:
    done = subprocess.run([*SVS, *words], capture_output=True, env=os.environ | env)
    assert done.returncode == status and b"Traceback" not in done.stderr, done.stderr
    return done.stderr if status else done.stdout


def samples(name: str) -> array.array:
    with wave.open(name) as file:
        return array.array("h", file.readframes(file.getnframes()))


def scratch_files() -> list[Path]:
    return list(Path().glob(".*.part*"))


@contextlib.contextmanager
def long_render() -> Iterator[subprocess.Popen[bytes]]:
    """From the moment that it has begun to write."""
    with subprocess.Popen([*SVS, *LONG, "-o", "long.wav"], stderr=subprocess.PIPE) as process:
        try:
            while not scratch_files():
                assert process.poll() is None, process.communicate()[1]
                time.sleep(0.02)
            yield process
        finally:
            process.kill()


def every_cpu_path_sings_alike() -> None:
    levels = []
    for path in native.paths():
        svs(*SHORT, "-o", f"{path}.wav", SVS_KERNELS=path)
        sound = samples(f"{path}.wav")
        levels.append(math.hypot(*sound) / len(sound) ** 0.5)
    assert min(levels) > 300 and max(levels) < 1.1 * min(levels), levels


def the_sample_loops_run() -> None:
    for vocoder in ("conceptor", "samplernn", "wavernn"):
        svs(*SHORT, "--voice", "pjs", "--vocoder", vocoder, "-o", "loop.wav")
        assert max(samples("loop.wav")) > 1000, vocoder


def sound_files_have_any_name() -> None:
    for name in ("Chœur 合唱.mp3", "Chœur 合唱.flac"):
        svs(*SHORT, "-o", name)
        assert soundfile.read(name)[0].max() > 0.03
    if importlib.util.find_spec("pyworld"):
        svs("vocode", name, "-o", "again.wav")
        assert max(samples("again.wav")) > 1000
    else:
        assert b"pip install" in svs("vocode", name, "-o", "again.wav", status=2)


def espeak_finds_its_data() -> None:
    from svs.lyrics.phonetics import espeak

    assert "ʃ" in espeak.symbols("schön", "de")


def the_engraver_finds_its_fonts() -> None:
    if importlib.util.find_spec("verovio"):
        svs(*SHORT, "--player", "player.html")
        assert Path("player.html").stat().st_size > 10_000
    else:
        assert b"pip install" in svs(*SHORT, "--player", "player.html", status=2)


def a_console_need_not_be_utf8() -> None:
    assert b"\\u3055" in svs("notes", SCORE, PYTHONIOENCODING="cp437")
    listed = json.loads(svs("notes", SCORE, "--json", PYTHONIOENCODING="cp1252").decode())
    assert "さ" in json.dumps(listed, ensure_ascii=False)
    assert b"render" in svs("--help", PYTHONIOENCODING="cp437")
    assert svs(*SHORT, "-o", "-", PYTHONIOENCODING="cp437").count(b"RIFF", 0, 4)


def an_open_file_is_not_spoilt() -> None:
    song = Path("open.wav")
    song.write_bytes(b"being played")
    with song.open("rb") as playing:
        said = svs(*SHORT, "-o", song.name, status=2 if WINDOWS else 0)
        assert playing.read() == b"being played"
    assert b"open in another program" in said if WINDOWS else song.stat().st_size > 1000
    assert not scratch_files()


def ctrl_c_ends_a_render_cleanly() -> None:
    if WINDOWS and "SVS_OWN_CONSOLE" not in os.environ:  # Ctrl+C goes to all on a console
        again = [sys.executable, "-P", __file__, "ctrl_c_ends_a_render_cleanly"]
        env, hidden = os.environ | {"SVS_OWN_CONSOLE": "1"}, 0x08000000  # CREATE_NO_WINDOW
        done = subprocess.run(again, env=env, creationflags=hidden, capture_output=True)
        assert not done.returncode, done.stdout + done.stderr
        return
    # A handler, unlike ignoring the signal, is not inherited.
    before = signal.signal(signal.SIGINT, lambda number, frame: None)
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)
    with long_render() as process:
        os.kill(0, 0) if WINDOWS else process.send_signal(signal.SIGINT)  # 0 is CTRL_C_EVENT
        said = process.communicate()[1]
    signal.signal(signal.SIGINT, before)
    assert process.returncode == 130 and b"Traceback" not in said, (process.returncode, said)
    assert not scratch_files() and not Path("long.wav").exists()


def what_a_killed_render_left_is_removed() -> None:
    with long_render():
        pass
    assert scratch_files()
    svs(*SHORT, "-o", "next.wav")
    assert not scratch_files()


TRIALS = [
    every_cpu_path_sings_alike,
    the_sample_loops_run,
    sound_files_have_any_name,
    espeak_finds_its_data,
    the_engraver_finds_its_fonts,
    a_console_need_not_be_utf8,
    an_open_file_is_not_spoilt,
    ctrl_c_ends_a_render_cleanly,
    what_a_killed_render_left_is_removed,
]


def main(names: list[str]) -> int:
    known, failures = {trial.__name__: trial for trial in TRIALS}, 0
    for name in names or known:
        with tempfile.TemporaryDirectory(prefix="Chœur 合唱 ") as folder, contextlib.chdir(folder):
            Path(SCORE).write_bytes((bundled("scores") / "sakura.musicxml").read_bytes())
            try:
                known[name]()
                print(f"passed: {name}", flush=True)
            except Exception:
                traceback.print_exc()
                print(f"FAILED: {name}", flush=True)
                failures += 1
    return failures


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
