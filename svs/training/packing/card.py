"""A voice's card: its manifest, for people."""

import re
from collections.abc import Mapping
from typing import Any

from svs.dsp.acoustics import note_name
from svs.voice.manifest import Manifest, Model

_FIGURES = {
    "mcd_db": "MCD (dB)",
    "vuv_error_percent": "Voicing error (%)",
    "f0_rmse_hz_natural": "F0 RMSE against the singer (Hz)",
    "f0_rmse_hz_note": "F0 RMSE against the notes (Hz)",
    "f0_corr_natural": "F0 correlation with the singer",
    "f0_corr_note": "F0 correlation with the notes",
}
_SPOKEN_RANGE = "Not known, since it learned from speech. It sings any pitch."


def _text(value: object) -> str:
    """A user's text, escaped for Markdown."""
    return re.sub(r"([\\`*_\[\]<>|#&])", r"\\\1", " ".join(str(value).split()))


def card(manifest: Manifest) -> str:
    low, high = map(note_name, manifest.range)
    languages = ", ".join(manifest.languages) or manifest.language
    sung_range = (
        f"{low} to {high}. It sings any pitch, with the timbre of the nearest that it learned."
    )
    lines = [
        f"# {_text(manifest.name)}",
        "",
        f"- **Credit:** {_text(manifest.credit)}",
        f"- **Terms:** {_text(manifest.terms)}",
        f"- **Language:** {_text(languages)}; others with an accent",
        f"- **Range:** {_SPOKEN_RANGE if manifest.spoken else sung_range}",
    ]
    if len(manifest.styles) > 1:
        lines.append(f"- **Styles:** {', '.join(map(_text, manifest.styles))}")
    return "\n".join([*lines, *_training(manifest.models), *_figures(manifest.figures)]) + "\n"


def _training(models: Mapping[str, Model]) -> list[str]:
    """Of a model that is the parent's, only the name is given."""
    own = {key: m.training for key, m in models.items() if "inherited" not in m.training}
    commands = dict.fromkeys(training.get("command") for training in own.values())
    lines = ["", "## Training", ""]
    lines += [f"    {' '.join(command.splitlines())}" for command in commands if command]
    lines += ["", "| Model | Minutes | Steps |", "|---|---|---|"]
    for key, training in own.items():
        seconds, steps = training.get("seconds", 0), training.get("steps") or "–"
        lines.append(f"| {_text(key)} | {seconds / 60:.1f} | {steps} |")
    notes = {key: training.get("note") for key, training in own.items()}
    for key in [key for key in models if key not in own]:
        notes[key] = f"Taken unchanged from the voice '{models[key].training['inherited']}'."
    if any(notes.values()):
        lines += ["", *(f"- {_text(key)}: {_text(note)}" for key, note in notes.items() if note)]
    return lines


def _figures(figures: Mapping[str, Any]) -> list[str]:
    if not figures:
        return []
    columns = {"Value": figures}
    if parent := figures.get("parent"):
        columns = {"This voice": figures, f"Its parent, {_text(parent.get('name'))}": parent}
    lines = ["", "## Figures", ""]
    lines += [f"Free-running, as `svs eval` measures, on {_text(figures.get('on'))}.", ""]
    lines += [f"| Measure | {' | '.join(columns)} |", "|---" * (1 + len(columns)) + "|"]
    for key in [key for key in _FIGURES if figures.get(key) is not None]:
        values = ("–" if each.get(key) is None else f"{each[key]:.3f}" for each in columns.values())
        lines.append(f"| {_FIGURES[key]} | {' | '.join(values)} |")
    return lines
