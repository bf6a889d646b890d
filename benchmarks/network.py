"""Five hosts on a switch, in network namespaces of our own. Needs root, iproute2 and nftables."""

import json
import os
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

HOSTS = ["p1", "p2", "p3", "p4", "p5"]
SWITCH = "switch"
# The baselines need UDP too: the namespaces share memory, which would go round the network.
DDS = "env", "ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET", "FASTDDS_BUILTIN_TRANSPORTS=UDPv4"


def _space(host: str) -> str:
    return f"eso{os.getpid()}{host}"


def on(host: str) -> tuple[str, ...]:
    """The prefix that runs a command on `host`."""
    return "ip", "netns", "exec", _space(host), *DDS


def _do(*command: str, text: str | None = None) -> str:
    return subprocess.run(command, input=text, check=True, text=True, stdout=subprocess.PIPE).stdout


def set_rules(host: str, *rules: str) -> None:
    """Replace the rules for what arrives at `host` from the switch."""
    body = "\n".join(f'iifname "wire" {rule}' for rule in rules)
    chain = f"chain arriving {{ type filter hook input priority 0;\n{body}\n}}"
    _do(*on(host), "nft", "-f", "-", text=f"flush ruleset\ntable ip faults {{\n{chain}\n}}\n")


def counters(host: str) -> list[dict[str, int]]:
    """The packets and bytes that each rule with a counter has seen."""
    items = json.loads(_do(*on(host), "nft", "-j", "list", "ruleset"))["nftables"]
    steps = (step for item in items for step in item.get("rule", {}).get("expr", []))
    return [step["counter"] for step in steps if "counter" in step]


def address(host: str) -> str:
    return f"10.77.0.{HOSTS.index(host) + 1}"


@contextmanager
def five_hosts() -> Iterator[None]:
    if os.geteuid() or not (shutil.which("ip") and shutil.which("nft")):
        raise SystemExit("error: this benchmark needs root, iproute2 and nftables.")

    def ip(host: str, words: str) -> None:
        _do("ip", "-n", _space(host), *words.split())

    with ExitStack() as stack:
        for host in SWITCH, *HOSTS:
            _do("ip", "netns", "add", _space(host))
            stack.callback(_do, "ip", "netns", "delete", _space(host))
        ip(SWITCH, "link add name hub up type bridge mcast_snooping 0")
        for host in HOSTS:
            ip(SWITCH, f"link add {host} up master hub type veth peer wire netns {_space(host)}")
            ip(host, f"address add {address(host)}/24 dev wire")
            ip(host, "link set wire up")
            ip(host, "link set lo up")
            ip(host, "route add 224.0.0.0/4 dev wire")
        yield
