import pytest
from formatkit import lyrics, midi, read, zipped

from svs import SvsError
from svs.score import read_song

LISTING = {"META-INF/container.xml": '<rootfile full-path="score.dat"/>'}
SVP = '{"version": 153, "time": {"meter": [], "tempo": []}, "tracks": [{"mainGroup": {}}]}\0'


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ('% A song\n\\version "2.24.0"\n{ c4 }', r"LilyPond source.*\\midi.*has the words"),
        ("\\relative c' { c4 }".encode("utf-16"), "LilyPond source"),
        (b"%PDF-1.7", "PDF file.*Audiveris"),
        (b"\x89PNG\r\n", "an image.*Audiveris"),
        (b"II*\0\x08", "an image"),
        (b"RIFF\1\2\3\4WEBP", "an image"),
        (b"\0\0\0\x18ftypheic", "an image"),
        ('<?xml version="1.0"?><!-- <score-x> --><svg xmlns="x"/>', "an image"),
        (b"RIFF\1\2\3\4WAVE", "sound or video"),
        (b"\x0fSIBELIUS\0", "Sibelius file.*Export > MusicXML"),
        (b"ENIGMA BINARY FILE\0", "Finale file.*Export > MusicXML"),
        (zipped(LISTING | {"NotationMetadata.xml": "<a/>", "score.dat": "x"}), "Finale file"),
        (zipped({"score.dtn": "x", "scoreinfo.xml": "<a/>"}), "Dorico project.*MusicXML"),
        (SVP, "Synthesizer V project.*MIDI.*USTX"),
        ('<?xml version="1.0"?>\n<vsq4 xmlns="y"></vsq4>', "Vocaloid project.*MIDI.*USTX"),
        (zipped({"Project\\sequence.json": "{}"}), "Vocaloid project"),
        (midi(lyrics(["DM:0000:[Common]"], kind=1)), "Vocaloid 2 project.*USTX"),
        (b"cap3-v:\0", "Capella.*capx"),
        ("<!DOCTYPE html>\n<html><p>song</html>", "web page"),
        (zipped({"word/document.xml": "<a/>"}), "word processor"),
        (b"", "file is empty"),
        (b"\xef\xbb\xbf\r\n", "file is empty"),
        (b"\0" * 4096, "file is empty"),
        ('{"tracks": []}', "not a MusicXML score"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) and value.isprintable() else "",
)
def test_a_refusal_names_the_format_and_what_to_do(tmp_path, data, message):
    with pytest.raises(SvsError, match=message):
        read(tmp_path, data)


def test_the_suffix_names_the_format_only_if_the_contents_do_not(tmp_path):
    path = tmp_path / "song.LY"
    path.write_text("{ c4 d e }")
    with pytest.raises(SvsError, match="by its name, this is LilyPond source"):
        read_song(path)
    path.write_text("X:1\nK:C\nC|")
    assert len(read_song(path).parts) == 1
