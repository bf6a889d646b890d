"""An agent's settings as dotted keys, to hold a running agent against a file."""

import json
import zlib
from collections.abc import Iterator, Mapping
from typing import Any

from .dump import plain
from .errors import listing
from .hearing import heard
from .resolved import Scenario

GROUP_KEYS = ["timing", "tolerance", "channels", "frame", "protocol", "reference"]
GROUP_KEYS += ["on_member_loss", "clearance", "avoid", "agree_on"]
OVERRIDES = "settings from --set"  # the note in which an agent lists those of its run, as JSON


def flatten(tree: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in tree.items():
        if isinstance(value, dict):
            yield from flatten(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def settings_of(scenario: Scenario, name: str) -> dict[str, Any]:
    """All that bears on how it drives. Paths differ from host to host, and so are left out."""
    values = plain(scenario.agents[name])
    values.pop("plant", None)
    values.get("hardware", {}).pop("stand_in", None)
    for key in GROUP_KEYS:
        if (value := getattr(scenario, key)) is not None:
            values[key] = plain(value)
    values["neighbours"] = dict(heard(scenario)[name])
    return {key: value for key, value in flatten(values) if key != "hardware.urdf"}


def as_text(settings: Mapping[str, Any]) -> str:
    return json.dumps(settings, sort_keys=True, default=str)


def digest_of(settings: Mapping[str, Any]) -> str:
    return f"crc {zlib.crc32(as_text(settings).encode()):08x}"


def differences(running: Mapping[str, Any], file: Mapping[str, Any]) -> str:
    file = json.loads(as_text(file))
    found = [
        f"{key} is {running.get(key, 'unset')} in the run, and {file.get(key, 'unset')} in the file"
        for key in {**file, **running}
        if running.get(key) != file.get(key)
    ]
    return listing(found, 12)
