import pytest
from corpuskit import sing
from typer.testing import CliRunner

from svs import cli
from svs.corpus import export, prepare
from svs.corpus.problems import problem_lines
from svs.corpus.recording import Problem


def run(*arguments):
    return CliRunner().invoke(cli.build(), [*map(str, arguments), "--threads=1"])


def test_many_faults_of_one_kind_are_one_line(tmp_path):
    sound = sing(0).save(tmp_path, "good").read_bytes()
    names = [f"{word} {kind}" for word in ("a", "It's", "歌", "no. 1") for kind in ("take", "song")]
    for name in names:
        (tmp_path / f"{name}.wav").write_bytes(sound)
    (tmp_path / "lost.musicxml").touch()
    lines = run("train", tmp_path, "--check").stdout.splitlines()
    (line,) = (line for line in lines if "has no score" in line)
    assert "Likewise 7 more" in line and all(name in line for name in names)
    assert "Left out: 9" in lines and any(line.startswith("lost: left out") for line in lines)
    assert run("train", tmp_path, "--check", "--verbose").stdout.count("has no score") == 8


def test_a_summary_stays_short_and_keeps_kinds_apart():
    clipped = [Problem(f"s{n}", f"it is clipped ({n / 7:.2f}%).", n < 3) for n in range(700)]
    silent = Problem("mute", "it is silent")
    lines = problem_lines([*clipped, silent])
    assert lines[:3] + lines[4:] == [*map(str, clipped[:3]), str(silent)]
    assert "Likewise 696 more" in lines[3] and len(lines[3]) < 300


@pytest.mark.parametrize("command", [("train", "-o"), ("train", "--check", "-o"), ("align", "-o")])
def test_ctrl_c_says_that_the_same_command_resumes(tmp_path, monkeypatch, command):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    sing(0).save(tmp_path / "songs", "song")
    for module in (export, prepare):
        monkeypatch.setattr(module, "analyse_all", interrupt)
    result = run(*command, tmp_path / "out", tmp_path / "songs")
    assert result.exit_code == 130
    assert "the same command again, and it resumes" in result.stderr
