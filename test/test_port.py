"""Ports as pyserial defines them, against servers on loopback."""

import contextlib
import os
import socket
import threading
import types

import pytest
import serial
import serial.rfc2217
from helpers import until

from eso_consensus.ros.runtime.port import Port


def gather(port, count):
    data = bytearray()
    until(lambda: data.extend(port.read()) or len(data) >= count, f"{count} bytes")
    return bytes(data)


@pytest.fixture
def server():
    with socket.create_server(("127.0.0.1", 0), backlog=0) as listener:
        listener.settimeout(30)
        yield listener


def echo(server, scheme):
    with server.accept()[0] as peer, contextlib.suppress(OSError):
        if scheme == "rfc2217":
            device = serial.serial_for_url("loop://")
            telnet = serial.rfc2217.PortManager(device, types.SimpleNamespace(write=peer.sendall))
        while data := peer.recv(1024):
            if scheme == "rfc2217":
                data = b"".join(telnet.escape(b"".join(telnet.filter(data))))
            peer.sendall(data)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # pyserial's own, for its threads
@pytest.mark.parametrize("scheme", ["loop", "socket", "rfc2217"])
def test_a_url_carries_every_byte(server, scheme):
    url = "loop://"
    if scheme != "loop":
        threading.Thread(target=echo, args=(server, scheme), daemon=True).start()
        url = f"{scheme}://127.0.0.1:{server.getsockname()[1]}"
    port = Port(url, 300)
    until(lambda: port.open, url)
    port.write(bytes(range(256)))
    assert gather(port, 256) == bytes(range(256)) and not port.problem
    port.close()


def test_the_caller_goes_on_while_a_connection_hangs(server):
    """A full backlog leaves a connection unanswered, as a host that is away does."""
    with socket.create_connection(server.getsockname()):
        port = Port(f"socket://127.0.0.1:{server.getsockname()[1]}", 1200)
        port.write(b"lost")
        assert port.read() == b"" and not port.open and not port.problem  # it is still waiting
        server.accept()[0].close()
    with server.accept()[0] as peer:
        until(lambda: port.open, "the connection")
        peer.sendall(b"back")
        assert gather(port, 4) == b"back" and port.bytes_sent == 0
    port.close()


def test_a_port_that_went_away_is_opened_again(tmp_path):
    port = Port(str(tmp_path / "port"), 9600)
    for _ in range(2):
        until(lambda: not port.read() and port.problem, "the problem")
        master, slave = os.openpty()
        (tmp_path / "port").symlink_to(os.ttyname(slave))
        until(lambda: port.open, "the port")
        os.write(master, b"\x7e\n")
        assert gather(port, 2) == b"\x7e\n" and not port.problem
        (tmp_path / "port").unlink()
        os.close(master)
        os.close(slave)
    port.close()


def test_an_unknown_kind_of_url_is_reported():
    port = Port("carrier://pigeon", 1200)
    assert "carrier" in until(lambda: port.problem, "the problem")
    port.close()
