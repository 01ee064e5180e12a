"""Small sung corpora for tests: a formant synthesizer sings random Japanese tunes.

    corpus = make_corpus(tmp_path / "corpus")
    (tmp_path / "tiny.toml").write_text(TINY)

Nothing of Cantilena makes the sound, so the times and pitches here are an outside truth.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scorekit
import soundfile
from scipy import ndimage, signal

TINY = """\
format = 1
description = "The smallest networks, for a few steps"

[timing]
name = "learned"
units = 16
max_steps = 30

[f0]
name = "dar"
phoneme_units = 8
dense_units = 32
context_units = 16
feedback_units = 16
linear_units = 32
convolutions = 0
optimizer = "adam"
learning_rate = 0.02
batch_size = 4
crop_frames = 48
max_steps = 40

[spectrum]
name = "dar"
phoneme_units = 8
dense_units = 32
context_units = 16
feedback_units = 16
linear_units = 32
prenet_units = 16
convolutions = 0
optimizer = "adam"
learning_rate = 0.02
batch_size = 4
crop_frames = 48
max_steps = 40
"""

RATE = 24_000
BEAT_S = 0.4
_KANA = {
    "さ": "s a", "す": "s u", "せ": "s e", "そ": "s o", "ま": "m a", "み": "m i", "も": "m o",
    "な": "n a", "ね": "n e", "か": "k a", "き": "k i", "こ": "k o", "た": "t a", "て": "t e",
}  # fmt: skip
_SCALE = {"A3": 57, "B3": 59, "C4": 60, "D4": 62, "E4": 64, "F4": 65, "G4": 67}
_CONSONANT_S = {"s": 0.12, "m": 0.08, "n": 0.07, "k": 0.09, "t": 0.07}
# phoneme: (level of voice, level of noise, resonances in hertz)
_SOUNDS = {
    "a": (1, 0, (800, 1250, 2700)), "i": (0.8, 0, (320, 2300, 3000)),
    "u": (0.8, 0, (350, 1300, 2400)), "e": (1, 0, (500, 1950, 2600)),
    "o": (1, 0, (500, 850, 2600)), "m": (0.35, 0, (250, 300, 1100)),
    "n": (0.35, 0, (250, 300, 1700)), "s": (0, 0.2, (6000, 7500)),
    "k": (0, 0.1, (1900, 2500)), "t": (0, 0.1, (4000, 5000)), "br": (0, 0.03, (1500, 2800)),
}  # fmt: skip


@dataclass(frozen=True)
class Song:
    music: str  # for `scorekit.part`
    audio: np.ndarray
    labels: list[tuple[float, float, str]]  # in seconds, with Sinsy's Japanese symbols

    def lab(self) -> str:
        return "".join(f"{round(a * 1e7)} {round(b * 1e7)} {p}\n" for a, b, p in self.labels)

    def save(self, folder: Path, name: str, *, labels: bool = True) -> Path:
        """The score, the labels and the recording, whose path is given back."""
        folder.mkdir(parents=True, exist_ok=True)
        part = scorekit.part(self.music, tempo=60 / BEAT_S)
        scorekit.write(folder, part, name=f"{name}.musicxml")
        if labels:
            (folder / f"{name}.lab").write_text(self.lab())
        soundfile.write(folder / f"{name}.wav", self.audio, RATE, "PCM_16")
        return folder / f"{name}.wav"


def sing(
    seed: int,
    *,
    phrases: int = 2,
    lead_s: float = 0.5,
    slower: float = 1,
    transpose: float = 0,
    breaths: bool = False,
    formants: float = 1,
) -> Song:
    """Each phrase is a bar of three notes and a rest. The options are the singer's liberties."""
    rng = np.random.default_rng(seed)
    bars, notes, starts, now = [], [], [(0.0, "pau")], lead_s
    for _ in range(phrases):
        written = []
        if breaths:
            starts += [(now - 0.33, "br"), (now - 0.16, "pau")]
        for beats in rng.permutation([0.5, 1, 1.5]):
            kana, pitch = rng.choice(list(_KANA)), rng.choice(list(_SCALE))
            consonant, vowel = _KANA[kana].split()
            starts += [(now - _CONSONANT_S[consonant], consonant), (now, vowel)]
            notes.append((now - 0.03, _SCALE[pitch] + transpose))
            written.append(f"{pitch}*{beats:g}={kana}")
            now += beats * BEAT_S * slower
        starts.append((now, "pau"))
        now += BEAT_S * slower
        bars.append(" ".join([*written, "r"]))
    ends = [start for start, _ in starts[1:]] + [now]
    labels = [(start, end, phoneme) for (start, phoneme), end in zip(starts, ends, strict=True)]
    return Song(" | ".join(bars), _sound(labels, notes, formants, rng), labels)


def _sound(labels: list, notes: list, formants: float, rng: np.random.Generator) -> np.ndarray:
    times = np.arange(round(labels[-1][1] * RATE)) / RATE
    changes, pitches = np.array(notes).T
    midi = ndimage.uniform_filter1d(pitches[np.searchsorted(changes[1:], times)], RATE // 40)
    hz = 440 * 2 ** ((midi + 0.1 * np.sin(2 * np.pi * 5.5 * times) - 69) / 12)
    half, harmonics = np.pi * np.cumsum(hz) / RATE + 1e-6, 8000 // hz.max()
    pulses = np.sin((2 * harmonics + 1) * half) / np.sin(half) - 1  # equal harmonics, summed
    pulses = signal.lfilter([1], [1, -0.9], pulses)
    audio = 0.002 * rng.standard_normal(len(times))
    for start, end, phoneme in labels:
        if phoneme == "pau":
            continue
        voice, noise, resonances = _SOUNDS[phoneme]
        start += 0.6 * (end - start) * (phoneme in "kt")  # the closure is silent
        span = slice(round(start * RATE) - 60, round(end * RATE) + 60)
        source = pulses[span] if voice else rng.standard_normal(span.stop - span.start)
        peaks = [signal.iirpeak(formants * at, 6, RATE) for at in resonances]
        sound = sum(signal.lfilter(*peak, source) for peak in peaks)
        fade = signal.windows.tukey(len(sound), 240 / len(sound))
        audio[span] += (voice + noise) * fade * sound / sound.std()
    return (0.1 * audio).astype(np.float32)


def make_corpus(folder: Path, songs: int = 4, labels: bool = True, **liberties: float) -> Path:
    """song0, song1, ... of about four seconds each. test.txt names the last."""
    for number in range(songs):
        sing(number, **liberties).save(folder, f"song{number}", labels=labels)
    (folder / "test.txt").write_text(f"song{songs - 1}\n")
    return folder


def encode(path: Path, audio: np.ndarray, rate: int, codec: str, container=None, **options):
    """As a phone would save it. ``audio`` is mono, or (samples, 2)."""
    import av

    channels = np.atleast_2d(audio.T).astype(np.float32)
    layout = "mono" if len(channels) == 1 else "stereo"
    with path.open("wb") as file, av.open(file, "w", format=container, options=options) as output:
        stream = output.add_stream(codec, rate=rate, layout=layout)
        stream.codec_context.bit_rate = 128_000
        frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(channels), "fltp", layout)
        frame.sample_rate, frame.pts = rate, 0
        for packet in (*stream.encode(frame), *stream.encode(None)):
            output.mux(packet)
    return path
