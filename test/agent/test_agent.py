import math

import numpy as np
import pytest
from helpers import DATA
from hypothesis import given
from hypothesis import strategies as st

from eso_consensus import load_scenario, make_agent, simulate
from eso_consensus.agent.timebase import Timebase
from eso_consensus.robots.kinds import simulator_of

HARDWARE = load_scenario(DATA / "hardware.yaml")


def engaged(*overrides):
    agent = make_agent(load_scenario(DATA / "hardware.yaml", overrides), "left")
    agent.arm()
    for _ in range(100):
        agent.measure(0.0)
        command = agent.command()
    assert agent.state == "engaged" and command > 0.01
    return agent


@pytest.mark.parametrize("timing", ["lockstep", "real_time"])
def test_agents_stepped_by_hand_equal_simulate(timing):
    overrides = [f"timing={timing}", "duration=4", "reference={value: 1, pinned: [p2]}"]
    overrides += ["agents.p1.speed_limit=1", "agents.p1.anchor_gain=4", "agents.p2.ratio=-2"]
    overrides += ["agents.p3.offset=0.3", "agents.p4.plant.noise=1e-5", "agents.p5.input_gain=2"]
    scenario = load_scenario("five_pendulums_adaptive", overrides)
    agents = {name: make_agent(scenario, name) for name in scenario.agents}
    rigs, rows = {name: simulator_of([(scenario, name)]) for name in agents}, []
    for _ in range(801):
        rows.append([rig.state[0, 0] for rig in rigs.values()])
        sent = {name: agent.measure(rigs[name].measure()[0]) for name, agent in agents.items()}
        for name, agent in agents.items():
            for other in agent.links():
                for value in sent[other]:
                    agent.receive(other, value)
            rigs[name].advance(agent.command())
    np.testing.assert_allclose(rows[::20], simulate(scenario).outputs, atol=1e-8)


@pytest.mark.parametrize("timing", ["lockstep", "real_time"])
def test_the_commands_for_a_simulated_plant_do_not_depend_on_when_its_samples_arrive(timing):
    scenario = load_scenario("five_pendulums", [f"timing={timing}"])

    def commands(gaps):
        agent, found = make_agent(scenario, "p2"), []
        for sample, now in enumerate(np.cumsum(gaps)):
            agent.measure(math.sin(sample / 200), None, now)
            for neighbour in agent.waiting:
                agent.receive(neighbour, 0)
            found.append(agent.command())
        return found

    steady = commands([0.005] * 400)
    assert any(steady) and commands(([0.05] + [0.0] * 9) * 40) == steady


def test_in_lockstep_a_command_needs_the_neighbours_symbols():
    agent = make_agent(load_scenario("five_pendulums"), "p2")
    sent = [agent.measure(0.0) for _ in range(11)]
    assert not any(sent[:10]) and sent[10][-1] == 0 and agent.waiting == ("p1", "p3")
    with pytest.raises(RuntimeError):
        agent.command()


def test_hardware_starts_disarmed_and_engages_only_once_settled():
    agent, states = make_agent(HARDWARE, "left"), []
    assert agent.state == "disarmed"
    agent.arm()
    for _ in range(60):
        agent.measure(1.0)
        states.append(agent.state)
        assert agent.command() == 0 or agent.state == "engaged"
    assert states.index("engaged") == round(HARDWARE.agents["left"].observer.warm_up * 200)


@pytest.mark.parametrize("step", [0.0, -1.0, math.nan, 61.0])
def test_an_unusable_step_gives_the_safe_command_until_armed_again(step):
    agent = engaged("defaults.hardware.safe_command=-0.5")
    agent.measure(0.0, step)
    for _ in range(200):
        assert (agent.command(), agent.state) == (-0.5, "fault")
        agent.measure(0.0)
    agent.arm()
    agent.measure(0.0)
    assert agent.state == "engaged" and not agent.fault


def test_the_observer_is_fed_the_limited_command():
    agent = engaged("reference.value=50", "defaults.hardware.blocked_timeout=.inf")
    for _ in range(2000):
        agent.measure(0.0)
        command = agent.command()
    assert command == 4 and agent.estimates[-1] == pytest.approx(-22 * 4)  # blocked: F = −b·u
    assert "command_limit" in agent.warnings()[0]


