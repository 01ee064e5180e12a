"""Expression: what is added to the models' output, such as vibrato, dynamics and breaths."""

from svs.synthesis.expression.automation import automate
from svs.synthesis.expression.contour import Contour, shape_contour
from svs.synthesis.expression.controls import Expression, Interpretation
from svs.synthesis.expression.spectrum import express

__all__ = ["Contour", "Expression", "Interpretation", "automate", "express", "shape_contour"]
