"""The former home of these names."""

from svs.synthesis.curve_file import curves_text, read_curve
from svs.synthesis.curves import PitchCurve

__all__ = ["PitchCurve", "curves_text", "read_curve"]
