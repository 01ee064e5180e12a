"""Recordings that are not just their scores: other verses, cuts, skips and wrong words."""

import re
import shutil
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest
import safetensors.numpy
import scorekit
import soundfile
from corpuskit import RATE, sing

import svs
from svs.audio.read import read_audio
from svs.corpus.cache import analysis_path, ensure_analysed, keep, read_frames
from svs.corpus.export import write_labels
from svs.corpus.importers import read_corpus
from svs.corpus.prepare import prepare
from svs.dsp.acoustics import FRAME_S, HOP, Acoustics
from svs.lyrics.phonetics.inventory import VOWELS

CASES = Path(__file__).parent / "cases"
PLAIN, REPEATED = (CASES / f"hymn-{kind}-repeat.musicxml" for kind in ("without", "with"))
OTHER_WORDS = "cats chase six fast sheep through thick snow each cold spring night"
BEAT_S = 0.4  # nearly twice the written tempo
VERSE_S = 36 * BEAT_S
needs_corpora = pytest.mark.skipif(
    not (scorekit.SHARED / "corpora").is_dir(), reason="needs ../shared"
)


def splice(source, path, *spans):
    """Stretches of a recording, end to end. So is their analysis, which saves making it again."""
    audio, acoustics = read_audio(source), read_frames(ensure_analysed(source))
    frames = np.concatenate([np.arange(*(round(s / FRAME_S) for s in span)) for span in spans])
    soundfile.write(path, audio[(frames[:, None] * HOP + np.arange(HOP)).ravel()], svs.RATE)
    rows = {field.name: getattr(acoustics, field.name)[frames] for field in fields(Acoustics)}
    keep(analysis_path(path), safetensors.numpy.save(rows))


def prepared(folder, **options):
    corpus = read_corpus(folder, **options)
    clips, problems = prepare(corpus, corpus.recordings)
    return clips, [str(problem) for problem in (*corpus.problems, *problems)]


def untimed(lines):
    return [re.sub(r" \(\d+:[\d.]+-\d+:[\d.]+\)", "", line) for line in lines]


def span_in(line):
    return [60 * int(m) + float(s) for m, s in re.findall(r"(\d+):(\d\d\.\d)", line)[:2]]


@pytest.fixture(scope="module")
def hymn(tmp_path_factory):
    """Records verses of the hymn, and gives a moment in each note with its vowel and pitch."""
    whole = tmp_path_factory.mktemp("hymn") / "whole.wav"
    svs.render(REPEATED, voice="nangong", tempo=60 / BEAT_S, lead_in=0.2, reverb=False).save(whole)
    shutil.copy(REPEATED, whole.with_suffix(".musicxml"))
    notes = read_corpus(whole.parent).recordings[0].notes
    scale = BEAT_S / (notes[1].start - notes[0].start)

    def record(folder, score, verses):
        shutil.copy(score, folder / "hymn.musicxml")
        # A verse begins with the consonant before its first beat.
        spans = [(0.12 + (verse - 1) * VERSE_S, 0.12 + verse * VERSE_S) for verse in verses]
        splice(whole, folder / "hymn.wav", *spans)
        return [
            (0.08 + scale * note.start + (at + 1 - verse) * VERSE_S + 0.1, note.vowel, note.midi)
            for at, verse in enumerate(verses)
            for note in notes[32 * (verse - 1) : 32 * verse]
        ]

    return record


def share_right(clips, truth):
    """Of the notes that were sung, those that are learned with their own vowel and pitch."""
    right = 0
    for clip in clips:
        timeline = clip.timeline
        for seconds, vowel, midi in truth:
            if 0 <= (at := seconds - clip.offset * FRAME_S) < timeline.bounds[-1]:
                phoneme = timeline.phonemes[np.searchsorted(timeline.bounds, at) - 1]
                note = np.searchsorted(timeline.note_starts, at) - 1
                right += (phoneme, timeline.note_midi[note]) == (vowel, midi)
    return right / len(truth)


