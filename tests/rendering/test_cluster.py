"""What travels to a worker and back. tests/core/test_dask.py has real workers."""

import pickle

import scorekit
import soundfile

from svs.core.dask import WorkerFailure
from svs.rendering import cluster
from svs.rendering.job import plan_jobs
from svs.synthesis.loaded_voice import Voice
from svs.synthesis.settings import Settings


def test_a_parts_voice_travels_and_a_score_that_kills_workers_is_named(tmp_path, monkeypatch):
    def share_out(address, work, items, common):
        assert b"svs.synthesis.loaded_voice" not in pickle.dumps(items)
        yield 0, work(*pickle.loads(pickle.dumps((items[0], common))))
        yield 1, WorkerFailure("it was too much.")

    monkeypatch.setattr(cluster, "share_out", share_out)
    scores = [scorekit.write(tmp_path, "C4=la", name=f"{name}.musicxml") for name in "ab"]
    (tmp_path / "words.txt").write_text("loo")
    soundfile.write(tmp_path / "band.wav", [0.25] * 4800, 48_000)
    files = {"lyrics": {1: tmp_path / "words.txt"}, "backing": tmp_path / "band.wav"}
    settings, said = Settings(voice={1: Voice("pjs")}, cache=False, **files), []
    far, near = (plan_jobs(scores, str(tmp_path / n), None, None, None, settings) for n in "fn")
    assert cluster.render_on_cluster("", far, said.append) == [f"{scores[1]}: it was too much."]
    near[0].run(said.append)
    assert "voice pjs" in said[0] and far[0].output.read_bytes() == near[0].output.read_bytes()
