"""From a file to a song."""

import unicodedata
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml.ElementTree import fromstring

from svs._errors import SvsError
from svs._files import read_bytes
from svs.score.options import ScoreOptions
from svs.score.song import Bar, Note, Part, Song, Syllable


def read_xml(source: Path) -> Element:
    try:
        return fromstring(read_bytes(source))
    except ParseError as error:
        raise SvsError(f"{source}: {error}. Export the score again as MusicXML.") from error


def read_song(source: Path, options: ScoreOptions = ScoreOptions()) -> Song:  # noqa: B008
    from music21.pitch import Pitch

    root = read_xml(source)
    names = {p.get("id"): p.findtext("part-name") for p in root.iter("score-part")}
    parts = []
    bars: list[Bar] = []
    for part in root.iterfind("part"):
        if part.find(".//lyric") is None:
            continue
        notes: list[Note] = []
        bars = []
        now, tempo, divisions = 0.0, 100.0, 1.0
        for index, measure in enumerate(part.iterfind("measure")):
            number, start, end = measure.get("number", "1"), now, now
            for item in measure:
                divisions = float(item.findtext("divisions") or divisions)
                for sound in item.iter("sound"):
                    tempo = float(sound.get("tempo") or tempo)
                seconds = float(item.findtext("duration") or 0) / divisions * 60 / tempo
                if item.find("chord") is not None:
                    continue
                if (pitch := item.find("pitch")) is not None and seconds:
                    midi = Pitch(f"{pitch.findtext('step')}{pitch.findtext('octave')}").ps
                    midi += float(pitch.findtext("alter") or 0) + options.transpose
                    text = (item.findtext("lyric/text") or "").replace("－", "ー")
                    text = unicodedata.normalize("NFKC", text).strip()
                    kind = item.findtext("lyric/syllabic", "single")
                    edges = kind in ("single", "begin"), kind in ("single", "end")
                    if notes and not text and item.find("tie[@type='stop']") is not None:
                        notes[-1] = replace(notes[-1], end=now + seconds)
                    else:
                        words = (Syllable(text, *edges),) if text else ()
                        short = item.find(".//staccato") is not None
                        notes.append(Note(now, now + seconds, midi, number, words, staccato=short))
                now += -seconds if item.tag == "backup" else seconds
                end = max(end, now)
            now = end
            bars.append(Bar(number, index, start, end))
        parts.append(Part(names.get(part.get("id")) or "Voice", tuple(notes)))
    if not parts:
        raise SvsError(f"{source}: no part has lyrics. Add some.")
    return Song(source.stem, tuple(parts), bars[-1].end, tuple(bars))
