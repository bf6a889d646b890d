"""YAML as a tree that remembers its lines. Scalars stay text until the schema types them."""

import os
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import yaml

from .errors import ScenarioError

MAX_ITEMS = 1_000_000  # with aliases expanded
MAX_DEPTH = 16


@dataclass(slots=True)
class Item:
    value: Any  # text, None, a list of items, or a dict of items
    source: str
    line: int
    key: str
    quoted: bool = False
    size: int = 1
    depth: int = 0

    def error(self, problem: str) -> ScenarioError:
        place = f"{self.source}:{self.line}" if self.line else self.source
        return ScenarioError(": ".join(part for part in (place, self.key, problem) if part))

    def get(self, name: str) -> "Item | None":
        """The child called `name`, unless it is absent or null."""
        child = self.value.get(name) if isinstance(self.value, dict) else None
        return None if child is None or child.value is None else child

    def without(self, *names: str) -> "Item":
        return replace(self, value={k: v for k, v in self.mapping().items() if k not in names})

    def mapping(self) -> dict[str, "Item"]:
        if self.value is not None and not isinstance(self.value, dict):
            raise self.error("expected keys and values. Write them as `key: value`.")
        return self.value or {}

    def sequence(self) -> list["Item"]:
        if not isinstance(self.value, list):
            raise self.error("expected a list. Write it as [a, b].")
        return self.value

    def text(self) -> str:
        if not isinstance(self.value, str):
            raise self.error("expected a single value. Write one number or word.")
        return self.value


def join(key: str, name: str) -> str:
    return f"{key}.{name}" if key else name


def merge(base: Item, over: Item) -> Item:
    """`over` on top of `base`, key by key."""
    if not (isinstance(base.value, dict) and isinstance(over.value, dict)):
        return over
    merged = {k: merge(base.value[k], v) if k in base.value else v for k, v in over.value.items()}
    return replace(over, value={**base.value, **merged})


class _Builder:
    """Builds from parser events, so that each limit holds before the next item is read."""

    def __init__(self, events: Iterator[yaml.Event], source: str, numbered: bool) -> None:
        self.events = events
        self._source = source
        self._numbered = numbered
        self._anchors: dict[str, Item] = {}
        self._count = 0

    def build(self, event: Any, key: str, depth: int) -> Item:
        line = event.start_mark.line + 1 if self._numbered else 0
        item = Item(None, self._source, line, key)
        before = self._count
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise item.error(f"*{event.anchor} is not defined. Put &{event.anchor} before it.")
            item = self._anchors[event.anchor]
        self._count += item.size
        if self._count > MAX_ITEMS or depth + item.depth > MAX_DEPTH:
            raise item.error(
                f"more than {MAX_ITEMS:,} values or {MAX_DEPTH} levels, with aliases expanded. "
                "Use defaults or a graph file."
            )
        if isinstance(event, yaml.AliasEvent):
            return item
        if isinstance(event, yaml.ScalarEvent):
            item.quoted = bool(event.style)
            if item.quoted or event.value not in ("", "~", "null", "Null", "NULL"):
                item.value = event.value
        else:
            self._fill(item, isinstance(event, yaml.MappingStartEvent), depth + 1)
        item.size = self._count - before
        if event.anchor:
            self._anchors[event.anchor] = item
        return item

    def _fill(self, item: Item, is_mapping: bool, depth: int) -> None:
        item.value = {} if is_mapping else []
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            child = self.build(event, item.key, depth)
            if is_mapping:
                label = child
                name = child.text()
                child = self.build(next(self.events), join(item.key, name), depth)
                if name in item.value:
                    first = item.value[name].line
                    where = f" from line {first}" if first else ""
                    raise label.error(f"{name} is repeated{where}. Keep one of them.")
                item.value[name] = replace(child, line=label.line, key=join(item.key, name))
            else:
                item.value.append(child)
            item.depth = max(item.depth, child.depth + 1)
        if is_mapping and (shared := item.value.pop("<<", None)):
            for base in shared.value if isinstance(shared.value, list) else [shared]:
                item.value = {**base.mapping(), **item.value}


def read_tree(text: str, source: str, key: str = "") -> Item:
    """Parse a file's text or, with a `key`, the value of one override."""
    events = yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    builder = _Builder(events, source, numbered=not key)
    root = None
    try:
        for event in builder.events:
            if isinstance(event, yaml.NodeEvent):
                item = builder.build(event, key, 0)
                if root is not None and item.value is not None:
                    raise item.error("a second YAML document starts here. Remove the ---.")
                root = root or item
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or str(error).splitlines()[0]
        raise Item(None, source, mark.line + 1 if mark and not key else 0, key).error(
            f"not YAML: {problem}. Check brackets and quotes, and indent with spaces."
        ) from None
    return root or Item(None, source, 0, key)


def tree_of(data: Mapping[Any, Any], source: str) -> Item:
    """The tree of the file that would hold `data`, within the same limits."""
    events = _events(data, Item(None, source, 0, ""))
    return _Builder(events, source, numbered=False).build(next(events), "", 0)


def _events(value: Any, place: Item) -> Iterator[yaml.Event]:
    """What the YAML parser would report. It is lazy, so the builder's limits end any cycle."""
    if isinstance(value, np.ndarray | np.generic):
        value = list(np.asarray(value)) if value.ndim else value.item()
    if isinstance(value, Mapping):
        yield yaml.MappingStartEvent(None, None, True)
        for name, child in value.items():
            yield from _events(name, place)
            yield from _events(child, replace(place, key=join(place.key, str(name))))
        yield yaml.MappingEndEvent()
    elif isinstance(value, list | tuple | range):
        yield yaml.SequenceStartEvent(None, None, True)
        for child in value:
            yield from _events(child, place)
        yield yaml.SequenceEndEvent()
    elif value is None or isinstance(value, int | float):
        yield yaml.ScalarEvent(None, None, (True, False), "" if value is None else str(value))
    else:
        yield yaml.ScalarEvent(None, None, (False, True), _text(value, place), style='"')


def _text(value: Any, place: Item) -> str:
    """A class becomes its `module:Class`."""
    if isinstance(value, str | os.PathLike):
        return str(os.fspath(value))
    if not isinstance(value, type):
        raise place.error(
            f"a scenario cannot hold this {type(value).__name__}. "
            "Give a number, text, a list, a dict or a class."
        )
    found: object = getattr(sys.modules.get(value.__module__), value.__name__, None)
    if found is not value:
        raise place.error(
            f"{value.__name__} cannot be found by its name. "
            "Define it at the top level of a module, script or notebook."
        )
    return f"{value.__module__}:{value.__name__}"


def override(root: Item, assignment: str) -> Item:
    """Apply one `dotted.key=value`."""
    key, equals, text = (part.strip() for part in assignment.partition("="))
    names = key.split(".")
    if not equals or not all(names) or len(names) > MAX_DEPTH:
        raise ScenarioError(f"--set {assignment}: expected dotted.key=value, as in duration=30.")

    def place(item: Item | None, depth: int) -> Item:
        if depth == len(names):
            return read_tree(text, "--set", key)
        item = item or Item({}, "--set", 0, ".".join(names[:depth]))
        child = place(item.get(names[depth]), depth + 1)
        return replace(item, value={**item.mapping(), names[depth]: child})

    return place(root, 0)
