"""How many processes Cyclone DDS allows on one host.

Where it finds peers by their ports, each process takes a participant index from 0 to
MaxAutoParticipantIndex. One that finds none free cannot create its node.
"""

import os
import re
from contextlib import suppress
from pathlib import Path

from ...scenario.errors import ScenarioError
from .transport import HOST_PROCESSES, RANGE

ROS_MAX_INDEX = 32  # rmw_cyclonedds sets it, for the ranges SUBNET and LOCALHOST
OWN_MAX_INDEX = 9  # the default of Cyclone 0.10, which Humble leaves as it is
LOOPBACK_FLAGS = Path("/sys/class/net/lo/flags")
IFF_MULTICAST = 0x1000


def _user_setting(tag: str) -> str:
    """Its last value in CYCLONEDDS_URI, which lists files and pieces of XML."""
    xml = ""
    for part in os.environ.get("CYCLONEDDS_URI", "").split(","):
        with suppress(OSError):
            part = Path(part.strip().removeprefix("file://")).read_text(errors="replace")
        xml += part
    xml = re.sub(r"(?s)<!--.*?-->", "", xml)
    values = re.findall(rf"(?i)<{tag}>\s*([^<\s]+)", xml)
    return values[-1].lower() if values else ""


def _loopback_has_multicast() -> bool:
    with suppress(OSError):
        return bool(int(LOOPBACK_FLAGS.read_text(), 16) & IFF_MULTICAST)
    return False


def in_use() -> bool:
    return "cyclonedds" in os.environ.get("RMW_IMPLEMENTATION", "")


def process_limit() -> int | None:
    """None under another middleware, or where Cyclone needs no index."""
    env = os.environ
    if not in_use():
        return None
    if env.get("ROS_DISTRO") == "humble":
        indexed = env.get("ROS_LOCALHOST_ONLY") == "1" and not _loopback_has_multicast()
        highest = OWN_MAX_INDEX
    else:
        indexed = env.get(RANGE) not in ("SYSTEM_DEFAULT", "OFF")
        highest = ROS_MAX_INDEX
    if not indexed or _user_setting("ParticipantIndex") == "none":
        return None
    if chosen := _user_setting("MaxAutoParticipantIndex"):
        return int(chosen) + 1 if chosen.isdecimal() else None  # it may name a variable
    return highest + 1


def require_room(processes: int) -> None:
    limit = process_limit()
    if limit is not None and processes > limit:
        setting = f"<MaxAutoParticipantIndex>{HOST_PROCESSES}</MaxAutoParticipantIndex>"
        raise ScenarioError(
            f"this run needs {processes} processes, and Cyclone DDS allows {limit} on a host, "
            "drivers included. Ask for fewer with --processes, split the agents over hosts with "
            "--only, or raise the limit for all: export CYCLONEDDS_URI="
            f"'<CycloneDDS><Domain><Discovery>{setting}</Discovery></Domain></CycloneDDS>'"
        )
