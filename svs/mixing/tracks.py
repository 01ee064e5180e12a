"""Writing a performance to files: the mix, stems and rehearsal tracks, all in one pass."""

import contextlib
import itertools
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from svs.audio.tags import Tags
from svs.audio.write import Layout, Write, audio_file, wav_stream
from svs.core.errors import SvsError
from svs.core.files import replacing
from svs.core.progress import Report
from svs.mixing import mixer
from svs.mixing.backing import Backing
from svs.synthesis.performance import Performance
from svs.synthesis.singer import Take

_RESERVED = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)  # devices on Windows
_JOINERS = "\u200c\u200d"  # part of the spelling in Persian and Sinhala
# For each form of rehearsal track: the end of its file's name, and its label.
_FORMS = {
    "forward": ("practice", "{} forward"),
    "alone": ("alone", "{} alone"),
    "without": ("without", "all but {}"),
    "left": ("left", "{} left"),
}


@dataclass(frozen=True, slots=True)
class Track:
    target: Path | BinaryIO
    balance: mixer.Balance
    label: str = ""  # whose track it is, for its tags


def file_names(names: Sequence[str]) -> list[str]:
    """Letters, marks and digits only, so that no name leaves the folder. All are distinct."""
    taken: dict[str, str] = {}
    for name in names:
        plain = _letters_of(name)[:48].strip("-" + _JOINERS) or "Part"
        plain += "-part" if _RESERVED.fullmatch(plain) else ""
        numbered = (plain if n == 1 else f"{plain}-{n}" for n in range(1, len(names) + 2))
        free = next(each for each in numbered if each.casefold() not in taken)
        taken[free.casefold()] = free
    return list(taken.values())


def _letters_of(name: str) -> str:
    """With a hyphen for each run of other characters. Many scripts write vowels as marks."""
    kept = "-"
    for character in unicodedata.normalize("NFC", name):
        attached = unicodedata.category(character)[0] == "M" or character in _JOINERS
        if character.isalnum() or (attached and kept[-1] != "-"):
            kept += character
        elif kept[-1] != "-":
            kept += "-"
    return kept[1:]


def stem_balances(performance: Performance) -> dict[str, mixer.Balance]:
    """Each part by its name, and then any piano, backing track and cues."""
    found = {p.name: mixer.stem_balance(performance, at) for at, p in enumerate(performance.parts)}
    others = {"Accompaniment": mixer.piano_balance(performance)} if performance.piano else {}
    if backing := Backing.of(performance):
        others["Backing"] = mixer.backing_balance(performance, backing)
    others |= {"Click": mixer.cue_balance(performance)} if performance.sung_score.cues else {}
    for name, balance in others.items():
        numbered = (name if n == 1 else f"{name} {n}" for n in itertools.count(1))
        found[next(each for each in numbered if each not in found)] = balance
    return found


def stem_tracks(performance: Performance, folder: Path, suffix: str = ".wav") -> list[Track]:
    balances = stem_balances(performance)
    return [
        Track(folder / (name + suffix), balances[label], label)
        for name, label in zip(file_names(list(balances)), balances, strict=True)
    ]


def practice_tracks(
    performance: Performance,
    folder: Path,
    suffix: str = ".wav",
    forms: Sequence[str] = ("forward",),
) -> list[Track]:
    names = [part.name for part in performance.parts]
    tracks = []
    for (part, name), form in itertools.product(enumerate(file_names(names)), dict.fromkeys(forms)):
        balance, (ending, label) = mixer.practice_balance(performance, part, form), _FORMS[form]
        tracks.append(
            Track(folder / f"{name}-{ending}{suffix}", balance, label.format(names[part]))
        )
    return tracks


def tags_of(performance: Performance, label: str = "") -> Tags:
    """A phone lists tracks by title and gathers them by album, so the part is in the title."""
    song = performance.song
    credits = dict.fromkeys(
        each.credit for singer in performance.singers for each in singer.credited
    )
    return Tags(
        title=f"{song.title} ({label})" if label else song.title,
        album=song.title,
        composer=song.composer,
        comment=" ".join(["Sung by Cantilena.", *(f"Voice: {c}" for c in credits if c)]),
    )


def write_tracks(
    performance: Performance,
    tracks: Sequence[Track],
    *,
    bits: int = 16,
    report: Report = lambda done, note: None,
    on_take: Callable[[int, Take], None] | None = None,
) -> None:
    """No file is replaced until every track has been written to its end."""
    paths = [track.target.resolve() for track in tracks if isinstance(track.target, Path)]
    if twice := [path for path in paths if paths.count(path) > 1]:
        raise SvsError(f"{twice[0]}: two tracks would have this name. Choose another for the mix.")
    samples, rate, done = mixer.track_samples(performance), int(performance.settings.rate), 0
    with contextlib.ExitStack() as replacements, contextlib.ExitStack() as stack:
        writers = []
        for track in tracks:
            layout = Layout(samples, track.balance.channels, rate, bits)
            if isinstance(track.target, Path):
                scratch = replacements.enter_context(replacing(track.target))
                tags = tags_of(performance, track.label)
                writers.append(stack.enter_context(audio_file(scratch, track.target, layout, tags)))
            else:
                writers.append(stack.enter_context(_streamed(track.target, layout)))
        mixed = mixer.mix(performance, [track.balance for track in tracks], on_take)
        for stretches in stack.enter_context(contextlib.closing(mixed)):
            for write, stretch in zip(writers, stretches, strict=True):
                write(stretch)
            done += len(stretches[0]) if stretches else 0
            report(done / samples, "")


@contextlib.contextmanager
def _streamed(stream: BinaryIO, layout: Layout) -> Iterator[Write]:
    """A closed pipe is passed on as it is. Any other write error is reported to the user."""
    try:
        with wav_stream(stream, layout) as write:
            yield write
    except BrokenPipeError:
        raise
    except OSError as error:
        raise SvsError(
            f"The standard output cannot be written ({error.strerror or error}). "
            "Send it to a disk that has free space."
        ) from error
