"""Bounds the speed that a joint can gain under effort while its reading stands still.

A joint that stands against its command is stuck, or its driver is deaf, or it is in fact moving
behind a frozen sensor. For the last case, a joint with no friction would have gained the speed

    v = ∫ b·(u − u_hold) dt

since its reading last moved, where u_hold is the input that held its load then. Once v reaches a
budget, the law gives way to pushes to and fro that keep v within it. A sound joint moves under
these, and the law takes over again. If none moves the reading, the fault is `no response`.

At order 3, v is an acceleration. Its integral is then bounded as well.
"""

import math
from collections.abc import Generator

import numpy as np

from ..arrays import clip, floats
from ..scenario.batch import Batch
from ..scenario.resolved import AgentSpec
from .monitors.watch import CAUSES
from .sign import SignTest
from .supervisor import Alarm, Event

MARGIN = 0.1  # of the limit, by which a test push exceeds hardware.friction
LOWEST_GAIN = 0.6  # of input_gain, at which such a push must still move the reading
RESERVE = 1.25  # on the budget that this takes
RESTING_SHARE = 0.3  # of the budget, which is all that an error within the tolerance may use
GENTLE_SHARE = 0.3  # of a test push: the least with which the law's own push is taken back
SIGN_OF_LIFE = 0.65  # of the noise band: more than a frozen reading that flickers by a count
FLICKER_BAND = 1.3  # times its sharpest zigzag: the range of a reading that only flickers
FLICKER_TIME = 1.0  # seconds for which that zigzag is remembered
ZIGZAG_TIME = 0.05  # seconds within which a second one must follow the first
WIDEST_FLICKER = 4.0  # noise bands. The gate rejects more
MEAN_SAMPLES = 4  # over which a reading that flickers is averaged
THIRD_ORDER_BUDGET = 100.0  # noise bands per second
LOAD_TIME = 0.05  # seconds over which the estimate of the load is averaged, to smooth its noise

Pushes = Generator[float, None, None]  # yields b·(u − u_hold), sample by sample


class JointLimit:
    """The speed budget and the test pushes of one joint. Inputs are accelerations, b·u."""

    def __init__(
        self, channel: AgentSpec, authority: float, dead_band: float, patient: bool
    ) -> None:
        """A `patient` one may be held for `blocked_timeout`, as on a path that waits for it."""
        keys = channel.hardware
        assert keys
        self._patience = keys.blocked_timeout * patient
        self._tested_for = 0.0
        self._order = order = channel.order
        self._noise_band = keys.noise_band
        self._dead_band = max(keys.noise_band, dead_band)
        self._push = min(1.0, keys.friction + MARGIN) * authority
        # A push lasts while v goes from one end of the budget to the other.
        least_effect = LOWEST_GAIN * MARGIN * authority
        time_to_show = (math.factorial(order) * keys.noise_band / least_effect) ** (1 / order)
        self._budget = RESERVE * self._push * time_to_show / 2
        speed_budget = self._budget if order == 2 else THIRD_ORDER_BUDGET * keys.noise_band
        self._integral_budget = math.inf if order == 2 else speed_budget
        self._integral = 0.0  # of v
        self.sign_test = SignTest(order, speed_budget, authority, keys.delay, 1 / channel.rate)
        self._last_input = 0.0
        self._last_change = 0.0  # of the reading
        self._last_bend = 0.0  # of that change
        self._last_zigzag = 0.0
        self._flicker = 0.0
        self._mean_output = 0.0
        self._load = 0.0  # −F, averaged
        self._hold = 0.0  # b·u_hold
        self._speed = 0.0  # v
        self._rest_output = math.nan  # where the reading last moved to
        self._last_output = math.nan
        self._lowest = self._highest = math.nan  # of the readings under the pushes
        self._step = 0.0
        self._pushes: Pushes | None = None
        self._resting = False  # whether it holds, because its error is too small to push for
        self.assumed = 0.0  # what the observer is told while the law has given way
        self.unresponsive = False

    def reset(self, load: float) -> None:
        """It is not engaged."""
        self._load = load
        self._rest_output = math.nan
        self._pushes = None
        self.unresponsive = False
        self.sign_test.reset(load)
        self._last_input = 0.0

    def input(
        self, step: float, output: float, error: float, wanted: float, load: float
    ) -> float | None:
        """The input in place of the law's `wanted` one, or None if that stands.

        `error` is the distance to the setpoint, and `load` is the estimate of −F.
        """
        flicker = self._flicker_band(step, output)
        self.sign_test.note(step, output, self._last_input)
        instead = self.sign_test.input(error, flicker <= self._noise_band and not self._pushes)
        if instead is None:
            instead = self._within_budget(step, output, error, wanted, load)
        else:
            self.assumed = instead
            self._note_motion(output, load)
            self._last_output = output
        self._last_input = wanted if instead is None else instead
        return instead

    def _flicker_band(self, step: float, output: float) -> float:
        """A sensor that has come loose may be noisier than the file says. That is no motion."""
        change = output - self._last_output
        if math.isfinite(change):
            bend = change - self._last_change
            self._flicker *= FLICKER_TIME / (FLICKER_TIME + step)
            zigzag = min(abs(bend), abs(self._last_bend)) * (bend * self._last_bend < 0)
            repeated = min(zigzag, self._last_zigzag)  # a single one is a step, as after a blow
            band = FLICKER_BAND * repeated
            self._flicker = max(self._flicker, min(band, WIDEST_FLICKER * self._noise_band))
            self._last_zigzag = max(zigzag, self._last_zigzag * ZIGZAG_TIME / (ZIGZAG_TIME + step))
            self._last_change = change
            self._last_bend = bend
        return self._flicker

    def _within_budget(
        self, step: float, output: float, error: float, wanted: float, load: float
    ) -> float | None:
        flicker = self._flicker
        flickers = flicker > self._noise_band
        stirred = abs(output - self._last_output) > 1e-9 and not flickers
        self._last_output = output
        self._mean_output += (output - self._mean_output) / MEAN_SAMPLES
        if flickers:  # neither the reading nor the estimate of the load says much by itself
            output = self._mean_output
            load = self._load + (load - self._load) / MEAN_SAMPLES**2
        else:
            self._mean_output = output
        within_tolerance = abs(error) <= self._dead_band
        moved = not abs(output - self._rest_output) <= max(self._noise_band, flicker)
        if self._pushes:
            self._lowest = min(self._lowest, output)
            self._highest = max(self._highest, output)
            moved |= self._highest - self._lowest > max(SIGN_OF_LIFE * self._noise_band, flicker)
        if moved or (within_tolerance and stirred):
            self._note_motion(output, load)
        elif self._resting and not within_tolerance:
            self._pushes = None
        self._step = step
        if self._pushes is None:
            self._load += (load - self._load) * step / (step + LOAD_TIME)
            excess = wanted - self._hold
            budget = self._budget * RESTING_SHARE if within_tolerance else self._budget
            speed = self._speed + excess * step
            self._integral += speed * step
            within_budget = abs(speed) <= max(budget, abs(self._speed))
            if within_budget and abs(self._integral) <= self._integral_budget:
                self._speed = speed
                return None
            self._take_over(output, excess, within_tolerance)
        assert self._pushes
        self._tested_for += step
        excess = next(self._pushes, 0.0)
        self._speed += excess * step
        return self._hold + excess

    def _note_motion(self, output: float, load: float) -> None:
        if self._pushes and not self._resting:
            self._load = load  # it has stood under this, with a sensor that works
        self._hold = self._load
        self._rest_output = output
        self._speed = self._integral = 0.0
        self._pushes = None

    def _take_over(self, output: float, excess: float, within_tolerance: bool) -> None:
        self._resting = within_tolerance
        self._tested_for = 0.0
        self._lowest = self._highest = output
        gentle = min(max(abs(excess), GENTLE_SHARE * self._push), self._push)
        if within_tolerance:
            self.assumed = self._hold
            self._pushes = self._until(0.0, min(abs(excess), self._push))
        else:
            self.assumed = self._hold + math.copysign(min(abs(excess), self._push), excess)
            self._pushes = self._test(math.copysign(self._budget, excess), gentle)

    def _test(self, forwards: float, gentle: float) -> Pushes:
        """Back gently, so that the first hard push goes the way that the law wants."""
        yield from self._until(-forwards, gentle if self._order == 2 else self._push)
        yield from self._until(forwards, self._push)
        while self._tested_for < self._patience:
            yield from self._until(-forwards, self._push)
            yield from self._until(forwards, self._push)
        if self._order == 2:
            yield from self._until(-forwards, self._push)
        yield from self._until(0.0, self._push)
        self.unresponsive = True

    def _until(self, speed: float, size: float) -> Pushes:
        """Push with at most `size`, until v is `speed`."""
        while abs(gap := speed - self._speed) > 1e-9:
            yield math.copysign(min(size, abs(gap) / self._step), gap)


