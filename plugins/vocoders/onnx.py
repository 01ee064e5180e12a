"""Runs a user's mel-spectrogram vocoder, such as NSF-HiFiGAN, from an OpenUtau package.

The package holds ``vocoder.yaml`` and an ONNX model. The model takes ``mel`` (1, frames, bands) and
``f0`` (1, frames), and its first output is the waveform.
"""

import codecs
import hashlib
import re
import threading
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import Any, Literal

import numpy as np
import pydantic
import soxr

from svs.plugin import HOP, RATE, Acoustics, MelSpectrogram, Options, SvsError, Vocoder, Weights
from svs.plugin.command import Advice, Message, require

_CONFIG = "vocoder.yaml"
_MEL_FLOOR = 1e-5  # magnitudes are clipped here before the logarithm, as in the models' training
_RANDOM_OPERATOR = re.compile(rb"Random(Normal|Uniform)|Multinomial|Bernoulli")
_SEED_LOCK = threading.Lock()  # ONNX Runtime has one seed for the whole process


class OnnxOptions(Options):
    """The ``[vocoder]`` keys of ``onnx``."""

    folder: str  # the package: a folder, or the .oudep archive that OpenUtau installs

    @pydantic.model_validator(mode="before")
    @classmethod
    def _has_folder(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and not keys.get("folder"):
            advice = Advice("set", "Give its folder with {}.", ("vocoder.folder=DIR",))
            raise SvsError(Message("The vocoder 'onnx' runs an OpenUtau vocoder package. ", advice))
        return keys


class _Config(pydantic.BaseModel, allow_inf_nan=False):
    """The keys of ``vocoder.yaml`` that matter here, with OpenUtau's defaults."""

    model: str = "model.onnx"
    sample_rate: int = pydantic.Field(44_100, ge=4000, le=384_000)
    hop_size: int = pydantic.Field(512, ge=16, le=16_384)
    win_size: int = pydantic.Field(2048, ge=16, le=65_536)
    fft_size: int = pydantic.Field(2048, ge=16, le=65_536)
    num_mel_bins: int = pydantic.Field(128, ge=1, le=1024)
    mel_fmin: float = 40
    mel_fmax: float = 16_000
    mel_base: Literal["10", "e"] = "10"
    mel_scale: Literal["slaney", "htk"] = "slaney"


class OnnxVocoder(Vocoder):
    """Your own OpenUtau vocoder, such as NSF-HiFiGAN: give vocoder.folder."""

    Options = OnnxOptions

    def __init__(self, options: OnnxOptions, weights: Weights) -> None:
        super().__init__(options, weights)
        require("onnxruntime", "onnx", "The vocoder 'onnx'")
        package = Path(options.folder).expanduser()
        self._config = config = _read_config(package)
        try:
            self._mel = MelSpectrogram(
                rate=config.sample_rate, hop=config.hop_size, bands=config.num_mel_bins,
                fft_size=config.fft_size, window_size=config.win_size,
                low_hz=config.mel_fmin, high_hz=config.mel_fmax, scale=config.mel_scale,
            )  # fmt: skip
        except ValueError as error:
            raise SvsError(f"{package / _CONFIG}: {error}. Correct the file.") from error
        self._path, self._model = package / config.model, _read_member(package, config.model)
        self._is_random = bool(_RANDOM_OPERATOR.search(self._model))
        self._session = self._open(seed=0)
        self._check_inputs()
        self.cache_key = f"{config!r} {hashlib.sha256(self._model).hexdigest()}"

    def synthesize(self, acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
        length = len(acoustics) * HOP
        if not length:
            return np.zeros(0, np.float32)
        log = np.log10 if self._config.mel_base == "10" else np.log
        mel = log(np.maximum(self._mel.of_acoustics(acoustics, rng), np.float32(_MEL_FLOOR)))
        # As in OpenUtau, F0 continues through unvoiced frames: the spectrogram carries the voicing.
        inputs = {"mel": mel[None], "f0": self._mel.resample(acoustics.f0_hz)[None]}
        # A session's random operators keep their state from run to run. A new session for each
        # phrase makes the samples depend on `rng` alone, and not on the order of the phrases.
        session = self._open(int(rng.integers(2**31))) if self._is_random else self._session
        try:
            waveform = np.asarray(session.run(None, inputs)[0], np.float32).ravel()
        except Exception as error:  # ONNX Runtime's errors have no common base class
            raise self._unusable(f"it fails to run ({_first_line(error)})") from error
        hop = self._config.hop_size
        if abs(len(waveform) - len(mel) * hop) > hop:
            raise self._unusable(
                f"it gives {len(waveform) / len(mel):.0f} samples per frame, but hop_size is {hop}"
            )
        audio = soxr.resample(waveform, self._config.sample_rate, RATE)[:length]
        return np.pad(audio, (0, length - len(audio)))

    def _open(self, seed: int) -> Any:
        import onnxruntime

        settings = onnxruntime.SessionOptions()
        # Phrases already run in parallel, and one thread gives the same samples every time.
        settings.intra_op_num_threads = settings.inter_op_num_threads = 1
        settings.log_severity_level = 4  # errors are raised, so they need not be printed too
        try:
            with _SEED_LOCK:
                onnxruntime.set_seed(seed)
                return onnxruntime.InferenceSession(
                    self._model, settings, providers=["CPUExecutionProvider"]
                )
        except Exception as error:
            raise SvsError(
                f"{self._path}: cannot be loaded as an ONNX model ({_first_line(error)}). "
                "Download or export the vocoder again."
            ) from error

    def _check_inputs(self) -> None:
        shapes = {each.name: each.shape for each in self._session.get_inputs()}
        if set(shapes) != {"mel", "f0"}:
            raise self._unusable(f"its inputs are {', '.join(shapes)}, and not mel and f0")
        bands, wanted = (shapes["mel"] or [None])[-1], self._config.num_mel_bins
        if isinstance(bands, int) and bands != wanted:
            raise self._unusable(f"it takes {bands} mel bands, but num_mel_bins is {wanted}")

    def _unusable(self, reason: str) -> SvsError:
        return SvsError(f"{self._path}: {reason}. Check that {_CONFIG} describes this model.")


def _read_config(package: Path) -> _Config:
    import yaml

    path, data = package / _CONFIG, _read_member(package, _CONFIG)
    # A name in a legacy code page must not stop the numbers from being read.
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")
    try:
        # The base loader reads every scalar as text, so `mel_base: 10` and '10' are the same.
        return _Config.model_validate(yaml.load(text, yaml.BaseLoader))
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{path}, line {mark.line + 1}" if mark else path
        raise SvsError(f"{place}: is not valid YAML. Correct it.") from error
    except pydantic.ValidationError as error:
        first = error.errors()[0]
        problem = f"{first['loc'][0]}: {first['msg']}" if first["loc"] else "it holds no keys"
        raise SvsError(f"{path}: {problem}. Correct the file.") from None


def _read_member(package: Path, name: str) -> bytes:
    """A file of the package, which is a folder or a ZIP archive."""
    member = PurePosixPath(name.replace("\\", "/"))
    if member.is_absolute() or ".." in member.parts or ":" in name:
        raise SvsError(f"{package / _CONFIG}: '{name}' is outside the package. Move it inside.")
    try:
        if package.is_file():
            with zipfile.ZipFile(package) as archive:
                return archive.read(str(member))
        return (package / member).read_bytes()
    except FileNotFoundError, KeyError:
        reason = f"has no {name}" if package.exists() else "there is no such folder"
    except (OSError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        reason = f"{name} cannot be read from it ({_first_line(error)})"
    raise SvsError(
        f"{package}: {reason}. Set vocoder.folder to the folder, or the .oudep file, "
        f"that holds {_CONFIG} and its model."
    )


def _first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0].rstrip(".")
