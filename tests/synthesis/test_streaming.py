"""Streams, threads and the cache change when sound comes, and never what it is."""

import itertools
import json
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from earkit import svs_command
from scorekit import part, write

import svs
from svs.core.paths import bundled
from svs.synthesis.singer import Singer

TUNE = "C4=Sing D4=to E4=me r | E4=all F4=night G4=long r | G4=and E4=all C4=day r"


@pytest.fixture
def duet(tmp_path):
    return write(tmp_path, *(part(TUNE, name=name, tempo=160) for name in ("Soprano", "Alto")))


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("SVS_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache" / "phrases"


@pytest.fixture
def sung(monkeypatch):
    """The phrases that were really synthesized."""
    cues, sing = [], Singer.sing
    monkeypatch.setattr(Singer, "sing", lambda s, cue, rng: cues.append(cue) or sing(s, cue, rng))
    return cues


def test_any_thread_count_and_a_stream_give_the_same_samples(duet):
    alone = svs.render(duet, threads=1, cache=False, reverb=True).samples
    assert np.array_equal(alone, svs.render(duet, threads=5, cache=False, reverb=True).samples)
    assert np.array_equal(alone, np.concatenate(list(svs.stream(duet, reverb=True))))
    assert not np.array_equal(alone, svs.render(duet, seed=1, reverb=True).samples)


@pytest.mark.parametrize("vocoder", ["world", "wavernn"])
def test_a_long_phrase_is_the_same_on_one_core_or_two(tmp_path, vocoder):
    score = write(tmp_path, " | ".join(["C4=sing D4=a E4*2=song"] * 6))
    one, two = (svs.render(score, threads=n, cache=False, vocoder=vocoder).samples for n in (1, 2))
    assert np.array_equal(one, two)


def test_a_stream_starts_before_the_song_is_rendered_and_stops_when_closed(tmp_path, sung):
    stream = svs.stream(write(tmp_path, " | ".join(["C4*2=la r*2"] * 50)), threads=1, cache=False)
    assert np.abs(next(stream)).max() > 0.05
    stream.close()
    assert len(sung) < 8


def test_only_the_changed_phrase_is_sung_again(duet, sung):
    first = svs.render(duet).samples
    assert np.array_equal(first, svs.render(duet).samples)
    assert len(sung) == 6
    duet.write_text(duet.read_text().replace("<step>F</step>", "<step>A</step>", 1))
    changed = svs.render(duet).samples
    assert len(sung) == 7
    assert np.array_equal(changed, svs.render(duet, cache=False).samples)


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 1}, {"voice": "pjs"}, {"vocoder": "pyworld"}, {"transpose": 1}, {"tempo": 150},
        {"lead_in": 0.5}, {"language": "de"}, {"lexicon": {"me": "m aɪ"}},
        {"keys": {"postprocess.window": 3}}, {"keys": {"timing.name": "rule"}},
        {"keys": {"expression.breathiness": 0.5}}, {"keys": {"expression.style": "NGYY_ENG_Xue"}},
    ],
    ids=str,
)  # fmt: skip
def test_the_cache_knows_all_that_shapes_the_sound(tmp_path, change):
    score = write(tmp_path, part("C4=Sing D4=to E4=me", tempo=200, language="en"))
    before, after = svs.render(score).samples, svs.render(score, **change).samples
    assert not np.array_equal(before, after)
    assert np.array_equal(after, svs.render(score, cache=False, **change).samples)


def test_a_retrained_voice_is_not_served_from_the_cache(tmp_path, duet):
    voice = shutil.copytree(bundled("voices") / "nangong", tmp_path / "voice")
    before = svs.render(duet, voice=voice).samples
    manifest = json.loads((voice / "voice.json").read_text())
    model = json.loads((bundled("voices") / "pjs/voice.json").read_text())["models"]["f0.dar"]
    shutil.copy(bundled("voices") / "pjs" / model["file"], voice)
    manifest["models"]["f0.dar"] = model
    (voice / "voice.json").write_text(json.dumps(manifest))
    assert not np.array_equal(before, svs.render(duet, voice=voice).samples)


def test_damaged_entries_are_sung_again(duet, cache, sung):
    first = svs.render(duet).samples
    files = sorted(cache.iterdir())
    other = files[5].read_bytes()
    harms = (
        lambda d: b"",
        lambda d: d[:999],
        lambda d: d[:999] + b"oops" + d[1003:],
        lambda d: other,
    )
    for file, harm in zip(files, harms, strict=False):
        file.write_bytes(harm(file.read_bytes()))
    assert np.array_equal(first, svs.render(duet).samples)
    assert len(sung) == 6 + len(harms)


def test_the_cache_keeps_to_its_size(duet, cache, monkeypatch):
    monkeypatch.setenv("SVS_CACHE_MB", "1")
    svs.render(duet)
    assert 0 < sum(file.stat().st_size for file in cache.iterdir()) <= 1_000_000


def test_no_cache_touches_nothing_and_a_blocked_cache_does_no_harm(duet, cache):
    plain = svs.render(duet, cache=False).samples
    assert not cache.parent.exists()
    cache.parent.write_text("a file in the folder's place")
    assert np.array_equal(plain, svs.render(duet).samples)


def test_two_processes_share_the_cache(tmp_path, duet, monkeypatch):
    monkeypatch.setenv("SVS_CACHE_MB", "1")  # so that each deletes what the other reads
    with ThreadPoolExecutor() as pool:
        runs = list(
            pool.map(lambda _: svs_command("render", duet, "-o", "-", text=False), range(2))
        )
    svs.render(duet, cache=False).save(tmp_path / "plain.wav")
    for run, expected in zip(runs, itertools.repeat((tmp_path / "plain.wav").read_bytes())):
        assert (run.returncode, run.stdout) == (0, expected)
