import shutil
import unicodedata
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import soundfile
from corpuskit import RATE, make_corpus, sing
from scorekit import SHARED

from svs import SvsError
from svs.corpus.importers import read_corpus
from svs.corpus.prepare import prepare
from svs.corpus.split import is_test

SONG = sing(0)
WRITTEN = [note.split("*")[0] for note in SONG.music.split() if "=" in note]
MIDI = [{"A3": 57, "B3": 59, "C4": 60, "D4": 62, "E4": 64, "F4": 65, "G4": 67}[n] for n in WRITTEN]
VOWELS = [(start, end) for start, end, symbol in SONG.labels if symbol in "aiueo"]


def audio(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, SONG.audio, RATE)


def only_clip(folder):
    corpus = read_corpus(folder)
    (clip,), problems = prepare(corpus, corpus.recordings)
    assert not problems and not corpus.problems
    return clip


def test_files_are_paired_whatever_their_script_form_or_capitals(tmp_path):
    name = "Ça va, がんばれ 1.2"
    path = SONG.save(tmp_path, unicodedata.normalize("NFC", name))
    path.rename(tmp_path / f"{unicodedata.normalize('NFD', name).upper()}.WAV")
    path.with_suffix(".lab").rename(path.with_suffix(".LAB"))
    (tmp_path / f"._{name}.wav").write_bytes(b"left by macOS")
    (tmp_path / "TEST.TXT").write_text(f"{unicodedata.normalize('NFD', name)}\r\n", "utf-16")
    corpus = read_corpus(tmp_path)
    (recording,) = corpus.recordings
    assert recording.labels and recording.notes and is_test(corpus, recording)
    assert not corpus.problems


def test_kinds_of_file_may_have_folders_of_their_own(tmp_path):
    path = SONG.save(tmp_path, "song")
    for kind in ("wav", "lab", "musicxml"):
        (tmp_path / kind).mkdir()
        path.with_suffix(f".{kind}").rename(tmp_path / kind / f"song.{kind}")
    assert list(only_clip(tmp_path).timeline.note_midi) == MIDI


def test_what_has_no_partner_is_named(tmp_path):
    make_corpus(tmp_path, songs=5, labels=False)
    (tmp_path / "song0.wav").unlink()
    (tmp_path / "song1.musicxml").unlink()
    (tmp_path / "song2.wav").rename(tmp_path / "song2.raw")
    (tmp_path / "song3.musicxml").write_text("<score-partwise")
    (tmp_path / "test.txt").write_text("song4\nsnog4\n")
    corpus = read_corpus(tmp_path)
    reasons = {problem.name: problem.reason for problem in corpus.problems}
    assert [recording.name for recording in corpus.recordings] == ["song4"]
    assert "has no recording" in reasons.pop("song0")
    assert "has no score" in reasons.pop("song1")
    assert "Export it as WAV" in reasons.pop("song2")
    assert "song3.musicxml" in reasons.pop("song3")
    assert list(reasons.values()) == ["no recording is named 'snog4'"]


def test_a_word_that_cannot_be_read_is_reported(tmp_path):
    replace(SONG, music="C4=さ D4=ᚠᚢ E4=ら").save(tmp_path, "song", labels=False)
    (problem,) = read_corpus(tmp_path).problems
    assert "'ᚠᚢ' cannot be pronounced" in problem.reason


def test_a_voice_inside_the_corpus_is_not_part_of_it(tmp_path):
    SONG.save(tmp_path, "song")
    audio(tmp_path / "voice" / "report" / "sample.wav")
    (tmp_path / "voice" / "voice.json").write_text("{}")
    assert not read_corpus(tmp_path).problems


@pytest.mark.parametrize(
    ("options", "message"),
    [({}, "holds no recordings"), ({"language": "jp"}, "no language 'jp'")],
)
def test_what_is_not_a_corpus_is_refused(tmp_path, options, message):
    with pytest.raises(SvsError, match=message):
        read_corpus(tmp_path, **options)


def full_context(rows):
    return "".join(
        f"{start} {end} c@xx^xx-{symbol}+xx=xx_xx%00^00_00~00-1!2[xx$1]xx/A:xx-xx-xx@xx~xx"
        f"/D:C2!0#0/E:{pitch}]7^0=4/4~100!1@60#24+xx]1$5/F:C7#4#0-4/4/J:3~3@8\n"
        for start, end, symbol, pitch in rows
    )


