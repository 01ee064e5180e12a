"""Holds a stage to its contract, so that a faulty plugin gives one message that names it."""

import contextlib
from collections.abc import Iterator

import numpy as np

from svs.core.errors import SvsError
from svs.voice.stages import Stage

_REMEDY = "Tell its author, or choose another."


@contextlib.contextmanager
def attributed_to(stage: Stage, kind: str) -> Iterator[None]:
    """An exception of another package's stage becomes an ``SvsError``."""
    try:
        yield
    except SvsError, MemoryError:
        raise
    except Exception as error:
        if type(stage).__module__.startswith("svs."):
            raise
        name, cause = type(stage).__name__, f"{type(error).__name__}: {error}"
        raise SvsError(f"The {kind} plugin {name} failed: {cause}. {_REMEDY}") from error


def check_array(
    name: str, values: object, shape: tuple[int, ...], *, boolean: bool = False
) -> None:
    """For use inside ``attributed_to``."""
    if not isinstance(values, np.ndarray) or values.shape != shape:
        raise ValueError(f"{name} must be an array of shape {shape}")
    if values.dtype.kind != ("b" if boolean else "f") or not np.isfinite(values).all():
        raise ValueError(f"{name} must hold {'booleans' if boolean else 'finite floats'}")
