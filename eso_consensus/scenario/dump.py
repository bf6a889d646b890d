"""Writes a complete scenario, so that reading it back gives the same one."""

from dataclasses import is_dataclass
from typing import Any

import yaml

from .parse import as_number
from .resolved import Scenario
from .schema import Edge, PerChannel
from .sections import keys


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def text(self, text: str) -> yaml.ScalarNode:
        style = "'" if as_number(text) is not None else None  # our reader takes 1e3 for a number
        return self.represent_scalar("tag:yaml.org,2002:str", text, style)


_Dumper.add_representer(str, _Dumper.text)


def plain(value: Any) -> Any:
    """A schema object as dicts and lists, without the keys that are unset."""
    kind: Any = type(value)
    if isinstance(value, float | int | str):
        return value
    if isinstance(value, Edge):
        return [value.a, value.b] if value.weight == 1 else [value.a, value.b, value.weight]
    if is_dataclass(value):
        pairs = ((key, getattr(value, key)) for key in keys(kind))
        extra = getattr(value, "parameters", {})
        extra = {k: list(v) if isinstance(v, PerChannel) else v for k, v in extra.items()}
        section = {key: plain(item) for key, item in pairs if item is not None} | extra
        if getattr(value, "interface_in_doubt", False):  # a guess must not become a statement
            del section["interface"]
        return section
    return [plain(item) for item in value]


def _pull_common(sections: list[dict[str, Any]]) -> dict[str, Any]:
    """Move what all `sections` share into the returned dict."""
    common = {}
    for key, first in list(sections[0].items()):
        if all(key in section and section[key] == first for section in sections):
            common[key] = first
            for section in sections:
                del section[key]
        elif key in ("plant", "hardware", "observer", "stand_in") and all(
            key in s for s in sections
        ):
            common[key] = _pull_common([section[key] for section in sections])
    return common


def dump_scenario(scenario: Scenario) -> str:
    agents = {name: plain(spec) for name, spec in scenario.agents.items()}
    tree = plain(scenario) | {"defaults": _pull_common(list(agents.values())), "agents": agents}
    return yaml.dump(tree, Dumper=_Dumper, sort_keys=False, default_flow_style=None, width=100)
