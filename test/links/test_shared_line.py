"""The shared line without ROS: its packets, its turns, its orders, and groups that run on it."""

import json
import random
from binascii import crc_hqx
from dataclasses import replace

import numpy as np
import pytest
from helpers import DATA, ROOT, below, from_starts
from hypothesis import given
from hypothesis import strategies as st

from eso_consensus import ScenarioError, load_scenario, simulate
from eso_consensus.cli.main import main
from eso_consensus.core.codec import State
from eso_consensus.links.forecast import Forecast
from eso_consensus.links.line import Line, Packet
from eso_consensus.links.orders import SharedReference, Stop
from eso_consensus.links.reception import Reception, Trouble
from eso_consensus.scenario.dump import dump_scenario
from eso_consensus.scenario.links import make_line, make_radio_node, make_wire, staleness
from eso_consensus.sim.air import Air

RADIO = DATA / "radio.yaml"
STEERED = "reference={value: 0, pinned: [p5]}"
LINE = make_line(load_scenario(RADIO))


def bridge(names, baud, more=""):
    ends = ", ".join(f"{{port: x, agents: [{name}]}}" for name in names)
    return f"bridge={{medium: shared, baud: {baud}, turnaround: 0.02, ends: [{ends}]{more}}}"


def ring(size, baud, more=""):
    names = [f"agent_{i + 1}" for i in range(size)]
    return f"graph={{shape: ring, size: {size}}}", bridge(names, baud, more)


def run(air, until):
    return list(air.run(until))


def test_a_packet_is_the_documented_bytes():
    body = bytes([6, 2 << 3 | 3]) + (32768 - 1234).to_bytes(2, "big")
    packet = body + (crc_hqx(body, 0xFFFF) ^ LINE.fingerprint).to_bytes(2, "big")
    assert LINE.pack(Packet(2, 3, (-1234,))) == packet
    assert packet.hex(" ").upper() in (ROOT / "docs" / "link.md").read_text()
    assert LINE.round == pytest.approx(5 * (6 * 10 / 1200 + 0.02 + 0.03) * 1.005)


@given(st.binary(max_size=300), st.sampled_from([8, 13, 24, 32]), st.integers(1, 9), st.data())
def test_packets_are_found_after_any_bytes(junk, bits, piece, data):
    line = Line((("a",), ("b", "c"), ()), 3, bits, True, 1200, 0, 0, 1)
    counts = st.none() | st.integers(1 - 2 ** min(bits - 1, 23), 2 ** min(bits - 1, 23) - 1)
    packets = [
        Packet(end, stop, data.draw(st.tuples(*[counts] * size)), age)
        for end, stop, size, age in [(1, 0, 6, None), (2, 3, 0, None), (2, 1, 3, 2.5)]
    ]
    stream, reception = junk + b"".join(map(line.pack, packets)), Reception(line, 0)
    pieces = (stream[i : i + piece] for i in range(0, len(stream), piece))
    assert [packet for part in pieces for packet, _ in reception.feed(part)] == packets


def test_every_damaged_byte_drops_the_packet():
    packet = LINE.pack(Packet(1, 0, (77,)))
    for at in range(len(packet)):
        for flip in range(1, 256):
            damaged = packet[:at] + bytes([packet[at] ^ flip]) + packet[at + 1 :]
            assert Reception(LINE, 0).feed(damaged) == []


def resampled(data, ratio):
    """What a UART makes of `data`, if it runs at `ratio` times the sender's rate."""
    bits = [bit for byte in data for bit in (0, *(byte >> i & 1 for i in range(8)), 1)] + [1] * 99
    at, found = 0.0, bytearray()
    while 0 in bits[int(at) :]:
        at = max(at, bits.index(0, int(at)))
        found.append(sum(bits[int(at + (i + 1.5) / ratio)] << i for i in range(8)))
        at += 9.5 / ratio
    return bytes(found)


