"""YAML as text with line numbers. PyYAML only parses it: no tag makes an object.

Nor does any value change its type, as the lyrics "no" and "on" otherwise would.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType

from cantilena_plugins.readers.utau.project import read_number, read_ticks
from svs.plugin import SvsError

_AGAIN = "Save the project again in OpenUtau."
_PLAIN_TAGS = ("!", "str", "int", "float", "bool", "null", "seq", "map")
_UNIQUE_KEYS = ("position", "notes", "voice_parts", "<<")
_DEEPEST = 32
_MOST_VALUES = 3_000_000  # an alias counts as all that it stands for
_NO_FIELDS: Mapping[str, Node] = MappingProxyType({})


@dataclass(slots=True)
class Node:
    line: int
    text: str = ""
    items: Sequence[Node] = ()
    fields: Mapping[str, Node] = field(default_factory=lambda: _NO_FIELDS)
    size: int = 1

    def __getitem__(self, key: str) -> Node:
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

    # Nearly every value follows one of these, so most files over the limit need not be parsed.
    if 2 * text.count(": ") + text.count(",") + text.count("- ") > 1.2 * _MOST_VALUES:
        raise SvsError(f"the YAML is larger or deeper than a song. {_AGAIN}")
    documents: list[Node] = []
    stack: list[tuple[Node, list[Node], bool]] = []  # open collections: items, and is a mapping
    anchors: dict[str, Node] = {}
    values = 0
    try:
        for event in yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader)):
            if isinstance(event, yaml.CollectionEndEvent):
                _close(*stack.pop())
            if not isinstance(event, yaml.NodeEvent):
                continue
            line = event.start_mark.line + 1 if event.start_mark else 1
            tag = getattr(event, "tag", None)
            if tag and tag.removeprefix("tag:yaml.org,2002:") not in _PLAIN_TAGS:
                raise SvsError(f"line {line}: YAML tags are never obeyed. {_AGAIN}")
            node = Node(line, getattr(event, "value", ""), (), _NO_FIELDS)
            if isinstance(event, yaml.AliasEvent):
                named = anchors.get(event.anchor or "")
                if named is None or any(named is entry[0] for entry in stack):
                    raise SvsError(f"line {line}: this YAML alias stands for nothing. {_AGAIN}")
                node = named
            elif event.anchor:
                anchors[event.anchor] = node
            (stack[-1][1] if stack else documents).append(node)
            if isinstance(event, yaml.CollectionStartEvent):
                stack.append((node, [], isinstance(event, yaml.MappingStartEvent)))
            values += node.size
            if len(stack) > _DEEPEST or values > _MOST_VALUES:
                raise SvsError(f"line {line}: the YAML is larger or deeper than a song. {_AGAIN}")
    except (yaml.YAMLError, UnicodeError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f"line {mark.line + 1}: " if mark else ""
        raise SvsError(f"{place}the YAML is damaged or cut short. {_AGAIN}") from error
    return next((node for node in documents if node.fields), Node(1))


def _close(node: Node, items: list[Node], is_mapping: bool) -> None:
    node.size += sum(item.size for item in items)
    if not is_mapping:
        node.items = items
        return
    fields: dict[str, Node] = {}
    for key, value in zip(items[::2], items[1::2], strict=True):
        if key.text in fields and key.text in _UNIQUE_KEYS:
            raise SvsError(f"line {key.line}: '{key.text}' stands twice. {_AGAIN}")
        fields[key.text] = value
    if merged := fields.pop("<<", None):
        for source in merged.items or [merged]:
            for name, value in source.fields.items():
                fields.setdefault(name, value)
    node.fields = fields
