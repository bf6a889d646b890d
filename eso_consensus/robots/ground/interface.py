"""How ground robots are read, driven and stopped."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...arrays import LARGEST_READING, floats
from ...safety.envelope import Envelope
from ...safety.gate import HeadingGate
from ...safety.monitors.track import Motion
from ...safety.stop import Ending
from ...safety.supervisor import Alarm, Event
from ...scenario.batch import Batch
from ..aids import Aid, Fix, Points, Sweep
from ..interface import Manoeuvre, MobileInterface
from ..servo import SmithPredictor
from .kinematics import Pose, PoseHistory, as_points, as_vectors
from .positioning import Positioning
from .scanner import Scanner, read_sweep
from .steering import Steering
from .turning import Turning

# Metres by which a localiser may move the pose on state_topic. The poses on pose_topic have a
# tighter limit, which is LARGEST_MISS in localiser.py. Other robots nearby tighten both.
LARGEST_CORRECTION = 10.0
BLIND = (
    "it has no fresh scan, so it stands still, and the group waits for it. Check its lidar, "
    "hardware.scan_topic, and that the scan and the odometry have the same clock."
)
UNSEEN = (
    "its scan does not cover its way, so it stands still, and the group waits for it. Check "
    "hardware.scan_pose, and that free space reads +inf. If it cannot see behind, give "
    "hardware.reverse: false."
)
CAUSES = {
    Event.NO_RESPONSE: (
        "the base does not move as commanded. Something is in its way, its wheels slip, its "
        "pose is frozen, or its driver takes no commands. Clear its path, and arm again."
    ),
    Event.RUNAWAY: (
        "the base moves against its commands. It is being pushed, or its wheels or its pose "
        "have the wrong sign."
    ),
    Event.OSCILLATION: (
        "the base weaves. Its wheels cannot follow: lower hardware.turn_acceleration_limit to "
        "its driver's, or raise hardware.delay or hardware.lookahead."
    ),
}


class GroundInterface(MobileInterface):
    """u is the output's velocity over the ground. The stop is zero, and then silence.

    A third channel holds the heading on which the group agrees. That starts as the base's own, and
    from then on is only a number, which its input moves. The base turns to it when it can.
    """

    envelope = Envelope(
        holds_load=False,
        moves_as_one=True,
        ending=Ending.SILENCE,
        lag=0.25,  # a heavy base takes this long to get going
        silence_share=0.8,  # its rate is low, and its stop must begin before stale_timeout ends
        largest_correction=LARGEST_CORRECTION,
        recoil=0.1,  # metres
        causes=CAUSES,
    )

    def __init__(self, batch: Batch, robots: Sequence[Any]) -> None:
        super().__init__(batch, robots)
        count = len(robots)
        self.reading_size = 3
        self._width = batch.width
        self._differential: bool = robots[0].turns
        self._oriented: bool = robots[0].body.oriented
        self.command_size = 2 if self._differential else self._width
        self._passive = batch.passive
        self._reaches = np.array([robot.body.reach for robot in robots])
        self._speed_limits = floats(c.speed_limit for c in batch.channels[:: batch.width])
        self._reverses = np.array([robot.hardware.reverse for robot in robots])
        self._mounts = [Pose.of(robot.hardware.scan_pose or (0, 0, 0)) for robot in robots]
        self._positioning = Positioning(batch, robots)
        self._scanner = Scanner([bool(robot.hardware.scan_topic) for robot in robots])
        self._steering = Steering(batch, robots)
        self._turning = Turning(count)
        self._predictor = SmithPredictor(batch)
        self.horizons = self._predictor.delays
        self._history = PoseHistory()  # of the centres and headings that are trusted
        self._headings = np.ones(count, complex)  # that are trusted
        self._read_headings = self._headings
        self._heading_gate = HeadingGate(count)
        self._agreed_headings = np.zeros(count)
        self._has_engaged = np.zeros(count, bool)
        self._engaged = np.zeros(count, bool)
        self._shows_robots = np.zeros(count, bool)
        self._cannot_see = np.zeros(count, bool)

    def read(self, readings: np.ndarray, step: float) -> np.ndarray:
        centres, self._read_headings = self._positioning.read(readings.reshape(-1, 3), step)
        outputs = as_vectors(centres + self._reaches * self._read_headings)
        if self._oriented:
            agreeing = self._has_engaged & (not self._passive)
            own = np.angle(self._read_headings)
            self._agreed_headings = np.where(agreeing, self._agreed_headings, own)
            outputs = np.column_stack([outputs, self._agreed_headings])
        return outputs.ravel()

    def take(self, robot: int, aid: Aid, room: float) -> Iterator[Alarm]:
        if isinstance(aid, Fix):
            self._positioning.take(robot, aid, bool(self._engaged[robot]), room)
            yield from self.alarms()
        elif pose := self._history.pose(robot, aid.age):
            points, seen = self._in_own_frame(robot, aid)
            self._scanner.take(robot, pose, points, seen, aid.age)
            self._shows_robots[robot] = not isinstance(aid, Sweep) or aid.shows_robots

    def view(self, robot: int, vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
        if not (self.robots[robot].hardware.sees_others and self._shows_robots[robot]):
            return None
        directions = np.nan_to_num(as_points(vectors), nan=1.0) / self._headings[robot]
        return as_vectors(self._scanner.last_rays[robot]), self._scanner.covers(robot, directions)

    def _in_own_frame(self, robot: int, aid: Points | Sweep) -> tuple[np.ndarray, Any]:
        if isinstance(aid, Sweep):
            return read_sweep(aid, Pose.of(aid.pose) if aid.pose else self._mounts[robot])
        usable = (np.abs(aid.points) < LARGEST_READING).all(axis=1)
        return as_points(aid.points[usable]), None

    def alarms(self) -> Iterator[Alarm]:
        for robot, event, cause in self._positioning.events(self._engaged):
            rows = np.arange(len(self._engaged)).repeat(self._width) == robot
            yield Alarm(event, rows, cause)

    def withheld(self, readings: np.ndarray) -> np.ndarray:
        """Finite odometry gives no output only before the first pose, or after its reset."""
        return np.isfinite(readings.reshape(-1, 3)).all(axis=1).repeat(self._width)

    def note_reset(self) -> None:
        self._positioning.start_over()

    def less_corrections(self, outputs: np.ndarray) -> np.ndarray:
        rows = outputs.reshape(-1, self._width).copy()
        rows[:, :2] -= as_vectors(self._positioning.corrections)
        return rows.ravel()

    def note_silence(self, robots: np.ndarray) -> None:
        self._positioning.note_silence(robots)

    def advance(
        self, step: float, u: np.ndarray, outputs: np.ndarray, accepted: np.ndarray | None
    ) -> np.ndarray:
        headings = self._headings
        trusted = self._heading_gate.admit(self._read_headings)
        if accepted is not None:
            trusted &= accepted.reshape(-1, self._width).all(axis=1)
        self._headings = np.where(trusted, self._read_headings, self._headings)
        centres = self._over_the_ground(outputs) - self._reaches * self._headings
        self._history.add(step, centres, self._headings)
        self._scanner.advance(step)
        self._steering.advance(step, (self._over_the_ground(u) / headings).real)
        if self._oriented:
            self._agreed_headings = self._agreed_headings + step * u[2 :: self._width]
        if self._differential and step:
            measured = np.angle(self._headings / headings) / step
            self._turning.note(step, self._steering.last_turns, measured)
        return self._predictor.predict(step, u, outputs)

    def limit(self, u: np.ndarray) -> np.ndarray:
        """Slow down without changing the direction."""
        shares = np.abs(self._over_the_ground(u)) / self._speed_limits
        shares = shares * (1 + 1e-12)  # even rounding stays within
        return u / np.maximum(1.0, shares).repeat(self._width)

    @property
    def leads(self) -> np.ndarray:
        return as_vectors(self._reaches * self._headings)

    @property
    def scan_points(self) -> np.ndarray | None:
        return self._scanner.points

    def steer(self, u: np.ndarray, aims: np.ndarray, resting: np.ndarray) -> Manoeuvre:
        steering = self._steering
        velocities = as_points(u) / self._headings
        turns = np.zeros(len(resting))
        if self._differential:
            may_reverse = self._reverses & self._scanner.sees(-np.ones(len(resting)))
            velocities, turns = steering.drive(
                velocities, as_points(aims) / self._headings, may_reverse
            )
        self._cannot_see = ~self._scanner.sees(velocities) & ~resting
        velocities = np.where(resting | self._cannot_see, 0.0, velocities)
        turns = np.where(resting, 0.0, turns)
        if self._oriented:
            free_to_turn = steering.parking(resting) | (not self._differential)
            angles = np.angle(np.exp(1j * self._agreed_headings) / self._headings)
            turns = np.where(free_to_turn, steering.face(angles), turns)
        steering.send(np.where(self._scanner.blind, 0.0, turns))
        steering.halt(~self._engaged)
        swing = 1j * self._headings * self._reaches * steering.turns
        return Manoeuvre(as_vectors(velocities * self._headings), as_vectors(swing))

    def turning(self) -> Motion | None:
        return self._turning.motion(self._engaged) if self._differential else None

    def drive_command(self, u: np.ndarray, turns: np.ndarray) -> np.ndarray:
        """[forward, turn] or [forward, left], and with a third channel 0 or the turn."""
        velocities = self._over_the_ground(u) / self._headings
        commands = np.zeros((len(velocities), self._width))
        # The turn's share of u leaves a trace of rounding, and a base at rest is sent exactly 0.
        commands[:, 0] = np.where(np.abs(velocities.real) > 1e-12, velocities.real, 0.0)
        commands[:, 1] = self._steering.turns if self._differential else velocities.imag
        if self.command_size > 2:
            commands[:, 2] = self._steering.turns
        return commands.ravel()

    def engage(self, rows: np.ndarray, outputs: np.ndarray) -> None:
        self._engaged |= rows[:: self._width]
        self._has_engaged |= self._engaged

    def release(self, rows: np.ndarray, event: Event, poses: np.ndarray, turns: np.ndarray) -> None:
        self._engaged &= ~rows[:: self._width]
        self._steering.halt(~self._engaged)

    def frame(self, robot: int) -> list[float]:
        return self._positioning.origins[robot].tolist()

    def warnings(self, robot: int) -> Iterator[str]:
        if warning := self._positioning.warning(robot):
            yield warning
        elif self._scanner.blind[robot] and self._engaged[robot]:
            yield BLIND
        elif self._cannot_see[robot] and self._engaged[robot]:
            yield UNSEEN

    def _over_the_ground(self, rows: np.ndarray) -> np.ndarray:
        """Each base's first two channels, as a complex number."""
        return as_points(rows.reshape(-1, self._width))
