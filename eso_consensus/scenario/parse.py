"""Gives a tree's text the types that the schema asks for."""

import math
import re
import typing
from collections.abc import Mapping
from dataclasses import MISSING, Field, is_dataclass
from typing import Any

from . import schema
from .errors import listing, suggest
from .sections import keys, required, suggest_key
from .tree import Item

_NAME = re.compile(r"[A-Za-z](?:_?[A-Za-z0-9])*_?")
_TOPIC = re.compile(r"/?[A-Za-z_]\w*(?:/[A-Za-z_]\w*)*", re.ASCII)
_NUMBER = re.compile(r"[-+]?((\d[\d_]*\.?\d*|\.\d+)(e[-+]?\d+)?|\.?inf|\.?nan)", re.I | re.A)
_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
MAX_NAME = 64


def as_number(text: str) -> float | None:
    text = text.strip().replace("−", "-").lower()
    if len(text) > 100 or not _NUMBER.fullmatch(text):
        return None
    return float(text.replace(".inf", "inf").replace(".nan", "nan").replace("_", ""))


def number(item: Item, low: float, high: float) -> float:
    value = as_number(item.text())
    if value is None or math.isnan(value):
        raise item.error(f"{item.value[:40]!r} is not a number. Write one like 2, 0.5 or 1e-3.")
    if not low <= value <= high or schema.LARGEST < abs(value) < math.inf:
        bounds = f"from {low:.15g} to {min(high, schema.LARGEST):.15g}"
        raise item.error(f"{item.value} is out of range. Use a value {bounds}.")
    return value


def _span(item: Item, low: float, high: float) -> tuple[float, ...]:
    ends = tuple(number(end, low, high) for end in item.sequence())
    if len(ends) != 2 or ends[0] > ends[1]:
        raise item.error("write it as [least, most], or as one number.")
    return ends


def numbered(text: str) -> str:
    """An agent numbered 7, or 7.0 as NumPy saves it, is agent_7."""
    if text.isascii() and text.isdigit():
        return f"agent_{text}"
    value = as_number(text) if text[:1].isdigit() else None
    return f"agent_{value:.0f}" if value is not None and value.is_integer() else text


def agent_name(item: Item) -> str:
    return _name(item, numbered(item.text()))


def class_name(text: str) -> str:
    """Capitals count only in a user's `module:Class`, or in a slip such as `module.Class`."""
    return text if ":" in text or "." in text else text.lower()


def _name(item: Item, text: str) -> str:
    if not text:
        raise item.error("a name is blank. Fill it in, or remove this line.")
    if len(text) > MAX_NAME or not _NAME.fullmatch(text):
        mend = re.sub("[^A-Za-z0-9]+", "_", text[: MAX_NAME - 6]).strip("_")
        mend = mend if mend[:1].isalpha() else f"agent_{mend or 1}"
        raise item.error(
            f"ROS cannot take the name {text[:80]!r}. Use a letter, then letters, digits or "
            f"single underscores, as in {mend}."
        )
    return text


def is_topic(text: str) -> bool:
    return len(text) <= 150 and bool(_TOPIC.fullmatch(text)) and "__" not in text


def free_form(item: Item) -> Any:
    """A value for a class's constructor, which has no schema."""
    if isinstance(item.value, dict):
        return {key: free_form(child) for key, child in item.value.items()}
    if isinstance(item.value, list):
        return [free_form(child) for child in item.value]
    if item.value is None or item.quoted:
        return item.value
    if as_number(item.value) is None:
        return {"true": True, "false": False}.get(item.value.lower(), item.value)
    value = number(item, -math.inf, math.inf)
    return int(value) if item.value.lstrip("+-").isdigit() else value


def names_a_users_class(kind: type, item: Item) -> bool:
    name = item.get(getattr(kind, "CLASS_KEY", ""))
    return name is not None and ":" in name.text()