@pytest.mark.parametrize("moving", [False, True])
def test_the_diagnosis_tells_the_troubles_apart(moving):
    def diagnosis(line, change=lambda packet: packet, ends=(1, 2, 3, 4)):
        reception = Reception(LINE, 0)
        for turn in range(8):
            reception.feed(LINE.pack(Packet(0, 0, (turn,))))  # its own echo
            for end in ends:
                reception.feed(change(line.pack(Packet(end, 0, (99 * turn * moving,)))))
        return reception.diagnose()

    rng = random.Random(0)
    assert diagnosis(LINE) is None
    assert diagnosis(LINE, ends=()) is Trouble.SILENCE
    for other in replace(LINE, protocol=1), replace(LINE, value_bits=24):
        assert diagnosis(other) is diagnosis(other, ends=[1]) is Trouble.FOREIGN
    for ratio in 0.25, 0.5, 2, 8:
        assert diagnosis(LINE, lambda packet, r=ratio: resampled(packet, r)) is Trouble.BAUD
    jammed = diagnosis(LINE, lambda p: p[:3] + rng.randbytes(3) if rng.random() < 0.4 else p)
    assert jammed is Trouble.COLLISIONS


@pytest.mark.parametrize(
    "overrides",
    [
        (),
        ("bridge.baud=300", "faults.loss=0.3"),
        ("bridge.latency=0.2", "faults.damage=0.01"),
        ("bridge.baud=9600", "bridge.air_baud=2400"),
        ("bridge.baud=9600", "bridge.air_baud=300"),
        ("bridge.baud=1200", "bridge.air_baud=19200"),
        ("bridge.air_baud=1200", "faults.loss=0.3"),
        ring(2, 1200),
        ring(32, 9600),
    ],
)
@pytest.mark.slow
def test_the_ends_find_their_turns_and_keep_them(overrides):
    scenario = load_scenario(RADIO, overrides)
    rounds = staleness(scenario)
    for seed in range(1 if len(scenario.agents) > 5 else 6):
        air = Air(replace(scenario, seed=seed))
        run(air, 2 + 15 * rounds)
        collided, sent = air.collided, air.sent
        run(air, 2 + 55 * rounds)
        assert air.collided == collided
        assert air.sent - sent >= 0.9 * 40 * sum(make_line(scenario).sizes)


def test_a_slot_holds_both_ports_and_the_air_and_the_duty_cycle_counts_the_air_alone():
    rates = ["bridge.baud=9600", "bridge.air_baud=2400"]
    slot = 60 / 9600 + 60 / 2400 + 60 / 9600 + 0.02 + 0.03
    assert staleness(load_scenario(RADIO, rates)) == pytest.approx(5 * slot * 1.005)
    rest = (60 / 2400 + 0.02) / 0.01
    sparing = load_scenario(RADIO, [*rates, "bridge.duty_cycle=0.01"])
    assert staleness(sparing) == pytest.approx((rest + 0.03) * 1.005)


@pytest.mark.slow
def test_drifting_clocks_keep_their_turns_for_an_hour():
    air = Air(load_scenario(RADIO, [*ring(3, 300), "protocol.period=0.3", "faults.loss=0.3"]))
    run(air, 30)
    collided = air.collided
    run(air, 3600)
    below(0.002, "share of bytes that collide", (air.collided - collided) / air.sent)


@pytest.mark.slow
def test_two_groups_merge():
    scenario = load_scenario(RADIO, ["faults.outages=[{start: 0, duration: 20, agents: [p1, p3]}]"])
    clashed = 0
    for seed in range(20):
        air = Air(replace(scenario, seed=seed))
        run(air, 25)
        clashed, collided = clashed + (air.collided > 100), air.collided
        run(air, 37)
        assert air.collided == collided and not any(s.warnings for s in air.stations.values())
    assert clashed > 10  # the groups' timetables did overlap


def test_no_end_exceeds_its_duty_cycle():
    scenario = load_scenario(RADIO, ["bridge.duty_cycle=0.02", "faults.loss=0.3"])
    air, times = Air(scenario), [[] for _ in range(5)]
    for tenth in range(3000):
        for end, traffic in air.run(tenth / 10):
            times[end] += [tenth / 10] if traffic.data else []
    assert all(np.diff(own).min() + 0.1 >= (6 * 10 / 1200 + 0.02) / 0.02 for own in times)
    assert min(map(len, times)) > 70


