"""What will be sung: a score that has been read and pronounced."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from svs.lyrics.pronounce import SungPart, pronounce_song
from svs.score import read_song
from svs.score.song import Notice, Song
from svs.synthesis.settings import PathLike, Settings


@dataclass(frozen=True, slots=True)
class SungScore:
    song: Song
    parts: tuple[SungPart, ...]
    lead_in: float

    @classmethod
    def read(cls, score: PathLike, settings: Settings) -> "SungScore":
        language = settings.language or settings.asked_recipe().language
        lexicon = settings.corrections()
        song = read_song(Path(score), settings.score_options())
        return cls(song, pronounce_song(song, language=language, lexicon=lexicon), settings.lead_in)

    @property
    def warnings(self) -> list[Notice]:
        return [*self.song.warnings, *(notice for part in self.parts for notice in part.warnings)]

    def listing(self) -> dict[str, Any]:
        """What ``svs notes --json`` prints. Times are those of the rendered audio."""

        def time(seconds: float) -> float:
            return round(seconds + self.lead_in, 6)

        parts = [
            {
                "name": part.name,
                "language": part.language,
                "notes": [
                    {
                        "start": time(note.start),
                        "end": time(note.end),
                        "midi": int(note.midi) if note.midi == int(note.midi) else note.midi,
                        "bar": note.bar,
                        "syllable": note.syllable,
                        "phonemes": list(note.phonemes),
                    }
                    for note in part.notes
                ],
            }
            for part in self.parts
        ]
        warnings = list(map(str, self.warnings))
        return {"seconds": time(self.song.seconds), "warnings": warnings, "parts": parts}
