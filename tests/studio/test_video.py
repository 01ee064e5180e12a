"""Videos, as a phone decodes them."""

from itertools import cycle, islice

import numpy as np
import pytest
from scorekit import part, write
from typer.testing import CliRunner

from svs.audio.tags import Tags
from svs.studio.engraving.fonts import text_width
from svs.synthesis.performance import Performance
from svs.synthesis.settings import Settings

av = pytest.importorskip("av")
pytest.importorskip("resvg_py", reason="needs the studio extra")

from svs.studio.video.frames import CURSOR, Frames  # noqa: E402
from svs.studio.video.mp4 import mp4_file  # noqa: E402
from svs.studio.video.raster import Raster, wrapped  # noqa: E402
from svs.studio.video.systems import engrave_systems  # noqa: E402

TEMPO, BARS = 170, 14
WORDS = ("Now", "we", "sing", "of", "day", "and", "night", "to", "all")


def render(*arguments):
    from svs.cli import build

    return CliRunner().invoke(build(["render"]), ["render", *map(str, arguments)])


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """The soprano has a note in the first and the last bar, and the bass one between."""
    folder, rests = tmp_path_factory.mktemp("video"), ["r*2"] * (BARS - 2)
    soprano = " | ".join(["r A4=Ah", *rests, "r A4=oh"])
    bass = " | ".join(["r*2", "r*2", "C3*2=Oh", *rests[1:]])
    lines = (("Soprano", soprano), ("Bass", bass))
    score = write(folder, *(part(music, name=n, tempo=TEMPO, time="2/4") for n, music in lines))
    result = render(
        score, "--video", folder / "all.mp4", "--practice", folder / "parts", "--vocoder", "world",
        "--lead-in", 0.5,
    )  # fmt: skip
    assert result.exit_code == 0, result.output
    return folder