def test_an_understated_latency_still_carries_the_group():
    assert simulate(load_scenario(RADIO, ["faults.delay=0.1"])).converged


@pytest.mark.parametrize("line", ["bridge.baud=300", "faults.loss=0.3", "faults.damage=0.01"])
@pytest.mark.slow
def test_the_group_agrees(line):
    results = from_starts(RADIO, 10, line, "duration=30")
    assert all(result.converged for result in results)
    below(30, "seconds to agree", [result.settling_time for result in results])


def test_the_rounding_of_a_steady_value_averages_out():
    scenario, counts = load_scenario(RADIO), []
    node, wire = make_radio_node(scenario, 0, 0.0, lambda: 0.0), make_wire(scenario)
    for _ in range(300):
        node.take("p1", wire.pack([State(4321.0)], 0))
        counts += [LINE.unpack(data).counts[0] for data in [node.poll(node.due).data] if data]
    assert 4321 % LINE.step and sum(counts) == pytest.approx(len(counts) * 4321 / LINE.step, abs=1)


@pytest.mark.parametrize("dead", range(5))
@pytest.mark.slow
def test_the_others_agree_without_a_dead_end_and_it_returns(dead):
    faults = f"faults.restarts=[{{agent: p{dead + 1}, time: 3, downtime: 37}}]"
    for result in from_starts(RADIO, 2, faults):
        below(0.02, "the others' spread", np.ptp(np.delete(result.outputs[390], dead)))
        assert result.spreads[390] > 0.05
        below(10, "seconds from its return to agreement", result.settling_time - 40)


@pytest.mark.parametrize("loss", [0, 0.3])
def test_a_stop_reaches_every_end_is_confirmed_and_dies_away(loss):
    scenario = load_scenario(RADIO, [f"faults.loss={loss}"])
    rounds = staleness(scenario)
    for seed in range(10):
        air, origin, start = Air(replace(scenario, seed=seed)), seed % 5, 10 + seed / 7
        assert not any(traffic.stop for _, traffic in air.run(start))
        stop, others = air.stations[origin].stop, set(range(5)) - {origin}
        assert set(stop.ask(0.0)) == others
        assert {end for end, traffic in air.run(start + 3 * rounds) if traffic.stop} >= others
        run(air, start + 12 * rounds)
        assert stop.ask(1.0) == []
        assert not any(traffic.stop for _, traffic in air.run(start + 30 * rounds))


def test_a_stop_names_the_end_that_did_not_confirm():
    air = Air(load_scenario(RADIO, ["faults.restarts=[{agent: p4, time: 5, downtime: 99}]"]))
    run(air, 10)
    air.stations[0].stop.ask(0.0)
    run(air, 20)
    assert air.stations[0].stop.ask(1.0) == [3]
    assert air.stations[0].warnings == ["silence from bridge_4. Check that it runs, and its radio."]


def test_the_newest_reference_reaches_all_and_an_end_that_was_away():
    away = "faults={loss: 0.3, restarts: [{agent: p5, time: 12, downtime: 30}]}"
    air, held = Air(load_scenario(RADIO, [STEERED, away])), {}

    def listen(until):
        held.update({end: t.reference[0] for end, t in air.run(until) if t.reference})
        return [held.get(end) for end in range(5)]

    for time, end, value in (10, 3, 7.0), (20, 0, -3.0), (20.5, 2, 1.0):
        listen(time)
        air.stations[end].steer([value], air.clock(end, time))
    assert listen(40)[:4] == pytest.approx([1.0] * 4, abs=0.004)
    air.stations[1].steer([1e6], air.clock(1, 40))
    air.stations[1].steer([float("nan")], air.clock(1, 40))
    assert listen(80) == pytest.approx([1.0] * 5, abs=0.004)


def test_a_value_beyond_the_lines_reach_is_not_sent():
    far_off = "agents.p2.plant.initial_state=[100, 0]", "start_range=4.5"
    scenario = load_scenario(RADIO, [*far_off, "duration=20"])
    assert simulate(scenario).spreads[-1] < 0.02
    result = simulate(replace(scenario, bridge=replace(scenario.bridge, value_bits=12)))
    assert any("bridge.value_bits" in warning for warning in result.warnings)
    assert np.abs(np.delete(result.outputs, 1, axis=1)).max() < 10


