"""Gathers the singers and speakers who have words, from the sources that README.md lists."""

import gzip
import json
import re
import shutil
from pathlib import Path

import numpy as np
import soundfile

from svs.core.errors import SvsError
from svs.core.progress import progress
from svs.corpus.split import drawn_order

# The order is that of the speaker embeddings.
LANGUAGES = {
    "nit070": "ja", "pjs": "ja", "ljspeech": "en", "john": "en", "allison": "en",
    "allison-es": "es", "carlo": "it", "june": "fr", "kerstin": "de",
}  # fmt: skip
_PROMPTS = {
    "allison": "en_US_f_Allison", "allison-es": "es_MX_f_Allison", "carlo": "it_IT_m_Carlo",
    "june": "fr_CA_f_June",
}  # fmt: skip
_NOT_WORDS = re.compile(r"[\[\]()<>#*/@]|[A-Z]{2}")
# The context encoder is inherited, so each speaker need only cover the phonemes: about 12 minutes.
_SENTENCES, _PROMPT_SECONDS = 200, 720
_KERSTIN_ROWS = slice(135, 295)  # adaptation from speech is measured on the earlier rows


def collect(sources: Path, corpus: Path) -> None:
    """A person whose folder is there already is passed over, so a stopped run goes on."""
    for name, language in LANGUAGES.items():
        if (corpus / name).exists():
            continue
        unfinished = corpus / f".{name}"
        shutil.rmtree(unfinished, ignore_errors=True)
        unfinished.mkdir(parents=True)
        if name in _PROMPTS:
            _telephone_prompts(needed(sources / "asterisk/usr/share"), name, language, unfinished)
        elif language == "en":
            _read_aloud(needed(sources / "prompts/english.txt"), name, unfinished)
        elif name == "kerstin":
            _kerstin(needed(sources / name), unfinished)
        else:
            shutil.copytree(needed(sources / name), unfinished, dirs_exist_ok=True)
        unfinished.rename(corpus / name)
    tables = "".join(f'\n[{name}]\nlanguage = "{code}"\n' for name, code in LANGUAGES.items())
    (corpus / "people.toml").write_text(f"format = 1\n{tables}", "utf-8")


def needed(path: Path) -> Path:
    if not path.exists():
        raise SvsError(f"{path}: is missing. voices/rebuild/README.md says where to get it.")
    return path


def _save(stem: Path, samples: np.ndarray, rate: int, text: str) -> None:
    soundfile.write(f"{stem}.flac", samples, rate)
    Path(f"{stem}.txt").write_text(f"{text}\n", "utf-8")


def _kerstin(source: Path, folder: Path) -> None:
    for row in (source / "metadata.csv").read_text("utf-8").splitlines()[_KERSTIN_ROWS]:
        name, _, text = row.partition("|")
        for audio in (source / "wavs").glob(f"{name}.*"):
            shutil.copyfile(audio, folder / audio.name)
            (folder / f"{name}.txt").write_text(f"{text}\n", "utf-8")


def _read_aloud(prompts: Path, name: str, folder: Path) -> None:
    """By one of Piper's voices, a little slowly."""
    import onnxruntime
    from huggingface_hub import hf_hub_download
    from piper import PiperConfig, PiperVoice, SynthesisConfig

    model, config = (
        hf_hub_download("rhasspy/piper-voices", f"en/en_US/{name}/medium/en_US-{name}-medium{end}")
        for end in (".onnx", ".onnx.json")
    )
    settings = PiperConfig.from_dict(json.loads(Path(config).read_bytes()))
    voice = PiperVoice(session=onnxruntime.InferenceSession(model), config=settings)
    manner, lines = SynthesisConfig(length_scale=1.2, volume=0.7), prompts.read_text("utf-8")
    with progress(f"Reading as {name}") as report:
        for number, line in enumerate(sentences := lines.splitlines()[:_SENTENCES]):
            chunks = [chunk.audio_float_array for chunk in voice.synthesize(line, manner)]
            samples = np.pad(np.concatenate(chunks), 3300)
            _save(folder / f"{name}{number:04}", samples, settings.sample_rate, line)
            report((number + 1) / len(sentences), f"{number + 1} of {len(sentences)}")


def _telephone_prompts(share: Path, name: str, language: str, folder: Path) -> None:
    """Asterisk's, less those whose text is not what is said: tones, letters and signs."""
    import av
    from num2words import num2words

    listing = share / f"doc/asterisk-core-sounds-{language}/core-sounds-{language}.txt.gz"
    lines = gzip.decompress(needed(listing).read_bytes()).decode("utf-8-sig").splitlines()
    seconds = 0.0
    for line in sorted(lines, key=drawn_order):
        prompt, _, text = line.partition(":")
        text = re.sub(r"\d+", lambda m: f" {num2words(int(m[0]), lang=language)} ", text).strip()
        source = share / "asterisk/sounds" / _PROMPTS[name] / f"{prompt}.g722"
        spelled = prompt.startswith(("letters/", "phonetic/", "silence/"))
        if not source.is_file() or spelled or len(text) < 2 or _NOT_WORDS.search(text):
            continue
        with av.open(str(source), format="g722") as file:
            samples = np.concatenate([frame.to_ndarray()[0] for frame in file.decode(audio=0)])
        _save(folder / f"{name}-{prompt.replace('/', '-')}", samples, 16_000, text)
        if (seconds := seconds + len(samples) / 16_000) > _PROMPT_SECONDS:
            return
