"""A process that analyses into the cache each recording whose path it reads, and answers a line.

It ends with its input, so it does not outlive a run that is killed.
"""

import contextlib
import json
import sys
from pathlib import Path

from svs.core.errors import SvsError
from svs.corpus.cache import ensure_analysed


def main() -> None:
    for line in sys.stdin.buffer:
        with contextlib.suppress(SvsError):  # the caller tries again, and is then told why
            ensure_analysed(Path(json.loads(line)))
        print(flush=True)


if __name__ == "__main__":
    main()