class ImpulseLimit:
    """Runs a `JointLimit` for each row, and raises `no response` if its test pushes fail.

    A gripper, or a joint with `blocked_timeout: .inf`, is left out.
    """

    def __init__(self, batch: Batch) -> None:
        self._names = batch.names
        self._limits = floats(channel.command_limit for channel in batch.channels)
        authority = batch.authority.tolist()
        dead_band = batch.dead_band.tolist()
        patient = batch.scenario.follows_paths
        self._joints = [
            (row, channel.input_gain, JointLimit(channel, authority[row], dead_band[row], patient))
            for row, channel in enumerate(batch.channels)
            if not batch.hardware[row].may_be_blocked
        ]
        self.alarm: Alarm | None = None

    def apply(
        self,
        step: float,
        u: np.ndarray,
        idle: np.ndarray | None,
        outputs: np.ndarray,
        distances_to_go: np.ndarray,
        unknown_dynamics: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Take one sample, for which the law wants `u`. Return the input, and the observer's.

        The observer is not told of the pushes, as it would learn them as a load.
        """
        wanted = u.tolist()
        errors = distances_to_go.tolist()
        output = outputs.tolist()
        unknown = unknown_dynamics.tolist()
        replaced = []
        for row, gain, joint in self._joints:
            if idle is not None and idle[row]:
                joint.reset(-unknown[row])
                continue
            instead = joint.input(step, output[row], errors[row], gain * wanted[row], -unknown[row])
            if joint.sign_test.failed:
                self.alarm = Alarm(Event.RUNAWAY, np.arange(len(u)) == row, self._runs_away)
                return u, u
            if instead is not None:
                replaced.append((row, instead / gain, joint.assumed / gain, joint.unresponsive))
        self.alarm = None
        if not replaced:
            return u, u
        applied = u.copy()
        assumed = u.copy()
        unresponsive = np.zeros(len(u), bool)
        for row, *values in replaced:
            applied[row], assumed[row], unresponsive[row] = values
        self.alarm = Alarm(Event.NO_RESPONSE, unresponsive, self._cause)
        return clip(applied, -self._limits, self._limits), assumed

    def _cause(self, row: int) -> str:
        return f"{self._names[row]} {CAUSES[Event.NO_RESPONSE]}"

    def _runs_away(self, row: int) -> str:
        return f"{self._names[row]} {CAUSES[Event.RUNAWAY]}"