def sinsy_score(inner):
    """As Sinsy writes them: each phoneme has its note's times, or -1 inside the note."""
    rows, notes = [], iter(zip(VOWELS, WRITTEN, strict=True))
    for at, (_, _, symbol) in enumerate(SONG.labels):
        if symbol in "aiueo":
            (start, _), pitch = next(notes)
            end = SONG.labels[at + 1 + (SONG.labels[at + 1][2] != "pau")][0]
            start, end = round(start * 1e7), round(end * 1e7)
            rows += [(start, inner or end, SONG.labels[at - 1][2], pitch)]
            rows += [(inner or start, end, symbol, pitch)]
    return full_context([(0, rows[0][0], "pau", "xx"), *rows])


@pytest.mark.parametrize("form", ["timed", "score and mono", "score", "score with -1"])
def test_hts_labels_give_phonemes_and_notes(tmp_path, form):
    audio(tmp_path / "wav" / "f001.wav")
    pitches = iter(WRITTEN)
    timed = full_context(
        (round(start * 1e7), round(end * 1e7), symbol, next(pitches) if symbol in "aiueo" else "xx")
        for start, end, symbol in SONG.labels
    )
    files = {"full": timed if form == "timed" else sinsy_score(-1 if "-1" in form else None)}
    files |= {"mono": SONG.lab()} if "mono" in form else {}
    for kind, text in files.items():
        (tmp_path / kind).mkdir()
        (tmp_path / kind / "f001.lab").write_text(text)
    timeline = only_clip(tmp_path).timeline
    assert len(timeline.phonemes) == len(SONG.labels)
    assert list(timeline.note_midi) == MIDI
    assert timeline.note_starts == pytest.approx([start for start, _ in VOWELS], abs=0.03)


def test_labels_alone_take_their_notes_from_the_pitch(tmp_path):
    SONG.save(tmp_path, "song").with_suffix(".musicxml").unlink()
    assert only_clip(tmp_path).timeline.note_midi == pytest.approx(MIDI, abs=0.2)


def test_opencpop_gives_mandarin_with_its_slurs_and_its_test_list(tmp_path):
    lengths = np.diff([start for start, _, _ in SONG.labels] + [SONG.labels[-1][1]])
    a, b, c, d, e, f = WRITTEN
    cells = [
        "2001000001",
        "四 相 我 西 马",
        "SP s i x iang iang iang AP w o x i m a SP",
        f"rest {a} {a} {b} {b} {b} {c}/{c} rest {d} {d} {e} {e} {f} {f} rest",
        "0.4 " * 15,
        " ".join(map(str, lengths)),
        "0 0 0 0 0 1 1 0 0 0 0 0 0 0 0",
    ]
    audio(tmp_path / "segments" / "wavs" / "2001000001.wav")
    for name in ("transcriptions.txt", "test.txt"):
        (tmp_path / "segments" / name).write_text("|".join(cells) + "\n", "utf-8")
    corpus, timeline = read_corpus(tmp_path), only_clip(tmp_path).timeline
    assert corpus.language == "zh" and is_test(corpus, corpus.recordings[0])
    assert " ".join(timeline.phonemes) == "sil s ɨ ɕ j ɑ ŋ breath w o ɕ i m a sil"
    assert list(timeline.note_midi) == MIDI
    assert timeline.note_starts[2] == pytest.approx(VOWELS[2][0])  # the slur's own note
    assert np.diff(timeline.bounds)[4:7] == pytest.approx([0.08, lengths[4:7].sum() - 0.16, 0.08])


@pytest.mark.parametrize("delimiter", ",;\t")
def test_diffsinger_tables_as_spreadsheets_save_them(tmp_path, delimiter):
    for name in ("good.WAV", "short.wav", "forgotten.wav"):
        audio(tmp_path / "soft" / "wavs" / name)
    rows = [
        ("Exported table",),
        ("Name", "ph_seq", " ph_dur"),
        ("good", "SP dh ax tr iy", "0.5 0.1 0.2 0.1 0.4"),
        ("", "", ""),
        ("short", "SP dh ax", "0.5 0.1"),
        ("lost", "SP ax", "0.5 0.1"),
    ]
    text = "\r\n".join(delimiter.join(row) for row in rows)
    (tmp_path / "soft" / "transcriptions.csv").write_bytes(text.encode("utf-8-sig"))
    corpus = read_corpus(tmp_path)
    (good,) = corpus.recordings
    assert (corpus.language, good.style) == ("en", "soft")
    assert good.labels.phonemes == ("sil", "ð", "ə", "t", "ɹ", "i")
    assert good.labels.bounds == pytest.approx([0, 0.5, 0.6, 0.8, 0.85, 0.9, 1.3])
    short, lost, forgotten = map(str, corpus.problems)
    assert "line 5: ph_dur" in short and "line 6: its audio" in lost and "no row" in forgotten


