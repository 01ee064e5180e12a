"""Filling in the HTML templates. Every value is escaped, so titles and lyrics stay text."""

from pathlib import Path
from typing import Any

from svs._files import write_bytes


def write_page(path: Path, template: str, **values: Any) -> None:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("svs.evaluation"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # A name that came from the file system may hold bytes that are no characters.
    write_bytes(path, environment.get_template(template).render(values).encode(errors="replace"))