class Parser:
    """Parses each shared subtree once, so `defaults` costs the same for any number of agents."""

    def __init__(self, channels: bool = False, hardware: type = schema.HardwareSection) -> None:
        """`hardware` is the class of that section, with the keys of the shipped kinds of robot."""
        self._channels = channels
        self._hardware = hardware
        self._seen: dict[tuple[int, type], tuple[Item, Any]] = {}

    def section(self, kind: type, item: Item) -> Any:
        if kind is schema.HardwareSection:
            kind = self._hardware
        if (id(item), kind) not in self._seen:
            self._seen[id(item), kind] = item, self._section(kind, item)
        return self._seen[id(item), kind][1]

    def _section(self, kind: type, item: Item) -> Any:
        known = keys(kind)
        if isinstance(item.value, str) and (class_key := getattr(kind, "CLASS_KEY", "")):
            raise item.error(f'expected keys and values, as in {{{class_key}: "{item.value}"}}.')
        if isinstance(item.value, str):
            raise item.error(f"expected keys and values. Its keys are {listing(known, 16)}.")
        for_users_class = names_a_users_class(kind, item)
        takes_any_key = for_users_class or issubclass(
            kind, schema.PlantSection | schema.CouplingSpec
        )
        values: dict[str, Any] = {}
        for key, child in item.mapping().items():
            if key not in known and not takes_any_key:
                extra = ["defaults", "agents"] if kind is schema.ScenarioFile else []
                raise child.error(f"unknown key. {suggest_key(key, [*known, *extra])}")
            if child.value is None:
                continue
            if key in known:
                values[key] = self._key(known[key], child)
            else:
                values.setdefault("parameters", {})[key] = self._parameter(child, for_users_class)
        for key, field in known.items():
            if key not in values and field.default is MISSING:
                raise item.error(f"{key} is missing. Add it.")
        return kind(**values)

    def _parameter(self, item: Item, for_users_class: bool) -> Any:
        """A user's class takes a list as it is. Ours take one for the channels."""
        value = free_form(item)
        per_channel = self._channels and isinstance(value, list) and not for_users_class
        return schema.PerChannel(value) if per_channel else value

    def _key(self, field: Field[Any], item: Item) -> Any:
        items = item.value if isinstance(item.value, list) else []
        if "span" in field.metadata and isinstance(item.value, list):
            return _span(item, field.metadata["span"], field.metadata["high"])
        takes_list = typing.get_origin(required(field.type)) is tuple
        nested = bool(items) and (not takes_list or isinstance(items[0].value, list))
        if nested and field.metadata.get("each") and self._channels:
            return schema.PerChannel(self._value(field.type, i, field.metadata) for i in items)
        if nested and field.metadata.get("each"):
            raise item.error("expected a single value. For a list of them, name the channels.")
        return self._value(field.type, item, field.metadata)

    def _value(self, kind: Any, item: Item, limits: Mapping[str, Any]) -> Any:
        kind = required(kind)
        if kind is float or kind is int:
            value = number(item, limits["low"], limits["high"])
            if kind is int and not value.is_integer():
                raise item.error(f"{item.value} is not a whole number. Try {round(value)}.")
            return kind(value)
        if typing.get_origin(kind) is tuple:
            inner = typing.get_args(kind)[0]
            return tuple(self._value(inner, child, limits) for child in item.sequence())
        if kind is schema.Edge:  # one that is named. Those of the graph have a reader of their own
            if len(ends := item.sequence()) != 2:
                raise item.error("write an edge as [a, b].")
            return schema.Edge(agent_name(ends[0]), agent_name(ends[1]))
        if isinstance(kind, type) and is_dataclass(kind):
            return self.section(kind, item)
        if kind is schema.Name:
            return agent_name(item)
        text = item.text()
        if kind is schema.Channel:
            return _name(item, text)
        if kind is schema.ClassName:
            return class_name(text)
        if kind is bool:
            if text.lower() not in _BOOLEANS:
                raise item.error(f"{text!r} is not a boolean. Write true or false.")
            return _BOOLEANS[text.lower()]
        if kind is schema.Topic and not is_topic(text):
            raise item.error(f"ROS cannot take the topic {text!r}. Write one like /arm/commands.")
        if typing.get_origin(kind) is typing.Literal:
            words = {word.lower(): word for word in typing.get_args(kind)}
            if text.lower() not in words:
                raise item.error(f"{text!r} is not known. {suggest(text, words.values())}")
            return words[text.lower()]
        return text
