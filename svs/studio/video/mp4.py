"""Writing H.264 and AAC to an MP4 file, in a profile that every phone plays."""

import contextlib
from collections.abc import Callable, Iterator
from fractions import Fraction
from pathlib import Path

import av
import numpy as np

from svs.audio.tags import Tags
from svs.audio.write import Write
from svs.core.errors import SvsError
from svs.dsp.acoustics import RATE

WIDTH, HEIGHT, FPS = 720, 1280, 15
# Bits a second. With the container they stay under 400,000, which is 3 MB a minute.
_AUDIO_BITS, _VIDEO_BITS, _BURST_BITS = 96_000, 230_000, 50_000
_MOST_BURST_S = 30
_KEYFRAME_S = 8
_BT709 = 1


@contextlib.contextmanager
def mp4_file(
    path: Path, picture_at: Callable[[float], np.ndarray], seconds: float, channels: int, tags: Tags
) -> Iterator[Write]:
    """Takes the sound in blocks, and asks for the pictures as far as the sound has got.

    A picture is the three planes of YUV 4:2:0, one after another, in rows of ``WIDTH``.
    """
    if "libx264" not in av.codecs_available:
        raise SvsError("This build of PyAV cannot encode H.264. Install its wheel: pip install av")
    layout = "stereo" if channels == 2 else "mono"
    with av.open(f"file:{path}", "w", "mp4", container_options={"movflags": "+faststart"}) as file:
        file.metadata.update(tags.for_libsndfile())
        video = file.add_stream("libx264", FPS, options=_x264_options(seconds))
        coder = video.cctx
        coder.width, coder.height, coder.pix_fmt = WIDTH, HEIGHT, "yuv420p"
        coder.thread_count = 1  # so that the file is the same on every machine
        coder.colorspace = coder.color_primaries = coder.color_trc = _BT709
        audio = file.add_stream("aac", RATE, options={"aac_coder": "fast"}, layout=layout)
        audio.cctx.bit_rate = _AUDIO_BITS
        samples = frames = 0

        def write(block: np.ndarray) -> None:
            nonlocal samples, frames
            if not len(block):
                return
            planes = np.ascontiguousarray(block.reshape(len(block), -1).T, np.float32)
            sound = av.AudioFrame.from_ndarray(planes, "fltp", layout)
            sound.sample_rate, sound.time_base, sound.pts = RATE, Fraction(1, RATE), samples
            file.mux(audio.encode(sound))
            samples += len(block)
            while frames * RATE < samples * FPS:
                # The middle of the time for which the frame is shown halves the cursor's error.
                picture = av.VideoFrame.from_ndarray(picture_at((frames + 0.5) / FPS), "yuv420p")
                picture.time_base, picture.pts = Fraction(1, FPS), frames
                file.mux(video.encode(picture))
                frames += 1

        yield write
        for stream in (video, audio):
            file.mux(stream.encode(None))


def _x264_options(seconds: float) -> dict[str, str]:
    """The buffer lets a new system come in sharp. Its size is bounded by the song's length."""
    return {
        "preset": "veryfast",
        "profile": "main",
        "level": "3.1",
        "crf": "24",
        "maxrate": str(_VIDEO_BITS),
        "bufsize": str(round(_BURST_BITS * min(max(seconds, 1), _MOST_BURST_S))),
        "g": str(_KEYFRAME_S * FPS),
        "bf": "0",  # no reordering, so players that ignore edit lists keep in time too
        # The wide motion search finds a scroll. Without it, each step is coded as a new picture.
        "x264-params": "scenecut=0:rc-lookahead=8:me=umh:merange=512",
    }
