"""Keeps a real-time process off Fast DDS's shared memory.

That transport blocks the sender: for a third of a second when it first writes to a newcomer,
and for up to 2 s when a receiver is frozen or killed while it holds a lock. The sender may be
the motor's driver. Over UDP nobody waits, and peers that have shared memory fall back to it.
"""

import os
import socket
import sys
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path

from ...scenario.errors import ScenarioError

RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
SERVER = "ROS_DISCOVERY_SERVER"
LOCALHOST_PROCESSES = 32  # ROS 2's own localhost-only discovery probes this many
HOST_PROCESSES = 119  # DDS has ports for this many in one domain, and ours probes them all
PROFILE_KEYS = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"
PROFILE_FILES = "DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml"
LOOPBACK_ONLY = "<interfaceWhiteList><address>127.0.0.1</address></interfaceWhiteList>"
PEER = "<locator><udpv4><address>{}</address></udpv4></locator>"
# ROS 2's localhost-only discovery, less the shared memory that it forces on. Naming a unicast
# locator and initial peers is what turns multicast off.
PROFILE = """<?xml version="1.0" encoding="UTF-8"?>
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors><transport_descriptor>
    <transport_id>udp</transport_id>
    <type>UDPv4</type>
    <maxInitialPeersRange>{processes}</maxInitialPeersRange>
    {interfaces}
  </transport_descriptor></transport_descriptors>
  <participant profile_name="eso_consensus" is_default_profile="true"><rtps>
    <useBuiltinTransports>false</useBuiltinTransports>
    <userTransports><transport_id>udp</transport_id></userTransports>
    <builtin>
      <metatrafficUnicastLocatorList><locator/></metatrafficUnicastLocatorList>
      <initialPeersList>{peers}</initialPeersList>
      {discovery}
    </builtin>
  </rtps></participant>
</profiles>
"""
# The others answer a new participant once, often before it listens. It then waits up to 3 s for
# their next announcements. With a lease that runs out between its own first ones, they forget it,
# and answer again.
HASTY_DISCOVERY = """<discovery_config>
  <leaseDuration><sec>0</sec><nanosec>100000000</nanosec></leaseDuration>
  <leaseAnnouncement><sec>0</sec><nanosec>30000000</nanosec></leaseAnnouncement>
  <initialAnnouncements>
    <count>3</count><period><sec>0</sec><nanosec>150000000</nanosec></period>
  </initialAnnouncements>
</discovery_config>"""
HASTY_PROFILE = f"""<?xml version="1.0" encoding="UTF-8"?>
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <participant profile_name="eso_consensus" is_default_profile="true">
    <rtps><builtin>{HASTY_DISCOVERY}</builtin></rtps>
  </participant>
</profiles>
"""


def stays_on_this_host() -> bool:
    """Whether the environment keeps discovery here. Humble and rmw_zenoh ignore the range."""
    env = os.environ.get
    if env(SERVER) or "zenoh" in env("RMW_IMPLEMENTATION", ""):
        return False
    local = env(RANGE) in ("LOCALHOST", "OFF") and env("ROS_DISTRO") != "humble"
    return env("ROS_LOCALHOST_ONLY") == "1" or (local and not env("ROS_STATIC_PEERS"))


def _address(peer: str) -> str:
    try:
        return socket.gethostbyname(peer)
    except (OSError, UnicodeError):
        raise ScenarioError(
            f"ROS_STATIC_PEERS names {peer!r}, which has no IPv4 address. "
            "Give names or addresses, with semicolons between them."
        ) from None


def _profile(loopback_only: bool, hasty: bool) -> str:
    named = [] if loopback_only else os.environ.get("ROS_STATIC_PEERS", "").split(";")
    peers = dict.fromkeys(["127.0.0.1", *map(_address, filter(None, named))])
    return PROFILE.format(
        processes=HOST_PROCESSES,
        interfaces=LOOPBACK_ONLY if loopback_only else "",
        peers="".join(map(PEER.format, peers)),
        discovery=HASTY_DISCOVERY if hasty else "",
    )


def _profile_keys() -> tuple[str, ...]:
    """Fast DDS 3 warns of the older key. In doubt set both: an unread profile means multicast."""
    with suppress(OSError):
        if b"/libfastdds" in Path("/proc/self/maps").read_bytes():
            return PROFILE_KEYS[1:]
    return PROFILE_KEYS


@contextmanager
def _using(profile: str, changes: dict[str, str | None]) -> Iterator[None]:
    """Set a profile and these variables for a while. None unsets one."""
    env = os.environ
    with tempfile.NamedTemporaryFile("w", prefix="eso_consensus_", suffix=".xml") as file:
        file.write(profile)
        file.flush()
        changes = changes | dict.fromkeys(_profile_keys(), file.name)
        before = {key: env.pop(key) for key in changes if key in env}
        env.update({key: value for key, value in changes.items() if value})
        try:
            yield
        finally:  # with the profile gone, a later child would otherwise use multicast
            for key in changes:
                env.pop(key, None)
            env.update(before)


def udp_only(hasty: bool) -> AbstractContextManager[None]:
    """Set this process's environment, before rclpy reads it. The user's own choices stand.

    A `hasty` process finds the others within half a second, and suits only a short life.
    """
    env = os.environ
    chosen = env.setdefault("FASTDDS_BUILTIN_TRANSPORTS", "UDPv4")
    if env.get(SERVER):  # which finds the others, so neither the range nor haste applies
        return nullcontext()
    loopback_only = env.get("ROS_LOCALHOST_ONLY") == "1"
    has_profile = any(map(env.get, PROFILE_KEYS)) or any(map(os.path.exists, PROFILE_FILES))
    if chosen != "UDPv4" or not (loopback_only or env.get(RANGE) == "LOCALHOST"):
        return _using(HASTY_PROFILE, {}) if hasty and not has_profile else nullcontext()
    if has_profile:
        print(
            "warning: localhost-only discovery adds shared memory to your Fast DDS profile, and "
            f"that can block a driver for 2 s. Confine it in the profile, and unset {RANGE} "
            "and ROS_LOCALHOST_ONLY.",
            file=sys.stderr,
        )
        return nullcontext()
    changes = {RANGE: "SYSTEM_DEFAULT", "ROS_LOCALHOST_ONLY": None}
    return _using(_profile(loopback_only, hasty), changes)
