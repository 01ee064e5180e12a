"""``svs align`` writes labels for speech, and training reads them back as speech."""

import numpy as np
import speechkit
from typer.testing import CliRunner

from svs import cli
from svs.corpus.contents import read_contents
from svs.corpus.labels.symbols import LEFT_OUT
from svs.corpus.speech.prepare import prepare_speech


def align(*words):
    result = CliRunner().invoke(cli.build(), ["align", *map(str, words), "--threads", "1"])
    assert result.exit_code == 0, result.exception
    return result.output


def recorded_timelines(folder, labels=None):
    contents = read_contents(folder, language="ja", labels=labels)
    assert not contents.songs.recordings and not contents.songs.problems
    clips, problems = prepare_speech(contents.speech, "ja")
    assert not problems
    return {clip.name: (clip.as_recorded.offset, clip.as_recorded.timeline) for clip in clips}


def test_labels_of_speech_are_written_for_each_person_and_corrections_are_used(tmp_path):
    reading, labels = speechkit.make_speech(tmp_path / "all/anna", 3, phrases=2), tmp_path / "out"
    (tmp_path / "all/people.toml").write_text('[anna]\nlanguage = "ja"\n')
    assert "wrote 3 label files" in align(tmp_path / "all", "-o", labels)
    aligned, read = recorded_timelines(reading), recorded_timelines(reading, labels / "anna")
    assert aligned.keys() == read.keys()
    for name, (_, timeline) in aligned.items():
        assert read[name][1].phonemes == timeline.phonemes and read[name][1].spoken
        np.testing.assert_allclose(read[name][1].bounds, timeline.bounds)

    path = labels / "anna/speech-labels/said0.lab"
    rows = [line.split() for line in path.read_text("utf-8").splitlines()]
    middle = len(rows) // 2
    rows[middle][2] = LEFT_OUT
    path.write_text(corrected := "".join(" ".join(row) + "\n" for row in rows), "utf-8")
    assert "kept 3 label files" in align(tmp_path / "all", "-o", labels)
    assert path.read_text("utf-8") == corrected
    again = recorded_timelines(reading, labels / "anna")
    (_, before), (offset, _) = again["said0 #1"], again["said0 #2"]
    assert (before.frames, offset) == tuple(round(int(t) / 50_000) for t in rows[middle][:2])

    align(tmp_path / "all", "-o", labels, "--overwrite")
    assert LEFT_OUT not in path.read_text("utf-8").split()
