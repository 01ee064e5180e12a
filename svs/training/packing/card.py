"""A voice's card: its manifest, for people."""

import re

from svs.dsp.acoustics import note_name
from svs.voice.manifest import Manifest

_FIGURES = {
    "mcd_db": "MCD (dB)",
    "vuv_error_percent": "Voicing error (%)",
    "f0_rmse_hz_natural": "F0 RMSE against the singer (Hz)",
    "f0_rmse_hz_note": "F0 RMSE against the notes (Hz)",
    "f0_corr_natural": "F0 correlation with the singer",
    "f0_corr_note": "F0 correlation with the notes",
}


def _text(value: object) -> str:
    """A user's text, escaped for Markdown."""
    return re.sub(r"([\\`*_\[\]<>|#&])", r"\\\1", " ".join(str(value).split()))


def card(manifest: Manifest) -> str:
    low, high = map(note_name, manifest.range)
    languages = ", ".join(manifest.languages) or manifest.language
    lines = [
        f"# {_text(manifest.name)}",
        "",
        f"- **Credit:** {_text(manifest.credit)}",
        f"- **Terms:** {_text(manifest.terms)}",
        f"- **Language:** {_text(languages)}; others with an accent",
        f"- **Range:** {low} to {high}. It sings any pitch, with the timbre of the nearest that it "
        "learned.",
    ]
    if len(manifest.styles) > 1:
        lines.append(f"- **Styles:** {', '.join(map(_text, manifest.styles))}")
    commands = dict.fromkeys(model.training.get("command") for model in manifest.models.values())
    lines += ["", "## Training", ""]
    lines += [f"    {' '.join(command.splitlines())}" for command in commands if command]
    lines += ["", "| Model | Minutes | Steps |", "|---|---|---|"]
    for key, model in manifest.models.items():
        seconds, steps = model.training.get("seconds", 0), model.training.get("steps") or "–"
        lines.append(f"| {_text(key)} | {seconds / 60:.1f} | {steps} |")
    notes = {key: model.training.get("note") for key, model in manifest.models.items()}
    if any(notes.values()):
        lines += ["", *(f"- {_text(key)}: {_text(note)}" for key, note in notes.items() if note)]
    if figures := manifest.figures:
        lines += ["", "## Figures", ""]
        lines += [
            f"Free-running, as `svs eval` measures, on {_text(figures.get('on'))}.",
            "",
        ]
        lines += ["| Measure | Value |", "|---|---|"]
        shown = [key for key in _FIGURES if figures.get(key) is not None]
        lines += [f"| {_FIGURES[key]} | {figures[key]:.3f} |" for key in shown]
    return "\n".join(lines) + "\n"
