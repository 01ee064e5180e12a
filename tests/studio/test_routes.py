"""The server, asked as its page asks, and as others must not."""

import ast
import contextlib
import http.client
import io
import json
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scorekit import EXAMPLES, part, score

import svs
from svs.score.limits import MAX_BYTES

httpx = pytest.importorskip("httpx")
FIXTURES = Path(__file__).with_name("fixtures")
SHORT = score(part("E4=Ah", tempo=120))


@pytest.fixture
def client(served):
    with httpx.Client(base_url=served.address, timeout=90, trust_env=False) as client:
        yield client


def upload(client, text=SHORT, name="song.xml"):
    answer = client.post("/api/scores", params={"name": name}, content=text)
    return f"/api/scores/{answer.raise_for_status().json()['key']}"


def perform(client, path, **choices):
    sheet = client.post(f"{path}/renditions", json=choices).raise_for_status().json()
    return f"{path}/renditions/{sheet['number']}", sheet


def download(client, until, path, **wanted):
    number = client.post(f"{path}/downloads", json=wanted).raise_for_status().json()["number"]
    until(lambda: client.get(f"{path}/downloads/{number}").json()["ready"])
    return client.get(f"{path}/downloads/{number}/file")


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "elsewhere.invalid"},
        {"Host": "127.0.0.1.elsewhere.invalid"},
        {"Host": "localhost:1"},
        {"Origin": "http://elsewhere.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
    ids=str,
)
def test_a_foreign_host_or_origin_is_refused(client, served, headers):
    before = set(served.folder.iterdir())
    assert client.post("/api/scores", content=SHORT, headers=headers).status_code == 403
    assert client.get("/api/catalogue", headers=headers).status_code == 403
    assert set(served.folder.iterdir()) == before


def test_its_own_page_is_served_under_either_name(client):
    for host in (f"{name}:{client.base_url.port}" for name in ("127.0.0.1", "localhost")):
        answer = client.get("/", headers={"Host": host, "Origin": f"http://{host}"})
        assert "<title>Cantilena" in answer.text
        assert "default-src 'self'" in answer.headers["content-security-policy"]


def test_an_upload_over_the_limit_is_refused_before_it_is_read(client):
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", client.base_url.port)) as own:
        own.request("POST", "/api/scores", headers={"Content-Length": str(MAX_BYTES + 1)})
        answer = own.getresponse()
        assert answer.status == 413
        assert b"limit of 100 MB" in answer.read()
    assert client.post("/api/scores", content=iter([b"<"])).status_code == 411


def _swollen():
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("score.xml", "w") as member,
    ):
        for _ in range(MAX_BYTES // 2**20 + 1):
            member.write(b" " * 2**20)
    return packed.getvalue()


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (_swollen, "limit of 100 MB"),
        (lambda: score(part("C4*4=a :|9999", tempo=10)), "limit of 2 hours"),
        (lambda: '<!DOCTYPE a [<!ENTITY b "c">]><score-partwise/>', "entities"),
        (lambda: "", "empty"),
    ],
    ids=["unzipped", "long", "entities", "empty"],
)
def test_uploads_have_the_readers_limits_and_leave_nothing(client, served, make, reason):
    before = set(served.folder.iterdir())
    answer = client.post("/api/scores?name=mine.mxl", content=make())
    message = answer.json()["message"]
    assert answer.status_code == 400
    assert message.startswith("“mine.mxl” cannot be sung.")
    assert reason in message
    assert str(served.folder) not in message
    assert set(served.folder.iterdir()) == before


def test_no_request_names_a_path(client, served, tmp_path, until):
    path = upload(client, name=str(tmp_path / "planted.xml"))
    lexicon = tmp_path / "lexicon.txt"
    lexicon.write_text("ah ɑ")
    for choices in (
        {"voice": str(EXAMPLES.parent / "voices" / "pjs")},
        {"vocoder": "../world"},
        {"lexicon": str(lexicon)},
        {"recipe": "default"},
        {"pitch_curve": str(lexicon)},
    ):
        assert client.post(f"{path}/renditions", json=choices).status_code in (400, 422)
        assert client.post(f"{path}/downloads", json={"choices": choices}).status_code in (400, 422)
    assert client.post("/api/examples/..%2Fscores%2Fsakura").status_code in (404, 405)
    for name in ("..%2Fapp.py", "%2E%2E%5Capp.py", "app.py"):
        assert client.get(f"/{name}").status_code == 404
    client.delete("/api/scores/%2E%2E")
    assert served.folder.is_dir()

    titled = upload(client, score(part("E4=Ah", name="../../up", tempo=120), title="../../x"))
    answer = download(client, until, titled, kind="stems")
    assert 'filename="x-parts.zip"' in answer.headers["content-disposition"]
    assert zipfile.ZipFile(io.BytesIO(answer.content)).namelist() == ["up.wav", "Credits.txt"]
    assert list(tmp_path.iterdir()) == [lexicon]


