import sys
from pathlib import Path

from releasedkit import fixtures as fixtures

sys.path.append(str(Path(__file__).parents[2] / "benchmarks"))  # as running a script there does
