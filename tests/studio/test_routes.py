"""The server, asked as its page asks, and as others must not."""

import contextlib
import http.client
import io
import zipfile

import numpy as np
import pytest
import soundfile
from scorekit import EXAMPLES, part, score

import svs
from svs.score.limits import MAX_BYTES

httpx = pytest.importorskip("httpx")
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
