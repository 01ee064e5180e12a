"""The exported player as a file. It is played in test_rehearsal.py."""

import io
import re

import numpy as np
import pytest
import soundfile
from scorekit import EXAMPLES, part, write

from svs.studio.player import export_player, sound
from svs.studio.player.bundle import bundle
from svs.synthesis.performance import Performance
from svs.synthesis.settings import Settings

pytest.importorskip("verovio", reason="needs the studio extra")


def test_a_solo_takes_under_a_megabyte_a_minute_and_names_no_address(tmp_path):
    score, settings = EXAMPLES / "sakura.musicxml", Settings()
    export_player(score, settings, tmp_path / "sakura.html", lambda *_: None)
    page = (tmp_path / "sakura.html").read_text("utf-8")
    assert len(page.encode()) < 1e6 * Performance(score, settings).song.seconds / 60
    assert not re.findall(r'(?:src|href)="(?!data:|#)', page)
    longest = max(re.findall(r'id="sound-\d+-0"[^>]*>([^<]+)', page), key=len)
    assert len(longest) / 4 * 60 < 0.62e6  # what each further minute of a part adds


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
