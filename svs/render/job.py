"""One score of a ``render`` command, with the files that it is to become."""

import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from svs.audio.write import check_format
from svs.core.errors import SvsError
from svs.core.files import check_writable, make_folder
from svs.core.progress import Report
from svs.dsp.acoustics import RATE
from svs.mixing.mixer import mix_balance
from svs.mixing.tracks import Track, practice_tracks, stem_tracks, write_tracks
from svs.render.plot import Plot
from svs.synthesis.performance import Performance
from svs.synthesis.settings import Settings

_MOST_WARNINGS = 12


@dataclass(frozen=True, slots=True)
class RenderJob:
    score: Path
    settings: Settings
    output: Path | None = None
    stems: Path | None = None
    practice: Path | None = None
    plot: Path | None = None
    streamed: bool = False  # the mix goes to standard output

    def run(self, say: Callable[[str], None], report: Report = lambda done, note: None) -> None:
        performance = Performance(self.score, self.settings)
        suffix = self.output.suffix.lower() if self.output else ".wav"
        target = sys.stdout.buffer if self.streamed else self.output
        tracks = [Track(target, mix_balance(performance))] if target else []
        tracks += stem_tracks(performance, self.stems, suffix) if self.stems else []
        tracks += practice_tracks(performance, self.practice, suffix) if self.practice else []
        plot = Plot(performance, self.plot) if self.plot else None
        for folder in filter(None, (self.stems, self.practice)):
            make_folder(folder)
        for path in (*(track.target for track in tracks), self.plot):
            if isinstance(path, Path):
                check_writable(path)
        for line in announce(self.score, performance):
            say(line)
        write_tracks(performance, tracks, report=report, on_take=plot.add if plot else None)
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
    minutes, seconds = divmod(round(performance.samples / RATE), 60)
    lines = [f"{score.name}: {minutes}:{seconds:02}, {who}"]
    lines += [f"warning: {notice}" for notice in performance.warnings[:_MOST_WARNINGS]]
    if (more := len(performance.warnings) - _MOST_WARNINGS) > 0:
        lines.append(f"warning: {more} more; svs notes lists them all.")
    return lines


def plan_jobs(
    scores: Sequence[Path],
    output: str | None,
    stems: Path | None,
    practice: Path | None,
    plot: Path | None,
    settings: Settings,
) -> list[RenderJob]:
    """With several scores, every destination is a folder, with an entry named for each score."""
    if not (output or stems or practice):
        raise SvsError("There is nowhere to put the song. Add -o song.wav.")
    streamed = output == "-"
    target = None if streamed or not output else Path(output)
    if len(scores) == 1:
        if target and (target.is_dir() or str(output).endswith(("/", os.sep))):
            target = make_folder(target) / f"{scores[0].stem}.wav"
        if target:
            check_format(target)
        if target and target.resolve() == scores[0].resolve():
            raise SvsError(f"{target}: is the score itself. Give the song another name.")
        return [RenderJob(scores[0], settings, target, stems, practice, plot, streamed)]
    for path in (Path("-") if streamed else target, plot):
        if path and not path.is_dir() and (streamed or len(path.suffix) in (4, 5)):
            raise SvsError(f"{path}: several scores need a folder, not one file. Name a folder.")
    names = [score.stem.casefold() for score in scores]
    if twice := [score for score, name in zip(scores, names, strict=True) if names.count(name) > 1]:
        raise SvsError(f"{twice[-1]}: another score has the same name. Render them apart.")
    return [
        RenderJob(
            score,
            settings,
            target and make_folder(target) / f"{score.stem}.wav",
            stems and stems / score.stem,
            practice and practice / score.stem,
            plot and make_folder(plot) / f"{score.stem}.png",
        )
        for score in scores
    ]