@pytest.mark.skipif(not (SHARED / "corpora").is_dir(), reason="needs ../shared")
@pytest.mark.parametrize(("name", "language", "count"), [("pjs", "ja", 92), ("nangong", "en", 735)])
def test_the_real_corpora_are_read_whole(name, language, count):
    corpus = read_corpus(SHARED / "corpora" / name)
    assert (corpus.language, len(corpus.recordings), corpus.problems) == (language, count, ())
    assert sum(is_test(corpus, r) for r in corpus.recordings) == len(corpus.test_names) > 0


@pytest.mark.skipif(not (SHARED / "corpora").is_dir(), reason="needs ../shared")
def test_a_real_hts_corpus_is_read_with_its_notes_and_so_are_its_states(tmp_path):
    corpus = read_corpus(SHARED / "corpora" / "nit070")
    assert (corpus.language, len(corpus.recordings), corpus.problems) == ("ja", 13, ())
    assert all(recording.labels and recording.notes for recording in corpus.recordings)
    last = corpus.recordings[-1]
    (clip,), problems = prepare(corpus, [last])
    assert not problems
    assert list(clip.timeline.note_midi) == [note.midi for note in last.notes]

    # As HTS's training leaves them: the full labels at the sung times, with five states each.
    mono, full = (
        (corpus.folder / "labels" / kind / f"{last.name}.lab").read_text().split()
        for kind in ("mono", "full")
    )
    lines = [
        f"{a} {b} {label}[{state}]\n"
        for start, end, label in zip(mono[::3], mono[1::3], full[2::3], strict=True)
        for state, (a, b) in enumerate(pairwise(np.linspace(int(start), int(end), 6, dtype=int)), 2)
    ]
    (tmp_path / f"{last.name}.lab").write_text("".join(lines))
    shutil.copy(last.audio, tmp_path)
    timeline = only_clip(tmp_path).timeline
    assert timeline.phonemes == clip.timeline.phonemes
    assert timeline.bounds == pytest.approx(clip.timeline.bounds)
    assert list(timeline.note_midi) == list(clip.timeline.note_midi)


def test_a_listing_holds_from_above_and_may_name_a_folder_or_what_is_left_out(tmp_path):
    for folder, name in (("a", "one"), ("a", "two"), ("b", "three"), ("b", "broken")):
        SONG.save(tmp_path / folder, name)
    (tmp_path / "b" / "broken.musicxml").write_text("<")
    (tmp_path / "test.txt").write_text("one\nb/\nbroken\n")
    for folder, wanted in ((tmp_path, {"one", "three"}), (tmp_path / "a", {"one"})):
        corpus = read_corpus(folder)
        assert {r.name for r in corpus.recordings if is_test(corpus, r)} == wanted
        assert all(problem.name == "broken" for problem in corpus.problems)


def test_a_score_in_another_format_is_used_if_it_has_words_and_there_are_no_labels(tmp_path):
    tune = "X:1\nL:1/4\nQ:1/4=120\nK:C\nC D E F|\n"
    for name, text in (("sung", f"{tune}w:さ く ら も\n"), ("wordless", tune), ("labelled", tune)):
        audio(tmp_path / f"{name}.wav")
        (tmp_path / f"{name}.abc").write_text(text, "utf-8")
    (tmp_path / "labelled.lab").write_text(SONG.lab())
    (tmp_path / "alone.abc").write_text(tune)
    corpus = read_corpus(tmp_path)
    assert {r.name: len(r.notes) for r in corpus.recordings} == {"sung": 4, "labelled": 0}
    (problem,) = corpus.problems
    assert problem.name == "wordless" and "has no words" in problem.reason
