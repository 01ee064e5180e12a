"""The models' pitch and spectrum go in, and come out with vibrato, dynamics, colour and breaths."""

from svs.synthesis.expression.controls import (
    Expression,
    dynamics_db,
    express,
    part_vibrato,
    with_vibrato,
)

__all__ = ["Expression", "dynamics_db", "express", "part_vibrato", "with_vibrato"]
