"""Standard MIDI files, and karaoke files, which are the same with their words as text."""

from cantilena_plugins.readers.midi.controllers import read_curves
from cantilena_plugins.readers.midi.events import read_events
from cantilena_plugins.readers.midi.lines import make_lines
from cantilena_plugins.readers.midi.lyrics import read_lyrics
from cantilena_plugins.readers.midi.underlay import lay_words
from cantilena_plugins.readers.shared.barring import write_bars
from cantilena_plugins.readers.shared.choir import name_four_parts
from cantilena_plugins.readers.shared.limits import check_size
from cantilena_plugins.readers.shared.musicxml import write_score
from svs.plugin import Conversion, Source


class Midi:
    """MIDI files of types 0 and 1, and karaoke files."""

    suffixes = (".mid", ".midi", ".kar", ".rmi")

    def recognizes(self, data: bytes) -> bool:
        return data.startswith(b"MThd") or (data.startswith(b"RIFF") and data[8:12] == b"RMID")

    def read(self, source: Source) -> Conversion:
        check_size(source.data, 4, "MIDI")
        events = read_events(source.data)
        lines = make_lines(events)
        rows = read_lyrics(events)
        warnings = (*events.warnings, *lay_words(rows, lines, events))
        for line in lines:
            line.name_by_sound()
        curves = read_curves(events, lines)
        staves = write_bars([line.track for line in lines], events.timing)
        name_four_parts(staves)
        root = write_score(staves, events.title())
        return Conversion(root, warnings, curves=curves)