def test_closing_a_score_removes_its_files(client, served, until):
    before = set(served.folder.rglob("*"))
    path = upload(client)
    rendition, _ = perform(client, path)
    client.put(f"{rendition}/work/0")
    client.get(f"{path}/engravings/800").raise_for_status()
    download(client, until, path)
    assert len(set(served.folder.rglob("*")) - before) > 5
    client.delete(path)
    assert set(served.folder.rglob("*")) == before
    assert "Open it again" in client.get(f"{rendition}/work").json()["message"]


def test_old_renditions_do_not_pile_up(client, served):
    path = upload(client)
    made = [perform(client, path, transpose=by)[0] for by in range(8)]
    assert len(list((served.folder / path.rpartition("/")[2]).glob("sound-*"))) == 5
    assert perform(client, path, transpose=6)[0] == made[6]


def test_the_mix_is_the_one_that_the_api_renders(client, until, tmp_path):
    (tmp_path / "song.xml").write_text(SHORT)
    samples, _ = soundfile.read(io.BytesIO(download(client, until, upload(client)).content))
    assert np.allclose(samples, svs.render(tmp_path / "song.xml").samples, atol=1e-4)


def test_rehearsal_tracks_come_with_the_credit(client, until):
    duet = score(part("A4=Ah", name="Soprano", tempo=120), part("D4=Ah", name="Alto"))
    wanted = {"kind": "practice", "format": "mp3", "choices": {"voice": "nangong"}}
    answer = download(client, until, upload(client, duet), **wanted)
    with zipfile.ZipFile(io.BytesIO(answer.content)) as archive:
        assert "Nangong" in archive.read("Credits.txt").decode()
        for name, midi in (("Soprano", 69), ("Alto", 62)):
            samples, _ = soundfile.read(io.BytesIO(archive.read(f"{name}-practice.mp3")))
            spectrum = np.abs(np.fft.rfft(samples.mean(axis=1), 48_000))
            levels = {m: spectrum[hz - 12 : hz + 12].max() for m, hz in ((69, 440), (62, 294))}
            assert max(levels, key=levels.get) == midi


def test_a_silent_mix_is_refused(client):
    answer = client.post(f"{upload(client)}/downloads", json={"levels": [0]})
    assert "Every part is silent" in answer.json()["message"]


def test_messages_name_controls_and_not_flags(client):
    path = upload(client, score(part("C4=a/b D4=Ωμ/c", tempo=None)))
    said = [warning["message"] for warning in perform(client, path)[1]["warnings"]]
    for wrong in ({"verses": "7"}, {"verses": "x"}, {"tempo": 1}, {"transpose": 99}):
        said.append(client.post(f"{path}/renditions", json=wrong).json()["message"])
    said.append(client.post(f"{path}/renditions", json={"lexicon": {"a": "7"}}).json()["message"])
    assert len(said) == 8
    assert not [text for text in said if "--" in text or "/" in text or "lexicon" in text]


def test_every_vocoder_that_is_offered_sings(client, until):
    path = upload(client)
    offered = perform(client, path)[1]["vocoders"]
    assert {"world", "pyworld"} <= set(offered)
    for vocoder in offered:
        rendition, _ = perform(client, path, vocoder=vocoder)
        client.put(f"{rendition}/work/0")
        until(lambda at=rendition: not client.get(f"{at}/work").json()["working"])
        assert client.get(f"{rendition}/work").json()["done"] == 1


