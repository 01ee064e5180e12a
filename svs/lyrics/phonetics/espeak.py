"""eSpeak NG, called through its C interface: it loads in milliseconds that way."""

import ctypes
import functools
import importlib.util
import os
import re
import threading
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from svs.core.errors import SvsError
from svs.core.paths import path_for_c
from svs.lyrics.phonetics.inventory import INVENTORY
from svs.lyrics.phonetics.notation import split_ipa
from svs.lyrics.phonetics.spelling import script

_LOCK = threading.Lock()  # the library keeps its voice and its output buffer in C globals
_SYNCHRONOUS, _DONT_EXIT, _UTF8, _IPA = 2, 0x8000, 1, 2
_LONGEST_WORD = 80
_OUTSIDE_THE_INVENTORY = {
    "g": "ɡ", "ɚ": "ɝ", "ɜ": "ɝ", "ɒ": "ɔ", "ᵻ": "ɪ", "ɫ": "l", "ɬ": "l", "ɭ": "l", "ʀ": "ʁ",
    "ɣ": "ɡ", "ʝ": "j", "χ": "x", "ɱ": "m", "ʋ": "v", "ɵ": "ø", "ʉ": "u", "c": "k", "ɟ": "ɡ",
}  # fmt: skip


class Voice(NamedTuple):
    name: str
    file: str


@functools.cache
def voices() -> dict[str, Voice]:
    """The languages that eSpeak NG has, by code. The library is not loaded."""
    package = importlib.util.find_spec("espeakng_loader")
    if package is None or package.origin is None:
        return {}
    folder = Path(package.origin).parent / "espeak-ng-data"
    found = {}
    for path in sorted(folder.glob("lang/**/*"), key=lambda path: path.name):
        # Variants are left out: of English, French and Spanish, which have plugins, and of script.
        if path.is_file() and re.fullmatch("(?!cmn)[a-z]{2,3}|pt-BR", path.name):
            text = path.read_text("utf-8", "replace")
            keys = dict(re.findall(r"^(name|dictionary)\s+([^\n/]+)", text, re.MULTILINE))
            dictionary = keys.get("dictionary", path.name.partition("-")[0]).strip()
            if (folder / f"{dictionary}_dict").exists():  # a few voices come without theirs
                found[path.name.lower()] = Voice(keys.get("name", path.name).strip(), path.name)
    return found


def transcribe(word: str, voice: str, respelled: Mapping[str, str]) -> list[str] | None:
    """The word in the shared inventory. ``respelled`` replaces eSpeak's own phonemes first."""
    found = symbols(word, voice)
    if re.fullmatch("[b-df-hj-np-tv-xz]+", word):  # it would be spelled out, letter by letter
        found = symbols("a" + word, voice)[1:]
    phonemes = []
    for symbol in found:
        symbol = symbol.lstrip("ˈˌ")
        if symbol in respelled:
            phonemes += respelled[symbol].split()
        else:
            parts = (_OUTSIDE_THE_INVENTORY.get(part, part) for part in split_ipa(symbol))
            phonemes += [part for part in parts if part in INVENTORY]
    return phonemes or None


def symbols(word: str, voice: str) -> list[str]:
    """eSpeak's own phonemes, with stress marks. Other scripts give none: it would spell them."""
    letters = [letter for letter in word if letter.isalpha()]
    return [] if any(script(letter) != "latin" for letter in letters) else list(ask(word, voice))


@functools.lru_cache(maxsize=4096)
def ask(word: str, voice: str) -> tuple[str, ...]:
    """As ``symbols``, for a word in any script."""
    if len(word) > _LONGEST_WORD:
        return ()
    text = ctypes.c_char_p(word.encode())
    cursor = ctypes.pointer(ctypes.cast(text, ctypes.c_void_p))
    clauses = []
    with _LOCK:
        library = _speaking(voice)
        while cursor.contents.value:
            clauses.append(
                library.espeak_TextToPhonemes(cursor, _UTF8, ord(" ") << 8 | _IPA) or b""
            )
    spoken = unicodedata.normalize("NFC", b" ".join(clauses).decode(errors="ignore"))
    return tuple(re.sub(r"\([^)]*\)|-", " ", spoken).split())  # "(en)" marks a borrowed word


@functools.lru_cache(maxsize=1)  # only a change of voice reloads a dictionary
def _speaking(voice: str) -> ctypes.CDLL:
    library = _library()
    if library.espeak_SetVoiceByName(voice.encode()):
        raise SvsError(f"eSpeak NG cannot load its voice '{voice}'. Reinstall espeakng-loader.")
    return library


@functools.cache
def _library() -> ctypes.CDLL:
    try:
        import espeakng_loader

        library = ctypes.CDLL(espeakng_loader.get_library_path())
        data = os.fsencode(path_for_c(Path(espeakng_loader.get_data_path())))
    except (ImportError, OSError, RuntimeError) as error:
        raise SvsError(f"eSpeak NG does not load ({error}). Reinstall espeakng-loader.") from error
    if library.espeak_Initialize(_SYNCHRONOUS, 0, data, _DONT_EXIT) <= 0:
        raise SvsError(
            f"eSpeak NG cannot read {os.fsdecode(data)}. Reinstall espeakng-loader, in a folder "
            "with a short path."
        )
    library.espeak_TextToPhonemes.restype = ctypes.c_char_p
    return library
