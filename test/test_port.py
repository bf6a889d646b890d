"""Ports as pyserial defines them, against servers on loopback."""

import contextlib
import os
import select
import socket
import threading
import time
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


@pytest.fixture
def terminal():
    """A pseudo-terminal's far side, and the path of its port."""
    master, slave = os.openpty()
    yield master, os.ttyname(slave)
    os.close(master)
    os.close(slave)


def drain(master, count):
    data = b""
    while len(data) < count and select.select([master], [], [], 10)[0]:
        data += os.read(master, count)
    return data


def test_a_packet_that_outlasts_the_ports_buffer_does_not_close_it(terminal):
    master, path = terminal
    packet = bytes(range(256)) * 400
    port = Port(path, 9600)
    until(lambda: port.open, "the port")
    port.write(packet)
    time.sleep(0.2)  # a slow line, which takes nothing meanwhile
    assert port.open and port.bytes_sent == 0
    assert drain(master, len(packet)) == packet and not port.problem
    port.close()


def test_a_port_that_takes_nothing_for_too_long_is_reported(terminal):
    port = Port(terminal[1], 4_000_000)
    until(lambda: port.open, "the port")
    port.write(bytes(1_000_000))
    assert "timeout" in until(lambda: port.problem, "the problem")
    port.close()


@pytest.mark.parametrize("by_driver", [False, True])
def test_rs485_asserts_rts_only_while_it_sends(terminal, monkeypatch, by_driver):
    """A pseudo-terminal has no RTS line, so this watches what pyserial is asked to do."""
    master, path = terminal
    events = []

    class Watched(serial.Serial):
        def _update_dtr_state(self):
            pass

        def _update_rts_state(self):
            events.append("rts on" if self.rts else "rts off")

        def _set_rs485_mode(self, settings):
            if not by_driver:
                super()._set_rs485_mode(settings)  # which the kernel refuses
            events.append(f"driver {settings.rts_level_for_tx} {settings.rts_level_for_rx}")

        def write(self, data):
            events.append("write")
            return super().write(data)

        def flush(self):
            events.append("drain")

    monkeypatch.setattr(serial, "Serial", Watched)
    port = Port(path, 9600, rs485=True)
    until(lambda: port.open, "the port")
    port.write(b"turn")
    assert drain(master, 4) == b"turn"
    port.close()
    if by_driver:
        assert events == ["rts off", "driver True False", "write"]
    else:
        assert events == ["rts off", "rts off", "rts on", "write", "drain", "rts off"]


def test_an_unknown_kind_of_url_is_reported():
    port = Port("carrier://pigeon", 1200)
    assert "carrier" in until(lambda: port.problem, "the problem")
    port.close()