@pytest.mark.parametrize("gap", [5, 30, 600])
def test_a_gap_in_the_samples_is_no_warm_up(gap):
    agent, states = make_agent(HARDWARE, "left"), []
    clock = agent.loop.timebase
    clock.step_to(1, 0.0, 0.0)
    agent.arm()
    for k in range(60):
        step = clock.step_to(round((gap + k / 200) * 1e9), gap + k / 200, k / 1000)
        assert k == 0 or step == pytest.approx(0.005)
        agent.measure(k / 1000, step)
        states.append(agent.state)
    assert states.index("engaged") >= 40


@pytest.mark.parametrize("stamped", [True, False])
@pytest.mark.parametrize("taken", [[200], [100, 200]], ids=["the newest", "also the oldest"])
def test_the_steps_add_up_to_the_robots_time_when_a_queue_is_skipped(stamped, taken):
    """Samples 100 to 200 of a driver at 1 kHz wait for an agent that is paused."""
    clock = Timebase(0.001, 0.01)

    def step_to(sample, arrival):
        return clock.step_to((10**9 + sample * 10**6) * stamped, arrival, [sample])

    for sample in range(100):
        step_to(sample, sample / 1000)
    elapsed = sum(step_to(sample, 0.2) for sample in taken[:-1])
    assert clock.skips(101)
    elapsed += step_to(200, 0.2)
    assert elapsed == pytest.approx(0.101)


readings = st.one_of(st.floats(), st.floats(-3, 3), st.floats(-1e12, 1e12))
steps = st.one_of(st.none(), st.floats(), st.floats(1e-7, 0.5))


@pytest.mark.slow
@given(st.lists(st.tuples(readings, steps, st.lists(st.integers(-128, 127)), st.integers(1, 50))))
def test_the_command_is_always_finite_and_within_the_limit(events):
    agent, peer = make_agent(HARDWARE, "left"), make_agent(HARDWARE, "middle")
    for position, step, junk, repeats in events:
        agent.arm()
        peer.arm()
        for value in junk:
            agent.receive("middle", value)
        for _ in range(repeats):
            for value in peer.measure(-position, step):
                agent.receive("middle", value)
            for value in agent.measure(position, step):
                assert -128 <= value <= 127
                peer.receive("left", value)
            assert abs(agent.command()) <= 4


def stream(flaw):
    """(true time, stamp, arrival) for 6 s of a driver with one flaw."""
    rng, rate = np.random.default_rng(0), {"slow": 70, "fast": 900}.get(flaw.split()[0], 200)
    for k in range(6 * rate):
        time = (k + rng.uniform(-0.4, 0.4) * (flaw == "jitter")) / rate
        stamp = {
            "zero stamps": 0,
            "slow zero stamps": 0,
            "stuck stamps": 100,
            "coarse stamps": 100 + k // 4 / 50,
            "jump back": 100 + time - 50 * (time > 5.5),
            "jump ahead": 100 + time + 3600 * (time > 5.5),
            "small jump": 100 + time + 0.1 * (time > 5.5),
        }.get(flaw, 100 + time)
        if not (flaw == "drops" and rng.random() < 0.3):
            yield time, stamp, time + rng.uniform(0, 0.003)
        if flaw == "duplicates":
            yield time, stamp, time + 0.004
        if flaw == "overtaken":
            yield time - 0.005, stamp - 0.005, time + 0.004


@pytest.mark.parametrize(
    "flaw",
    ["jitter", "drops", "slow", "fast", "duplicates", "overtaken", "jump back", "jump ahead"]
    + ["small jump", "zero stamps", "slow zero stamps", "stuck stamps", "coarse stamps"],
)
def test_a_wrapping_joints_speed_is_found_despite(flaw):
    agent = make_agent(HARDWARE, "left")
    clock = agent.loop.timebase
    for time, stamp, arrival in stream(flaw):
        reading = math.remainder(3 * time, 2 * math.pi)
        if (step := clock.step_to(round(stamp * 1e9), arrival, reading)) is not None:
            agent.measure(reading, step)
            agent.command()
            if time > 5:
                assert agent.estimates[0] == pytest.approx(3 * time, abs=0.005)
                assert agent.estimates[1] == pytest.approx(3, abs=0.1)


@pytest.mark.parametrize("period", [2 * math.pi, 4 * math.pi])
def test_unwrapping_survives_garbage(period):
    overrides = [f"defaults.hardware.wrap={period}"]
    agent = make_agent(load_scenario(DATA / "hardware.yaml", overrides), "left")
    for sample, angle in enumerate(np.arange(0, -20, -0.01)):
        garbage = {100: math.nan, 110: 1e30, 120: angle + period / 2}
        agent.measure(garbage.get(sample % 150, math.remainder(angle, period)))
    assert agent.estimates[0] == pytest.approx(angle, abs=1e-3)
