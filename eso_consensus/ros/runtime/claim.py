"""On one host, an agent or a guard of a robot exists only once in a domain and a namespace."""

import hashlib
import os
import posixpath
import socket
import struct
from contextlib import closing

from ...scenario.errors import ScenarioError


def _address(role: str, home: str) -> str:
    """An abstract socket, which Linux frees however its process ends."""
    domain = int(os.environ.get("ROS_DOMAIN_ID") or 0)
    digest = hashlib.sha256(f"{domain} {home.strip('/')} {role}".encode()).hexdigest()
    return f"\0eso_consensus {digest}"


def require_unclaimed(home: str) -> None:
    """Refuse before any process starts. `home` is the agent's namespace."""
    for role in "guard", "agent":
        _refuse_if_held(role, home)


def _refuse_if_held(role: str, home: str) -> None:
    with closing(socket.socket(socket.AF_UNIX)) as caller:
        caller.setblocking(False)
        try:
            caller.connect(_address(role, home))
        except ConnectionRefusedError:
            return
        except BlockingIOError:
            raise second_run(role, posixpath.basename(home), "") from None
        credentials = caller.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12)
    raise second_run(
        role, posixpath.basename(home), f", as process {struct.unpack('3i', credentials)[0]}"
    )


def claim(role: str, home: str) -> socket.socket:
    """`home` is the agent's namespace. The claim lasts while the socket is open."""
    holder = socket.socket(socket.AF_UNIX)
    try:
        holder.bind(_address(role, home))
    except OSError:
        holder.close()
        _refuse_if_held(role, home)
        raise
    holder.listen()
    return holder


def second_run(role: str, name: str, where: str) -> ScenarioError:
    return ScenarioError(
        f"the {role} of {name} is running already{where}, and two would both command its robot. "
        "End that run first."
    )
