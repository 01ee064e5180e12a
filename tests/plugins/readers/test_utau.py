import numpy as np
import pytest
from formatkit import (
    check_damage,
    lengths,
    names,
    pitches,
    read,
    starts,
    text,
    ust,
    ustx,
    ustx_part,
    warnings,
)  # fmt: skip

import svs
from svs import SvsError

GLIDE = "pitch: {data: [{x: -40, y: 0, shape: io}, {x: 40, y: 0, shape: io}], snap_first: true}"


def drawn(song, *seconds):
    times, midi = zip(*song.parts[0].drawn_pitch, strict=True)
    return np.interp(seconds, times, midi, left=np.nan, right=np.nan).tolist()


def near(*midi):
    return pytest.approx(midi, abs=0.03, nan_ok=True)


def phonemes(folder):
    return [" ".join(note["phonemes"]) for note in svs.notes(folder / "song")["parts"][0]["notes"]]


@pytest.mark.parametrize("encoding", ["cp932", "utf-8", "utf-8-sig", "utf-16"])
def test_notes_rests_and_tempos(tmp_path, encoding):
    notes = (
        ("R", 60, 480),
        ("さ", 69, 480),
        ("く", 69, 240, "Tempo=60,0"),
        ("R", 0, 240),
        ("ら", 71, 2400),
    )
    song = read(tmp_path, ust(*notes, settings="Tempo=120.00\nProjectName=桜").encode(encoding))
    assert (song.title, text(song), pitches(song)) == ("桜", "さ く ら", [69, 69, 71])
    assert (starts(song), lengths(song)) == ([0.5, 1, 2], [0.5, 0.5, 5])
    assert not song.warnings and not song.parts[0].drawn_pitch


@pytest.mark.parametrize(
    ("aliases", "expected"),
    [
        (["- あ", "a か", "a ん", "n きょ", "o R"], "あ か ん きょ"),
        (["かC4", "a き↑", "く_A#3", "け強", "こ2", "* あ"], "か き く け こ あ"),
        (["か", "a s", "さ", "ー", "息1", "br", "?た"], "か _ さ _ た"),
        (["- ka", "a shiF4", "i n", "n -"], "ka shi n"),
        (["!- あ", "?!a か", "は[わ]"], "あ か わ"),
        (["か", "n o", "ん", "n o", "ky a N"], "か no[n o] ん o kyan[kʲ a ɴ]"),
        (["Twin-", "kle", "little", "+", "a star"], "Twin- kle lit- tle a+star"),
    ],
)
def test_aliases(tmp_path, aliases, expected):
    song = read(tmp_path, ust(*((alias, 60 + at, 480) for at, alias in enumerate(aliases))))
    assert text(song) == expected


def test_version_2_gives_each_note_its_distance_from_the_last(tmp_path):
    notes = (
        ("あ", 60, 960, "Delta=480", "Duration=480"),
        ("い", 62, 480, "Delta=960", "Duration=480"),
    )
    assert starts(read(tmp_path, ust(*notes))) == [0.5, 1.5]


def test_points_begin_on_the_note_before(tmp_path):
    points = "PBS=-100;0", "PBW=200,100,100", "PBY=0,10,", "PBM=s,,"
    data = ust(("あ", 60, 480), ("い", 64, 960, *points), ("R", 60, 480), ("う", 67, 480))
    song = read(tmp_path, data)
    assert drawn(song, 0.2, 0.45, 0.5, 0.6, 0.7, 1.2, 2.2) == near(60, 61, 62, 64, 65, 64, np.nan)
    moved = read(tmp_path, data, transpose=2, tempo=60)
    assert drawn(moved, 1.0, 1.4) == near(64, 67)


def test_vibrato_has_its_rate_depth_and_onset(tmp_path):
    song = read(tmp_path, ust(("あ", 60, 1920, "VBR=50,200,50,0,0,0,0")))
    assert drawn(song, 0.5, 1.05, 1.15, 1.25) == near(60, 60.5, 59.5, 60.5)


def test_the_curve_follows_a_passage_that_is_cut_out(tmp_path):
    data = ust(("あ", 60, 1920), ("い", 62, 1920, "VBR=100,200,50,0,0,0,0"))
    assert drawn(read(tmp_path, data, bars="2"), 0.05, 0.15) == near(62.5, 61.5)


def test_mode_1_has_cents_every_five_ticks(tmp_path):
    bend = "PitchBend=" + ",".join(str(2 * at) for at in range(96))
    assert drawn(read(tmp_path, ust(("あ", 60, 480, bend), settings="Tempo=120")), 0.25) == near(
        60.96
    )
    assert not read(tmp_path, ust(("あ", 60, 480, bend))).parts[0].drawn_pitch


