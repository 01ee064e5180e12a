"""MEI 3, 4 and 5, in common music notation.

music21 is not used: it drops the names, the tempo and the bars of endings. Verovio writes no
MusicXML.
"""

from cantilena_plugins.readers.mei.elements import text_of
from cantilena_plugins.readers.mei.measures import read_score
from cantilena_plugins.readers.shared.limits import check_counts, check_size
from cantilena_plugins.readers.shared.tunes import choose_tune
from svs.plugin import Conversion, Source, SvsError
from svs.plugin.reader import opening_text, parse_xml, xml_root_name


class Mei:
    """MEI in common music notation, with its words."""

    suffixes = (".mei",)

    def recognizes(self, data: bytes) -> bool:
        return xml_root_name(opening_text(data)) in ("mei", "meiCorpus")

    def read(self, source: Source) -> Conversion:
        check_size(source.data, 16, "MEI")
        count = source.data.count
        check_counts(notes=count(b"<note ") + count(b"<rest "), bars=count(b"<scoreDef"))
        root = parse_xml(source.data)
        holders = (element for music in root.iter("music") for element in music.iter())
        movements = list(
            {score: (e, score) for e in holders for score in e.findall("score")}.values()
        )
        if not movements or root.find(".//music//measure") is None:
            raise SvsError(
                "this MEI file has no score in bars. Mensural notation, neumes and separate parts "
                "are not read: open it in an editor such as MuseScore, and export MusicXML."
            )
        title = text_of(root.find(".//titleStmt/title"), own_only=True)
        titles = [movement.get("label") or title for movement, _ in movements]
        warnings: list[str] = []
        chosen = choose_tune(titles, source.tune, warnings)
        timeline = read_score(movements[chosen][1], warnings)
        timeline.title = title if len(titles) == 1 and title else titles[chosen]
        paths = (".//titleStmt//composer", ".//titleStmt//persName[@role='composer']")
        timeline.composers = [text_of(e) for path in paths for e in root.iterfind(path)][:1]
        return Conversion(timeline.write(), tuple(dict.fromkeys(warnings)), tuple(titles))