def test_a_bars_words_are_listed_whole_with_their_phonemes(client):
    path = upload(client, score(part("C4=I C4=read D4=sun- | D4=-light E4 F4 G4=go·on")))
    rendition, _ = perform(client, path, language="en", lexicon={"read": "R EH D"})
    listed = [
        {entry["word"]: entry["phonemes"] for entry in client.get(f"{rendition}/words/{at}").json()}
        for at in (0, 1)
    ]
    assert listed[0] == {"I": "aɪ", "read": "ɹ ɛ d", "sunlight": "s ʌ n . l aɪ t"}
    assert listed[1] == {"sunlight": "s ʌ n . l aɪ t", "go": "ɡ oʊ", "on": "ɑ n"}


def test_a_score_that_cannot_be_engraved_is_still_sung(client, served):
    path = upload(client)
    (served.folder / path.rpartition("/")[2] / "marked.json").write_text('{"xml": "<"}')
    assert "cannot be drawn" in client.get(f"{path}/engravings/800").json()["message"]
    assert perform(client, path)[1]["tracks"][0]["name"] == "Voice"


def test_a_respelling_is_read_piece_by_piece(client):
    def ask(text):
        return client.post("/api/phonemes", json={"text": text, "language": "en"}).json()

    assert ask("is-ray-el") == {"phonemes": "ɪ z . ɹ eɪ . ɛ l"}
    assert ask("R EH D") == {"phonemes": "ɹ ɛ d"}
    for unreadable in ("-", "?", "Ωμ"):
        assert list(ask(unreadable)) == ["message"]


def test_the_pages_files_answer_to_their_bare_names(client):
    for name in ("index.html", "main.js", "base.css", "limiter.js", "icon.svg", "music-font.css"):
        assert client.get(f"/{name}", follow_redirects=True).status_code == 200


def test_a_score_opens_though_it_cannot_be_remembered(client, data):
    (data / "studio").write_text("in the way")
    answer = client.post("/api/scores", content=SHORT).json()
    assert "will not be kept" in answer["notice"]
    assert perform(client, f"/api/scores/{answer['key']}")[1]["tracks"]


def test_a_choice_for_a_part_that_is_gone_does_no_harm(client):
    _, sheet = perform(client, upload(client), voices={"Descant": "pjs"}, singers={"Descant": 4})
    assert [track["singers"] for track in sheet["tracks"]] == [1]


def test_syllables_that_were_joined_are_corrected_as_one_word(client):
    lyric = [
        "Our",
        "Fa",
        "ther",
        "who",
        "art",
        "in",
        "heav",
        "en",
        "hal",
        "lowed",
        "be",
        "thy",
        "name",
    ]
    path = upload(client, score(part(" ".join(f"C4*1/4={text}" for text in lyric))))
    rendition, sheet = perform(client, path, language="en")
    assert "Father" in [entry["word"] for entry in client.get(f"{rendition}/words/0").json()]
    assert not [warning for warning in sheet["warnings"] if "--" in warning["message"]]


def test_a_video_is_made_for_each_part(client, until):
    path = upload(client, score(part("A4=Ah", name="S", tempo=120), part("D4=Ah", name="A")))
    choices = {"vocoder": "world"}
    answer = download(client, until, path, kind="practice-videos", forms=["left"], choices=choices)
    names = zipfile.ZipFile(io.BytesIO(answer.content)).namelist()
    assert names == ["A-left.mp4", "S-left.mp4", "Credits.txt"]


def test_one_part_sings_own_words_and_the_engraving_shows_them(client):
    path = upload(client, score(*(part("A4=Ah G4=men", name=name) for name in "SA")))
    _, sheet = perform(client, path, lyrics={"A": "Sing <b", "Gone": "no more"})
    drawing = client.get(f"{path}/engravings/800/0", params={"edition": sheet["edition"]}).text
    assert (drawing.count(">Ah<"), drawing.count(">Sing<"), drawing.count("<b")) == (1, 1, 0)


def test_changes_that_make_no_sense_are_refused_and_store_nothing(client, data):
    path = upload(client)
    before = client.get(f"{path}/work").json()
    for wrong in ({"choices": {"a": 1}}, {"listening": {"mix": 3}}, {"listening": {"loop": {}}}):
        assert client.patch(f"{path}/work", json=wrong).status_code == 422
    assert client.get(f"{path}/work").json() == before


