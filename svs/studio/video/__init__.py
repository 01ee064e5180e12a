"""A performance as MP4 videos: the engraved score with a cursor, over the sound."""

import contextlib
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from svs.core.files import check_writable, replacing
from svs.core.outputs import check_outputs
from svs.core.progress import Report
from svs.dsp.acoustics import RATE
from svs.mixing import mixer
from svs.mixing.tracks import Track, practice_tracks, tags_of
from svs.rendering.job import RenderJob
from svs.studio.video.frames import Frames
from svs.studio.video.mp4 import mp4_file
from svs.studio.video.raster import Raster
from svs.studio.video.systems import engrave_systems
from svs.synthesis.performance import Performance

_ENGRAVING_SHARE = 0.1  # of the work, roughly


def export_videos(job: RenderJob, report: Report) -> None:
    """The mix, and beside each rehearsal track its video."""
    assert job.video
    performance = Performance(job.score, replace(job.settings, rate=RATE))
    tracks = [Track(job.video, mixer.mix_balance(performance))]
    tracks += practice_tracks(performance, job.practice, ".mp4", job.forms) if job.practice else []
    paths = [check_writable(track.target) for track in tracks if isinstance(track.target, Path)]
    check_outputs(paths, job.inputs())
    write_videos(job.score, performance, tracks, report=report)


def write_videos(
    score: Path, performance: Performance, tracks: Sequence[Track], *, report: Report
) -> None:
    """A video for each track, all in one pass. No file is replaced unless the song was finished."""
    samples = mixer.track_samples(performance)
    with contextlib.ExitStack() as replacements, contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="cantilena-video-")))
        systems = engrave_systems(
            score, performance, folder, lambda done: report(_ENGRAVING_SHARE * done, "engraving")
        )
        raster, seconds, writers = Raster(folder), samples / RATE, []
        for track in tracks:
            assert isinstance(track.target, Path)
            frames = Frames(performance, systems, raster, track.balance.apart, track.label)
            tags = tags_of(performance, track.label)
            scratch = replacements.enter_context(replacing(track.target))
            video = mp4_file(scratch, frames.at, seconds, track.balance.channels, tags)
            writers.append(stack.enter_context(video))
        done = 0
        mixed = mixer.mix(performance, [track.balance for track in tracks])
        for stretches in stack.enter_context(contextlib.closing(mixed)):
            for write, stretch in zip(writers, stretches, strict=True):
                write(stretch)
            done += len(stretches[0])
            report(_ENGRAVING_SHARE + (1 - _ENGRAVING_SHARE) * done / samples, "")
