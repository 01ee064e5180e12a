"""Whisper's error rate, as a rough measure of intelligibility."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import soxr

from svs.core.errors import Message, Option, SvsError, require
from svs.dsp.acoustics import RATE
from svs.metrics.tally import rounded

DEFAULT_MODEL = "openai/whisper-small"
_RATE, _WINDOW_S = 16_000, 30  # what Whisper takes
_MOST_TOKENS = 200  # ample for 30 seconds of song, and it ends a loop of repeats


class Transcripts(NamedTuple):
    lyrics: str  # empty where the corpus has none
    singer: str
    voice: str
    language: str


class Whisper:
    def __init__(self, name: str) -> None:
        for module in ("torch", "transformers", "jiwer", "pykakasi"):
            require(module, "whisper", "--whisper")
        import transformers

        transformers.logging.set_verbosity_error()
        transformers.logging.disable_progress_bar()
        try:
            self._processor = transformers.WhisperProcessor.from_pretrained(name)
            self._model = transformers.WhisperForConditionalGeneration.from_pretrained(
                name, use_safetensors=True
            )
        except (OSError, ValueError, TypeError) as error:
            reason = str(error).strip().partition("\n")[0].rstrip(".")
            raise SvsError(
                Message(Option("whisper-model"))
                + f" {name}: cannot be loaded ({reason}). Check the network, and give "
                f"a folder or a name such as {DEFAULT_MODEL}."
            ) from error

    def transcribe(self, audio: np.ndarray, language: str) -> str:
        settings = self._model.generation_config
        known = f"<|{language}|>" in (getattr(settings, "lang_to_id", None) or ())
        task = {"language": language, "task": "transcribe"} if known else {}
        texts = []
        for piece in pieces(soxr.resample(audio, RATE, _RATE), _WINDOW_S * _RATE):
            mel = self._processor(piece, sampling_rate=_RATE, return_tensors="pt").input_features
            tokens = self._model.generate(
                mel.to(self._model.dtype), max_new_tokens=_MOST_TOKENS, **task
            )
            texts += self._processor.batch_decode(tokens, skip_special_tokens=True)
        return " ".join(text.strip() for text in texts)


def pieces(audio: np.ndarray, longest: int) -> Iterator[np.ndarray]:
    """Cut where the second half of each piece is quietest, so as not to split a word."""
    block = longest // 300
    while len(audio) > longest:
        power = np.square(audio[150 * block : 300 * block]).reshape(-1, block).sum(axis=1)
        piece, audio = np.split(audio, [(150 + int(power.argmin())) * block + block // 2])
        yield piece
    yield audio


def units(text: str, language: str) -> list[str]:
    """Kana for Japanese and pinyin for Mandarin, where spelling is a choice; otherwise words."""
    text = unicodedata.normalize("NFKC", text).casefold()
    if language == "ja":
        import pykakasi

        # At a line break or another sign that it does not know, pykakasi repeats what came before.
        convert = pykakasi.kakasi().convert
        spelled = "".join(w["hira"] for run in re.findall(r"\w+", text) for w in convert(run))
        return re.findall("[ぁ-ゖ]", spelled)
    if language == "zh":
        import pypinyin

        plain = unicodedata.normalize("NFD", " ".join(pypinyin.lazy_pinyin(text)))
        text = re.sub("[\u0300-\u036f]", "", plain.replace("u\u0308", "v"))  # tones are not sung
    return re.findall(r"[^\W\d_]+", re.sub("['’]", "", text))


def error_percent(pairs: Sequence[tuple[str, str]], language: str) -> float | None:
    """Over (truth, transcript) pairs in one language."""
    return _error_percent([(*pair, language) for pair in pairs])


def _error_percent(pairs: Sequence[tuple[str, str, str]]) -> float | None:
    """Over (truth, transcript, language). Each counts for at most 100 %: Whisper can loop."""
    import jiwer

    wrong = total = 0.0
    for truth, heard in ((units(a, language), units(b, language)) for a, b, language in pairs):
        if truth:
            rate = jiwer.wer(" ".join(truth), " ".join(heard)) if heard else 1
            wrong, total = wrong + min(rate, 1) * len(truth), total + len(truth)
    return rounded(100 * wrong / total) if total else None


def whisper_figures(transcripts: Sequence[Transcripts]) -> dict[str, float | None]:
    """Without lyrics, what Whisper hears from the singer is taken for the truth."""
    voice = [(each.lyrics or each.singer, each.voice, each.language) for each in transcripts]
    singer = [(each.lyrics, each.singer, each.language) for each in transcripts]
    return {
        "whisper_error_percent": _error_percent(voice),
        "whisper_error_percent_natural": _error_percent(singer),
    }
