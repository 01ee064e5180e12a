"""Small spoken corpora: the formant synthesizer of ``corpuskit``, at the pace of speech."""

import re

import corpuskit
import soundfile


def say(seed, **liberties):
    """The sound with its true labels, and its text."""
    song = corpuskit.sing(seed, **{"phrases": 3, "slower": 0.8} | liberties)
    return song, "、".join("".join(re.findall("=(.)", bar)) for bar in song.music.split("|"))


def make_speech(folder, count=6, **liberties):
    folder.mkdir(parents=True, exist_ok=True)
    for number in range(count):
        song, text = say(number, **liberties)
        soundfile.write(folder / f"said{number}.wav", song.audio, corpuskit.RATE, "PCM_16")
        (folder / f"said{number}.txt").write_text(text, "utf-8")
    return folder
