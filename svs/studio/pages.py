"""The templates and the files that the studio's page and the exported player are made of."""

from pathlib import Path

import jinja2

STATIC = Path(__file__).with_name("static")
SHARED_STYLES = ("base.css", "layout.css", "panels.css", "views.css")
_FORMS = {
    "forward": "My part forward",
    "alone": "My part alone",
    "without": "All but my part",
    "left": "Mine left, rest right",
}


def template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(name, globals={"forms": _FORMS, "styles": SHARED_STYLES})
