"""The studio's routes, from a real ``svs studio``."""

import io
import subprocess
import sys
import time
import zipfile

import httpx
import pytest
import soundfile
from releasedkit import FIXTURES


@pytest.fixture(scope="module")
def ask():
    command = [sys.executable, "-m", "svs", "studio", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as studio:
        try:
            address = studio.stdout.readline().strip()
            assert address.startswith("http://127.0.0.1:")
            with httpx.Client(base_url=address, timeout=120, trust_env=False) as client:

                def ask(line, status=200, **body):
                    answer = client.request(*line.split(), **body)
                    assert answer.status_code == status or not status, answer.text
                    return answer

                yield ask
        finally:
            studio.terminate()


@pytest.fixture
def score(ask):
    data = (FIXTURES / "english.musicxml").read_bytes()
    path = f"/api/scores/{ask('POST /api/scores?name=a.xml', content=data).json()['key']}"
    yield path
    ask(f"DELETE {path}", 204)
    assert ask(f"POST {path}/renditions", 404, json={}).json()["message"]


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_the_page_and_what_it_offers(ask):
    assert "<title>Cantilena" in ask("GET /").text
    assert "<svg" in ask("GET /icon.svg").text
    assert "nangong" in ask("GET /api/catalogue").text
    respelled = ask("POST /api/phonemes", json={"text": "sing", "language": "en"})
    assert respelled.json()["phonemes"] == "s ɪ ŋ"
    ask(f"DELETE /api/scores/{ask('POST /api/examples/sakura').json()['key']}", 204)
    assert ask("POST /api/scores?name=a.xml", 400, content=b"no score").json()["message"]


def test_recent_scores_and_the_followed_file(ask):
    tunes = "".join(f"X:{n}\nT:Tune {n}\nL:1/4\nK:C\nC D|\nw:la la\n\n" for n in (1, 2))
    first = ask("POST /api/scores?name=a.abc", content=tunes.encode()).json()
    second = ask(f"POST /api/scores/{first['key']}/tunes/2").json()
    assert second["title"] == "Tune 2"
    recent = f"/api/recent/{second['recent']}"
    ask(f"PATCH {recent}", 204, json={"choices": {"transpose": 3}})
    assert ask(f"POST {recent}").json()["choices"]["transpose"] == 3
    assert "Tune 2" in ask("GET /api/recent").text
    ask(f"DELETE {recent}", 204)
    assert "Tune 2" not in ask("GET /api/recent").text
    assert ask("GET /api/followed").json() is None
    ask("POST /api/followed", 404)


def test_saving_a_lexicon_and_a_pitch_curve(ask, score):
    lexicon = ask("POST /api/lexicon", json={"words": {"amen": "ay-men"}}).text
    assert lexicon.startswith("cantilena-lexicon ") and "ay-men" in lexicon
    bar = {"index": 0, "verse": 1, "turn": 0}
    stroke = {"part": "Voice", "bar": bar, "points": [[0, 60], [0.5, 62]]}
    curve = ask(f"POST {score}/pitch-curve", json={"strokes": [stroke]}).text
    assert curve.startswith("# cantilena-pitch-curve ") and "\nVoice," in curve


def test_engravings(ask, score):
    assert ask(f"GET {score}/engravings/800").json()
    assert "<svg" in ask(f"GET {score}/engravings/800/0").text


def test_renditions(ask, score):
    choices = {
        "voice": "nangong", "vocoder": "world", "language": "en", "verses": "all", "tempo": 200,
        "transpose": 1, "accompaniment": True, "lexicon": {"sing": "s ɔ ŋ"},
    }  # fmt: skip
    sheet = ask(f"POST {score}/renditions", json=choices).json()
    keys = "number rate block samples tracks bars warnings vocoder vocoders voices"
    assert set(keys.split()) <= sheet.keys()
    rendition = f"{score}/renditions/{sheet['number']}"
    ask(f"PUT {rendition}/work/0")
    until(lambda: ask(f"GET {rendition}/blocks/0", None).status_code == 200)
    assert any(ask(f"GET {rendition}/blocks/0").content)
    assert ask(f"GET {rendition}/work").json()
    assert ask(f"GET {rendition}/pitch?start=0&seconds=2").json()
    assert "s ɔ ŋ" in str(ask(f"GET {rendition}/words/0").json())
    ask(f"DELETE {rendition}/work")


@pytest.mark.parametrize("kind", ["mix", "stems", "practice"])
def test_downloads(ask, score, kind):
    wanted = {"choices": {"voice": "nangong"}, "kind": kind, "format": "flac", "levels": [1]}
    download = f"{score}/downloads/{ask(f'POST {score}/downloads', json=wanted).json()['number']}"
    until(lambda: ask(f"GET {download}").json()["ready"])
    file = io.BytesIO(ask(f"GET {download}/file").content)
    if kind == "mix":
        assert soundfile.info(file).duration >= 2
    else:
        track = "Voice.flac" if kind == "stems" else "Voice-practice.flac"
        assert {track, "Credits.txt"} <= set(zipfile.ZipFile(file).namelist())
    ask(f"DELETE {download}", 204)
