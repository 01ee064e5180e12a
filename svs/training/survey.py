"""The report before training: how much there is, what it covers, and what is wrong."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from svs.corpus.clip import Clip
from svs.corpus.problems import problem_lines
from svs.corpus.speech.stretching import as_recorded
from svs.dsp.acoustics import note_name
from svs.training.dataset import Dataset
from svs.voice.manifest import Voice

# What a song in each language is likely to need.
PHONEMES = {
    "de": "a aɪ aʊ e i o u y ø œ ɐ ɔ ə ɛ ɪ ʊ ʏ b d f h j k l m n p s t ts v x z ç ŋ ɡ ɾ ʃ",
    "en": "aɪ aʊ eɪ i oʊ u æ ɑ ɔ ɔɪ ə ɛ ɝ ɪ ʊ ʌ b d dʒ f h j k l m n p s t tʃ v w z ð ŋ ɡ ɹ ʃ ʒ θ",
    "es": "a e i o u b d f j k l m n p r s t tʃ w x ɡ ɲ ɾ",
    "fr": "a e i o u y ø œ ɑ̃ ɔ ɔ̃ ə ɛ ɛ̃ b d f j k l m n p s t v w z ɡ ɥ ɲ ʁ ʃ ʒ",
    "it": "a e i o u ɔ ɛ b d dʒ f j k l m n p s t ts tʃ v w z ɡ ɲ ɾ ʃ ʎ",
    "ja": "a e i o ɯ b bʲ d dʑ h j k kʲ m mʲ n p pʲ s t ts tɕ w z ç ɕ ɡ ɡʲ ɲ ɴ ɸ ɾ ɾʲ",
    "la": "a i u ɔ ɛ b d dʒ f j k l m n p s t ts tʃ v w ɡ ɲ ɾ ʃ",
    "zh": "a aɪ aʊ eɪ i o oʊ u y ɑ ə ɛ ɝ ɤ ɨ ʊ f j k kʰ l m n p pʰ s t ts tsʰ tɕ tɕʰ tʰ w x ŋ ɕ ɥ "
    "ʂ ʈʂ ʈʂʰ ʐ",
}
_START_FROM = "with so little, start from a voice: --from soprano, alto, tenor or bass"
_SPEAKERS_RANGE = (-2, 15)  # semitones: people speak near the bottom of their voices
_RARE = 5  # times
_ENOUGH_MINUTES = 15  # to train from nothing


def sung_range(clips: Sequence[Clip]) -> tuple[int, int]:
    """The notes that are sung often enough to learn from, or else that a speaker would sing."""
    sung = [clip for clip in clips if not clip.timeline.spoken]
    notes = np.concatenate([clip.timeline.note_midi for clip in sung or clips])
    if not sung:
        usual = round(np.median(notes))
        return usual + _SPEAKERS_RANGE[0], usual + _SPEAKERS_RANGE[1]
    low, high = np.round(np.percentile(notes, (2, 98))).astype(int).tolist()
    return low, high


def _amount(clips: Iterable[Clip]) -> str:
    seconds = [(clip.path, as_recorded(clip).seconds) for clip in clips]
    count = len({path for path, _ in seconds})
    minutes = sum(length for _, length in seconds) / 60
    return f"{minutes:.1f} minutes from {count} recording{'s' * (count != 1)}"


def survey(dataset: Dataset, parent: Voice | None, *, every: bool = False) -> list[str]:
    """Many problems of one kind are summed up in a line, unless ``every`` one is asked for."""
    lines = problem_lines(dataset.problems, every=every)
    if not dataset.train:
        return lines
    counts = Counter(phoneme for clip in dataset.train for phoneme in clip.timeline.phonemes)
    wanted = PHONEMES.get(dataset.language, "").split()
    missing = [phoneme for phoneme in wanted if not counts[phoneme]]
    borrowed = [phoneme for phoneme in missing if parent and phoneme in parent.manifest.phonemes]
    spoken = [clip for clip in dataset.train if clip.timeline.spoken]
    few = sum(as_recorded(clip).seconds for clip in dataset.train) < 60 * _ENOUGH_MINUTES
    facts = {
        "To learn from": _amount(dataset.train),
        "Of that, speech": spoken and _amount(spoken),
        "To choose the best weights": _amount(dataset.validation),
        "To test on": _amount(dataset.test) if dataset.test else "none; test.txt can name some",
        "Aligned automatically": dataset.aligned,
        "Left out": sum(problem.skipped for problem in dataset.problems),
        "People or styles": len(dataset.styles) > 1 and ", ".join(dataset.styles),
        "Language": dataset.language,
        "Range": " to ".join(map(note_name, sung_range(dataset.train))),
        "Missing phonemes": wanted and (" ".join(missing) or "none"),
        "Of those, the parent voice has": " ".join(borrowed),
        f"Sung fewer than {_RARE} times": " ".join(p for p in wanted if 0 < counts[p] < _RARE),
        "Advice": few and not parent and _START_FROM,
    }
    return lines + [f"{name}: {value}" for name, value in facts.items() if value]
