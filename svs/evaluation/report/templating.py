"""Filling in the HTML templates. Every value is escaped, so titles and lyrics stay text."""

from pathlib import Path
from typing import Any

from svs.core.files import write_bytes

TEMPLATES = Path(__file__).with_name("templates")


def write_page(path: Path, template: Path, **values: Any) -> None:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([template.parent, TEMPLATES]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # A name that came from the file system may hold bytes that are no characters.
    write_bytes(
        path, environment.get_template(template.name).render(values).encode(errors="replace")
    )