@pytest.mark.parametrize(
    ("score", "verses", "report"),
    [
        (PLAIN, [1, 2, 3, 4], "verses 1 to 4"),
        (PLAIN, [1, 2], "verses 1 to 2; not sung: verses 3 to 4"),
        (PLAIN, [3], "verse 3; not sung: verses 1 to 2 + verse 4"),
        (REPEATED, [1, 2, 4], "verses 1 to 2 + verse 4; not sung: verse 3"),
    ],
)
def test_the_verses_that_were_sung_are_learned_and_named(tmp_path, hymn, score, verses, report):
    truth = hymn(tmp_path, score, verses)
    clips, lines = prepared(tmp_path)
    assert untimed(lines) == [f"hymn: it is learned as {report}"]
    assert share_right(clips, truth) > 0.95


def test_labels_of_other_verses_find_their_own_notes_in_the_score(tmp_path, hymn):
    truth = hymn(tmp_path, PLAIN, [4, 2])
    write_labels(tmp_path, tmp_path / "labels")
    clips, lines = prepared(tmp_path, labels=tmp_path / "labels")
    assert untimed(lines) == [
        "hymn: it is learned as verse 4 + verse 2; not sung: verse 1 + verse 3"
    ]
    assert share_right(clips, truth) > 0.95 and clips[0].note_lags is not None


def test_a_passage_with_other_words_is_left_out_with_its_time_and_bars(tmp_path, hymn):
    truth = hymn(tmp_path, PLAIN, [1, 2])
    words = iter(OTHER_WORDS.split())
    text = PLAIN.read_text()
    first, last = (text.index(f'<measure number="{bar}"') for bar in (3, 6))
    changed = re.sub(
        r'<lyric number="2">.*?</lyric>',
        lambda _: f'<lyric number="2"><text>{next(words, "too")}</text></lyric>',
        text[first:last],
    )
    (tmp_path / "hymn.musicxml").write_text(text[:first] + changed + text[last:])
    clips, (_, line) = prepared(tmp_path)
    assert re.search(r"\(verse 2, bars [23].* to [56].*\) is left out: its words are not", line)
    start, end = VERSE_S + 10 * BEAT_S, VERSE_S + 23 * BEAT_S
    assert span_in(line) == pytest.approx([start, end], abs=1.3)
    before, after = clips
    assert before.frames * FRAME_S < start + 0.3 and after.offset * FRAME_S > end - 0.3
    assert share_right(clips, truth) > 0.7

    write_labels(tmp_path, tmp_path / "labels")
    again, lines = prepared(tmp_path, labels=tmp_path / "labels")
    assert [(c.offset, c.frames) for c in again] == [(c.offset, c.frames) for c in clips]
    assert "is left out, as its labels ask" in lines[-1] and len(lines) == 2


def test_a_recording_with_other_words_throughout_is_left_out(tmp_path, hymn):
    hymn(tmp_path, PLAIN, [2])
    only_verse_1 = re.sub(r'<lyric number="[234]">.*?</lyric>', "", PLAIN.read_text())
    (tmp_path / "hymn.musicxml").write_text(only_verse_1)
    clips, (line,) = prepared(tmp_path)
    assert not clips and "left out: its words are not those of its score" in line


SONG = sing(5, phrases=8)  # a bar lasts 1.6 s, and the first starts at 0.5 s


@pytest.fixture(scope="module")
def song(tmp_path_factory):
    return SONG.save(tmp_path_factory.mktemp("song"), "song")


@pytest.mark.parametrize(
    ("spans", "report", "notes"),
    [
        ([(0, 3.5), (6.7, 13)], "bars 1 to 2 + bars 5 to 8; not sung: bars 3 to 4", 18),
        ([(5.1, 13)], "bars 4 to 8; not sung: bars 1 to 3", 15),
        ([(0, 5.1), (0, 13)], "bars 1 to 3 + bars 1 to 8", 33),
    ],
    ids=["a skip", "a late start", "a false start"],
)
def test_the_bars_that_were_sung_are_learned_and_named(tmp_path, song, spans, report, notes):
    shutil.copy(song.with_suffix(".musicxml"), tmp_path)
    splice(song, tmp_path / "song.wav", *spans)
    (clip,), lines = prepared(tmp_path)
    assert untimed(lines) == [f"song: it is learned as {report}"]
    sung = [p for a, b in spans for start, _, p in SONG.labels if a < start < b and p in "aiueo"]
    vowels = [p.replace("ɯ", "u") for p in clip.timeline.phonemes if p in VOWELS]
    assert vowels == sung and len(clip.timeline.note_midi) == notes


