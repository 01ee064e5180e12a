"""The exported player as a file. It is played in test_rehearsal.py."""

import gzip
import io
import itertools
import json
import re

import numpy as np
import pytest
import soundfile
from scorekit import part, write

from svs.score import read_xml
from svs.studio.engraving.cache import Engraving
from svs.studio.player import export_player, sound
from svs.studio.player.bundle import bundle
from svs.studio.player.drawings import Drawings
from svs.synthesis.performance import Performance
from svs.synthesis.settings import Settings

pytest.importorskip("verovio", reason="needs the studio extra")


def test_a_song_takes_under_a_megabyte_a_minute_however_dense_its_engraving(tmp_path):
    steps = itertools.cycle("CEGBDFACGE")
    bars = (" ".join(f"{next(steps)}4+{next(steps)}#5*1/4" for _ in range(16)) for _ in range(20))
    piano = part(" | ".join(bars), name="Piano")
    path = write(tmp_path, part(" | ".join(["E4*4=Ah"] * 20), tempo=160), piano)
    export_player(path, Settings(vocoder="world"), tmp_path / "song.html", lambda *_: None)
    page = (tmp_path / "song.html").read_text("utf-8")
    assert len(page.encode()) <= 0.5e6  # for thirty seconds
    assert re.findall(r'id="layout-(\d+)"', page)[:2] == ["380", "900"]
    assert not re.findall(r'(?:src|href)="(?!data:|#)', page)


def test_a_passage_takes_only_its_own_systems(tmp_path):
    path = write(tmp_path, part(" | ".join(["C4=a D4=b E4=c F4=d"] * 40)))
    drawings = Drawings()
    drawings.add(Engraving(read_xml(path), tmp_path), 380, {20})
    found = {name: gzip.decompress(data).decode() for name, data in drawings.blocks[380].items()}
    assert list(found) == ["system-380-0", "layout-380"]
    assert 'id="bar-20"' in found["system-380-0"]
    assert json.loads(found["layout-380"])["bars"]["20"]["system"] == 0


def test_the_segments_are_the_singing_and_a_rest_takes_no_room(tmp_path):
    path = write(tmp_path, part("r*3 | E4*3=Ah | r*3 | r*3 | r*3", tempo=60, time="3/4"))
    performance = Performance(path, Settings())
    whole = np.concatenate([block.voices[0] for block in performance.blocks()])
    found = {name: (data, scale) for name, data, scale in sound.segments(performance, print)}
    assert list(found) == ["sound-pulse", "sound-0-0", "sound-1-0"]

    def decoded(name):
        return soundfile.read(io.BytesIO(found[name][0]))[0] * found[name][1]

    first = decoded("sound-pulse").argmax()
    joined = np.concatenate([decoded(f"sound-{n}-0")[first : first + 192_000] for n in (0, 1)])
    assert np.std(joined - whole[: len(joined)]) < 0.1 * np.std(joined)


def test_a_module_that_cannot_be_bundled_is_refused(tmp_path):
    (tmp_path / "a.js").write_text("export default 1;\n")
    with pytest.raises(ValueError, match="export"):
        bundle(tmp_path / "a.js")