def pictures(path):
    """Each frame's time, its brightness, and where it is as blue or as yellow as the marks."""
    with av.open(path) as file:
        for frame in file.decode(video=0):
            planes = frame.to_ndarray()
            u, v = planes[frame.height :].reshape(2, frame.height // 2, -1)
            yield frame.time, planes[: frame.height : 2, ::2], v < (128 + CURSOR.v) / 2, u < 90


def test_a_video_is_one_that_phones_play_and_messengers_take(made):
    videos = sorted(made.rglob("*.mp4"))
    assert [path.name for path in videos] == [
        "all.mp4",
        "Bass-practice.mp4",
        "Soprano-practice.mp4",
    ]
    for path in videos:
        with av.open(path) as file:
            video, audio = (stream.cctx for stream in file.streams)
            coded = video.codec.name, video.profile, video.format.name, audio.codec.name
            assert coded == ("h264", "Main", "yuv420p", "aac")
            assert path.stat().st_size <= 3e6 * file.duration / av.time_base / 60
            assert "Voice: " in file.metadata["comment"]
        content = path.read_bytes()
        assert content.index(b"moov") < content.index(b"mdat")  # so that it plays as it arrives


def test_the_cursor_reaches_a_note_as_it_sounds_at_the_start_and_at_the_end(made):
    path = made / "parts" / "Soprano-practice.mp4"
    with av.open(path) as file:
        sound = list(file.decode(audio=0))
    samples = np.concatenate([frame.to_ndarray()[0] for frame in sound])
    level = np.sqrt((samples[: len(samples) // 240 * 240].reshape(-1, 240) ** 2).mean(axis=1))
    times = sound[0].time + np.arange(len(level)) / 200
    frames = [(time, cursor.sum(axis=0).argmax(), lit) for time, _, cursor, lit in pictures(path)]
    for beat in (1, 2 * BARS - 1):
        written = 0.5 + beat * 60 / TEMPO
        near = abs(times - written) < 0.3
        heard = times[near][np.argmax(level[near] > 0.3 * level[near].max())]
        around = [frame for frame in frames if abs(frame[0] - written) < 0.3]
        lit_at, _, lit = next(frame for frame in around if frame[2].sum() > 50)
        rows = np.flatnonzero(lit.any(axis=1))
        head = np.flatnonzero(lit[rows[2]]).mean()  # the note is above its word
        reached = next(time for time, x, _ in around if x >= head - 1)
        print(f"beat {beat}: cursor {reached - heard:+.3f} s, word {lit_at - heard:+.3f} s")
        assert abs(reached - heard) < 0.1
        assert abs(lit_at - heard) < 0.1


def test_a_parts_video_lights_only_its_own_words_and_all_show_the_credit(made):
    def at_the_basses_note(name):
        return next(frame for frame in pictures(made / name) if frame[0] > 0.5 + 5 * 60 / TEMPO)

    names = ("all.mp4", "parts/Bass-practice.mp4", "parts/Soprano-practice.mp4")
    frames = [at_the_basses_note(name) for name in names]
    assert [bool(lit.any()) for *_, lit in frames] == [True, True, False]
    for _, brightness, *_ in frames:
        assert (brightness[:20] < 100).sum() > 20  # the title
        assert (brightness[-45:] < 150).sum() > 500
        assert brightness[-45:, [2, 3, -4, -3]].min() > 200  # none of it is cut off


def frames_of(folder, *parts, **settings):
    score = write(folder, *parts)
    performance = Performance(score, Settings(vocoder="world", **settings))
    systems = engrave_systems(score, performance, folder, lambda _: None)
    return systems, Frames(performance, systems, Raster(folder), 0, "")


def test_a_dense_score_stays_sharp_while_it_scrolls(tmp_path):
    notes = (f"{step}4*1/2={word}" for step, word in zip(cycle("CEGBDFACGEB"), cycle(WORDS)))
    parts = [
        part(" | ".join(" ".join(islice(notes, 8)) for _ in range(5)), name=name, tempo=150, key=3)
        for name in "SATB"
    ]
    systems, frames = frames_of(tmp_path, *parts)
    assert len(systems) >= 5
    with mp4_file(tmp_path / "a.mp4", frames.at, 60, 1, Tags()) as add_sound:
        add_sound(np.zeros(7 * 48_000, np.float32))
    with av.open(tmp_path / "a.mp4") as file:
        for frame in file.decode(video=0):
            error = frame.to_ndarray()[::7] - frames.at(frame.time + 1 / 30)[::7].astype(float)
            assert np.sqrt((error**2).mean()) < 8  # of 255, which is 30 dB


def test_a_verse_that_shares_words_with_another_stands_on_one_line(tmp_path):
    music = "C4=my/your D4=six-/two- E4=-pence/-pence F4=now/then"
    (system,), _ = frames_of(tmp_path, part(f"{music} | G4*4=oh"), verses="2")
    words = [lit.word for lit in system.lit[0]]
    assert len(set(words)) > 3
    assert len({word.top for word in words}) == 1


def test_a_coda_goes_on_from_the_last_verse(tmp_path):
    systems, _ = frames_of(tmp_path, part("|: C4*4=one/two/three :|3 D4*4=end"))
    assert [system.verse for system in systems] == [1, 2, 3]
    assert ">end<" in systems[-1].svg


def test_a_wrong_name_is_refused_before_the_work(tmp_path):
    result = render(write(tmp_path, part("C4=a")), "--video", tmp_path / "song.mov")
    assert "end the video's name with .mp4" in str(result.exception) + result.output


def test_text_stays_text_and_music_signs_have_a_font(tmp_path):
    raster = Raster(tmp_path)
    assert wrapped("a <b> &\0 " + "m" * 9, 4) == ["a <b> &", "mmmmm", "mmmm"]
    for text in ("AND HOW QUICKLY", "Größe, heav’n, cœur"):
        inked = np.flatnonzero((raster.text((text,), 40, 600) < 128).any(axis=0))
        assert np.ptp(inked) == pytest.approx(40 * text_width(text), rel=0.03)
    assert (raster.text(("</text> &",), 20, 200) < 128).any()
    svg = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 60 60"><text y="30" font-size="40">'
    natural, flat = (
        raster.system(f'{svg}<tspan font-family="Leipzig">{sign}</tspan></text></svg>', 60)
        for sign in "\ue261\ue260"
    )
    assert (natural != flat).any()  # two empty boxes would be alike
