import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import soundfile
import soxr
from corpuskit import RATE, TINY, encode, make_corpus, sing

from svs import SvsError
from svs.audio import f0_tracker
from svs.context.features import build_context
from svs.corpus import batch, segmenting
from svs.corpus.cache import analysis_path, count_frames
from svs.corpus.importers import read_corpus
from svs.corpus.prepare import prepare
from svs.corpus.split import hold_out
from svs.dsp.acoustics import FRAME_S, hz_to_midi

SONG = sing(0)


def prepared(folder):
    corpus = read_corpus(folder)
    return prepare(corpus, corpus.recordings)


def semitones_off(clip):
    context = build_context(clip.timeline)
    return np.abs(hz_to_midi(clip.acoustics().f0_hz) - context.note_midi)[context.nucleus]


@pytest.mark.parametrize(
    ("suffix", "subtype", "rate", "channels"),
    [
        (".wav", "PCM_24", 96_000, (1, 1)),
        (".wav", "FLOAT", 44_100, (1, -1)),
        (".flac", "PCM_16", 16_000, (0, 0.05)),
        (".mp3", None, 44_100, (1, 0.8)),
    ],
)
def test_recordings_as_people_have_them(tmp_path, suffix, subtype, rate, channels):
    path = SONG.save(tmp_path, "моя песня 歌", labels=False)
    path.unlink()
    samples = np.outer(soxr.resample(SONG.audio, RATE, rate), channels)
    soundfile.write(path.with_suffix(suffix), samples, rate, subtype)
    (clip,), problems = prepared(tmp_path)
    assert not problems
    vowels = [start for start, _, symbol in SONG.labels if symbol in "aiueo"]
    assert clip.timeline.note_starts == pytest.approx(vowels, abs=0.04)
    assert np.median(semitones_off(clip)) < 0.2
    assert 20 * np.log10(clip.audio(*clip.sung).std()) == pytest.approx(-22, abs=3)


def test_each_bad_recording_is_named_with_its_reason_and_the_rest_go_on(tmp_path):
    rng, peak = np.random.default_rng(0), np.abs(SONG.audio).max()
    takes = {
        "good": SONG.audio,
        "peaky": np.clip(1.6 * SONG.audio / peak, -1, 1) * 0.7,
        "ruined": np.clip(20 * SONG.audio, -1, 1),
        "mute": 1e-4 * rng.standard_normal(RATE),
        "noise": 0.05 * rng.standard_normal(3 * RATE),
        "blip": SONG.audio[14_000:14_100],
        "empty": np.zeros(0),
        "cut": SONG.audio,
    }
    for name, audio in takes.items():
        replace(SONG, audio=audio).save(tmp_path, name, labels=False)
    (tmp_path / "cut.wav").write_bytes(b"RIFF")
    clips, problems = prepared(tmp_path)
    assert [clip.name for clip in clips] == ["good", "peaky"]
    reasons = {problem.name: problem.reason for problem in problems}
    assert set(reasons) == set(takes) - {"good"}
    assert "clipped" in reasons["peaky"] and "clipped" in reasons["ruined"]
    assert "silent" in reasons["mute"] and "nothing is sung" in reasons["noise"]
    assert "cannot be read as audio" in reasons["cut"]


@pytest.mark.parametrize(("scale", "reason"), [(1e-4, "its labels run to"), (1e-2, "100 ns")])
def test_labels_in_another_unit_are_not_believed(tmp_path, scale, reason):
    labels = [(start * scale, end * scale, symbol) for start, end, symbol in SONG.labels]
    replace(SONG, labels=labels).save(tmp_path, "song")
    clips, (problem,) = prepared(tmp_path)
    assert not clips and reason in problem.reason


def test_a_long_recording_is_cut_at_its_rests_so_that_little_is_held_out(tmp_path, monkeypatch):
    monkeypatch.setattr(segmenting, "_LONG_S", 10)
    monkeypatch.setattr(segmenting, "_PIECE_S", 3)
    sing(5, phrases=10).save(tmp_path, "long", labels=False)
    clips, problems = prepared(tmp_path)
    train, validation = hold_out(clips)
    assert not problems and len(train) >= 3 and len(validation) == 1
    assert sum(len(clip.timeline.note_midi) for clip in clips) == 30
    for clip in clips:
        assert np.median(semitones_off(clip)) < 0.2
        first = round(clip.timeline.note_starts[0] / FRAME_S)
        assert clip.audio(first, first + 10).std() > 30 * clip.audio(0, 10).std()


def test_pitch_does_not_depend_on_how_much_is_held_at_once(monkeypatch):
    audio = soxr.resample(SONG.audio, RATE, 48_000)
    whole = f0_tracker.track_f0(audio)
    monkeypatch.setattr(f0_tracker, "_CHUNK", 37)
    assert (f0_tracker.track_f0(audio) == whole).all()


def test_several_processes_fill_the_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(batch, "_WORTH_A_POOL", 0)
    paths = [sing(seed, phrases=1).save(tmp_path, f"song{seed}") for seed in (70, 71)]
    batch.analyse_all(paths, 2, None, lambda done, note: None)
    assert all(count_frames(analysis_path(path)) for path in paths)


def test_a_damaged_cache_is_made_again_and_an_unwritable_one_ends_the_run(tmp_path, monkeypatch):
    corpus = make_corpus(tmp_path / "songs", songs=1, labels=False)
    monkeypatch.setenv("SVS_CACHE", str(tmp_path / "cache"))
    (before,), _ = prepared(corpus)
    for path in (tmp_path / "cache").glob("*/*"):
        path.write_bytes(path.read_bytes()[:9])
    (after,), _ = prepared(corpus)
    assert (after.timeline.bounds == before.timeline.bounds).all()
    monkeypatch.setenv("SVS_CACHE", str(corpus / "test.txt"))
    with pytest.raises(SvsError, match="SVS_CACHE"):
        prepared(corpus)


def test_a_script_without_a_main_guard_runs_once_and_quietly(tmp_path):
    for seed in (72, 73):
        sing(seed, phrases=1).save(tmp_path / "songs", f"歌{seed}")
    (tmp_path / "script.py").write_text(
        "import svs, svs.corpus.batch, svs.corpus.cache\n"
        "svs.corpus.batch._WORTH_A_POOL = 0\n"
        "svs.corpus.cache.analysed_bytes = None  # only the workers can analyse now\n"
        "print('started')\n"
        "keys = {'timing.max_steps': 1, 'f0.max_steps': 1, 'spectrum.max_steps': 1}\n"
        "svs.train('songs', 'voice', recipe='tiny.toml', keys=keys, threads=2)\n"
    )
    (tmp_path / "tiny.toml").write_text(TINY)
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stdout.split()) == (0, [b"started"]), done.stderr
    assert b"Traceback" not in done.stderr and (tmp_path / "voice" / "voice.json").is_file()


def test_a_phone_s_recording_is_learned_from(tmp_path):
    SONG.save(tmp_path, "song", labels=False).unlink()
    encode(tmp_path / "song.m4a", soxr.resample(SONG.audio, RATE, 48_000), 48_000, "aac", "ipod")
    (clip,), problems = prepared(tmp_path)
    vowels = [start for start, _, symbol in SONG.labels if symbol in "aiueo"]
    assert not problems and clip.timeline.note_starts == pytest.approx(vowels, abs=0.04)
    assert clip.audio(300, 400) == pytest.approx(clip.audio()[300 * 240 : 400 * 240], abs=0.01)