def test_tracks_parts_tempos_and_meters(tmp_path):
    head = (
        "tempos: [{position: 0, bpm: 120}, {position: 960, bpm: 60}]\n"
        "time_signatures: [{bar_position: 0, beat_per_bar: 2, beat_unit: 4}]\n"
        "tracks: [{track_name: Lead}, {track_name: Low}, {track_name: Draft, mute: true}]"
    )
    parts = [
        ustx_part(("yes", 64, 480), position=1440),
        ustx_part(("no", 60, 480), ("on", 62, 960, GLIDE)),
        ustx_part(("off", 48, 480), track=1, position=480),
        ustx_part(("oh", 50, 480), track=2),
    ]
    song = read(tmp_path, ustx(*parts, head=head))
    assert (names(song), text(song), text(song, 1)) == (["Lead", "Low"], "no on yes", "off")
    assert starts(song) == [0, 0.5, 2] and song.parts[0].notes[2].bar == "2"
    assert warnings(song) == "Draft is muted in the project, and is not sung."
    assert not song.parts[0].drawn_pitch  # the glide that every new note has is left to the singer


def test_of_a_chord_the_top_note_is_sung_with_a_warning(tmp_path):
    song = read(tmp_path, ustx(ustx_part(("la", 67, 480)), ustx_part(("la", 60, 480))))
    assert pitches(song) == [67] and "only the highest is sung" in warnings(song)


def test_plus_takes_the_next_syllable_and_plus_tilde_holds(tmp_path):
    words = ["amazing", "+~", "+", "+", "+", "grace", "+"]
    song = read(tmp_path, ustx(ustx_part(*((word, 60 + at, 480) for at, word in enumerate(words)))))
    assert text(song) == "a- _ maz- ing _ grace _"


def test_phonetic_hints(tmp_path):
    words = ["read [r eh d]", "tomato[t ax m aa t ow]", "+", "+", '"[en/l en/ay]"', "は[w a]"]
    read(tmp_path, ustx(ustx_part(*((word, 60, 480) for word in words))))
    assert phonemes(tmp_path) == ["ɹ ɛ d", "t ə", "m ɑ", "t oʊ", "l aɪ", "w a"]


@pytest.mark.parametrize(
    ("phonemizer", "lyric", "language", "expected"),
    [
        ("EnglishVCCVPhonemizer", "wind[w I n d]", "en", "w aɪ n d"),
        ("EnXSampaPhonemizer", "wind[w I n d]", "en", "w ɪ n d"),
        ("EnXSampaPhonemizer", "wind[w ay n d]", "en", "W AY N D"),
        ("ArpasingPlusPhonemizer", "tree[tr iy]", "en", "T R IY"),
        ("ENtoJAPhonemizer", "cat[k { t]", "en", "k æ t"),
        ("GermanDiphonePhonemizer", "könnt[k oe n t]", "de", "k œ n t"),
        ("GermanVCCVPhonemizer", "euch[OY C]", "de", "ɔɪ ç"),
        ("FrenchCMUSphinxPhonemizer", "chant[ch an]", "fr", "ʃ ɑ̃"),
        ("DiffSingerFrenchMillfeuillePhonemizer", "jour[j ou r]", "fr", "ʒ u ʁ"),
        ("SpanishSyllableBasedPhonemizer", "rey[rr e I]", "es", "r e j"),
        ("DiffSingerItalianPhonemizer", "gli[LL i1]", "it", "ʎ i"),
        ("BrazilianPortugueseCVCPhonemizer", "chá[S a]", "pt-br", "ʃ a"),
        ("RussianCVCPhonemizer", "мы[m yy]", "ru", "m ɨ"),
        ("DiffSingerChinesePhonemizer", "是[sh ir]", "zh", "ʂ ɨ"),
        ("JapaneseVCVPhonemizer", "shi[sh i]", "ja", "ɕ i"),
        ("DiffSingerEnglishPhonemizer", "ich[de/ih de/cc]", "en", "ɪ ç"),
        ("DefaultPhonemizer", "thin[T I n]", None, "θ ɪ n"),
        ("DefaultPhonemizer", "read[red]", None, "red"),
    ],
)
def test_the_phonemizer_gives_the_alphabet_and_the_language(
    tmp_path, phonemizer, lyric, language, expected
):
    head = f"tracks: [{{phonemizer: OpenUtau.Plugin.Builtin.{phonemizer}}}]"
    song = read(tmp_path, ustx(ustx_part((f'"{lyric}"', 60, 480)), head=head))
    [syllable] = song.parts[0].notes[0].syllables
    assert (syllable.language, syllable.text) == (language, f"{lyric.split('[')[0]}[{expected}]")


