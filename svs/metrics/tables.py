"""Figures as tables: Markdown for people, and CSV for spreadsheets."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from svs.core.files import write_bytes

LABELS = {
    "f0_rmse_hz_natural": "F0 RMSE against the singer (Hz)",
    "f0_rmse_hz_note": "F0 RMSE against the notes (Hz)",
    "f0_corr_natural": "F0 correlation with the singer",
    "f0_corr_note": "F0 correlation with the notes",
    "vuv_error_percent": "Voicing error (%)",
    "mcd_db": "MCD (dB)",
    "rendered_mcd_db": "MCD after the post-filter (dB)",
    "vocoded_mcd_db": "Vocoded: MCD (dB)",
    "vocoded_vuv_error_percent": "Vocoded: voicing error (%)",
    "vocoded_f0_rmse_hz_natural": "Vocoded: F0 RMSE against the singer (Hz)",
    "vocoded_f0_rmse_hz_note": "Vocoded: F0 RMSE against the notes (Hz)",
    "vocoder_mcd_db": "Vocoder against its input: MCD (dB)",
    "vocoder_vuv_error_percent": "Vocoder against its input: voicing error (%)",
    "vocoder_f0_rmse_hz": "Vocoder against its input: F0 RMSE (Hz)",
    "vocoder_f0_rmse_cents": "Vocoder against its input: F0 RMSE (cents)",
    "vocoder_gross_pitch_error_percent": "Vocoder against its input: gross pitch errors (%)",
    "vibrato_stretches": "Held stretches measured for vibrato",
    "vibrato_rate_hz_natural": "Vibrato rate, singer (Hz)",
    "vibrato_depth_cents_natural": "Vibrato depth, singer (cents)",
    "vibrato_rate_hz_model": "Vibrato rate, model (Hz)",
    "vibrato_depth_cents_model": "Vibrato depth, model (cents)",
    "vibrato_rate_hz_rendered": "Vibrato rate, rendered (Hz)",
    "vibrato_depth_cents_rendered": "Vibrato depth, rendered (cents)",
    "f0_modulation_db": "F0 modulation error (dB)",
    "spectrum_modulation_db": "Spectral modulation error (dB)",
    "spectrum_variance_db": "Spectral variance against the singer's (dB)",
    "whisper_error_percent": "Whisper's error on the voice (%)",
    "whisper_error_percent_natural": "Whisper's error on the singer (%)",
    "consonant_error_ms": "Consonant length error (ms)",
}
# Where a cell may start: some locales split at semicolons, and then ignore our quotes.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])")


def shown(key: str, value: Any) -> str:
    if value is None:
        return "–"
    if key not in LABELS or not isinstance(value, float):
        return str(value)
    return f"{value:.3f}" if "corr" in key else f"{value:.2f}"


def labelled(figures: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The measures among ``figures``, in the paper's order."""
    return [(label, shown(key, figures[key])) for key, label in LABELS.items() if key in figures]


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Padded, so that it can be read in a terminal too."""
    cells = [[cell.replace("|", "\\|") for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, row, widths, strict=True))} |" for row in cells)


def write_csv(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    text = io.StringIO()
    columns = list(dict.fromkeys(key for row in rows for key in row))
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    lines: list[list[Any]] = [columns, *([row.get(key) for key in columns] for row in rows)]
    for line in lines:
        writer.writerow(_FORMULA.sub(r"\1'", c) if isinstance(c, str) else c for c in line)
    # Without the byte-order mark, Excel reads lyrics in the system's code page.
    write_bytes(path, text.getvalue().encode("utf-8-sig", "replace"))
