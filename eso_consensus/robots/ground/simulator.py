"""Stand-ins for mobile bases, whose wheels lag and slip."""

import math
from collections import defaultdict, deque
from collections.abc import Sequence

import numpy as np

from ...control.setup import gather
from ...plants.models import SHORTEST_LAG
from ...plants.sensors import Sensors
from ...scenario.schema import Hardware
from ..simulator import Member, Rig, disturbance_of, plants_of
from .interface import in_group_frame

LONGEST_STEP = 0.01  # seconds
DEFAULTS = {"lag": 0.15, "slip": 0.0}


class BaseRig:
    """Like a `Rig`, with the columns x and y for each base. Its readings are true poses.

    Its speeds follow (1 − slip) times its commands with a lag. The disturbance is a velocity.
    """

    def __init__(self, members: Sequence[Member]) -> None:
        specs = [scenario.agents[name] for scenario, name in members]
        drivers = [spec.hardware or Hardware() for spec in specs]
        channels = [plant for member in members for plant in plants_of(member)]
        plants = channels[::2]
        self.step = 1 / specs[0].rate
        self.samples = 0
        self._lookahead = gather(drivers, "reach")
        self._origins = gather(drivers, "origin")
        self._differential = drivers[0].interface == "differential"
        self._poses = gather(plants, "initial_state")
        self._speeds = np.zeros(len(plants), complex)
        lag, slip = (
            np.array([p.parameters.get(k, v) for p in plants]) for k, v in DEFAULTS.items()
        )
        self._parts = math.ceil(self.step / LONGEST_STEP - 1e-9)
        self._follows = -np.expm1(-self.step / self._parts / np.maximum(lag, SHORTEST_LAG))
        self._grip = (1 - slip) * gather(plants, "input_gain")
        self._drift = disturbance_of(channels)
        self._held = np.zeros(len(channels))
        self._in_transit = deque([self._held] * round(plants[0].delay / self.step))
        self._sensors = Sensors(members, self._poses[:, :2].ravel(), self.step)
        self._kicks = defaultdict(list)
        for base, plant in enumerate(plants):
            for kick in plant.kicks:
                self._kicks[max(1, round(kick.time / self.step))].append((base, kick.change))
        self._locate()

    def _locate(self) -> None:
        centres, headings = in_group_frame(self._poses, self._origins)
        self.centres = centres.view(float)
        self.state = (centres + self._lookahead * headings).view(float)[None]

    @property
    def missed(self) -> np.ndarray | None:
        return self._sensors.missed

    def measure(self) -> np.ndarray:
        """[x, y, yaw] of each base in its odometry frame, one after the other."""
        places = self._sensors.read(self._poses[:, :2].flatten(), self.samples).reshape(-1, 2)
        return np.column_stack([places, np.angle(np.exp(1j * self._poses[:, 2]))]).ravel()

    def advance(self, command: np.ndarray) -> None:
        unsent = np.isnan(command) if self.missed is None else np.isnan(command) | self.missed
        self._held = np.where(unsent, self._held, command)
        self._in_transit.append(self._held)
        wish = self._grip * self._in_transit.popleft().view(complex)
        step = self.step / self._parts
        drift = (np.zeros(len(command)) + self._drift((self.samples + 0.5) * self.step)).view(
            complex
        )
        drift = drift * np.exp(-1j * self._origins[:, 2])
        for _ in range(self._parts):
            before = self._speeds
            self._speeds = self._speeds + self._follows * (wish - self._speeds)
            own = (before + self._speeds) / 2
            turn = 0.0
            if self._differential:
                own, turn = own.real, own.imag * step
            moved = (own * np.exp(1j * (self._poses[:, 2] + turn / 2)) + drift) * step
            self._poses[:, :2] += moved.view(float).reshape(-1, 2)
            self._poses[:, 2] += turn
        self.samples += 1
        for base, change in self._kicks.get(self.samples, ()):
            self._poses[base] += change
        self._locate()


def make_rig(members: Sequence[Member]) -> Rig | BaseRig:
    scenario, name = members[0]
    return BaseRig(members) if scenario.agents[name].mobile else Rig(members)
