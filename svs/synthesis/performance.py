"""A score with its singers. Phrases are rendered in parallel, and summed into blocks in order."""

import collections
import contextlib
import hashlib
import itertools
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace

import numpy as np

from svs.context.slots import EDGE_S
from svs.core.threads import count_threads
from svs.dsp.acoustics import RATE
from svs.dsp.reverb import Reverb
from svs.lyrics.pronounce import SungPart
from svs.lyrics.prosody.shaping import with_phrasing
from svs.native.cores import second_core
from svs.score.song import Notice
from svs.synthesis import casting
from svs.synthesis.loaded_voice import opened
from svs.synthesis.long_phrases import joined
from svs.synthesis.phrase_cache import PhraseCache, cache_key, fingerprint
from svs.synthesis.piano import Piano
from svs.synthesis.retakes import retaken
from svs.synthesis.settings import PathLike, Settings
from svs.synthesis.singer import PhraseRequest, Singer, Take
from svs.synthesis.sung_score import SungScore
from svs.synthesis.voice_choice import default_voice

BLOCK = 24_000
_EARLIEST_S = casting.MAX_ONSET_S + EDGE_S + 0.25  # the most that a phrase leads its beat
_TAIL_S = 0.15
_LONG_S = 20  # a longer phrase is rendered on two cores


@dataclass(frozen=True, slots=True)
class Block:
    """``BLOCK`` samples, before mixing. The last block extends past the song's end."""

    first: int
    voices: np.ndarray  # (parts, BLOCK)
    piano: np.ndarray | None  # (BLOCK, 2)


