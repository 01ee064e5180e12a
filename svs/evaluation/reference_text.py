"""A recording's title and lyrics, from the score or the text file that lies beside it."""

from pathlib import Path
from typing import NamedTuple

from svs.core.files import read_text
from svs.lyrics.loading import load_song
from svs.lyrics.words import join_words
from svs.score.file.readers import score_suffixes

_UNSPACED = "\u2e80"  # from here on come the scripts that put no spaces between words


class Words(NamedTuple):
    title: str = ""
    lyrics: str = ""


def words_of(audio: Path) -> Words:
    suffixes = score_suffixes()
    for stem in dict.fromkeys((audio.stem, audio.stem.removesuffix("_song"))):
        for suffix in (*suffixes, *map(str.upper, suffixes)):
            if (path := audio.with_name(stem + suffix)).is_file():
                song = load_song(path)
                words = [word.written for word in join_words(song.parts[0].notes)]
                spaced = (w if max(w, default="") >= _UNSPACED else f"{w} " for w in words)
                return Words(song.title, "".join(spaced).strip())
    path = audio.with_suffix(".txt")
    return Words(lyrics=" ".join(read_text(path).split())) if path.is_file() else Words()