def test_a_twin_is_reported():
    scenario = load_scenario(RADIO)
    node = make_radio_node(scenario, 0, 0.0, random.random)
    node.poll(0.1, LINE.pack(Packet(0, 0, (5,))))
    node.poll(9.0)
    assert any("second bridge" in warning for warning in node.warnings)


@pytest.mark.parametrize("delay", [0.14, 0.5])
def test_a_late_echo_is_no_twin(delay):
    line = [*ring(3, 57600), "bridge.turnaround=0", f"faults.delay={delay}", "duration=20"]
    result = simulate(load_scenario(RADIO, line))
    assert result.converged and not any("second bridge" in warning for warning in result.warnings)


@pytest.mark.slow
def test_four_bases_keep_a_moving_formation_over_2400_baud():
    line = bridge(["lead", "left", "right", "tail"], 2400)
    for seed in range(3):
        result = simulate(load_scenario(DATA / "convoy.yaml", [line, f"seed={seed}"]))
        assert result.converged and result.least_distance > 0.3, result.verdict()
        below(0.05, "distance from the wedge", [result.spread, result.reference_error])


def test_check_shows_the_budget_and_a_saved_scenario_repeats(capsys, write):
    assert main(["check", str(RADIO), "--json"]) == 0
    line = json.loads(capsys.readouterr().out)["line"]
    assert sum(line["bytes"].values()) == pytest.approx(120 * line["round"], abs=0.1)
    assert line["bytes"]["values"] == 10 and line["reach"] > 30
    scenario = load_scenario(RADIO)
    assert load_scenario(write(dump_scenario(scenario))) == scenario


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (["bridge.duty_cycle=0.001"], "duty_cycle of 0.001"),
        (["bridge.baud=50", "defaults={hardware: {interface: velocity}}"], "baud rate of 300"),
        (["bridge.air_baud=50", "defaults={hardware: {interface: velocity}}"], "air_baud of 300"),
        (["bridge={baud: 9600, rs485: true, ends: [{port: x, agents: [p1]}, "
          "{port: x, agents: [p2, p3, p4, p5]}]}"], "bridge.rs485: it is for a shared line"),
        (["bridge.timeout=1"], "Try 4.02"),
        (["bridge.medium=duplex"], "medium: shared"),
        (ring(33, 9600), "2 to 32"),
        (["bridge=null", "faults.damage=0.1"], "faults.loss"),
        (["channels=[" + ",".join(f"c{i}" for i in range(32)) + "]", "bridge.value_bits=32",
          "bridge.ends=[{port: x, agents: [p1]}, {port: x, agents: [p2, p3, p4, p5]}]"], "most 1"),
    ],
)  # fmt: skip
def test_what_cannot_fit_is_refused_with_what_would(overrides, words):
    with pytest.raises(ScenarioError, match=words):
        load_scenario(RADIO, overrides)


def test_packets_that_come_in_a_bunch_do_not_throw_the_forecast():
    forecast = Forecast(horizon=1.25, spacing=0.5)
    for value, arrival in (0, 0), (0.1, 1.48), (0.2, 1.49), (0.3, 1.5):
        forecast.take([value], arrival)
    assert forecast.at(2.5) == pytest.approx([0.5])


def test_a_reference_that_is_given_again_beats_one_that_came_between():
    here, there = SharedReference(), SharedReference()
    here.give((1,), 0)
    while here.takes_turn() or here.takes_turn():
        there.hear(here.counts, here.given_at)
    there.give((2,), 10)
    here.give((1,), 11)
    assert not here.hear(there.counts, there.given_at) and here.takes_turn()
    assert there.hear(here.counts, here.given_at) and there.counts == (1,)


def test_an_end_that_cannot_reach_its_agents_does_not_confirm_a_stop():
    asker, far = Stop({1}), Stop({0})
    asker.ask(0)
    for far.deliverable, unconfirmed in (False, [1]), (True, []):
        assert far.hear(0, asker.tell())
        asker.hear(1, far.tell())
        assert asker.ask(1) == unconfirmed
