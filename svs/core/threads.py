"""How many threads to use."""

import os
from numbers import Integral

from svs.core.errors import Message, Option, SvsError


def count_threads(wanted: int | None) -> int:
    """As many as asked for, or one for each core that this process may use."""
    if wanted is None:
        return (
            len(os.sched_getaffinity(0))
            if hasattr(os, "sched_getaffinity")
            else os.cpu_count() or 1
        )
    if not (isinstance(wanted, Integral) and 1 <= wanted <= 1024):
        raise SvsError(Message(Option("threads"), f" {wanted} is out of range. Give 1 to 1024."))
    return wanted
