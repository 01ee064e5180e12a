"""One score of a ``render`` command, with the files that it is to become."""

import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from svs.audio.write import check_format
from svs.core.errors import SvsError
from svs.core.files import check_writable, make_folder
from svs.core.outputs import check_outputs
from svs.core.progress import Report
from svs.mixing.mixer import check_form, mix_balance, track_samples
from svs.mixing.tracks import Track, practice_tracks, stem_tracks, write_tracks
from svs.rendering.plot import Plot
from svs.synthesis.performance import Performance
from svs.synthesis.settings import Settings


@dataclass(frozen=True, slots=True)
class RenderJob:
    score: Path
    settings: Settings
    output: Path | None = None
    stems: Path | None = None
    practice: Path | None = None
    plot: Path | None = None
    streamed: bool = False  # the mix goes to standard output
    forms: tuple[str, ...] = ("forward",)  # of the rehearsal tracks
    player: Path | None = None  # written by the command, since the studio makes it
    bits: int = 16
    video: Path | None = None  # as the player

    def inputs(self) -> list[Path]:
        """The user's files that the job reads, the score first."""
        return [self.score, *self.settings.files().values()]

    def run(self, say: Callable[[str], None], report: Report = lambda done, note: None) -> None:
        performance = Performance(self.score, self.settings)
        suffix = self.output.suffix.lower() if self.output else ".wav"
        target = sys.stdout.buffer if self.streamed else self.output
        tracks = [Track(target, mix_balance(performance))] if target else []
        tracks += stem_tracks(performance, self.stems, suffix) if self.stems else []
        if self.practice:
            tracks += practice_tracks(performance, self.practice, suffix, self.forms)
        plot = Plot(performance, self.plot) if self.plot else None
        for folder in filter(None, (self.stems, self.practice)):
            make_folder(folder)
        targets = (*(track.target for track in tracks), self.plot, self.player, self.video)
        check_outputs([check_writable(t) for t in targets if isinstance(t, Path)], self.inputs())
        for line in announce(self.score, performance):
            say(line)
        if self.player and self.settings.backing:
            say(f"warning: {self.player.name} has the singers and the piano, but no backing track.")
        if tracks or plot:
            on_take = plot.add if plot else None
            write_tracks(performance, tracks, bits=self.bits, report=report, on_take=on_take)
        if plot:
            plot.save()
        for path in filter(None, (self.output, self.stems, self.practice, self.plot)):
            say(f"wrote {path}")


def announce(score: Path, performance: Performance) -> list[str]:
    """Who sings in which language, and the warnings."""
    cast: dict[str, list[str]] = {}
    for part, singer in zip(performance.parts, performance.singers, strict=True):
        how = f"language {part.language}, voice {singer.voice.manifest.name}"
        cast.setdefault(how, []).append(part.name)
    who = "; ".join(f"{', '.join(names)} ({how})" for how, names in cast.items())
    minutes, seconds = divmod(round(track_samples(performance) / performance.settings.rate), 60)
    lines = [f"{score.name}: {minutes}:{seconds:02}, {who}"]
    return lines + [f"warning: {n}" for n in performance.sung_score.report(performance.warnings)]


def plan_jobs(
    scores: Sequence[Path],
    output: str | None,
    stems: Path | None,
    practice: Path | None,
    plot: Path | None,
    settings: Settings,
    *,
    forms: Sequence[str] = (),
    player: Path | None = None,
    bits: int = 16,
    video: Path | None = None,
) -> list[RenderJob]:
    """With several scores, every destination is a folder, with an entry named for each score."""
    if not (output or stems or practice or player or video):
        raise SvsError("There is nowhere to put the song. Add -o song.wav.")
    if forms and not practice:
        raise SvsError("--practice-form has nowhere to put its tracks. Add --practice FOLDER.")
    for form in forms:
        check_form(form)
    streamed = output == "-"
    target = None if streamed or not output else Path(output)
    forms = tuple(forms or ("forward",))
    job = RenderJob(
        scores[0], settings, target, stems, practice, plot, streamed, forms, player, bits, video
    )
    named_as_folder = str(output).endswith(("/", os.sep))
    jobs = [_single(job, named_as_folder)] if len(scores) == 1 else _several(job, scores)
    check_format(jobs[0].output or Path("stems.wav"), settings.rate, bits)
    outputs = [path for each in jobs for path in (each.output, each.plot, each.player, each.video)]
    check_outputs(outputs, [*scores, *job.inputs()])
    return jobs


def _single(job: RenderJob, named_as_folder: bool) -> RenderJob:
    if job.output and (job.output.is_dir() or named_as_folder):
        job = replace(job, output=make_folder(job.output) / f"{job.score.stem}.wav")
    if job.player and job.player.is_dir():
        job = replace(job, player=job.player / f"{job.score.stem}.html")
    if job.player and job.player.suffix.lower() not in (".html", ".htm"):
        raise SvsError(f"{job.player}: end the player's name with .html.")
    if job.video and job.video.is_dir():
        job = replace(job, video=job.video / f"{job.score.stem}.mp4")
    if job.video and job.video.suffix.lower() != ".mp4":
        raise SvsError(f"{job.video}: end the video's name with .mp4.")
    return job


def _several(job: RenderJob, scores: Sequence[Path]) -> list[RenderJob]:
    for path in (Path("-") if job.streamed else job.output, job.plot, job.player, job.video):
        if path and not path.is_dir() and (job.streamed or len(path.suffix) in (4, 5)):
            raise SvsError(f"{path}: several scores need a folder, not one file. Name a folder.")
    names = [score.stem.casefold() for score in scores]
    if twice := [score for score, name in zip(scores, names, strict=True) if names.count(name) > 1]:
        raise SvsError(f"{twice[-1]}: another score has the same name. Render them apart.")
    return [
        replace(
            job,
            score=score,
            output=job.output and make_folder(job.output) / f"{score.stem}.wav",
            stems=job.stems and job.stems / score.stem,
            practice=job.practice and job.practice / score.stem,
            plot=job.plot and make_folder(job.plot) / f"{score.stem}.png",
            player=job.player and make_folder(job.player) / f"{score.stem}.html",
            video=job.video and make_folder(job.video) / f"{score.stem}.mp4",
        )
        for score in scores
    ]
