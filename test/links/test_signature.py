"""A line's key, against forgery and playback."""

import hashlib
import hmac
import os

import pytest
from helpers import DATA

from eso_consensus import load_scenario, simulate
from eso_consensus.core.codec import Codec
from eso_consensus.links.duplex import Duplex
from eso_consensus.links.signature import Signer, Verdict
from eso_consensus.links.wire import Wire
from eso_consensus.scenario.links import make_line

KEY = b"0123456789abcdef"


def signer(end, key=KEY):
    return Signer(key, 7, end, os.urandom)


def acquainted():
    a, b = signer(0), signer(1)
    assert b.check(0, a.sign(b"")) is Verdict.UNPROVEN
    assert a.check(1, b.sign(b"")) is b.check(0, a.sign(b"")) is Verdict.TRUE
    return a, b


def test_a_signature_is_the_documented_bytes():
    signed = Signer(KEY, 0x1234, 2, lambda size: b"S" * size).sign(b"data")
    fields = b"data" + b"SSSS" + b"\0\0\1" + bytes(4)
    assert signed == fields + hmac.new(KEY, b"\x12\x34\x02" + fields, hashlib.sha256).digest()[:8]


def test_any_changed_bit_another_key_and_a_reflection_are_forged():
    a, b = acquainted()
    signed = a.sign(b"go")
    for bit in range(8 * len(signed)):
        changed = (int.from_bytes(signed, "big") ^ 1 << bit).to_bytes(len(signed), "big")
        assert b.check(0, changed) is Verdict.FORGED
    assert b.check(0, signer(0, b"another lab's key").sign(b"go")) is Verdict.FORGED
    assert a.check(1, signed) is Verdict.FORGED
    assert b.check(0, signed) is Verdict.TRUE


def test_a_recording_counts_neither_again_nor_after_a_restart():
    a, b = acquainted()
    recording = [a.sign(b"go") for _ in range(5)]
    assert [b.check(0, signed) for signed in recording] == [Verdict.TRUE] * 5
    assert [b.check(0, signed) for signed in recording] == [Verdict.OLD] * 5
    restarted = signer(1)
    assert [restarted.check(0, signed) for signed in recording] == [Verdict.UNPROVEN] * 5
    a.check(1, restarted.sign(b""))
    assert restarted.check(0, a.sign(b"go")) is Verdict.TRUE
    assert [restarted.check(0, signed) for signed in recording] == [Verdict.OLD] * 5


def test_a_duplex_line_carries_a_one_way_stream_once_and_only_with_its_key():
    wire = Wire(Codec(1, 1, 0.5, 0.1), 0.1, 1, False)
    talker = Duplex(["a"], [], wire, 9600, signer(0))
    listener = Duplex([], ["a"], wire, 9600, signer(1))
    stranger = Duplex([], ["a"], wire, 9600, signer(1, b"another lab's key"))
    answer = b""
    for second in range(1, 6):
        sent = talker.poll(2.0 * second, answer).data
        answer = listener.poll(2.0 * second, sent).data
    talker.take("a", [1, -1])
    sent = talker.poll(20.0).data
    assert listener.poll(20.0, sent).streams == [("a", [1, -1])]
    assert listener.poll(20.1, sent).streams == stranger.poll(20.0, sent).streams == []
    assert "another key" in stranger.warnings[0]


@pytest.mark.slow
@pytest.mark.parametrize("loss", [0, 0.2])
def test_five_ends_agree_on_a_signed_line_at_19_more_bytes(loss):
    plain = load_scenario(DATA / "radio.yaml")
    signed = load_scenario(
        DATA / "radio.yaml", ["bridge.key_file=line.key", f"faults.loss={loss}", "duration=120"]
    )
    assert make_line(signed).size(0) - make_line(plain).size(0) == 19
    assert simulate(signed).converged
