"""Playing a performance on the default sound device."""

import contextlib

from svs.core.errors import SvsError
from svs.core.progress import Report
from svs.mixing.mixer import mix, mix_balance, track_samples
from svs.synthesis.performance import Performance

_INSTEAD = "Or write a file instead: svs render SCORE -o song.wav"


def play(performance: Performance, report: Report) -> None:
    try:
        import sounddevice
    except OSError as error:
        raise SvsError(
            f"There is no sound device ({error}). Install PortAudio (libportaudio2). {_INSTEAD}"
        ) from error
    balance, done = mix_balance(performance), 0
    samples, rate = track_samples(performance), performance.settings.rate
    try:
        with (
            sounddevice.OutputStream(rate, channels=balance.channels, latency=0.3) as device,
            contextlib.closing(mix(performance, [balance])) as mixed,
        ):
            for (stretch,) in mixed:
                device.write(stretch)
                done += len(stretch)
                report(done / samples, "")
    except sounddevice.PortAudioError as error:
        raise SvsError(f"There is no sound device ({error}). Connect one. {_INSTEAD}") from error