def test_a_repeat_that_is_not_taken_is_named(tmp_path, song):
    shutil.copy(song, tmp_path)
    text = song.with_suffix(".musicxml").read_text().split("</measure>")
    text[3] += '<barline location="right"><repeat direction="backward"/></barline>'
    (tmp_path / "song.musicxml").write_text("</measure>".join(text))
    (clip,), (line,) = prepared(tmp_path)
    assert untimed([line])[0].endswith("+ bars 5 to 8; not sung: bars 1 to 4, second time")
    assert len(clip.timeline.note_midi) == 24


def test_another_tune_in_the_middle_is_left_out(tmp_path):
    start, end = round(5.1 * RATE), round(8.3 * RATE)
    audio = SONG.audio.copy()
    audio[start:end] = sing(9, phrases=8, transpose=1).audio[start:end]
    replace(SONG, audio=audio).save(tmp_path, "song", labels=False)
    clips, (line,) = prepared(tmp_path)
    assert "(bars 4 to 5) is left out" in line
    assert span_in(line) == pytest.approx([5.1, 8.3], abs=0.3)
    assert [len(clip.timeline.note_midi) for clip in clips] == [9, 9]


def test_wrong_notes_are_left_out_though_the_words_are_right(tmp_path, song):
    shutil.copy(song, tmp_path)
    bars = SONG.music.split(" | ")
    bars[2:5] = (re.sub(r"[A-G]\d", "G#4", bar) for bar in bars[2:5])
    scorekit.write(tmp_path, scorekit.part(" | ".join(bars), tempo=150), name="song.musicxml")
    clips, (line,) = prepared(tmp_path)
    assert line.endswith("is left out: it does not follow the score")
    assert span_in(line) == pytest.approx([3.5, 8.3], abs=0.9)
    assert len(clips) == 2 and not any(68 in clip.timeline.note_midi for clip in clips)


def test_a_skip_that_neither_pitch_nor_words_give_away_is_found_by_its_length(tmp_path, song):
    shutil.copy(song, tmp_path)
    shutil.copy(song.with_suffix(".musicxml"), tmp_path)
    (recording,) = read_corpus(tmp_path).recordings
    # The score holds the eleventh vowel on over six more notes, at the same pitch.
    note, later = recording.notes[10], recording.notes[11:]
    extra = [
        replace(note, start=note.end + 0.3 * n, end=note.end + 0.3 * (n + 1), onset=(), held=True)
        for n in range(6)
    ]
    later = [replace(each, start=each.start + 1.8, end=each.end + 1.8) for each in later]
    recording = replace(recording, notes=(*recording.notes[:11], *extra, *later), full_score=None)
    corpus = replace(read_corpus(tmp_path), recordings=(recording,))
    clips, (problem,) = prepare(corpus, corpus.recordings)
    assert problem.finding and sum(len(clip.timeline.note_midi) for clip in clips) <= 24


def test_labels_that_do_not_fit_the_sound_are_named(tmp_path, song):
    shutil.copy(song, tmp_path)
    late = [(start + 0.25, end + 0.25, symbol) for start, end, symbol in SONG.labels]
    (tmp_path / "song.lab").write_text(replace(SONG, labels=late).lab())
    clips, (line,) = prepared(tmp_path)
    assert clips and "does not sound like its labels" in line


@needs_corpora
def test_a_real_take_is_named_if_it_is_cut_and_not_if_it_is_whole(tmp_path):
    source = scorekit.SHARED / "corpora" / "pjs" / "pjs026"
    whole = shutil.copy(source / "pjs026_song.flac", tmp_path / "whole.flac")
    splice(whole, tmp_path / "cut.wav", (0, soundfile.info(whole).duration * 2 / 3))
    for name in ("whole", "cut"):
        shutil.copy(source / "pjs026.musicxml", tmp_path / f"{name}.musicxml")
    (cut, whole), (line,) = prepared(tmp_path)
    assert re.fullmatch(r"cut: it is learned as bars .*; not sung: bars? .*", line)
    count = len(cut.timeline.note_starts)
    assert 8 < count < len(whole.timeline.note_starts)
    assert cut.timeline.note_starts == pytest.approx(whole.timeline.note_starts[:count], abs=0.06)
