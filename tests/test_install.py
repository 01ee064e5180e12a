"""start.py, the wheel, and the trials that .ci/try_install.py makes on other systems."""

import ast
import re
import runpy
import struct
import subprocess
import sys
import tomllib
import zipfile
from importlib import metadata
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement
from scorekit import write

from svs.native import build, toolchain

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
PACKING_ONLY = """
import runpy
from svs.native import build
def stand_in(platform, folder, work):
    (folder / build.library_name(platform)).touch()
build.build = stand_in
import setuptools
setuptools._install_setup_requires = lambda attributes: None
runpy.run_path("setup.py", run_name="__main__")
"""


def test_start_needs_only_the_standard_library_and_an_old_python_can_read_it():
    ast.parse((ROOT / "start.py").read_bytes(), feature_version=(3, 8))
    bare = [sys.executable, "-I", "-S", "-B", ROOT / "start.py", "setup", "trian"]
    done = subprocess.run(bare, capture_output=True, text=True)
    assert done.returncode == 2 and "Did you mean 'train'?" in done.stderr


@pytest.fixture
def start_names(tmp_path, monkeypatch):
    """The globals of start.py, with its environment in a scratch folder, and made without pip."""
    monkeypatch.setenv("SVS_VENV", str(tmp_path / ".venv"))
    monkeypatch.setattr(sys, "path", list(sys.path))
    run = subprocess.run

    def without_pip(words, **keywords):
        return run([*words, "--without-pip"] if "venv" in words else words, **keywords)

    monkeypatch.setattr(subprocess, "run", without_pip)
    return runpy.run_path(str(ROOT / "start.py"))["set_up"].__globals__


@pytest.fixture
def start(start_names, monkeypatch):
    """Its ``set_up``, and the arguments of each pip that this would run."""
    set_up, runs = start_names["set_up"], []
    (start_names["VENV"] / "lib/python/site-packages/ziglang/zig").mkdir(parents=True)
    start_names.update(
        make_environment=lambda lines: None,
        PYTHON=Path(sys.executable),
        run_logged=lambda step, command, env: runs.append(str(command)) or (0, ""),
    )
    monkeypatch.setattr(subprocess, "call", lambda words, **_: runs.append(str(words)))
    return set_up, runs


def test_with_no_compiler_zig_comes_and_the_first_song_waits_for_no_cpp(start, monkeypatch):
    monkeypatch.setattr(toolchain, "system_compilers", lambda platform: [])
    set_up, runs = start
    set_up()
    assert "ziglang" in runs[0] and "numpy" in runs[0]
    assert sys.platform == "win32" or "pyworld" not in str(runs)
    set_up(["train"])
    assert "torch" in str(runs) and "pyworld" in str(runs)


def test_a_set_up_is_made_once_and_keeps_its_extras(start, monkeypatch):
    monkeypatch.setattr(toolchain, "system_compilers", lambda platform: ["cc"])
    set_up, runs = start
    set_up(["studio"])
    assert "verovio" in runs[0] and "ziglang" not in str(runs) and "pyworld" in str(runs)
    runs.clear()
    set_up()
    assert not runs
    set_up.__globals__["fingerprint"] = lambda: "after a change to a kernel"
    set_up()
    assert "verovio" in runs[0] and "--editable" in runs[1]


def old_environment(folder, version):
    folder.mkdir()
    (folder / "pyvenv.cfg").write_text(f"home = /gone\nversion = {version}.1\n")
    (folder / "a plugin").touch()


def test_an_environment_of_a_python_that_is_too_old_is_kept_aside(start_names, tmp_path, capsys):
    old_environment(tmp_path / ".venv", "3.11")
    old_environment(tmp_path / ".venv-3.11", "3.11")
    start_names["make_environment"](start_names["requirements"]([]))
    assert start_names["environment_version"]() == sys.version_info[:2]
    assert (tmp_path / ".venv-3.11-2" / "a plugin").exists()
    assert ".venv-3.11-2" in capsys.readouterr().err


def test_an_extra_without_a_build_for_this_python_gets_the_pinned_one(start_names, tmp_path):
    pinned = start_names["PINNED"] = sys.version_info[:2]
    newer = (3, pinned[1] + 1)
    start_names["sys"] = SimpleNamespace(**vars(sys) | {"version_info": newer})
    old_environment(tmp_path / ".venv", start_names["dotted"](newer))
    start_names["make_environment"](start_names["requirements"](["kanji"]))
    assert start_names["environment_version"]() == pinned