def test_the_routes_of_the_last_release_take_and_give_what_they_did(client, until):
    def answer(method, path, keys="", **given):
        found = client.request(method, path, **given).raise_for_status()
        if keys:
            assert set(keys.split()) <= set(found.json()), path
        return found

    stored = json.loads(next(FIXTURES.glob("studio/45*/state.json")).read_text())
    work = {name: stored[name] for name in ("choices", "listening")}
    summary = "key recent title file makers tunes tune verses tempo instruments choices listening"
    offered = answer("GET", "/api/catalogue", "examples voices languages singers expression")
    example = answer("POST", f"/api/examples/{offered.json()['examples'][0]['name']}", summary)
    answer("DELETE", f"/api/scores/{example.json()['key']}")
    answer("DELETE", f"/api/recent/{example.json()['recent']}")
    content = next(FIXTURES.glob("studio/45*/score")).read_bytes()
    id = answer("POST", "/api/scores?name=a.xml", summary, content=content).json()["recent"]
    answer("PATCH", f"/api/recent/{id}", json=work)
    (row,) = answer("GET", "/api/recent").json()
    assert (row["id"], row["edited"], row["name"], row["title"]) == (id, True, "a.xml", "Evening")
    again = answer("POST", f"/api/recent/{id}", summary).json()
    assert again["listening"] == work["listening"]
    assert again["choices"]["lexicon"] == work["choices"]["lexicon"]

    path = f"/api/scores/{again['key']}"
    answer("POST", f"{path}/tunes/1", summary)
    answer("GET", f"{path}/engravings/800", "systems staves bars")
    assert answer("GET", f"{path}/engravings/800/0").text.startswith("<svg")
    assert "Alto" in answer("POST", f"{path}/pitch-curve", json=work["choices"]).text
    sheet = "number rate block samples tracks bars unison voices warnings vocoder vocoders"
    number = answer("POST", f"{path}/renditions", sheet, json=work["choices"]).json()["number"]
    rendition, status = f"{path}/renditions/{number}", "working done ready error"
    answer("PUT", f"{rendition}/work/0", status)
    until(lambda: answer("GET", f"{rendition}/blocks/0").content)
    for method in ("GET", "DELETE"):
        answer(method, f"{rendition}/work", status)
    answer("GET", f"{rendition}/pitch?start=0&seconds=1", "start step parts")
    assert set(answer("GET", f"{rendition}/words/0").json()[0]) == {"word", "phonemes", "language"}
    wanted = {"choices": work["choices"], "kind": "mix", "format": "flac", "count_in": 1}
    made = download(client, until, path, **wanted)
    assert made.content.startswith(b"fLaC")
    answer("DELETE", made.url.path.removesuffix("/file"))
    assert "red" in answer("POST", "/api/lexicon", json={"words": {"read": "red"}}).text
    assert answer("GET", "/api/followed").json() is None
    assert list(client.post("/api/followed").json()) == ["message"]


# Their flags are another program's, stand in an ``Advice``, or are about what no page can ask for.
WITH_FLAGS = (
    "audio/world.py", "core/dask.py", "musescore/command.py", "musescore/launch.py",
    "studio/server.py", "synthesis/settings.py", "voice/manifest.py",
)  # fmt: skip


def test_no_message_that_the_page_can_show_names_a_flag():
    """A flag has to be an ``Option`` or an ``Advice``, so that the page can word it."""
    root, flag = EXAMPLES.parent, re.compile(r"(?<![\w!-])--[a-z]{3}")
    packages = "core dsp audio score lyrics context voice synthesis mixing models studio"
    folders = [root / "svs" / name for name in packages.split()]
    folders += [root / "plugins" / name for name in ("languages", "readers", "vocoders")]
    files = [file for folder in folders for file in folder.rglob("*.py")]
    named = []
    for file in files:
        if file.as_posix().endswith(WITH_FLAGS) or not flag.search(text := file.read_text("utf-8")):
            continue
        nodes = list(ast.walk(ast.parse(text)))
        docstrings = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
        texts = (n for n in nodes if isinstance(n, ast.Constant) and id(n) not in docstrings)
        named += [f"{file.name}:{n.lineno}" for n in texts if flag.search(str(n.value))]
    assert len(files) > 200
    assert named == []
