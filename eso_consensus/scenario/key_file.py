"""The shared secret of a serial line."""

from pathlib import Path

from .errors import ScenarioError
from .schema import ScenarioFile

LEAST_BYTES = 16
MOST_BYTES = 4096
MAKE_ONE = "Make one with `openssl rand -hex 32 > line.key`, and copy it to every end."


def read_key(scenario: ScenarioFile, real_robots: bool) -> bytes | None:
    """White space round the key does not count, as editors and hosts differ in their line ends."""
    bridge = scenario.bridge
    assert bridge
    if bridge.key_file is None and real_robots:
        raise ScenarioError(
            "bridge.key_file is missing, and without a key anyone on the line can move the robots. "
            f"{MAKE_ONE} For a cable that nobody else can reach, write key_file: none."
        )
    if not bridge.signed:
        return None
    try:
        with Path(str(bridge.key_file)).open("rb") as file:
            key = file.read(MOST_BYTES + 1).strip()
    except OSError as error:
        raise ScenarioError(
            f"bridge.key_file: {bridge.key_file}: {error.strerror}. {MAKE_ONE}"
        ) from None
    if not LEAST_BYTES <= len(key) <= MOST_BYTES:
        problem = f"a key has {LEAST_BYTES} to {MOST_BYTES} bytes."
        raise ScenarioError(f"bridge.key_file: {bridge.key_file}: {problem} {MAKE_ONE}")
    return key
