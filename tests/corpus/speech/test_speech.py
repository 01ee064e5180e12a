"""Speech is found, aligned without notes, and stretched."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from speechkit import make_speech, say

from svs.corpus.alignment.speech_hmm import left_to_right_path
from svs.corpus.importers.file_index import FileIndex
from svs.corpus.speech.prepare import prepare_speech
from svs.corpus.speech.transcripts import find_speech
from svs.dsp.acoustics import FRAME_S, envelope_basis
from svs.dsp.loudness import DB
from svs.lyrics.phonetics.inventory import VOWELS

CASES = Path(__file__).parent / "cases"


@pytest.mark.parametrize("seed", range(8))
def test_the_path_is_the_best_of_all(seed):
    scores = np.random.default_rng(seed).standard_normal((3, 9))
    states, skips = np.array([0, 1, 0, 2, 0]), np.array([1, 0, 1, 0, 1], bool)

    def total(starts):
        spans = zip(states, itertools.pairwise(starts), strict=True)
        return sum(scores[kind, first:last].sum() for kind, (first, last) in spans)

    every = ((0, *inner, 9) for inner in itertools.combinations_with_replacement(range(10), 4))
    best = max((starts for starts in every if (np.diff(starts) >= ~skips).all()), key=total)
    assert tuple(left_to_right_path(scores, states, skips, np.tile((0, 9), (5, 1)))) == best


def test_no_path_fits_too_few_steps():
    windows = np.tile((0, 2), (3, 1))
    assert (
        left_to_right_path(np.zeros((1, 2)), np.zeros(3, int), np.zeros(3, bool), windows) is None
    )


@pytest.mark.parametrize(
    "table",
    [
        'a|Say "1, now|Say "one, now\nb|Two\n',
        'id|text\r\nwavs/a.wav|Say "one, now\r\n\r\nB|Two',
        '\ufefffile;text\na;"Say ""one, now"\nb;Two\n;\n',
        'sep=|\n# Exported today\na|anna|Say "one, now|ok\nb|al|Two|ok',
        'a,"Say ""one, now"\nb,Two\n',
        'a\tSay "one, now\nb\tTwo\n',
        'a,Say "one, now\nb,Two\n',
        'a, Say "one, now\nb, Two\n',
        'Takes of May\n\nSpeaker,Sentence,Path\nanna,Say "one, now,a.wav\nanna,Two,b.wav\n',
        'file,text,normalized_text\na,Say 1,"Say ""one,\nnow"\nb,Two,\n',
        '0,a,2.5,Say "one, now\n1,b,1.25,Two\n',
    ],
)
def test_metadata_is_read_as_programs_and_spreadsheets_save_it(tmp_path, table):
    (tmp_path / "wavs").mkdir()
    for name in "ab":
        (tmp_path / f"wavs/{name}.wav").touch()
    (tmp_path / "metadata.csv").write_bytes(table.encode())
    found, problems = find_speech(FileIndex(tmp_path), set())
    assert [(each.name, each.text) for each in found] == [("a", 'Say "one, now'), ("b", "Two")]
    assert not problems


def read_metadata(folder, table, *recordings):
    for name in recordings:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).touch()
    (folder / "metadata.csv").write_text(table)
    found, problems = find_speech(FileIndex(folder), set())
    texts = {each.audio.relative_to(folder).as_posix(): each.text for each in found}
    return texts, "\n".join(map(str, problems))


@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        ("3col", "Good morning friends.", "It cost five dollars."),
        ("speaker", "Good morning friends.", "Thank you."),
        ("note", "Good morning.", "Thank you."),
    ],
)
def test_the_text_has_its_own_column(tmp_path, name, first, second):
    table = (CASES / f"metadata-{name}.csv").read_text()
    assert read_metadata(tmp_path, table, "a1.wav", "a2.wav") == (
        {"a1.wav": first, "a2.wav": second},
        "",
    )


def test_two_columns_that_could_be_the_text_get_a_warning(tmp_path):
    table = "a|Good morning.|second take, the door slams at the end\nb|Thank you all.|\n"
    texts, problems = read_metadata(tmp_path, table, "a.wav", "b.wav")
    assert texts == {"a.wav": "Good morning.", "b.wav": "Thank you all."}
    assert "column 2 is taken for the text, and column 3" in problems
    assert "looks like names" in read_metadata(tmp_path, "file,who,s\na,anna,2\nb,anna,1")[1]
    assert "looks like names" in read_metadata(tmp_path, "a,anna\nb,anna\nc,anna", "c.wav")[1]


def test_a_rows_folder_tells_recordings_of_one_name_apart(tmp_path):
    table, both = (CASES / "metadata-sub2.csv").read_text(), ("day1/001.wav", "day2/001.wav")
    assert read_metadata(tmp_path, table, *both) == ({"day2/001.wav": "Said on day two."}, "")
    texts, problems = read_metadata(tmp_path, "001|Which day?\nday3/001|No such day.")
    assert not texts and problems.count("day1/001.wav and day2/001.wav") == 2


def test_labels_and_a_songs_lyrics_are_not_transcripts(tmp_path):
    for name, text in (("said", "1 2 3, go"), ("labelled", "0.0\t0.5\ta"), ("song", "La la")):
        (tmp_path / f"{name}.wav").touch()
        (tmp_path / f"{name}.txt").write_text(text.replace("1 2 3", "Ready"))
    (tmp_path / "song.musicxml").touch()
    (tmp_path / "metadata.csv").write_text("gone|Hello\n")
    found, problems = find_speech(FileIndex(tmp_path), set())
    assert [each.name for each in found] == ["said"]
    assert "metadata.csv, line 1: its audio is not in wavs/" in problems[0].reason


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    folder = make_speech(tmp_path_factory.mktemp("speech"), 12)
    (folder / "said10.txt").write_text("ままま、なねなね、みもみもみもみも、もなもな", "utf-8")
    (folder / "said11.txt").write_text("…", "utf-8")
    clips, problems = prepare_speech(find_speech(FileIndex(folder), set())[0], "ja")
    return {clip.name: clip for clip in clips}, {each.name: each.reason for each in problems}


def test_vowels_are_found_where_they_were_said(prepared):
    errors = []
    for number in range(10):
        truth = [start for start, _, phoneme in say(number)[0].labels if phoneme in "aiueo"]
        errors += list(prepared[0][f"said{number}"].as_recorded.timeline.note_starts - truth)
    assert np.mean(np.abs(errors) < 0.03) > 0.9


def test_the_wrong_text_is_left_out_and_named(prepared):
    clips, problems = prepared
    assert sorted(problems) == ["said10", "said11"]
    assert "does not match its text" in problems["said10"]
    assert len(clips) == 10


def test_vowels_are_held_and_consonants_keep_their_pace(prepared):
    clip = prepared[0]["said0"]
    timeline, recorded = clip.timeline, clip.as_recorded
    growth = np.diff(timeline.bounds) / np.diff(recorded.timeline.bounds)
    vowel = np.array([phoneme in VOWELS for phoneme in timeline.phonemes])
    assert growth[vowel].min() > 1.39
    assert growth[~vowel].max() < 1.31

    def middles(each, hz):
        bounds = each.timeline.bounds
        frames = ((bounds[:-1] + bounds[1:]) / 2 / FRAME_S).astype(int)[vowel]
        return each.acoustics()[frames].mel_cepstrum @ envelope_basis(np.array(hz)).real / DB

    assert np.abs(middles(clip, [500, 2000]) - middles(recorded, [500, 2000])).mean() < 1.5
    # The recording ends at 12 kHz. Above that the spectrum goes on, and has no cliff.
    assert np.diff(middles(recorded, [10_000, 14_000])).max() < -20
    assert np.diff(middles(clip, [10_000, 14_000])).min() > -12
