"""YAML as text with line numbers. PyYAML only parses it: no tag makes an object.

Nor does any value change its type, as the lyrics "no" and "on" otherwise would.
"""

from dataclasses import dataclass, field

from cantilena_plugins.readers.utau.project import read_number, read_ticks
from svs.plugin import SvsError

_AGAIN = "Save the project again in OpenUtau."
_PLAIN_TAGS = ("!", "str", "int", "float", "bool", "null", "seq", "map")
_DEEPEST = 32
_MOST_VALUES = 3_000_000  # an alias counts as all that it stands for


@dataclass(slots=True)
class Node:
    line: int
    text: str = ""
    items: list["Node"] = field(default_factory=list)
    fields: dict[str, "Node"] = field(default_factory=dict)
    size: int = 1

    def __getitem__(self, key: str) -> "Node":
        """An empty node for what is not there."""
        return self.fields.get(key) or Node(self.line)

    def number(self, key: str, low: float, high: float, default: float | None = None) -> float:
        if default is not None and not self[key].text:
            return default
        return read_number(self._required(key), key, self[key].line, low, high)

    def ticks(self, key: str, low: int = 0) -> int:
        return read_ticks(self._required(key), key, self[key].line, low)

    def flag(self, key: str, *, default: bool = False) -> bool:
        return self[key].text.lower() in ("true", "yes", "on", "1") if self[key].text else default

    def _required(self, key: str) -> str:
        if not self[key].text:
            raise SvsError(
                f"line {self.line}: '{key}' is missing, so the file may be cut short. {_AGAIN}"
            )
        return self[key].text


def parse_yaml(text: str) -> Node:
    import yaml

    holder = Node(1)
    stack: list[tuple[Node, bool]] = [(holder, False)]  # with whether each is a mapping
    anchors: dict[str, Node] = {}
    values = 0
    try:
        for event in yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader)):
            line = event.start_mark.line + 1 if event.start_mark else 1
            if isinstance(event, yaml.CollectionEndEvent):
                _close(*stack.pop())
            if not isinstance(event, yaml.NodeEvent):
                continue
            tag = getattr(event, "tag", None) or ""
            if tag and tag.removeprefix("tag:yaml.org,2002:") not in _PLAIN_TAGS:
                raise SvsError(f"line {line}: YAML tags are never obeyed. {_AGAIN}")
            node = Node(line, getattr(event, "value", ""))
            if isinstance(event, yaml.AliasEvent):
                if event.anchor not in anchors or any(anchors[event.anchor] is n for n, _ in stack):
                    raise SvsError(f"line {line}: this YAML alias stands for nothing. {_AGAIN}")
                node = anchors[event.anchor]
            elif event.anchor:
                anchors[event.anchor] = node
            stack[-1][0].items.append(node)
            if isinstance(event, yaml.CollectionStartEvent):
                stack.append((node, isinstance(event, yaml.MappingStartEvent)))
            values += node.size
            if len(stack) > _DEEPEST or values > _MOST_VALUES:
                raise SvsError(f"line {line}: the YAML is larger or deeper than a song. {_AGAIN}")
    except (yaml.YAMLError, UnicodeError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f"line {mark.line + 1}: " if mark else ""
        raise SvsError(f"{place}the YAML is damaged or cut short. {_AGAIN}") from error
    return next((node for node in holder.items if node.fields), holder)


def _close(node: Node, is_mapping: bool) -> None:
    node.size += sum(item.size for item in node.items)
    if not is_mapping:
        return
    for key, value in zip(node.items[::2], node.items[1::2], strict=True):
        if key.text == "<<":
            node.fields = value.fields | node.fields
        elif key.text in node.fields and key.text in ("position", "notes", "voice_parts"):
            raise SvsError(f"line {key.line}: '{key.text}' stands twice. {_AGAIN}")
        else:
            node.fields[key.text] = value
    node.items = []
