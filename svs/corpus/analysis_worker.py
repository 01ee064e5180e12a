"""A worker process. It reads paths, caches each recording's analysis, and prints a line for each.

It exits when its input closes, so it does not outlive a run that is killed.
"""

import contextlib
import json
import sys
from pathlib import Path

from svs.core.errors import SvsError
from svs.corpus.cache import ensure_analysed


def main() -> None:
    for line in sys.stdin.buffer:
        with contextlib.suppress(SvsError):  # the parent repeats the work, and reports it
            ensure_analysed(Path(json.loads(line)))
        print(flush=True)


if __name__ == "__main__":
    main()
