"""What holds for the whole source tree. `lint-imports` holds its layers."""

import ast
import re
from collections import Counter
from pathlib import Path

import svs

ROOT = Path(__file__).parents[1]
SOURCES = [path for top in ("svs", "plugins") for path in sorted((ROOT / top).rglob("*.py"))]


def test_no_folder_has_over_sixteen_modules():
    counts = Counter(path.parent for path in SOURCES if path.name != "__init__.py")
    assert {folder: count for folder, count in counts.items() if count > 16} == {}


def test_every_package_says_what_it_does():
    inits = {path.with_name("__init__.py") for path in SOURCES}
    assert [path for path in inits if not ast.get_docstring(ast.parse(path.read_bytes()))] == []


def test_no_message_names_a_file_that_the_wheel_lacks():
    checkout = re.compile(r"\b(docs|benchmarks|recipes|scores)/[\w-]+\.\w|Cantilena folder|'\.\[")
    found = []
    for path in SOURCES:
        nodes = list(ast.walk(ast.parse(path.read_bytes())))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        texts = (n for n in nodes if isinstance(n, ast.Constant) and n not in docstrings)
        found += [f"{path}:{n.lineno}" for n in texts if checkout.search(str(n.value))]
    assert found == []


def test_no_module_hides_a_public_function():
    assert {path.stem for path in (ROOT / "svs").iterdir()}.isdisjoint(svs.__all__)
