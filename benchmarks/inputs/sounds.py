"""Short test sounds for conceptular synthesis: synthesized percussion, and cuts from recordings."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy import signal

from svs.audio.read import read_audio

RATE, LENGTH = 22_050, 5000


def percussion(rng: np.random.Generator) -> dict[str, np.ndarray]:
    """Twelve sounds, whose tuning and noise come from ``rng``."""
    t = np.arange(LENGTH) / RATE
    tuning = rng.uniform(0.85, 1.15)

    def decay(seconds: float, delay: float = 0) -> np.ndarray:
        return np.exp(-np.abs(t - delay) / seconds) * (t >= delay)

    def tone(hz: float | np.ndarray) -> np.ndarray:
        return np.sin(2 * np.pi * np.cumsum(np.broadcast_to(hz * tuning, t.shape)) / RATE)

    def band(x: np.ndarray, low: float, high: float) -> np.ndarray:
        return signal.sosfilt(signal.butter(2, (low, high), "bandpass", fs=RATE, output="sos"), x)

    def noise(low: float, high: float) -> np.ndarray:
        return band(rng.standard_normal(LENGTH), low, high)

    metal = sum(np.sign(tone(hz)) for hz in (205, 304, 370, 523, 540, 800))
    return {
        "kick": tone(48 + 110 * decay(0.025)) * decay(0.09),
        "tom": tone(130 + 60 * decay(0.04)) * decay(0.1) + 0.1 * noise(200, 3000) * decay(0.01),
        "snare": (tone(185) + 0.5 * tone(330)) * decay(0.04) + noise(1500, 9000) * decay(0.06),
        "closed hat": noise(6000, 10_500) * decay(0.025),
        "cymbal": band(metal, 4000, 10_000) * decay(0.2),
        "clap": noise(900, 2500) * (decay(0.005) + decay(0.005, 0.011) + decay(0.05, 0.023)),
        "cowbell": band(np.sign(tone(540)) + np.sign(tone(800)), 500, 2600) * decay(0.07),
        "bongo": tone(390) * decay(0.04) + 0.4 * tone(620) * decay(0.02),
        "woodblock": tone(1150) * decay(0.02) + 0.5 * tone(2900) * decay(0.008),
        "shaker": noise(3000, 8000) * t * decay(0.03),
        "bell": tone(660 + 1800 * decay(0.1) * tone(924)) * decay(0.15),
        "bass": sum(tone(82 * k) * decay(0.25 / k) / k for k in range(1, 25)),
    }


def cuts(paths: Sequence[Path], rng: np.random.Generator) -> dict[str, np.ndarray]:
    """From each recording, a stretch chosen at random among its louder half."""
    found = {}
    for path in paths:
        audio = read_audio(path, rate=RATE)
        stretches = audio[: len(audio) // LENGTH * LENGTH].reshape(-1, LENGTH)
        levels = stretches.std(axis=1)
        found[path.stem] = rng.choice(stretches[levels >= np.median(levels)])
    return found
