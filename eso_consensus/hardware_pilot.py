"""The pilot of real machines, whose sensors can lie and whose drivers can be deaf."""

import math
from collections.abc import Sequence

import numpy as np

from .control.setup import Setup, gather
from .controller import Pilot
from .robots.ground.interface import Base
from .robots.joints.interfaces import Effort, Position, Velocity
from .safety.detectors import CAUSES, Motion, Response
from .safety.outlier_filter import Gate
from .safety.supervisor import Event, stale

CHECK_INTERVAL = 0.015  # seconds between checks of the response, which needs no more
INTERFACES = {"effort": Effort, "velocity": Velocity, "position": Position}
MOST_WHEEL_LAG = 0.25  # seconds by which a base may trail its commands, beyond its delay
UNTRUSTED = Event.BAD_READINGS, Event.TRIP, Event.RESTART  # after these, no output is fresh


class HardwarePilot(Pilot):
    def __init__(self, setups: Sequence[Setup]) -> None:
        super().__init__(setups)
        machines = [setup.machine for setup in setups if setup.machine for _ in setup.tunings]
        self._axes = [axis for machine in machines[:: self.width] for axis in machine.axes]
        self._interface = (Base if machines[0].base else INTERFACES[machines[0].interface])(setups)
        self._authority = authority = np.abs(self.law.input_gain) * self.law.limit
        self._timeout = gather(machines, "stale_timeout")
        order = self.estimator.observer.order
        mobile = machines[0].base is not None
        self._gate = Gate(self._axes, authority, order, self._timeout)
        # A quarter of full command takes this long to move it by twice its stillness.
        sloth = (8 * math.factorial(order) * gather(self._axes, "stillness") / authority) ** (
            1 / order
        )
        sloth += MOST_WHEEL_LAG if mobile else 0.0
        self._response = Response(self._axes, machines, self._interface.loaded, sloth)
        self._low, self._high = gather(self._axes, "position_limits").T.copy()
        self._limited = bool(np.isfinite([self._low, self._high]).any())
        self._governed = True  # its travel tells what was asked of the machine
        self._checked_at = 0.0

    def _switch(self, event: Event, started: np.ndarray, stopped: np.ndarray) -> None:
        super()._switch(event, started, stopped)
        outputs = self._gate.outputs
        poses = np.where(self._gate.doubted() | (event in UNTRUSTED), np.nan, outputs)
        self._interface.release(stopped, event, poses, self._gate.turns)
        self._interface.engage(started, outputs)
        self._gate.flickering &= ~started
        if not self._interface.loaded:  # whoever moved it until now was no disturbance
            self._governor.hold(started, outputs)
            self.estimator.raw[started] = 0.0
            self.estimator.raw[started, 0] = outputs[started]

    def _restart(self, rows: np.ndarray) -> None:
        super()._restart(rows)
        self._gate.restart(rows)

    def measure(self, readings: np.ndarray, step: float, missed: np.ndarray | None = None) -> None:
        self.time += step
        gate = self._gate
        stride = min(step, self._stride)
        self._governor.advance(stride)
        believed = gate.admit(
            self._interface.outputs(readings), step, self.estimator.speeds, missed
        )
        self._interface.believe(believed)
        outputs = gate.outputs
        if believed is not None:
            self._shift(gate.shifts)
        self.estimator.observe(self._interface.advance(stride, self._u, outputs), step, believed)
        if believed is not None:
            self._check_readings(missed)
        if self._limited and not self._passive:
            self._check_limits(believed)
        if self._warming:
            settled = self.estimator.settled
            self._warm(outputs, settled if believed is None else settled & believed)
        if self.time - self._checked_at >= 0.9 * CHECK_INTERVAL and not self._passive:
            self._check_response(min(self.time - self._checked_at, self._stride))
            self._checked_at = self.time

    def _shift(self, breaks: np.ndarray) -> None:
        """Taken as motion, a break in the path would upset all the other estimates."""
        self.estimator.raw[:, 0] += breaks

    def _check_readings(self, missed: np.ndarray | None) -> None:
        def doubted(row: int) -> str:
            return (
                f"{self._axes[row].name} has had no possible reading for {self._timeout[row]:g} s. "
                "Its sensor has failed or jumped, or another node publishes it. If it is only "
                "noisy or coarse, give hardware.noise, or raise hardware.jump_limit."
            )

        if (overdue := self._gate.overdue()).any():
            if missed is not None:
                self.fire(Event.STALE, overdue & missed, lambda row: stale(self._timeout[row]))
            self.fire(Event.BAD_READINGS, overdue, doubted)
        # Nothing depends on the old place yet, and it may have been the false one.
        if (moved := self._gate.jumped() & ~self.engaged).any():
            self.fire(Event.RESTART, moved)

    def _check_limits(self, believed: np.ndarray | None) -> None:
        outputs = self._gate.outputs
        outside = (outputs < self._low) | (outputs > self._high)
        if not np.count_nonzero(outside):
            return

        def beyond(row: int) -> str:
            return (
                f"{self._axes[row].name} is outside its position_limits, "
                f"[{self._low[row]:g}, {self._high[row]:g}]. Move it back, and arm again."
            )

        # A first reading may be a false one, so it counts only once the warm-up has borne it out.
        outside &= self.estimator.settled
        self.fire(Event.POSITION_LIMIT, outside if believed is None else outside & believed, beyond)

    def _check_response(self, step: float) -> None:
        outputs = self._gate.outputs
        governor = self._governor
        estimator = self.estimator
        motion = Motion(
            engaged=self.engaged,
            share=self._interface.share(self._u, outputs),
            outputs=outputs,
            travel=governor.travel,
            speeds=estimator.speeds(),
            asked_speeds=governor.speeds,
            effect=estimator.top_derivatives() / self._authority,
        )
        for event, rows in self._response.check(step, motion).items():
            if np.count_nonzero(rows):
                cause = CAUSES[event]
                self.fire(event, rows, lambda row: f"{self._axes[row].name} {cause}")  # noqa: B023

    def command(self) -> np.ndarray:
        """As the driver takes them. NaN where nothing may be sent."""
        u = super().command()
        return u if self._passive else self._interface.commands(u, self._idle, self._gate.turns)

    @property
    def active(self) -> bool:
        """Whether any machine is driven, or its stop is still being delivered."""
        return bool(self.engaged.any()) or self._interface.stopping

    def stop(self) -> np.ndarray:
        """The commands that would stop the machines now."""
        return self._interface.stop(self._gate.turns)

    def warnings(self, agent: int) -> list[str]:
        found = super().warnings(agent)
        surface = self.law.surface(self.estimator.estimates)
        waiting = self._governor.held_back(surface, gather(self._axes, "jump_limit") / 4)
        for row in range(agent * self.width, (agent + 1) * self.width):
            if self._gate.flickering[row]:
                found.append(
                    f"impossible readings of {self._axes[row].name} keep coming, and are dropped. "
                    "The likely cause is a second publisher on its state_topic, or a bad cable."
                )
            if waiting[row]:
                found.append(
                    f"the group wants {self._axes[row].name} beyond its position_limits, so it "
                    "waits short of them. Move the reference or the offset."
                )
        return found
