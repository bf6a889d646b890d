"""An arm that follows a hand, beside one that is sent a plain copy of the leader's joints."""

import itertools
import math
import random
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from eso_consensus import ScenarioError, make_agent
from eso_consensus.links.duplex import Duplex
from eso_consensus.links.packets import BITS_PER_BYTE, OVERHEAD
from eso_consensus.scenario.links import make_wire

from .tools import from_tests, show

machines = from_tests("machines")
HandPath = Callable[[float], list[float]]  # the leader's joints at a time

REACHES = list(itertools.product((0.3, 0.8, 1.5), (0.4, 0.8, 1.5)))  # in rad, and in seconds
START = 2.0  # seconds
BAUDS = 150, 300, 600, 1200, 2400, 4800, 9600, 19200
JOINTS = 6
STEP = 0.02
CLOSE = 0.05  # rad


def measure(folder: Path) -> None:
    print("  case, extra lag (ms): median and worst, overshoot, worst error: ours and the copy's")
    lag, overshoot = reaches("as derived")
    reaches("one bit", protocol={"max_symbol": 1})
    reaches("30 Hz", rate=30)
    reaches("5% of messages lost", loss=0.05)
    reaches("the third of a chain", count=3)
    show("extra lag, as derived (s)", lag, most=0.05)
    show("overshoot, as derived (rad)", overshoot, most=0.03)
    print("  six joints on a sine: bytes a second on a wide line, and the narrowest line (baud)")
    for frequency in 0.1, 0.2:
        senders = {"as derived": symbols(None), "one bit": symbols(1), "plain copy": copies}
        for name, sender in senders.items():
            runs = {baud: sender(sine(frequency), baud) for baud in BAUDS}
            narrowest = min((b for b, (error, _) in runs.items() if error <= CLOSE), default=None)
            error, rate = runs[BAUDS[-1]]
            print(f"  | {frequency} Hz, {name} | {error:.3f} | {rate:.0f} | {narrowest} |")


def reaches(name: str, loss: float = 0.0, **keys: Any) -> tuple[float, float]:
    """Print one row for all reaches, and return the worst extra lag and overshoot."""
    rng = random.Random(0)
    rows = []
    for reach, seconds in REACHES:

        def hand(time: float, reach: float = reach, seconds: float = seconds) -> list[float]:
            return [reach * machines.ease(time, START, seconds), 0.2]

        group = machines.leader_and_followers(hand, speed_limit=8, **keys)
        group.hears = lambda *_: rng.random() >= loss
        group.run(START + seconds + 3)
        leader, *_, ours = (path[:, 0] for path in group.paths.values())
        copy = machines.plain_copy(hand, len(ours), group.step)
        lags = [machines.crossing_times(path, reach, group.step) for path in (ours, copy)]
        errors = [np.abs(path - leader).max() for path in (ours, copy)]
        rows.append([(lags[0] - lags[1]).max(), max(0.0, ours.max() - reach), *errors])
    lag, overshoot, our_error, copy_error = np.max(rows, axis=0)
    usual = np.median(rows, axis=0)[0]
    print(
        f"  | {name} | {1000 * usual:.0f}, {1000 * lag:.0f} | {overshoot:.3f} "
        f"| {our_error:.2f}, {copy_error:.2f} |"
    )
    return lag, overshoot


def sine(frequency: float) -> HandPath:
    return lambda time: [0.5 * math.sin(math.tau * frequency * time + j) for j in range(JOINTS)]


class Cable:
    """One direction of a serial line."""

    def __init__(self, baud: int) -> None:
        self._baud = baud
        self._queue: deque[tuple[float, Any]] = deque()
        self.free_at = 0.0
        self.sent = 0

    def write(self, time: float, packet: Any, size: int) -> None:
        self.free_at = max(time, self.free_at) + size * BITS_PER_BYTE / self._baud
        self._queue.append((self.free_at, packet))
        self.sent += size

    def read(self, time: float) -> list[Any]:
        arrived = []
        while self._queue and self._queue[0][0] <= time:
            arrived.append(self._queue.popleft()[1])
        return arrived


def follow(
    hand: HandPath, cable: Cable, command: Callable[[float, np.ndarray, Any], Any]
) -> tuple[float, float]:
    """The worst error over the last 20 s of 40, and the bytes a second."""
    servo = machines.Servo(hand(0))
    errors = []
    for time in np.arange(0, 40, STEP):
        reading = np.round(np.array(hand(time)) / machines.COUNT) * machines.COUNT
        servo.step(time, STEP, command(time, reading, servo))
        errors.append(np.abs(servo.y - hand(time + STEP)).max())
    return max(errors[len(errors) // 2 :]), cable.sent / 40


def copies(hand: HandPath, baud: int) -> tuple[float, float]:
    """Each packet has 16 bits for each joint, and the same framing as ours."""
    cable = Cable(baud)

    def command(time: float, reading: np.ndarray, servo: Any) -> Any:
        if cable.free_at <= time:
            cable.write(time, reading, OVERHEAD + 2 * JOINTS)
        return next(reversed(cable.read(time)), None)

    return follow(hand, cable, command)


def symbols(max_symbol: int | None) -> Callable[[HandPath, int], tuple[float, float]]:
    def run(hand: HandPath, baud: int) -> tuple[float, float]:
        try:
            scenario = over_a_line(baud, max_symbol)
        except ScenarioError:
            return math.inf, 0.0
        leader, follower = (make_agent(scenario, name) for name in ("lead", "arm"))
        follower.arm()
        near = Duplex(["lead"], [], make_wire(scenario), baud)
        far = Duplex([], ["lead"], make_wire(scenario), baud)
        cable = Cable(baud)

        def command(time: float, reading: np.ndarray, servo: Any) -> Any:
            near.take("lead", leader.measure(reading.tolist(), STEP, time))
            if data := near.poll(time).data:
                cable.write(time, data, len(data))
            for _, values in far.poll(time, b"".join(cable.read(time))).streams:
                for value in values:
                    follower.receive("lead", value)
            follower.measure(servo.sense(), STEP, time)
            return follower.command()

        return follow(hand, cable, command)

    return run


def over_a_line(baud: int, max_symbol: int | None) -> Any:
    ends = [{"port": "loop://", "agents": [name]} for name in ("lead", "arm")]
    hardware = {"interface": "position", "resolution": machines.COUNT}
    return machines.scenario_of(
        {
            "channels": [f"joint_{j}" for j in range(JOINTS)],
            "graph": {"directed": True, "edges": [["lead", "arm"]]},
            "protocol": {"max_symbol": max_symbol} if max_symbol else {},
            "bridge": {"baud": baud, "ends": ends},
            "defaults": {"rate": 1 / STEP, "hardware": hardware},
            "agents": {"lead": {"passive": True}, "arm": {"speed_limit": 3}},
        }
    )