def test_dynamics_breathiness_and_gender_become_curves(tmp_path):
    curves = (
        "  curves:\n"
        "  - {abbr: dyn, xs: [0, 960, 1440], ys: [0, -60, -240]}\n"
        "  - {abbr: brec, xs: [0, 480, 960], ys: [0, 0, 50]}\n"
        "  - {abbr: genc, xs: [0, 1440], ys: [25, 25]}\n"
        "  - {abbr: tenc, xs: [0, 1440], ys: [0, 10]}"
    )
    song = read(tmp_path, ustx(ustx_part(("a", 60, 1920), position=480, more=curves)))
    values = {
        name: np.interp([0.75, 1.25, 2], *zip(*points, strict=True), np.nan, np.nan).tolist()
        for name, points in song.parts[0].curves.items()
    }
    assert values == {
        "level_db": near(-1.5, -4.5, -120),
        "breathiness": near(np.nan, 0.25, np.nan),
        "formant_shift": near(-3, -3, -3),
    }
    assert warnings(song) == "The project's curve 'tension' is not performed."


def test_a_note_may_merge_the_keys_of_another(tmp_path):
    notes = (
        "- notes: [&a {position: 0, duration: 480, tone: 60, lyric: la}, {position: 480, <<: *a}]"
    )
    assert starts(read(tmp_path, ustx(notes))) == [0, 0.5]


def test_a_long_project_is_refused_before_it_is_parsed(tmp_path, monkeypatch):
    monkeypatch.setattr("cantilena_plugins.readers.utau.ustx.parse_yaml", None)
    with pytest.raises(SvsError, match="limit of 2 hours"):
        read(tmp_path, ustx(ustx_part(*[("a", 60, 480)] * 16_000)))


def test_points_vibrato_and_the_deviation_curve_add_up(tmp_path):
    vibrato = "vibrato: {length: 50, period: 200, depth: 30, in: 0, out: 0, shift: 25, drift: 0}"
    curve = "  curves: [{abbr: pitd, xs: [0, 480, 2400], ys: [0, 100, 100]}]"
    part = ustx_part(("a", 60, 480), ("a", 62, 1920, GLIDE, vibrato), position=480, more=curve)
    assert drawn(read(tmp_path, ustx(part)), 0.75, 1, 1.5, 2.1) == near(60.5, 62, 63, 62.7)


def test_drawn_pitch_is_sung(tmp_path):
    points = "PBS=0;20", "PBW=900", "PBY=20"
    (tmp_path / "song.ust").write_text(ust(("あ", 64, 960, *points)), encoding="utf-8")
    audio = svs.render(tmp_path / "song.ust", cache=False, threads=1)
    middle = audio.samples[audio.rate // 4 : 3 * audio.rate // 4]
    spectrum = np.abs(np.fft.rfft(middle * np.hanning(len(middle)), audio.rate))
    assert 300 + np.argmax(spectrum[300:420]) == pytest.approx(370, abs=3)  # F sharp, and not E


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (ust(("あ", 60, "long")), "line 7: Length is 'long'"),
        (ust(("あ", 60, "1,920")), "line 7: Length is '1,920'"),
        (ust(("あ", 600, 480)), "line 9: NoteNum is '600'"),
        (ust(("あ", 60, 480)).split("NoteNum")[0], r"line 6: \[#0000\] has no NoteNum"),
        (ust(("R", 60, 480)), "only rests"),
        (ust(("あ", 60, 10**8)), "limit of 2 hours"),
        (ustx(ustx_part(("a", "high", 480))), "line 13: tone is 'high'"),
        (ustx(ustx_part(("[a", 60, 480))), r"line \d+: the YAML is damaged"),
        (ustx(ustx_part(("!!python/object/apply:print [x]", 60, 480))), "tags are never obeyed"),
        (ustx(head="x:\n" + "  <<: {a: 1}\n" * 3), "line 6: '<<' stands twice"),
        (ustx(head="x: " + "[" * 50 + "]" * 50), "deeper than a song"),
        (
            ustx(
                head="a0: &a0 [x]\n"
                + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(9))
            ),
            "larger or deeper",
        ),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_faults_are_named_with_their_line(tmp_path, data, message):
    with pytest.raises(SvsError, match=message):
        read(tmp_path, data)


def test_a_ust_with_no_end_may_be_cut_short(tmp_path):
    assert "cut short" in warnings(read(tmp_path, ust(("あ", 60, 480)).split("[#TRACK")[0]))


PIECES = [b"0", b"-", b"99", b",", b"\n", b"e9", b":", b"[", b"+", b"nan"]


def test_damage_to_ust(tmp_path):
    drawing = "PBS=-50;3", "PBW=90,40", "PBY=5", "PBM=r,j", "VBR=65,180,35,20,20,0,0", "Tempo=90"
    data = ust(
        ("a か", 60, 480, *drawing), ("R", 60, 240), ("き", 62, 480), ("+", 64, 480, *drawing)
    )
    check_damage(tmp_path, data.encode("cp932"), PIECES)


def test_damage_to_ustx(tmp_path):
    curve = "  curves: [{abbr: pitd, xs: [0, 480], ys: [0, 100]}]"
    notes = ("la[l aa]", 60, 480, GLIDE), ("+~", 62, 480, GLIDE, "vibrato: {length: 50}")
    check_damage(tmp_path, ustx(ustx_part(*notes, more=curve)).encode(), PIECES)
