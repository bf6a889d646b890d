import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eso_consensus import PeerError
from eso_consensus.core.codec import Codec, State
from eso_consensus.links import wire as w
from eso_consensus.links.lockstep import LockstepLinks
from eso_consensus.links.resync import Status
from eso_consensus.links.streams import RealTimeLinks
from eso_consensus.links.topology import Topology

WIRES = {
    "levels": w.Wire(Codec(10, 10, 0.93, 0.1), 0.05, 4, False),
    "one bit": w.Wire(Codec(1, 30, 0.9881, 0.1), 0.015, 4, False),
    "adaptive": w.Wire(Codec(1, 8, 0.8, 0.016, adaptive=True), 0.1, 4, False),
    "channels": w.Wire(Codec(1, 8, 0.8, 0.016, adaptive=True), 0.1, 4, False, channels=3),
}
every_wire = pytest.mark.parametrize("wire", WIRES.values(), ids=WIRES)


class Pair:
    """Two real ends, joined in memory."""

    def __init__(self, wire, other=None):
        self.wires, self.ends = {"a": wire, "b": other or wire}, {}
        self.restart("a")
        self.restart("b")

    def restart(self, name):
        place = Topology(name, {"ba"[name == "b"]: 1.0})
        self.ends[name] = RealTimeLinks(self.wires[name], place, 0.1)

    def run(self, seconds, signal=lambda: 1.0, channel=lambda name, values: values):
        sent = []
        for _ in range(round(seconds / self.wires["a"].period)):
            for name, other in "ab", "ba":
                values = self.ends[name].tick([signal() for _ in range(self.wires[name].channels)])
                sent += values * (name == "a")
                for value in channel(name, values):
                    self.ends[other].receive(name, value)
        return sent

    def exact(self):
        pairs = [(self.ends[o].receivers[n], self.ends[n].sender) for n, o in ("ab", "ba")]
        return all(r.status is Status.SYNCHRONISED and r.states == s.states for r, s in pairs)


@pytest.mark.slow
@every_wire
@settings(max_examples=150)
@given(
    seed=st.integers(0, 2**32),
    rate=st.sampled_from([0.003, 0.03, 0.3, 1.0]),
    seconds=st.floats(0.1, 12),
    motion=st.sampled_from([0.0, 0.02, 1.0]),
)
def test_decoder_equals_encoder_within_3_s_of_the_last_fault(wire, seed, rate, seconds, motion):
    rng, pair, held = random.Random(seed), Pair(wire), {"a": [], "b": []}

    def signal():
        return 3 + rng.gauss(0, motion)

    def channel(name, values):
        arrived = []
        for value in values:
            fault = rng.choice(["drop", "repeat", "hold", "corrupt"]) * (rng.random() < rate)
            if fault == "hold":
                held[name].append(value)
                continue
            value = rng.randrange(-128, 128) if fault == "corrupt" else value
            arrived += [value] * {"drop": 0, "repeat": 2}.get(fault, 1) + held[name]
            held[name] = []
        if rng.random() < rate / 10:
            pair.restart(rng.choice("ab"))
        return arrived

    pair.run(seconds, signal, channel)
    pair.run(3, signal)
    assert pair.exact()


@every_wire
def test_a_healthy_link_adds_one_value_a_second_and_no_zeros_at_rest(wire):
    pair = Pair(wire)
    pair.run(10)
    sent = pair.run(60)
    assert 59 <= len(sent) <= 61 and all(value in w.CHECK for value in sent)
    assert pair.exact()


@every_wire
def test_leaving_zeros_out_is_exact(wire):
    pair, rng = Pair(wire), random.Random(0)
    pair.run(0.5)
    for _ in range(400):
        pair.run(wire.period, lambda: 1 + rng.gauss(0, 0.05))
        assert pair.exact()


def test_a_silent_neighbour_is_left_out_and_taken_back():
    pair = Pair(WIRES["levels"])
    pair.run(5)
    pair.run(4, lambda: 2.0, lambda name, values: values * (name == "a"))
    assert pair.ends["a"].statuses() == {"b": Status.SILENT}
    assert pair.ends["a"].synchronised_values() == {}
    pair.run(1.5, lambda: 2.0)
    assert pair.exact()


def test_a_neighbour_that_leaves_is_dropped_at_once():
    pair = Pair(WIRES["levels"])
    pair.run(1)
    assert pair.ends["b"].tick(None) == [w.LEAVE]
    pair.ends["a"].receive("b", w.LEAVE)
    assert pair.ends["a"].statuses() == {"b": Status.SILENT}


def test_a_peer_with_other_values_is_reported_and_never_counted():
    pair = Pair(WIRES["levels"], w.Wire(Codec(10, 10, 0.9, 0.1), 0.05, 4, False))
    pair.run(2)
    assert pair.ends["a"].statuses() == {"b": Status.FOREIGN}
    assert len(pair.ends["a"].warnings()) == 1


def test_nonsense_is_reported_and_changes_nothing():
    pair = Pair(WIRES["levels"])
    pair.run(1)
    assert not pair.ends["a"].warnings()
    for value in 11, -63, -66:
        pair.ends["a"].receive("b", value)
    assert pair.ends["a"].receivers["b"].nonsense == 3
    assert pair.ends["a"].warnings() and pair.exact()


@every_wire
@given(st.integers(-(2**49), 2**49), st.floats(0, 1), st.integers(-1, 1), st.integers(0, 3))
def test_a_frame_carries_any_state(wire, value, depth, trend, phase):
    level = wire.lattice.first_level + round(depth * (wire.levels - 1))
    state, reader = State(float(value), level, trend), w.FrameReader()
    values = wire.pack([state] * wire.channels, phase)
    frames = [(wire.unpack(frame[0]), frame[1]) for frame in map(reader.feed, values) if frame]
    assert all(63 < value < 128 for value in values)
    assert frames == [((c, state, phase), wire.fingerprint) for c in range(wire.channels)]


def test_the_stream_is_the_one_in_the_specification():
    wire, state = WIRES["levels"], State(-1234.0, 64, 0)
    assert (wire.fingerprint, w.request_for("p1")) == (28534, 116)
    assert wire.pack([state], 2) == [100, 65, 90, 87, 93, 74, 77, 77, 81]
    assert w.check_value([state], 2) == -128 + (-1234 * 65536 + 64 * 4 + 1) % 53


@pytest.mark.parametrize("values", [[11], [0, 0, 0], WIRES["levels"].pack([State()], 0)])
def test_lockstep_refuses_a_peer_that_breaks_its_rules(values):
    links = LockstepLinks(w.Wire(WIRES["levels"].codec, 0.05, 4, True), Topology("a", {"b": 1.0}))
    with pytest.raises(PeerError, match="^b "):
        for value in values:
            links.receive("b", value)
