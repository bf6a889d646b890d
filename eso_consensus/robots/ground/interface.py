"""How ground robots are read, driven and stopped."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...control.setup import Setup, gather, hardware_of
from ...safety.detectors import Detector
from ...safety.supervisor import Alarm, Event
from ..interface import Interface
from ..servo import RepeatedStop, SmithPredictor
from .kinematics import as_points, as_rows, in_group_frame
from .odometry import OdometryWatch
from .turning import TurnRamp
from .weaving import Weaving

SHARPEST_TURN = 0.6  # rad between two readings: 12 rad/s at 20 Hz
MANOEUVRE = 0.2  # rad/s, in the mean over MANOEUVRE_TIME. A blocked base that rocks turns less
MANOEUVRE_TIME = 1.0  # seconds
LARGEST_CORRECTION = 10.0  # metres by which a localiser may move the pose


class GroundInterface(Interface):
    """u is the output's velocity over the ground. The stop is zero, and then silence.

    In the robot's own frame, u is (forward, left). A differential base makes the second by
    turning, at left/lookahead.
    """

    holds_load = False
    endless_stop = False
    lag = 0.25  # a heavy base takes this long to get going
    silence_share = 0.8  # its rate is low, so the stop must be under way before stale_timeout ends
    causes = {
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

    def __init__(self, setups: Sequence[Setup], robots: Sequence[Any]) -> None:
        super().__init__(setups, robots)
        self.reading_size = 3
        self._turns: bool = robots[0].turns
        self._origins = np.array([robot.hardware.origin for robot in robots])
        self._lookaheads = np.array([robot.body.reach for robot in robots])
        self._turn_limits = np.array([robot.hardware.turn_limit or np.inf for robot in robots])
        self._speed_limits = np.array([setup.tunings[0].speed_limit for setup in setups])
        turning = np.array([robot.hardware.turn_acceleration_limit or np.inf for robot in robots])
        self._ramp = TurnRamp(turning, setups[0].step)
        self._weaving = Weaving(setups, self.lag)
        self._mean_turns = np.zeros(len(robots))
        self._predictor = SmithPredictor(setups)
        self._stop = RepeatedStop(2 * len(robots))
        self._corrections = np.full(2 * len(robots), LARGEST_CORRECTION)
        self._step = setups[0].step
        self._patience = gather(hardware_of(setups), "patience")
        self._watches = [
            OdometryWatch(setup, robot.hardware.origin, robot.hardware.turn_limit or 0.0)
            for setup, robot in zip(setups, robots, strict=True)
        ]
        self._headings = np.ones(len(robots), complex)  # that are trusted
        self._read_headings = self._headings
        self._earlier_headings = self._headings

    def read(self, readings: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray]:
        poses = readings.reshape(-1, 3)
        self._earlier_headings = self._read_headings
        with np.errstate(all="ignore"):
            centres, self._read_headings = in_group_frame(poses, self._origins)
            outputs = as_rows(centres + self._lookaheads * self._read_headings)
        for robot, (watch, pose) in enumerate(zip(self._watches, poses.tolist(), strict=True)):
            watch.read(pose, step)
            if watch.is_reset:
                outputs[2 * robot : 2 * robot + 2] = np.nan
        return outputs, self._corrections

    def alarms(self) -> Iterator[Alarm]:
        """A zero that lasts as long as any other bad reading may is no glitch."""
        times = np.repeat([watch.time_since_reset for watch in self._watches], 2)
        lasting = times + self._step > self._patience
        yield Alarm(Event.LOST, lasting & (times > 0), lambda row: self._watches[row // 2].cause())

    def note_silence(self) -> None:
        for watch in self._watches:
            watch.note_silence()

    def advance(
        self, step: float, u: np.ndarray, outputs: np.ndarray, accepted: np.ndarray | None
    ) -> np.ndarray:
        """A heading is trusted once two readings in a row are alike."""
        turns = self._twists(u).imag
        headings = self._headings
        trusted = np.abs(self._read_headings - self._earlier_headings) < SHARPEST_TURN
        if accepted is not None:
            trusted &= accepted.reshape(-1, 2).all(axis=1)
        self._headings = np.where(trusted, self._read_headings, self._headings)
        if self._turns:
            self._ramp.advance(step, turns)
        if self._turns and step:
            measured = np.angle(self._headings / headings) / step
            self._weaving.note(step, self._ramp.last_turns, measured)
            self._mean_turns += (measured - self._mean_turns) * step / (step + MANOEUVRE_TIME)
        return self._predictor.predict(step, u, outputs)

    def limit(self, u: np.ndarray) -> np.ndarray:
        """Slow down without changing the direction. Then ramp the turn."""
        twists = self._twists(u)
        if self._turns:
            forward_share = np.abs(twists.real) / self._speed_limits
            bearings = np.angle(as_points(u) / self._headings)
            fastest = np.minimum(self._turn_limits, self._ramp.fastest(bearings))
            share = np.maximum(forward_share, np.abs(twists.imag) / fastest)
        else:
            share = np.abs(twists) / self._speed_limits
        u = u / np.maximum(1.0, share * (1 + 1e-12)).repeat(2)  # even rounding stays within
        if not self._turns:
            return u
        to_the_left = 1j * self._headings * self._lookaheads  # the output's velocity for 1 rad/s
        turns = self._twists(u).imag
        return u - as_rows((turns - self._ramp.asked(turns)) * to_the_left)

    @property
    def detectors(self) -> list[Detector]:
        return [self._weaving] if self._turns else []

    def manoeuvring(self) -> np.ndarray:
        return (np.abs(self._mean_turns) > MANOEUVRE).repeat(2)

    def commands(self, u: np.ndarray, idle: np.ndarray | None, turns: np.ndarray) -> np.ndarray:
        twists = self._twists(u)
        if self._turns:
            twists.imag = self._ramp.sent(twists.imag)
        commands = as_rows(twists)
        if idle is None:
            return commands
        return self._stop.in_place_of(commands, idle, self.stop(turns))

    def release(self, rows: np.ndarray, event: Event, poses: np.ndarray, turns: np.ndarray) -> None:
        self._stop.begin(rows)
        self._ramp.last_turns[rows[::2]] = 0.0  # a stop is not ramped

    def cancel_stop(self, rows: np.ndarray) -> None:
        self._stop.cancel(rows)

    @property
    def stopping(self) -> bool:
        return bool(self._stop.pending.any())

    def _twists(self, u: np.ndarray) -> np.ndarray:
        """Each robot's two commands, as the parts of a complex number."""
        twists = as_points(u) / self._headings
        if self._turns:
            twists.imag /= self._lookaheads
        return twists
