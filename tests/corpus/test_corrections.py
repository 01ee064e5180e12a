import pytest
from corpuskit import sing

from svs.corpus.export import write_labels
from svs.corpus.importers import read_corpus

SONG = sing(0)


def audacity(lead_s):
    rows = sing(0, lead_s=lead_s).labels
    return "".join(f"{start:.6f}\t{end:.6f}\t{symbol}\r\n" for start, end, symbol in rows)


@pytest.fixture
def songs(tmp_path):
    SONG.save(tmp_path / "songs", "My song", labels=False)
    (tmp_path / "labels").mkdir()
    return tmp_path / "songs"


@pytest.mark.parametrize("place", ["labels", "songs/labels"])
def test_audacity_s_file_wins_and_every_other_file_is_named(songs, place):
    labels = songs.parent / place
    labels.mkdir(exist_ok=True)
    files = {
        "my song.TXT": audacity(0.6),
        "My song.lab": SONG.lab(),
        "Label Track.txt": audacity(0.5),
        "lost.lab": SONG.lab(),
        "My song.TextGrid": "",
        "notes.txt": "1 more take\n",
    }
    for name, text in files.items():
        (labels / name).write_text(text)
    corpus = read_corpus(songs, labels=labels)
    assert corpus.recordings[0].labels.bounds[2] == pytest.approx(0.6)
    reasons = {problem.name.removeprefix(str(labels))[1:]: problem for problem in corpus.problems}
    assert set(reasons) == set(files) - {"my song.TXT"}
    assert not any(problem.skipped for problem in corpus.problems)
    assert reasons["My song.lab"].reason == "is not used, since my song.TXT is used in its place"
    assert "no recording" in reasons["Label Track.txt"].reason
    assert "no .lab file" in reasons["My song.TextGrid"].reason


def test_a_table_s_labels_are_corrected_from_audacity_too(songs):
    (songs / "My song.musicxml").unlink()
    (songs / "transcriptions.csv").write_text("name,ph_seq,ph_dur\nMy song,pau a,0.5 1\n")
    for name in ("My song.txt", "other.txt"):
        (songs.parent / "labels" / name).write_text(audacity(0.6))
    corpus = read_corpus(songs, labels=songs.parent / "labels")
    assert corpus.recordings[0].labels.bounds[2] == pytest.approx(0.6)
    assert [problem.name[-9:] for problem in corpus.problems] == ["other.txt"]


def test_a_faulty_correction_leaves_its_recording_out(songs):
    (songs.parent / "labels" / "My song.txt").write_text("0\t1\ta\n1\t2\tchorus\n")
    corpus = read_corpus(songs, labels=songs.parent / "labels")
    (problem,) = corpus.problems
    assert not corpus.recordings and "line 2: 'chorus' is not a phoneme" in problem.reason


@pytest.mark.parametrize(
    ("text", "labelled", "remarks"),
    [
        (audacity(0.6), True, 0),
        ("1 2 3 4, the words that I sang\nare these\n", False, 0),
        ("0.5\t3.0\tfirst take\n", False, 1),
    ],
    ids=["labels", "a transcript", "markers"],
)
def test_a_text_file_beside_a_recording_is_told_by_its_content(songs, text, labelled, remarks):
    (songs / "My song.txt").write_text(text)
    corpus = read_corpus(songs)
    assert bool(corpus.recordings[0].labels) == labelled
    assert [problem.skipped for problem in corpus.problems] == [False] * remarks


def test_labels_go_to_audacity_and_back_in_the_corpus_s_own_folder(songs):
    (path,) = write_labels(songs, songs, audacity=True)
    assert path.name == "My song.txt"
    rows = [line.split("\t") for line in path.read_text().splitlines()]
    assert [float(row[0]) for row in rows] == pytest.approx([r[0] for r in SONG.labels], abs=0.05)
    path.write_text(audacity(0.6))
    assert write_labels(songs, songs) == []
    corpus = read_corpus(songs, labels=songs)
    assert not corpus.problems
    assert corpus.recordings[0].labels.bounds[2] == pytest.approx(0.6)


def test_aligning_never_writes_over_a_text_that_is_not_labels(songs):
    (songs / "My song.txt").write_text("my words")
    SONG.save(songs, "other", labels=False)
    said = []
    written = write_labels(songs, songs, audacity=True, overwrite=True, say=said.append)
    assert [path.name for path in written] == ["other.txt"]
    assert "is not a label file" in said[0] and (songs / "My song.txt").read_text() == "my words"