class Performance:
    def __init__(self, score: PathLike, settings: Settings) -> None:
        self.settings, self.sung_score = settings, SungScore.read(score, settings)
        self.song, self.parts = self.sung_score.song, self.sung_score.parts
        asked = settings.asked_recipe()
        named = zip(self.sung_score.voices, self.song.parts, self.parts, strict=True)
        voices = [voice or default_voice(written, sung, asked) for voice, written, sung in named]
        cast = {voice: Singer(opened(voice), asked) for voice in dict.fromkeys(voices)}
        self.singers = [cast[voice] for voice in voices]
        self.parts = tuple(map(self._phrased, range(len(self.parts))))
        self.warnings = self.sung_score.warnings
        self.warnings += [Notice(text) for singer in cast.values() for text in singer.warnings]

        self.piano = self._piano() if settings.accompaniment else None
        seconds = max(
            self.song.seconds + self.sung_score.lead_in + _TAIL_S,
            self.piano.seconds if self.piano else 0,
        )
        self.samples = round(seconds * RATE) + (Reverb().tail_samples if settings.reverb else 0)
        self._cache = PhraseCache() if settings.cache else None
        self._fingerprints = {s: fingerprint(s) for s in cast.values()} if settings.cache else {}

    def _phrasing(self, index: int) -> float:
        return 0.0 if self.settings.as_written else self.singers[index].expression.phrasing

    def _phrased(self, index: int) -> SungPart:
        """The part with its singer's own phrasing, and with the user's retakes."""
        score, bars = self.sung_score, self.song.bars
        part = with_phrasing(
            score.parts[index], self.song.parts[index].notes, bars, self._phrasing(index),
            section=score.section_sizes[index] > 1,
            even=self.singers[index].expression.levelling == 1,
        )  # fmt: skip
        return replace(part, phrases=retaken(part.phrases, bars, score.retakes[index]))

    def _piano(self) -> Piano | None:
        if not self.song.accompaniment:
            self.warnings.append(Notice("The score has no instrumental part to play."))
            return None
        return Piano(self.song.accompaniment, delay=self.sung_score.lead_in)

    def blocks(
        self, on_take: Callable[[int, Take], None] | None = None, *, start: int = 0
    ) -> Generator[Block]:
        """From block number ``start``. ``on_take`` is called with each part and phrase.

        Closing the generator stops the work.
        """
        threads = count_threads(self.settings.threads)
        since = start * BLOCK / RATE - _EARLIEST_S
        due = (
            entry for entry in self.entries() if entry.seconds + entry.request.phrase.end > since
        )
        waiting = iter(sorted(due, key=lambda entry: (entry.seconds, entry.part)))
        running: collections.deque[tuple[casting.Entry, Future[Take]]] = collections.deque()
        sounding: list[tuple[int, Take]] = []
        pool = ThreadPoolExecutor(threads)

        def submit(count: int) -> None:
            running.extend(
                (e, pool.submit(self._sing, e)) for e in itertools.islice(waiting, count)
            )

        try:
            submit(2 * threads + 2 * len(self.parts))  # two phrases ahead in every part
            for first in range(start * BLOCK, self.samples, BLOCK):
                piano = self.piano.block(first, BLOCK) if self.piano else None
                while running and running[0][0].seconds - _EARLIEST_S < (first + BLOCK) / RATE:
                    entry, future = running.popleft()
                    submit(1)
                    _add(sounding, entry, _result(future))
                    if on_take:
                        on_take(*sounding[-1])
                yield Block(first, _block_of(sounding, len(self.parts), first), piano)
                sounding = [(p, t) for p, t in sounding if t.first + len(t.audio) > first + BLOCK]
        finally:
            pool.shutdown(cancel_futures=True)
            if self._cache:
                self._cache.trim()

    def entries(self) -> Iterator[casting.Entry]:
        """Every phrase that is to be sung, part by part."""
        settings = self.settings
        for index, (part, singer) in enumerate(zip(self.parts, self.singers, strict=True)):
            yield from casting.entries(
                index, part, singer, choir=len(self.parts) > 1, lead_in=self.sung_score.lead_in,
                seed=int(settings.seed), curves=self.sung_score.curves[index],
                singers=self.sung_score.section_sizes[index], stagger=self._phrasing(index) > 0,
            )  # fmt: skip

    def _sing(self, entry: casting.Entry) -> Take:
        singer, request = self.singers[entry.part], entry.request
        key = cache_key(self._fingerprints[singer], request) if self._cache else ""
        take = self._cache.get(key) if self._cache else None
        if take is None:
            shared = request.phrase.end > _LONG_S and count_threads(self.settings.threads) > 1
            with second_core() if shared else contextlib.nullcontext():
                take = singer.sing(request, _random_numbers(request))
            if self._cache:
                self._cache.put(key, take)
        return replace(take, first=take.first + round(entry.seconds * RATE))


def _random_numbers(request: PhraseRequest) -> np.random.Generator:
    """Seeded by the notes and the take but not the controls, so a control changes nothing else."""
    notes = hashlib.sha256(repr(request.phrase.notes).encode()).digest()
    retake = [request.phrase.take] if request.phrase.take else []
    return np.random.default_rng((request.seed, int.from_bytes(notes[:8]), *retake))


def _result(future: Future[Take]) -> Take:
    """On Windows, Ctrl+C does not end a wait that has no timeout."""
    while not wait([future], 0.2).done:
        pass
    return future.result()


def _add(sounding: list[tuple[int, Take]], entry: casting.Entry, take: Take) -> None:
    own = [at for at, (part, _) in enumerate(sounding) if part == entry.part]
    if entry.seam_s is not None and own:
        earlier, take = joined(sounding[own[-1]][1], take, entry.seam_s)
        sounding[own[-1]] = entry.part, earlier
    sounding.append((entry.part, take))


def _block_of(takes: list[tuple[int, Take]], parts: int, first: int) -> np.ndarray:
    voices = np.zeros((parts, BLOCK), np.float32)
    for part, take in takes:
        start, stop = max(take.first, first), min(take.first + len(take.audio), first + BLOCK)
        if start < stop:
            voices[part, start - first : stop - first] += take.audio[
                start - take.first : stop - take.first
            ]
    return voices
