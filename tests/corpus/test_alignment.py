import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from corpuskit import RATE, make_corpus, sing
from typer.testing import CliRunner

from svs import SvsError, cli
from svs.corpus.alignment.acoustic_model import AcousticModel
from svs.corpus.alignment.aligner import Aligner
from svs.corpus.alignment.features import STEP_S, extract_features
from svs.corpus.alignment.hsmm import PhonemeSearch
from svs.corpus.alignment.note_alignment import align_notes
from svs.corpus.cache import ensure_analysed, read_frames
from svs.corpus.export import write_labels
from svs.corpus.importers import read_corpus
from svs.corpus.labels.matching import pair_up
from svs.lyrics.phonetics.inventory import PAUSES


def sounds(labels):
    kept = [at for at, phoneme in enumerate(labels.phonemes) if phoneme not in PAUSES]
    return [labels.phonemes[at] for at in kept], labels.bounds[[kept, np.add(kept, 1)]]


def aligned(folder):
    """The first song's true labels, and those that are found with all labels taken away."""
    bare = read_corpus(folder, realign=True)
    assert not any(recording.labels for recording in bare.recordings)
    return read_corpus(folder).recordings[0].labels, Aligner(bare).label(bare.recordings[0])


def assert_close(truth, found):
    (wanted, true_s), (heard, found_s) = sounds(truth), sounds(found)
    assert heard == wanted
    assert np.mean(np.abs(found_s - true_s) <= 0.04) >= 0.9
    assert np.abs(found_s - true_s).max() < 0.1


@pytest.mark.parametrize(
    "liberties",
    [
        {},
        {"lead_s": 6},
        {"lead_s": 0.125},
        {"slower": 1.7},
        {"slower": 0.7},
        {"transpose": -12},
        {"transpose": 12},
        {"transpose": -2.6},
        {"breaths": True},
    ],
    ids=str,
)
def test_phonemes_are_found_whatever_liberties_the_singer_takes(tmp_path, liberties):
    sing(1, phrases=3, **liberties).save(tmp_path, "song")
    assert_close(*aligned(tmp_path))


@pytest.mark.parametrize("breaths", [True, False])
def test_breaths_are_labelled_where_they_are_taken(tmp_path, breaths):
    sing(2, phrases=3, breaths=breaths).save(tmp_path, "song")
    truth, found = (
        labels.bounds[:-1][np.array(labels.phonemes) == "breath"] for labels in aligned(tmp_path)
    )
    assert len(truth) == 3 * breaths
    assert found == pytest.approx(truth, abs=0.05)


def test_a_pause_that_the_score_does_not_have_is_found(tmp_path):
    song = sing(3, phrases=3)
    at = song.labels[3][0]  # between the first two notes
    hush = 2e-4 * np.random.default_rng(0).standard_normal(2 * RATE)
    audio = np.insert(song.audio, round(at * RATE), hush)
    labels = [(a + 2 * (a >= at), b + 2 * (a >= at), phoneme) for a, b, phoneme in song.labels]
    replace(song, audio=audio, labels=labels).save(tmp_path, "song")
    assert_close(*aligned(tmp_path))


@pytest.mark.parametrize("phrases", [6, 30])
def test_another_song_s_score_is_refused_with_the_reason(tmp_path, phrases):
    replace(sing(1, phrases=6), music=sing(8, phrases=phrases).music).save(tmp_path, "song")
    with pytest.raises(SvsError, match=r"words.* of its score"):
        aligned(tmp_path)


def test_nothing_is_learned_from_test_recordings_and_much_from_corrections(tmp_path):
    def learned():
        return Aligner(read_corpus(tmp_path))._trained.model.gaussians["pause"].mean

    make_corpus(tmp_path, songs=3, labels=False)
    before = learned()
    sing(9, formants=1.3).save(tmp_path, "song2")  # the test song, now with labels
    assert (learned() == before).all()
    (tmp_path / "song0.lab").write_text(sing(0, lead_s=0.7).lab())
    assert (learned() != before).any()


def test_memory_is_linear_in_the_length_of_a_song(tmp_path):
    acoustics = read_frames(ensure_analysed(sing(4, phrases=8).save(tmp_path, "song")))
    notes = read_corpus(tmp_path).recordings[0].notes

    def align(times):
        long = acoustics[np.tile(np.arange(len(acoustics) // 2 * 2), times)]
        score = [
            replace(note, start=note.start + 13.3 * n, end=note.end + 13.3 * n)
            for n in range(times)
            for note in notes
        ]
        features = extract_features(long)
        tracemalloc.start()
        search = PhonemeSearch.of(score, features, align_notes(score, features))
        bounds = search.run(AcousticModel())
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        vowels = bounds[:-1][[segment.nucleus for segment in search.segments]] * STEP_S
        assert vowels == pytest.approx([note.start + 0.5 for note in score], abs=0.05)
        return peak

    assert align(14) < 3.5 * align(4)  # three minutes; a full matrix would take 12 times as much


def test_matching_holds_its_place_in_a_long_song():
    written = list(np.random.default_rng(0).choice(list("aieoksmn"), 3000))
    heard = [*written[:500], *written[520:2000], *"ttt", *written[2000:]]
    tracemalloc.start()
    pairs = pair_up(written, [False] * len(written), heard)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (pairs[400], pairs[1000], pairs[2900]) == (400, 980, 2883)
    assert peak < len(written) * len(heard)


def test_align_writes_labels_that_training_reads_and_keeps_corrections(tmp_path):
    corpus, output = make_corpus(tmp_path / "songs", songs=2, labels=False), tmp_path / "labels"
    soundfile.write(corpus / "mute.wav", np.zeros(RATE), RATE)
    (corpus / "mute.musicxml").write_bytes((corpus / "song0.musicxml").read_bytes())
    said = []
    written = write_labels(corpus, output, say=said.append)
    assert [path.name for path in written] == ["song0.lab", "song1.lab"]
    assert "mute: left out: it is silent" in said[0]
    made = written[0].read_text()
    assert made.split()[2::3] == [phoneme for _, _, phoneme in sing(0).labels]

    written[0].write_text(corrected := sing(0, lead_s=0.52).lab())
    written[1].write_text("half finished")
    assert write_labels(corpus, output) == []
    assert (written[0].read_text(), written[1].read_text()) == (corrected, "half finished")
    assert read_corpus(corpus, labels=output).recordings[1].labels.bounds[2] == pytest.approx(0.52)

    assert write_labels(corpus, output, overwrite=True) == written
    assert written[0].read_text() == made


def test_align_into_the_corpus_replaces_labels_only_when_asked(tmp_path):
    sing(0).save(tmp_path / "a", "take")
    sing(1).save(tmp_path / "b", "take", labels=False)
    mine = tmp_path / "a" / "take.lab"
    mine.write_text(corrected := sing(0, lead_s=0.57).lab())
    assert write_labels(tmp_path, tmp_path) == [tmp_path / "b" / "take.lab"]
    assert mine.read_text() == corrected
    arguments = ["align", str(tmp_path), "-o", str(tmp_path), "--overwrite", "--threads=1"]
    assert CliRunner().invoke(cli.build(), arguments).exit_code == 0
    assert mine.read_text() != corrected
