"""Two local processes on the loopback interface stand in for two machines."""

import contextlib
import os
import socket
import subprocess
import sys

import pytest
import scorekit
from corpuskit import make_corpus

from svs import SvsError
from svs.audio import analysis
from svs.core import dask
from svs.corpus.cache import analysed_bytes
from svs.corpus.importers import read_corpus
from svs.corpus.prepare import prepare
from svs.rendering.cluster import render_on_cluster
from svs.rendering.job import plan_jobs
from svs.synthesis.settings import Settings
from svs.training.engine import loop
from svs.training.train import Request, train_voice
from svs.voice.manifest import open_voice

LOOPBACK = "127.0.0.1"


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    distributed = pytest.importorskip("distributed", reason="needs the cluster extra")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host=LOOPBACK,
        dashboard_address=f"{LOOPBACK}:0",
        scheduler_kwargs={"dashboard": False},
        local_directory=tmp_path_factory.mktemp("dask"),
    ) as cluster:
        yield cluster.scheduler_address


def test_a_cluster_analyses_as_this_machine_does(address, tmp_path, monkeypatch):
    corpus = read_corpus(make_corpus(tmp_path / "songs", songs=3, phrases=1))
    expected = [analysed_bytes(recording.audio) for recording in corpus.recordings]
    monkeypatch.setenv("SVS_CACHE", str(tmp_path / "cache"))
    monkeypatch.delattr(analysis, "analyse")  # only the workers can do it now
    clips, problems = prepare(corpus, corpus.recordings, cluster=address)
    assert not problems and [clip.analysis.read_bytes() for clip in clips] == expected


def test_a_cluster_renders_the_same_files_and_names_the_bad_score(
    address, trained, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)  # the workers are elsewhere, so these paths mean nothing to them
    here = tmp_path.relative_to(tmp_path)
    scores = [scorekit.write(here, f"r {note}4=ま", name=f"{note}.musicxml") for note in "CDE"]
    scores[1].write_text("not a score")
    (here / "plain.toml").write_text("[expression]\nvibrato_cents = 0.0")
    (here / "voice").symlink_to(trained[0].folder)
    settings = Settings(voice="voice", recipe="plain.toml", cache=False)

    def jobs(folder):
        return plan_jobs(scores, folder, here / folder / "stems", None, None, settings)

    def files(folder):
        return {p.relative_to(folder): p.read_bytes() for p in (here / folder).rglob("*.wav")}

    said = []
    (failure,) = render_on_cluster(address, jobs("far"), said.append)
    assert failure.startswith("D.musicxml") and f"wrote {here / 'far' / 'C.wav'}" in said
    for job in jobs("near")[::2]:
        job.run(said.append)
    assert len(files("far")) == 4 and files("far") == files("near")


def test_an_address_that_does_not_answer_is_one_clear_error(monkeypatch):
    pytest.importorskip("distributed", reason="needs the cluster extra")
    monkeypatch.setattr(dask, "_TIMEOUT_S", 0.2)
    with socket.socket() as ours:  # bound, and never listening
        ours.bind((LOOPBACK, 0))
        with pytest.raises(SvsError, match="no Dask scheduler answers"):
            list(dask.share_out(f"tcp://{LOOPBACK}:{ours.getsockname()[1]}", len, ["a"]))


def test_torchrun_carries_on_a_run_with_the_batches_of_both(
    trained, corpus, tiny, tmp_path, monkeypatch
):
    def stop(done, note):
        if note.startswith("step 2,"):
            raise InterruptedError

    monkeypatch.setattr(loop, "CHECKPOINT_S", 0)
    with pytest.raises(InterruptedError):
        request = Request(corpus, tmp_path / "first", tiny, threads=1)
        train_voice(request, progress=lambda label: contextlib.nullcontext(stop))
    with socket.socket() as free:
        free.bind((LOOPBACK, 0))
        port = free.getsockname()[1]
    launch = ["--nproc-per-node=2", f"--master-addr={LOOPBACK}", f"--master-port={port}"]
    train = ["svs", "train", corpus, "-o", tmp_path / "first", "--recipe", tiny, "--threads", "1"]
    result = subprocess.run(
        [sys.executable, "-m", "torch.distributed.run", *launch, "-m", *train],
        env=os.environ | {"GLOO_SOCKET_IFNAME": "lo0" if sys.platform == "darwin" else "lo"},
        capture_output=True,
        text=True,
        timeout=600,  # processes that are out of step would wait for each other
    )
    assert result.returncode == 0, result.stderr
    assert result.stderr.count("To learn from") == result.stderr.count("wrote ") == 1
    together, alone = open_voice(tmp_path / "first").manifest, trained[0].manifest
    for key, model in together.models.items():
        # The leader draws the batches that it would alone, so any difference is the other's work.
        assert model.training["run"] == alone.models[key].training["run"]
        assert model.training["steps"] == alone.models[key].training["steps"]
        assert model.sha256 != alone.models[key].sha256
    assert together.figures["mcd_db"] < 1.1 * alone.figures["mcd_db"]