def test_without_the_pinned_python_the_library_and_the_version_are_named(
    start_names, tmp_path, capsys
):
    start_names["PINNED"] = (3, 1)
    old_environment(tmp_path / ".venv", "3.15")
    with pytest.raises(SystemExit):
        start_names["set_up"](["onnx"])
    said = capsys.readouterr().err
    assert re.search(
        r"no build of onnxruntime for Python 3.1\d, and Python 3.1 was not found", said
    )
    assert (tmp_path / ".venv" / "a plugin").exists()


@pytest.mark.parametrize("version", ["", "v24.19.0"])
def test_a_missing_or_old_node_is_named(start_names, capsys, version):
    start_names["output_of"] = lambda command: version
    with pytest.raises(SystemExit):
        start_names["install_javascript_checks"]()
    assert f"Node.js 26 or later with npm (found: {version or 'none'})" in capsys.readouterr().err


RETRY = (
    "WARNING: Retrying (Retry(total={}, connect=None, read=None)) after connection broken by "
    "'{}': /simple/numpy/\n"
)
NO_VERSIONS = (
    "ERROR: Could not find a version that satisfies the requirement {0} (from versions: {1})\n"
    "ERROR: No matching distribution found for {0}\n"
)
NO_BUILD = """Collecting numpy>=2.0
Collecting soxr>=0.5
Building wheels for collected packages: soxr
  error: subprocess-exited-with-error
      CMake Error: CMAKE_CXX_COMPILER not set
  ERROR: Failed building wheel for soxr
ERROR: Could not build wheels for soxr, which is required to install pyproject.toml-based projects
"""


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        (NO_VERSIONS.format("torch>=2.9", "2.2.1, 2.2.2"), "no release of torch>=2.9 for Python 3"),
        (NO_VERSIONS.format("verovio>=6", "none"), "no release of verovio>=6"),
        (NO_BUILD, r"soxr has no wheel .* \(CMake Error: CMAKE_CXX_COMPILER not set\)"),
        (RETRY.format(4, "ReadTimeoutError") + NO_BUILD, "soxr has no wheel"),
        (
            "Collecting scipy>=1.13\n  error: subprocess-exited-with-error\n"
            "      meson.build:80:0: ERROR: Unknown compiler(s): gfortran\n"
            "error: metadata-generation-failed\n",
            "scipy>=1.13 has no wheel .*gfortran",
        ),
        (RETRY.format(0, "NewConnectionError") + NO_VERSIONS.format("numpy", "none"), "network"),
        (
            RETRY.format(0, "SSLError([SSL: CERTIFICATE_VERIFY_FAILED])")
            + NO_VERSIONS.format("numpy", "none"),
            "certificate",
        ),
        ("ERROR: Could not install packages: [Errno 28] No space left on device\n", "disk is full"),
        ("ERROR: Could not install packages: [Errno 13] Permission denied: 'x'\n", "may write"),
        (
            "ERROR: Cannot install a and b because of that\nERROR: ResolutionImpossible\n",
            "no versions of a and b",
        ),
        ("Collecting numpy\nERROR: Something new\n", "install: ERROR: Something new"),
    ],
)
def test_a_failed_install_names_its_cause(start, capsys, output, cause):
    set_up, _ = start
    set_up.__globals__["run_logged"] = lambda *_: (1, output)
    with pytest.raises(SystemExit):
        set_up()
    said = capsys.readouterr().err
    assert re.search(cause, said) and "setup.log" in said
    assert ("network" in said) == (cause == "network")


def test_pips_output_goes_to_the_log_and_the_screen_shows_progress(start_names, capsys):
    start_names["VENV"].mkdir()
    run_logged, start_names["PROGRESS_EVERY_S"] = start_names["run_logged"], -1
    program = "print('Collecting numpy>=2\\n  Downloading 歌.whl'); exit('ERROR: no')"
    status, output = run_logged("Installing", [sys.executable, "-c", program], {})
    assert capsys.readouterr() == ("", "Installing\n  fetching numpy\n")
    assert status == 1 and output.endswith("歌.whl\nERROR: no\n")
    assert output in start_names["LOG"].read_text("utf-8")


@pytest.mark.parametrize("system", ["linux", "win32", "darwin"])
def test_off_linux_nothing_is_required_that_has_no_wheel(system):
    lines = map(Requirement, PROJECT["dependencies"])
    names = {r.name for r in lines if not r.marker or r.marker.evaluate({"sys_platform": system})}
    assert names & {"pysptk", "pyworld"} == ({"pyworld"} if system == "linux" else set())


