"""The page's modules as one script: a page that is opened from a file may import none."""

import re
from pathlib import Path

_IMPORT = re.compile(r'^import (\{[\w\s,]*\}) from "([^"]+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async )?(?:function\*?|class|const) (\w+))", re.MULTILINE)
_COMMENT = re.compile(r"^ *(//.*|/\*\*(?s:.*?)\*/)\n|^ +", re.MULTILINE)
_UNSAFE = re.compile(r"^(import|export)\b|</script|<!--", re.MULTILINE | re.IGNORECASE)


def bundle(entry: Path) -> str:
    """Each module is a function's body, after those that it imports.

    Only ``import { names } from "path"`` and ``export`` before a declaration are understood.
    """
    modules: dict[Path, str] = {}

    def name_of(path: Path) -> str:
        path = path.resolve()
        if path not in modules:
            text = _COMMENT.sub(lambda _: "", path.read_text("utf-8"))
            exported = ", ".join(name for _, name in _EXPORT.findall(text))
            text = _IMPORT.sub(lambda m: f"const {m[1]} = {name_of(path.parent / m[2])};", text)
            text = _EXPORT.sub(r"\1", text)
            if found := _UNSAFE.search(text):
                raise ValueError(f"{path.name}: '{found[0]}' cannot go into a page")
            modules[path] = f"(() => {{\n{text}return {{ {exported} }};\n}})()"
        return f"module{list(modules).index(path)}"

    name_of(entry)
    return "".join(f"const module{at} = {text};\n" for at, text in enumerate(modules.values()))