def test_the_manual_names_each_library_that_is_under_the_gpl():
    manual = (ROOT / "docs" / "reference" / "licences.md").read_text("utf-8").lower()
    extras = PROJECT["optional-dependencies"].values()
    names = {
        Requirement(line).name for lines in (PROJECT["dependencies"], *extras) for line in lines
    }
    copyleft = set()
    for package in metadata.distributions():
        fields = [package.metadata.get(key, "")[:40] for key in ("License", "License-Expression")]
        if package.name in names and "GPL" in str([fields, package.metadata.get_all("Classifier")]):
            copyleft.add(package.name.lower())
    assert "soxr" in copyleft and {name for name in copyleft if name not in manual} == set()


def test_a_wheel_serves_every_python_and_holds_all_the_data(tmp_path, monkeypatch):
    monkeypatch.setenv("SVS_PLATFORM", "win_amd64")
    steps = ["egg_info", "-e", tmp_path, "build", "-b", tmp_path / "build", "bdist_wheel"]
    packing = [*steps, "-d", tmp_path, "--compression", "stored"]
    subprocess.run([sys.executable, "-c", PACKING_ONLY, "-q", *packing], cwd=ROOT, check=True)
    (wheel,) = tmp_path.glob("cantilena-*-py3-none-win_amd64.whl")
    with zipfile.ZipFile(wheel) as archive:
        found = {name for name in archive.namelist() if ".dist-info/" not in name}
    homes = {"svs": "svs", "plugins": "cantilena_plugins"}
    homes |= {name: f"svs/_data/{name}" for name in ("recipes", "scores", "voices")}
    wanted = {"svs/native/libkernels.dll"}
    for top, home in homes.items():
        for path in (ROOT / top).glob("*/*" if top == "voices" else "**/*"):
            if top == "voices" and path.suffix in (".py", ".toml"):  # what makes the voices
                continue
            hidden = any(part.startswith(".") for part in path.relative_to(ROOT).parts)
            if path.is_file() and not hidden and path.suffix not in (".pyc", ".so", ".dylib"):
                wanted.add(f"{home}/{path.relative_to(ROOT / top).as_posix()}")
    assert found == wanted


def test_a_universal_library_lists_each_cpus_part_on_a_page_of_its_own():
    cpus = [(0x1000007, 3), (0x100000C, 0)]
    parts = [struct.pack("<III", 0xFEEDFACF, *cpu) + b"code" * 5000 for cpu in cpus]
    whole = build._universal(parts)
    assert struct.unpack_from(">II", whole) == (0xCAFEBABE, 2)
    for at, part in enumerate(parts):
        *cpu, first, size, bits = struct.unpack_from(">5I", whole, 8 + 20 * at)
        assert (tuple(cpu), whole[first : first + size], first % 2**bits) == (cpus[at], part, 0)


def test_ci_tries_every_command_with_other_versions():
    assert runpy.run_path(str(ROOT / ".ci" / "try_commands.py"))["untried"]() == []


def test_ctrl_c_and_an_open_file_and_a_console_that_is_not_utf8():
    trials = ["ctrl_c_ends_a_render_cleanly", "an_open_file_is_not_spoilt"]
    trials.append("a_console_need_not_be_utf8")
    command = [sys.executable, ROOT / ".ci" / "try_install.py", *trials]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout.count("passed: ") == len(trials), done.stderr


def test_a_plain_render_imports_nothing_that_only_other_work_needs(tmp_path):
    score = write(tmp_path, "C4*0.2=sing")
    command = [sys.executable, "-v", "-m", "svs", "render", score, "-o", tmp_path / "song.wav"]
    said = subprocess.run(command, capture_output=True, check=True, errors="replace").stderr
    imported = {f"{name}." for name in re.findall(r"(?m)^import '([\w.]+)'", said)}
    libraries = "av jinja2 matplotlib music21 py3langid pyworld rich scipy soundfile torch yaml"
    ours = "api corpus evaluation lyrics.sheet metrics studio synthesis.curve_file training"
    others = [*libraries.split(), *(f"svs.{name}" for name in ours.split())]
    others += ["cantilena_plugins.readers", "cantilena_plugins.instruments"]
    assert "svs.rendering.job." in imported
    assert [name for name in others if f"{name}." in imported] == []
